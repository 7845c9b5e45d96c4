//! The order in which written bars are played.

use std::ops::Range;

use super::WrittenBar;
use super::jumps::{Jump, find_jumps, segno_before};
use super::repeats::{Repeat, find_repeats, share_with_jumps};
use super::rows::verse_count;
use crate::error::{Result, within};
use crate::{Guess, Topic, limits};

const UNFOLDED_BARS: &str = "bars once its repeats are unfolded";

/// One playing of a written bar.
#[derive(Clone, Copy)]
pub(super) struct Visit {
    pub(super) bar: usize,
    /// The verse that is due, from 1.
    pub(super) verse: usize,
}

/// A visit before it is known how often its bar has been played.
#[derive(Clone, Copy)]
struct Step {
    bar: usize,
    verse: Option<usize>,
}

pub(super) fn playing_order(bars: &[WrittenBar], guesses: &mut Vec<Guess>) -> Result<Vec<Visit>> {
    let mut repeats = find_repeats(bars, guesses)?;
    let mut jumps = find_jumps(bars, guesses)?;
    share_with_jumps(&mut repeats, &mut jumps);
    let mut repeated = vec![false; bars.len()];
    repeats.iter().for_each(|repeat| repeated[repeat.bars.clone()].fill(true));
    // Beside a repeat that holds the verses, a few stacked bars are only their upbeats.
    let stacked =
        |inside: bool| (0..bars.len()).filter(|&at| repeated[at] == inside && bars[at].has_stacked_lyrics()).count();
    let are_upbeats = 2 * stacked(false) < stacked(true);
    let unrepeated_verses =
        |range: Range<usize>| verse_count(range.filter(|&at| !repeated[at] && !are_upbeats).map(|at| &bars[at]));
    let verses = unrepeated_verses(0..bars.len());
    if jumps.is_empty() && verses > 1 {
        let start = start_of_verses(bars, &repeats);
        let number = bars[start].number;
        let text = format!("No repeat is written for the {verses} verses: each is sung from bar {number} to the end.");
        guesses.push(Guess::new(Topic::Order, text));
        let (bars, endings_start) = (start..bars.len(), bars.len());
        let place = repeats.partition_point(|repeat| repeat.bars.start < start);
        repeats.insert(place, Repeat { bars, endings_start, passes: Some(verses), verses, taken_after_jump: false });
    }

    let through = Player::steps(bars, &repeats, &|_| true)?;
    let (mut steps, mut done) = (Vec::new(), 0);
    for jump in &jumps {
        let Some(at) = through.iter().rposition(|step| step.bar == jump.from).filter(|&at| at >= done) else {
            continue;
        };
        steps.extend(&through[done..=at]);
        // Verses after the exit are not sung on the last return, so they need one more.
        let split = jump.exit.unwrap_or(jump.from) + 1;
        let after_exit = Some(unrepeated_verses(split..jump.from + 1)).filter(|&verses| verses > 1);
        let times = (unrepeated_verses(jump.to..split) - 1).max(after_exit.unwrap_or(1));
        let again = Player::steps(bars, &repeats, &|repeat| jump.with_repeats.unwrap_or(repeat.taken_after_jump))?;
        let has_exit = jump.exit.is_none_or(|exit| again.iter().any(|step| step.bar == exit));
        for time in 1..=times {
            let exit = jump.exit.filter(|_| time == times);
            steps.extend(replayed(bars, if has_exit { &again } else { &through }, jump, exit));
            within(steps.len(), limits::BARS, UNFOLDED_BARS)?;
        }
        guesses.extend(repeats_guess(bars, &repeats, jump));
        let rest = &through[at + 1..];
        done = at + 1 + jump.coda.and_then(|coda| rest.iter().position(|step| step.bar >= coda)).unwrap_or(0);
    }
    steps.extend(&through[done..]);
    within(steps.len(), limits::BARS, UNFOLDED_BARS)?;

    let mut times_played = vec![0; bars.len()];
    let visit = |Step { bar, verse }| {
        times_played[bar] += 1;
        Visit { bar, verse: verse.unwrap_or(times_played[bar]) }
    };
    Ok(steps.into_iter().map(visit).collect())
}

/// At a segno or an unclosed repeat sign ahead of the words, or else at the start.
fn start_of_verses(bars: &[WrittenBar], repeats: &[Repeat]) -> usize {
    let end = bars.iter().position(WrittenBar::has_stacked_lyrics).map_or(0, |first| first + 1);
    let sign = segno_before(bars, end, "").or_else(|| bars[..end].iter().rposition(|bar| bar.signs.opens));
    sign.filter(|sign| repeats.iter().all(|repeat| !repeat.bars.contains(sign))).unwrap_or(0)
}

