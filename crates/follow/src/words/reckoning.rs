//! Dead reckoning: where the singer has got to since we were last sure, at their usual words to a second of singing.

use std::ops::Range;

use crate::DT_S;

const FIRST_WORDS_PER_S: f32 = 2.0;
/// Seconds of singing: what the first guess counts for, and how much is remembered.
const FIRST_S: f32 = 3.0;
const MEMORY_S: f32 = 40.0;
/// Against the singer's usual pace.
const SLOWEST_SHARE: f32 = 0.5;
const FASTEST_SHARE: f32 = 1.5;
const LONGEST_UNSURE_S: f32 = 60.0;

pub(super) struct Reckoning {
    pub sure_words_begun: u32,
    pub unsure_sung_s: f32,
    followed_words: f32,
    followed_sung_s: f32,
}

impl Reckoning {
    pub(super) fn new(words_begun: u32) -> Self {
        Self {
            sure_words_begun: words_begun,
            unsure_sung_s: 0.0,
            followed_words: FIRST_WORDS_PER_S * FIRST_S,
            followed_sung_s: FIRST_S,
        }
    }

    /// `presence` is the chance that the frame was sung.
    pub(super) fn step(&mut self, presence: f32, sure_words_begun: Option<u32>) {
        self.unsure_sung_s += presence * DT_S;
        let Some(words_begun) = sure_words_begun else { return };
        if self.expected().contains(&words_begun) {
            let keep = (-self.unsure_sung_s / MEMORY_S).exp();
            let words = words_begun as f32 - self.sure_words_begun as f32;
            self.followed_words = (keep * self.followed_words + words).max(1.0);
            self.followed_sung_s = keep * self.followed_sung_s + self.unsure_sung_s;
        }
        (self.sure_words_begun, self.unsure_sung_s) = (words_begun, 0.0);
    }

    /// Counts of words begun.
    pub(super) fn expected(&self) -> Range<u32> {
        let words = self.followed_words / self.followed_sung_s * self.unsure_sung_s.min(LONGEST_UNSURE_S);
        let [fewest, most] = [SLOWEST_SHARE, FASTEST_SHARE].map(|share| self.sure_words_begun + (share * words) as u32);
        fewest.saturating_sub(2)..most + 4
    }
}

#[cfg(test)]
mod tests {
    use super::*;

    /// Half a minute that is followed, a minute's break, and ten seconds of singing that are not made out.
    fn words_expected_further_on(words_per_s: f32) -> Range<u32> {
        let mut reckoning = Reckoning::new(0);
        (1..=1500).for_each(|frame| reckoning.step(1.0, Some((frame as f32 * DT_S * words_per_s) as u32)));
        (0..3000).for_each(|_| reckoning.step(0.0, None));
        (0..500).for_each(|_| reckoning.step(1.0, None));
        let Range { start, end } = reckoning.expected();
        start - reckoning.sure_words_begun..end - reckoning.sure_words_begun
    }

    #[test]
    fn a_hymn_and_a_rap_are_each_sought_at_their_own_pace() {
        let (hymn, rap) = (words_expected_further_on(0.8), words_expected_further_on(5.0));
        assert!(hymn.contains(&8) && rap.contains(&50) && hymn.end <= rap.start, "{hymn:?}, {rap:?}");
    }

    #[test]
    fn a_jump_is_no_evidence_of_the_pace() {
        let mut reckoning = Reckoning::new(0);
        reckoning.step(1.0, Some(300));
        (0..51).for_each(|_| reckoning.step(1.0, None));
        assert_eq!(reckoning.expected(), 299..307);
    }
}
