//! The order in which written bars are played.

use std::collections::BTreeSet;
use std::ops::Range;

use super::WrittenBar;
use crate::error::{Result, within};
use crate::limits;

/// One playing of a written bar.
#[derive(Clone, Copy)]
pub(super) struct Visit {
    pub(super) bar: usize,
    /// The verse that is due, from 1.
    pub(super) verse: usize,
}

struct Repeat {
    /// With every ending that leads back.
    bars: Range<usize>,
    /// Where those endings begin.
    endings_start: usize,
    passes: usize,
}

pub(super) fn playing_order(bars: &[WrittenBar]) -> Result<Vec<Visit>> {
    let repeats = find_repeats(bars)?;
    let mut player = Player { bars, times_played: vec![0; bars.len()], steps: 0, visits: Vec::new() };
    player.play(0..bars.len(), &repeats, None, 0)?;
    Ok(player.visits)
}

/// Sorted so that each repeat is followed by those inside it. A repeat that was never opened goes back to the end
/// of the one before, or to the start.
fn find_repeats(bars: &[WrittenBar]) -> Result<Vec<Repeat>> {
    let (mut repeats, mut opened) = (Vec::new(), Vec::new());
    let (mut index, mut after_last) = (0, 0);
    while let Some(bar) = bars.get(index) {
        if bar.signs.opens {
            opened.push(index);
            if opened.len() > limits::REPEAT_DEPTH {
                // So many open signs are not nested: the oldest was never meant to be closed.
                opened.remove(0);
            }
        }
        let in_ending = !bar.signs.ending.is_empty();
        let group = &bars[index..index + if in_ending { ending_group_length(&bars[index..]) } else { 1 }];
        let Some(last) = group.iter().rposition(|bar| bar.signs.closes) else {
            index += group.len();
            continue;
        };
        let (start, end) = (opened.pop().unwrap_or(after_last), index + last + 1);
        let passes = if in_ending {
            let highest = group[..=last].iter().flat_map(|bar| &bar.signs.ending).max().copied().unwrap_or(1);
            // Where the very last ending leads back too, there is no further pass to leave by.
            let no_way_out = last + 1 == group.len() && group[0].signs.ending != group[last].signs.ending;
            highest.saturating_add(usize::from(!no_way_out))
        } else {
            bar.signs.times.unwrap_or_else(|| verse_count(&bars[start..end]).max(2)).max(1)
        };
        within(passes, limits::REPEAT_PASSES, "passes of one repeat")
            .map_err(|problem| problem.at(format!("bar {}", group[last].number)))?;
        repeats.push(Repeat { bars: start..end, endings_start: if in_ending { index } else { end }, passes });
        index += group.len();
        after_last = index;
    }
    repeats.sort_by_key(|repeat| (repeat.bars.start, std::cmp::Reverse(repeat.bars.end)));
    Ok(repeats)
}

/// How many bars lie under one row of brackets, which ends where the next repeat or first ending begins.
fn ending_group_length(bars: &[WrittenBar]) -> usize {
    let goes_on = |pair: &&[WrittenBar]| {
        let (before, signs) = (&pair[0].signs, &pair[1].signs);
        !signs.ending.is_empty() && !signs.opens && (before.ending.contains(&1) || !signs.ending.contains(&1))
    };
    1 + bars.windows(2).take_while(goes_on).count()
}

fn verse_count(bars: &[WrittenBar]) -> usize {
    let syllables = bars.iter().flat_map(|bar| &bar.sung).flat_map(|note| &note.syllables);
    syllables.map(|syllable| syllable.verse).collect::<BTreeSet<_>>().len()
}

struct Player<'a> {
    bars: &'a [WrittenBar],
    times_played: Vec<usize>,
    /// Skipped bars count too, so that repeats which play nothing still end.
    steps: usize,
    visits: Vec<Visit>,
}

impl Player<'_> {
    /// `repeats` are those inside `range`; `pass` is the repeat that `range` is, and which time through this is.
    fn play(
        &mut self,
        range: Range<usize>,
        mut repeats: &[Repeat],
        pass: Option<(&Repeat, usize)>,
        depth: usize,
    ) -> Result<()> {
        within(depth, limits::REPEAT_DEPTH, "repeats inside one another")?;
        let mut index = range.start;
        while index < range.end {
            if let Some((repeat, rest)) = repeats.split_first().filter(|(repeat, _)| repeat.bars.start <= index) {
                let inner;
                (inner, repeats) = rest.split_at(rest.partition_point(|other| other.bars.start < repeat.bars.end));
                for number in 1..=repeat.passes {
                    self.play(repeat.bars.clone(), inner, Some((repeat, number)), depth + 1)?;
                }
                index = repeat.bars.end;
            } else {
                self.visit(index, pass.filter(|(repeat, _)| index >= repeat.endings_start).map(|(_, number)| number))?;
                index += 1;
            }
        }
        Ok(())
    }

    fn visit(&mut self, bar: usize, ending_due: Option<usize>) -> Result<()> {
        self.steps += 1;
        within(self.steps, limits::BARS, "bars once its repeats are unfolded")?;
        let ending = &self.bars[bar].signs.ending;
        if ending_due.is_none_or(|pass| ending.contains(&pass)) {
            self.times_played[bar] += 1;
            let verse = ending_due.or(ending.first().copied()).unwrap_or(self.times_played[bar]);
            self.visits.push(Visit { bar, verse });
        }
        Ok(())
    }
}
