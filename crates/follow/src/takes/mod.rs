//! Recordings as songs: what is learnt from a take, and what several takes agree on.

mod beats;
mod last_performance;
mod learn;
mod loudness;
mod medians;
mod merge;
mod score_timing;
pub(crate) mod sound;
mod tape;
mod voice;
mod warp;
pub(crate) mod words;

use souffleur_song::{Edition, Setup, Take};

pub use self::last_performance::learn_tape;
pub use self::learn::{LearnError, learn_recording, realign_takes};
pub(crate) use self::medians::median;
pub use self::tape::Tape;

#[derive(Clone, Debug, PartialEq)]
#[non_exhaustive]
pub struct TakeSummary {
    pub name: String,
    pub length_s: f64,
    /// The median.
    pub tempo_bpm: f32,
    pub words_heard: usize,
    /// It is the one most like the others, and its sound is followed.
    pub is_model: bool,
    /// False if it is too unlike the model to count.
    pub agrees: bool,
}

pub fn take_summaries(edition: &Edition) -> Vec<TakeSummary> {
    let merged = edition.setup.merged_takes.as_ref();
    let summary = |(index, take): (usize, &Take)| {
        let lengths_s: Vec<f32> = match &take.score_timing {
            Some(timing) => timing.quarter_lengths_s.iter().copied().filter(|&length_s| length_s > 0.0).collect(),
            None => take.beats_s.array_windows().map(|[start_s, end_s]| end_s - start_s).collect(),
        };
        TakeSummary {
            name: take.name.clone(),
            length_s: take.length_s,
            tempo_bpm: median(lengths_s).map_or(0.0, |length_s| 60.0 / length_s),
            words_heard: take.words.iter().filter(|word| word.confidence > 0.5).count(),
            is_model: index == model_index(&edition.setup),
            agrees: merged.is_none_or(|merged| !merged.left_out.contains(&index)),
        }
    };
    edition.setup.takes.iter().enumerate().map(summary).collect()
}

/// The edition without that take, and the others merged again.
pub fn forget_take(edition: &Edition, index: usize) -> Edition {
    let mut edition = edition.clone();
    if index < edition.setup.takes.len() {
        edition.setup.takes.remove(index);
        merge::merge(&mut edition.setup);
    }
    edition
}

pub(crate) fn model_index(setup: &Setup) -> usize {
    setup.merged_takes.as_ref().map_or(0, |merged| merged.model)
}
