//! The trace: one estimate a row, with what the plugin would show and send.

use souffleur_follow::{Estimate, LINE_LEAD_S, Piece, Place};

pub(crate) const HEADER: &str =
    "time_s\tquarter\tword\ttempo_bpm\tconfidence\tstate\tkey_semitones\ttuning_cents\tline\tbeat_phase\tbeat\n";

pub(crate) struct Tracer<'a> {
    piece: &'a Piece,
    place: Place,
}

impl<'a> Tracer<'a> {
    pub(crate) fn new(piece: &'a Piece) -> Self {
        Self { piece, place: Place::default() }
    }

    /// With a recording as the song, `quarter` is in seconds of that recording.
    pub(crate) fn row(&mut self, estimate: &Estimate) -> String {
        let Estimate { time_s, guess, tempo_bpm, confidence, state, key_semitones, tuning_cents, .. } = estimate;
        let (piece, song) = (self.piece, self.piece.song());
        self.place = self.place.moved_to(song, estimate, 0.0).cueing(song, estimate, 0.0, LINE_LEAD_S);
        let [quarter, line, beat_phase, beat] = [
            guess.quarter.map(|quarter| format!("{:.5}", piece.recording_s(quarter).unwrap_or(quarter.0))),
            (!song.lyrics.lines.is_empty()).then(|| (self.place.shown_line(song) + 1).to_string()),
            self.place.beat_phase(song, estimate, 0.0).map(|phase| format!("{phase:.4}")),
            self.place.bar(song).map(|bar| bar.beat.to_string()),
        ]
        .map(Option::unwrap_or_default);
        let (word, state) = (guess.word.map_or(0, |index| index + 1), state.name());
        format!(
            "{time_s:.6}\t{quarter}\t{word}\t{tempo_bpm:.3}\t{confidence:.4}\t{state}\t{key_semitones}\t\
             {tuning_cents:.1}\t{line}\t{beat_phase}\t{beat}\n"
        )
    }
}
