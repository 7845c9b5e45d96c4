//! Repeat signs and endings: which passages are played again, and how often.

use std::ops::Range;

use super::WrittenBar;
use super::jumps::{Jump, segno_before};
use super::rows::verse_count;
use crate::error::{Result, within};
use crate::{Guess, Topic, limits};

pub(super) struct Repeat {
    /// With every ending that leads back.
    pub(super) bars: Range<usize>,
    /// Where those endings begin.
    pub(super) endings_start: usize,
    /// `None` where the score leaves it to the verses.
    pub(super) passes: Option<usize>,
    pub(super) verses: usize,
    pub(super) taken_after_jump: bool,
}

/// Sorted so that each repeat is followed by those inside it. A repeat that was never opened goes back to the end
/// of the one before, or to the start.
pub(super) fn find_repeats(bars: &[WrittenBar], guesses: &mut Vec<Guess>) -> Result<Vec<Repeat>> {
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
        let signed = group.iter().rposition(|bar| bar.signs.closes);
        let before_last_bracket =
            || group.iter().rposition(|bar| bar.signs.ending != group[group.len() - 1].signs.ending);
        let Some(last) = signed.or_else(before_last_bracket) else {
            index += group.len();
            continue;
        };
        let segno = || segno_before(&bars[after_last..], index - after_last, "").filter(|_| signed.is_none());
        let start = opened.pop().unwrap_or_else(|| after_last + segno().unwrap_or(0));
        let (end, closing) = (index + last + 1, &group[last]);
        if signed.is_none() {
            let (from, to) = (closing.number, bars[start].number);
            let text = format!("Bar {from}: the ending has no repeat sign, and is taken to lead back to bar {to}.");
            guesses.push(Guess::new(Topic::Order, text));
        }
        let passes = if in_ending {
            let highest = group[..=last].iter().flat_map(|bar| &bar.signs.ending).max().copied().unwrap_or(1);
            // Where the very last ending leads back too, there is no further pass to leave by.
            let no_way_out = last + 1 == group.len() && group[0].signs.ending != closing.signs.ending;
            Some(highest.saturating_add(usize::from(!no_way_out)))
        } else {
            // Programs write 2 for every repeat whose count they were not told.
            let stated = bar.signs.times.map(|times| times.max(1));
            let printed = [bar, &bars[start]].iter().find_map(|bar| bar.signs.times_in_words);
            let printed = printed.filter(|&times| times > 2 && stated.is_none_or(|stated| stated == 2));
            guesses.extend(printed.map(|times| {
                Guess::new(
                    Topic::Order,
                    format!("Bar {}: by its words, the repeat is played {times} times.", bar.number),
                )
            }));
            printed.or(stated)
        };
        within(passes.unwrap_or(0), limits::REPEAT_PASSES, "passes of one repeat")
            .map_err(|problem| problem.at(format!("bar {}", closing.number)))?;
        let has_words = bars[start..end].iter().flat_map(|bar| &bar.sung).any(|note| !note.syllables.is_empty());
        repeats.push(Repeat {
            bars: start..end,
            endings_start: if in_ending { index } else { end },
            passes,
            verses: verse_count(&bars[start..end]),
            taken_after_jump: closing.signs.after_jump.unwrap_or(!has_words),
        });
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

/// Scores often say one thing twice, with a repeat sign and with a jump. It is played once.
pub(super) fn share_with_jumps(repeats: &mut [Repeat], jumps: &mut Vec<Jump>) {
    jumps.retain(|jump| jump.exit.is_some() || !repeats.iter().any(|repeat| repeat.bars == (jump.to..jump.from + 1)));
    for repeat in repeats {
        let last = repeat.bars.end - 1;
        let returns = || jumps.iter().filter(|jump| jump.from >= last && jump.to <= last);
        let refrains = returns().filter(|jump| jump.exit == Some(last)).count();
        if refrains > 1 && repeat.passes == Some(refrains + 1) {
            repeat.passes = Some(1);
        }
        // A verse is kept for each jump that comes through the passage again.
        let kept = returns().filter(|jump| jump.exit.is_none_or(|exit| 2 * exit >= repeat.bars.start + last)).count();
        repeat.verses = repeat.verses.saturating_sub(kept);
    }
}