/// From where the jump lands to `exit`, or else to the jump again.
fn replayed<'a>(bars: &[WrittenBar], steps: &'a [Step], jump: &Jump, exit: Option<usize>) -> &'a [Step] {
    let steps = &steps[steps.iter().position(|step| step.bar >= jump.to).unwrap_or(steps.len())..];
    let steps = &steps[..steps.iter().position(|step| step.bar > jump.from).unwrap_or(steps.len())];
    let last = exit.and_then(|exit| {
        let is_exit = |step: &Step| step.bar == exit;
        // A Fine on a repeat sign holds for the last pass.
        if bars[exit].signs.closes { steps.iter().rposition(is_exit) } else { steps.iter().position(is_exit) }
    });
    last.map_or(steps, |last| &steps[..=last])
}

fn repeats_guess(bars: &[WrittenBar], repeats: &[Repeat], jump: &Jump) -> Option<Guess> {
    let span = jump.to..=jump.exit.unwrap_or(jump.from);
    let repeat = repeats.iter().find(|repeat| span.contains(&(repeat.bars.end - 1)))?;
    let is_open = jump.with_repeats.or(bars[repeat.bars.end - 1].signs.after_jump).is_none();
    let verdict = if repeat.taken_after_jump { "taken again" } else { "not taken again" };
    let (from, close) = (bars[jump.from].number, bars[repeat.bars.end - 1].number);
    let text = format!("Bar {from}: after the jump, the repeat at bar {close} is {verdict}.");
    is_open.then(|| Guess::new(Topic::Order, text))
}

/// One time through a repeat.
#[derive(Clone, Copy)]
struct Pass<'a> {
    repeat: &'a Repeat,
    number: usize,
    of: usize,
    /// The verse of the repeat around it, where it has none of its own.
    verse: Option<usize>,
}

/// Plays the repeats, and knows nothing of jumps.
struct Player<'a> {
    bars: &'a [WrittenBar],
    /// A repeat that is not taken is played once, as its last pass.
    takes: &'a dyn Fn(&Repeat) -> bool,
    /// Skipped bars count too, so that repeats which play nothing still end.
    bars_passed: usize,
    steps: Vec<Step>,
}

impl<'a> Player<'a> {
    fn steps(bars: &'a [WrittenBar], repeats: &[Repeat], takes: &'a dyn Fn(&Repeat) -> bool) -> Result<Vec<Step>> {
        let mut player = Self { bars, takes, bars_passed: 0, steps: Vec::new() };
        player.play(0..bars.len(), repeats, None, 0)?;
        Ok(player.steps)
    }

    /// `repeats` are those inside `range`; `pass` is the repeat that `range` is.
    fn play(&mut self, range: Range<usize>, mut repeats: &[Repeat], pass: Option<Pass>, depth: usize) -> Result<()> {
        within(depth, limits::REPEAT_DEPTH, "repeats inside one another")?;
        let mut index = range.start;
        while index < range.end {
            if let Some((repeat, rest)) = repeats.split_first().filter(|(repeat, _)| repeat.bars.start <= index) {
                let inner;
                (inner, repeats) = rest.split_at(rest.partition_point(|other| other.bars.start < repeat.bars.end));
                let outer = pass.filter(|outer| repeat.verses <= outer.of);
                let verse = outer.map(|outer| outer.verse.unwrap_or(outer.number));
                let of = repeat.passes.unwrap_or(if outer.is_some() { 2 } else { repeat.verses.max(2) });
                for number in if (self.takes)(repeat) { 1 } else { of }..=of {
                    self.play(repeat.bars.clone(), inner, Some(Pass { repeat, number, of, verse }), depth + 1)?;
                }
                index = repeat.bars.end;
            } else {
                self.visit(index, pass)?;
                index += 1;
            }
        }
        Ok(())
    }

    fn visit(&mut self, bar: usize, pass: Option<Pass>) -> Result<()> {
        self.bars_passed += 1;
        within(self.bars_passed, limits::BARS, UNFOLDED_BARS)?;
        let ending = &self.bars[bar].signs.ending;
        let ending_due = pass.filter(|pass| bar >= pass.repeat.endings_start).map(|pass| pass.number);
        if ending_due.is_none_or(|pass| ending.contains(&pass)) {
            let verse = pass.and_then(|pass| pass.verse).or(ending_due).or(ending.first().copied());
            self.steps.push(Step { bar, verse });
        }
        Ok(())
    }
}
