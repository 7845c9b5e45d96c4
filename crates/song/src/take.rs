//! What is kept of a recording: features and times, never audio. `souffleur-follow` makes and reads them.

use std::sync::Arc;

use serde::{Deserialize, Serialize};

use crate::{InvalidSong, Quarters, Setup, json, limits};

#[derive(Clone, Debug, Default, PartialEq, Serialize, Deserialize)]
#[serde(default)]
#[non_exhaustive]
pub struct Take {
    pub name: String,
    pub length_s: f64,
    pub beats_per_bar: u8,
    /// The first of `beats_s` that begins a bar.
    pub first_downbeat: u8,
    /// They rise, and span the whole take, so the first may be negative.
    pub beats_s: Vec<f32>,
    /// In the order sung.
    pub words: Vec<TakenWord>,
    #[serde(skip_serializing_if = "Option::is_none")]
    pub score_timing: Option<ScoreTiming>,
    /// What sounds from each onset to the next.
    pub sounds: Packed,
    /// The likeliest phones of each frame, so that other lyrics can be aligned later.
    pub voice: Packed,
    /// For the song search.
    pub print: Packed,
}

#[derive(Clone, Debug, Default, PartialEq, Serialize, Deserialize)]
pub struct TakenWord {
    /// Its [`spelling`](crate::Word::spelling), by which it is found again after an edit of the lyrics.
    pub text: String,
    pub start_s: f32,
    pub end_s: f32,
    pub confidence: f32,
    /// The user has put it here.
    #[serde(default, skip_serializing_if = "std::ops::Not::not")]
    pub corrected: bool,
}

/// How a score was played.
#[derive(Clone, Debug, Default, PartialEq, Serialize, Deserialize)]
pub struct ScoreTiming {
    /// That of the score, in its own order. The timing is of no use to a score of another length.
    pub length: Quarters,
    /// One for each quarter; 0 where it was not played.
    pub quarter_lengths_s: Vec<f32>,
}

/// What the takes of a song agree on.
#[derive(Clone, Debug, Default, PartialEq, Serialize, Deserialize)]
#[serde(default)]
#[non_exhaustive]
pub struct MergedTakes {
    /// The take that is most like the others, whose sound is followed.
    pub model: usize,
    /// The takes that are too unlike it to count.
    pub left_out: Vec<usize>,
    /// One for each word of the model, in its time.
    pub word_starts_s: Vec<f32>,
    /// One for each beat of the model but the last.
    pub beat_lengths_s: Vec<f32>,
}

/// Features in a layout of their own, which begins with its version. Base64 in a file.
#[derive(Clone, Debug, Default, PartialEq, Serialize, Deserialize)]
pub struct Packed(#[serde(serialize_with = "json::to_base64", deserialize_with = "json::from_base64")] pub Arc<[u8]>);

impl Setup {
    /// Checks the times and indices of the takes. Call it on a setup that was deserialised.
    pub fn validate_takes(&self) -> Result<(), InvalidSong> {
        if self.takes.len() > limits::TAKES {
            return Err(InvalidSong::TooLarge { limit: limits::TAKES, things: "takes" });
        }
        let broken = |index, fault| Err(InvalidSong::Broken { item: "take", index, fault });
        for (index, take) in self.takes.iter().enumerate() {
            let word_times_s = take.words.iter().flat_map(|word| [word.start_s, word.end_s]);
            let quarters_s = take.score_timing.iter().flat_map(|timing| timing.quarter_lengths_s.iter().copied());
            if take.beats_s.len() < 2 || !take.beats_s.array_windows().all(|[a, b]| is_beat_length(b - a)) {
                return broken(index, "has beats out of order");
            } else if !word_times_s.chain(quarters_s).chain([take.length_s as f32]).all(is_time) {
                return broken(index, "has a time out of range");
            } else if take.beats_per_bar == 0 {
                return broken(index, "has no metre");
            }
        }
        let Some(merged) = &self.merged_takes else { return Ok(()) };
        let fits = self.takes.get(merged.model).is_some_and(|model| {
            merged.word_starts_s.len() == model.words.len() && merged.beat_lengths_s.len() + 1 == model.beats_s.len()
        });
        let is_sound = merged.word_starts_s.iter().copied().all(is_time)
            && merged.beat_lengths_s.iter().copied().all(is_beat_length);
        if fits && is_sound { Ok(()) } else { broken(merged.model.min(limits::TAKES), "does not fit the merged times") }
    }
}

fn is_time(time_s: f32) -> bool {
    (0.0..=2.0 * limits::TAKE_S as f32).contains(&time_s)
}

fn is_beat_length(length_s: f32) -> bool {
    limits::TEMPO_BPM.contains(&(60.0 / f64::from(length_s)))
}
