//! How long this singer holds each word. A line that comes again is expected to be sung as it was.

use super::network::{Dwell, State};

/// The usual vowel is the mean of this many words.
const REMEMBERED_WORDS: f32 = 30.0;
const FIRST_VOWEL_FRAMES: f32 = 10.0;
/// The network already expects the last word of a line to be held.
const LAST_WORD_SLOWNESS: f32 = 2.0;

pub(super) struct WordTimes {
    vowel_frames: f32,
    usual_log_frames: f32,
}

impl WordTimes {
    pub(super) fn new() -> Self {
        Self { vowel_frames: 0.0, usual_log_frames: FIRST_VOWEL_FRAMES.ln() }
    }

    /// The settled path has spent a frame in `state`.
    pub(super) fn count(&mut self, state: &State) {
        self.vowel_frames += f32::from(matches!(state.dwell, Dwell::VowelAttack | Dwell::Vowel | Dwell::HeldVowel));
    }

    /// How much slower than usual the word that has just ended was sung, unless its vowels went unheard.
    pub(super) fn end_word(&mut self, syllables: usize, ends_line: bool) -> Option<f32> {
        let frames = Some(std::mem::take(&mut self.vowel_frames)).filter(|&frames| frames > 0.0 && syllables > 0)?;
        let log_frames = (frames / syllables as f32 / if ends_line { LAST_WORD_SLOWNESS } else { 1.0 }).ln();
        self.usual_log_frames += (log_frames - self.usual_log_frames) / REMEMBERED_WORDS;
        Some((log_frames - self.usual_log_frames).exp().clamp(0.5, 5.0))
    }
}
