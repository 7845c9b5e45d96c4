//! Which word to light, given how likely each is.

use super::forecast::WordMasses;
use super::units::Units;
use crate::DT_S;

/// A change by more words than this is a leap, not a correction.
pub(super) const NEAR_WORDS: u32 = 6;
/// Words further than this from the likeliest place are some other guess, and no part of this one.
const REACH_WORDS: u32 = 4;

const NEXT_WORD_CHANCE: f32 = 0.63;
const NEXT_LINE_CHANCE: f32 = 0.6;
const CLEARLY_UNSUNG: f32 = 0.1;
const WORD_PATIENCE_S: f32 = 0.2;
const LINE_PATIENCE_S: f32 = 0.8;

/// Counts words begun, so 0 is "before the first".
pub(super) struct Highlight {
    pub words_begun: u32,
    /// How long this word has been lit.
    pub lit_s: f32,
    /// How long the singer has clearly been behind it.
    ahead_s: f32,
}

impl Highlight {
    pub(super) fn new(words_begun: u32) -> Self {
        Self { words_begun, lit_s: 0.0, ahead_s: 0.0 }
    }

    pub(super) fn update(&mut self, units: &Units, centre: u32, masses: &WordMasses) {
        let (first, last) = (centre.saturating_sub(REACH_WORDS), centre + REACH_WORDS + 1);
        let from = |least: u32| masses.where_count(|count| (least.max(first)..=last).contains(&count));
        let here = from(0).max(1e-20);
        let line_of = |count: u32| units.lit(count).map(|unit| unit.line);
        let median = (first..=last).rev().find(|&count| from(count) >= 0.5 * here).unwrap_or(centre);
        if median.abs_diff(self.words_begun) > NEAR_WORDS {
            *self = Self::new(median);
            return;
        }
        // A new line takes more evidence than a new word: taking it back would jolt the display.
        let has_begun = |count: u32| match line_of(count) == line_of(count - 1) {
            true => from(count) >= NEXT_WORD_CHANCE * here,
            false => from(count) >= NEXT_LINE_CHANCE,
        };
        while has_begun(self.words_begun + 1) {
            *self = Self::new(self.words_begun + 1);
        }
        self.lit_s += DT_S;
        self.ahead_s = if from(self.words_begun) < CLEARLY_UNSUNG * here { self.ahead_s + DT_S } else { 0.0 };
        let patience_s = if line_of(median) == line_of(self.words_begun) { WORD_PATIENCE_S } else { LINE_PATIENCE_S };
        if self.ahead_s > patience_s {
            *self = Self::new(median);
        }
    }
}
