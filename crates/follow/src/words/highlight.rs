//! Which word to light, given how likely each is.

use super::units::Units;
use crate::DT_S;

/// A change by more words than this is a leap, not a correction.
pub(super) const NEAR_WORDS: u32 = 6;

/// Counts words begun, so 0 is "before the first".
#[derive(Default)]
pub(super) struct Highlight {
    pub words_begun: u32,
    /// How long this word has been lit.
    pub lit_s: f32,
    /// How long the singer has clearly been behind it.
    ahead_s: f32,
}

impl Highlight {
    /// `chances[i]` is the probability that `first + i` words have begun.
    pub(super) fn update(&mut self, units: &Units, first: u32, chances: &[f32]) {
        let at_least = |count: u32| chances.iter().skip(count.saturating_sub(first) as usize).sum::<f32>();
        let line_of = |count: u32| units.lit(count).map(|unit| unit.line);
        let counts = first..first + chances.len() as u32;
        let median = counts.clone().rev().find(|&count| at_least(count) >= 0.5).unwrap_or(first);
        if median.abs_diff(self.words_begun) > NEAR_WORDS {
            *self = Self { words_begun: median, ..Self::default() };
            return;
        }
        // A new line takes more evidence than a new word: taking it back would jolt the display.
        let needed = |count: u32| if line_of(count) == line_of(count - 1) { 0.45 } else { 0.62 };
        while at_least(self.words_begun + 1) >= needed(self.words_begun + 1) {
            (self.words_begun, self.lit_s) = (self.words_begun + 1, 0.0);
        }
        self.lit_s += DT_S;
        self.ahead_s = if at_least(self.words_begun) < 0.1 { self.ahead_s + DT_S } else { 0.0 };
        let patience_s = if line_of(median) == line_of(self.words_begun) { 0.2 } else { 0.6 };
        if self.ahead_s > patience_s {
            *self = Self { words_begun: median, ..Self::default() };
        }
    }
}
