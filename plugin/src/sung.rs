//! What was sung, for display: the pitch of the last few seconds, and how sure a word must be.

use std::collections::VecDeque;

use souffleur_follow::{Estimate, GateState};
use souffleur_song::{Note, Quarters, Song};

/// Eight seconds, which reaches the edge of the roll at 60 bpm.
pub(crate) const TRAIL_FRAMES: usize = 400;
/// A word of less confidence than this is lit softly.
pub(crate) const SURE_WORD: f32 = 0.6;
/// The octave is chosen over about half a second, so that a leap sung early does not flip it.
const OCTAVE_SMOOTHING: f32 = 0.04;

/// One frame of singing. Keys are MIDI key numbers, with fractions.
#[derive(Clone, Copy, Debug, PartialEq)]
pub(crate) struct Sung {
    pub key: f32,
    /// In the written key, and the melody's octave.
    pub written_key: f32,
    /// `None` unless the follower was locked to a score.
    pub quarter: Option<Quarters>,
}

/// The latest frame is last, and `None` is a frame without a voice.
pub(crate) type Trail = VecDeque<Option<Sung>>;

pub(crate) fn key_of(estimate: &Estimate) -> Option<f32> {
    estimate.pitch_hz.map(|hz| 69.0 + 12.0 * (hz / 440.0).log2()).filter(|key| key.is_finite())
}

pub(crate) fn note_name(key: f32) -> String {
    const NAMES: [&str; 12] = ["C", "C#", "D", "Eb", "E", "F", "F#", "G", "Ab", "A", "Bb", "B"];
    let key = key.round() as i32;
    format!("{}{}", NAMES[key.rem_euclid(12) as usize], key.div_euclid(12) - 1)
}

#[derive(Default)]
pub(crate) struct Melody {
    notes: Vec<Note>,
    semitones_above_singer: Option<f32>,
}

impl Melody {
    pub(crate) fn of(song: &Song) -> Self {
        let part = song.melody_part();
        let notes = song.notes.iter().filter(|note| Some(note.part) == part).copied().collect();
        Self { notes, semitones_above_singer: None }
    }

    pub(crate) fn hear(&mut self, estimate: &Estimate) -> Option<Sung> {
        let key = key_of(estimate)?;
        let in_key = key - f32::from(estimate.key_semitones) - estimate.tuning_cents / 100.0;
        let begun = self.notes.partition_point(|note| Some(note.start) <= estimate.held.quarter);
        if let Some(note) = self.notes.get(begun.saturating_sub(1)) {
            let above = f32::from(note.key) - in_key;
            let smoothed = self.semitones_above_singer.get_or_insert(above);
            *smoothed += OCTAVE_SMOOTHING * (above - *smoothed);
        }
        let octaves = (self.semitones_above_singer.unwrap_or(0.0) / 12.0).round();
        let quarter = estimate.held.quarter.filter(|_| estimate.state == GateState::Locked);
        Some(Sung { key, written_key: in_key + 12.0 * octaves, quarter })
    }
}

#[cfg(test)]
mod tests {
    use super::*;
    use crate::testing;

    #[test]
    fn a_low_voice_in_another_key_lands_on_the_written_note() {
        let mut estimate = testing::locked_at(22.5);
        (estimate.pitch_hz, estimate.key_semitones) = (Some(110.0), -2);
        let sung = Melody::of(&testing::song()).hear(&estimate).unwrap();
        assert_eq!((note_name(sung.key), sung.written_key), ("A2".into(), 71.0));
    }
}
