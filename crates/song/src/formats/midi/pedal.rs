//! The sustain pedal. It belongs to a channel, so it also holds the notes of other tracks.

use std::collections::HashMap;

use super::track::{Pedal, Track};
use crate::{Quarters, Song};

/// Lets each note ring until the pedal is lifted or its key is struck again. `song` has its notes sorted.
pub(super) fn sustain(song: &mut Song, tracks: &[Track]) {
    let mut moves: [Vec<Pedal>; 16] = Default::default();
    for pedal in tracks.iter().flat_map(|track| &track.pedals) {
        moves[usize::from(pedal.channel)].push(*pedal);
    }
    if moves.iter().all(Vec::is_empty) {
        return;
    }
    let held = moves.map(|moves| held_spans(moves, song.length));
    let channels: Vec<u8> = tracks.iter().flat_map(|track| track.channels.iter().copied()).collect();
    let mut struck_next = HashMap::new();
    for note in song.notes.iter_mut().rev().filter(|note| !song.parts[usize::from(note.part)].drums) {
        let channel = channels[usize::from(note.part)];
        let next = struck_next.insert((channel, note.key), note.start).unwrap_or(song.length);
        let spans = &held[usize::from(channel)];
        if let Some(&(_, lifted)) = spans[..spans.partition_point(|&(pressed, _)| pressed < note.end())].last() {
            note.length.0 = note.length.0.max(lifted.0.min(next.0) - note.start.0);
        }
    }
}

fn held_spans(mut moves: Vec<Pedal>, end: Quarters) -> Vec<(Quarters, Quarters)> {
    moves.sort_by(|a, b| a.start.0.total_cmp(&b.start.0));
    moves.dedup_by_key(|pedal| pedal.down);
    let lifted = |index: usize| moves.get(index + 1).map_or(end, |next| next.start);
    moves
        .iter()
        .enumerate()
        .filter(|(_, pedal)| pedal.down)
        .map(|(index, pedal)| (pedal.start, lifted(index)))
        .collect()
}
