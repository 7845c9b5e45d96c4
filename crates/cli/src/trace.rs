//! The trace: one tab-separated row for each estimate.

use souffleur_follow::{Estimate, Piece};

pub(crate) const HEADER: &str = "time_s\tquarter\tword\ttempo_bpm\tconfidence\tstate\tkey_semitones\ttuning_cents\n";

/// With a recording as the song, `quarter` is in seconds of that recording.
pub(crate) fn row(estimate: &Estimate, piece: &Piece) -> String {
    let Estimate { time_s, guess, tempo_bpm, confidence, state, key_semitones, tuning_cents, .. } = estimate;
    let quarter = guess
        .quarter
        .map(|quarter| format!("{:.5}", piece.recording_s(quarter).unwrap_or(quarter.0)))
        .unwrap_or_default();
    let (word, state) = (guess.word.map_or(0, |index| index + 1), state.name());
    format!(
        "{time_s:.6}\t{quarter}\t{word}\t{tempo_bpm:.3}\t{confidence:.4}\t{state}\t{key_semitones}\t{tuning_cents:.1}\n"
    )
}
