//! Which word to light, given how likely each is.

use super::units::Units;
use crate::DT_S;

/// A change by more words than this is a leap, not a correction.
pub(super) const NEAR_WORDS: u32 = 6;

const NEXT_WORD_CHANCE: f32 = 0.45;
const NEXT_LINE_CHANCE: f32 = 0.62;
const CLEARLY_UNSUNG: f32 = 0.1;
const WORD_PATIENCE_S: f32 = 0.2;
const LINE_PATIENCE_S: f32 = 0.6;

/// Counts words begun, so 0 is "before the first".
pub(super) struct Highlight {
    pub words_begun: u32,
    /// How long this word has been lit.
    pub lit_s: f32,
    /// From lighting the last word of a line to lighting the next line, of late.
    pub usual_turn_s: f32,
    /// How long the singer has clearly been behind it.
    ahead_s: f32,
}

impl Highlight {
    pub(super) fn new() -> Self {
        Self { words_begun: 0, lit_s: 0.0, usual_turn_s: 1.2, ahead_s: 0.0 }
    }

    fn light(&mut self, words_begun: u32) {
        (self.words_begun, self.lit_s, self.ahead_s) = (words_begun, 0.0, 0.0);
    }

    /// `chances[i]` is the probability that `first + i` words have begun.
    pub(super) fn update(&mut self, units: &Units, first: u32, chances: &[f32]) {
        let at_least = |count: u32| chances.iter().skip(count.saturating_sub(first) as usize).sum::<f32>();
        let line_of = |count: u32| units.lit(count).map(|unit| unit.line);
        let counts = first..first + chances.len() as u32;
        let median = counts.clone().rev().find(|&count| at_least(count) >= 0.5).unwrap_or(first);
        if median.abs_diff(self.words_begun) > NEAR_WORDS {
            self.light(median);
            return;
        }
        // A new line takes more evidence than a new word: taking it back would jolt the display.
        let needed = |count: u32| {
            if line_of(count) == line_of(count - 1) { NEXT_WORD_CHANCE } else { NEXT_LINE_CHANCE }
        };
        while at_least(self.words_begun + 1) >= needed(self.words_begun + 1) {
            if self.words_begun > 0 && line_of(self.words_begun) != line_of(self.words_begun + 1) {
                // A break between verses says nothing about the lines within them.
                self.usual_turn_s += 0.3 * (self.lit_s.min(2.0 * self.usual_turn_s + 0.5) - self.usual_turn_s);
            }
            self.light(self.words_begun + 1);
        }
        self.lit_s += DT_S;
        self.ahead_s = if at_least(self.words_begun) < CLEARLY_UNSUNG { self.ahead_s + DT_S } else { 0.0 };
        let patience_s = if line_of(median) == line_of(self.words_begun) { WORD_PATIENCE_S } else { LINE_PATIENCE_S };
        if self.ahead_s > patience_s {
            self.light(median);
        }
    }
}
