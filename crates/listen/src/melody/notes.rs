//! A pitch curve as the notes that a musician would write.

use std::f32::consts::TAU;

use super::MelodyMoment;
use crate::FRAME_S;

/// In semitones times frames: more than half a cycle of wide vibrato can gain by changing key.
const NEW_NOTE_COST: f32 = 3.0;
/// A slip of an octave is no worse than a miss by this many semitones.
const WORST_MISS: f32 = 2.0;
/// 80 ms. Anything shorter is a scoop, a glide or a slip.
const SHORTEST_FRAMES: usize = 4;
/// A dip of 9 dB on both sides is a consonant between two notes on one key.
const DIP_SHARE: f32 = 0.35;
const KEYS: usize = 128;

#[derive(Clone, Copy, Debug, PartialEq)]
pub struct SungNote {
    pub start_s: f64,
    pub end_s: f64,
    /// MIDI key number, in the singer's own tuning.
    pub key: u8,
    /// The highest RMS level.
    pub level: f32,
}

/// The notes in `moments`, which are a frame apart. They come in order, and never overlap.
pub fn sung_notes(moments: &[MelodyMoment]) -> Vec<SungNote> {
    let tuning = tuning_semitones(moments);
    let mut notes = Vec::new();
    for phrase in moments.split(|moment| !moment.melody.voiced) {
        let keys = steady_keys(phrase.iter().map(|moment| exact_key(moment) - tuning));
        let (mut start, mut end) = (0, 0);
        for run in keys.chunk_by(|a, b| a == b) {
            end += run.len();
            // A short run belongs to the note that it leads into.
            if run.len() >= SHORTEST_FRAMES {
                add_repeated(&phrase[start..end], run[0], &mut notes);
                start = end;
            }
        }
    }
    notes
}

fn exact_key(moment: &MelodyMoment) -> f32 {
    69.0 + 12.0 * (moment.melody.f0_hz / 440.0).log2()
}

/// The circular mean of the distance from equal temperament, or 0 if the singer keeps to no tuning.
fn tuning_semitones(moments: &[MelodyMoment]) -> f32 {
    let angles = moments.iter().filter(|moment| moment.melody.voiced).map(|moment| TAU * exact_key(moment).fract());
    let (x, y, count) = angles.fold((0.0, 0.0, 0.0), |(x, y, n), angle| (x + angle.cos(), y + angle.sin(), n + 1.0));
    let tuning = f32::atan2(y, x) / TAU;
    // Wide vibrato dwells at its extremes, which looks like a tuning half a semitone off.
    if x.hypot(y) > 0.1 * count && (tuning.abs() < 0.4 || x.hypot(y) > 0.5 * count) { tuning } else { 0.0 }
}

/// The key of each frame on the path with the least misses and changes.
fn steady_keys(pitches: impl Iterator<Item = f32>) -> Vec<u8> {
    let cheapest = |costs: &[f32; KEYS]| (0..KEYS).min_by(|&a, &b| costs[a].total_cmp(&costs[b])).unwrap_or(0);
    let mut costs = [0.0; KEYS];
    // For each frame: the best key before it, and a bit for each key that is best reached from that one.
    let mut changes = Vec::new();
    for pitch in pitches {
        let best = cheapest(&costs);
        let (least, mut changed) = (costs[best], 0_u128);
        for (key, cost) in costs.iter_mut().enumerate() {
            changed |= u128::from(*cost - least > NEW_NOTE_COST) << key;
            *cost = (*cost - least).min(NEW_NOTE_COST) + (pitch - key as f32).abs().min(WORST_MISS);
        }
        changes.push((best, changed));
    }
    let mut key = cheapest(&costs);
    let mut keys = vec![0; changes.len()];
    for (slot, (best, changed)) in keys.iter_mut().zip(changes).rev() {
        *slot = key as u8;
        key = if changed >> key & 1 == 1 { best } else { key };
    }
    keys
}

/// Adds a note, or one for each stretch between dips in level.
fn add_repeated(moments: &[MelodyMoment], key: u8, notes: &mut Vec<SungNote>) {
    let loudest = |moments: &[MelodyMoment]| moments.iter().map(|moment| moment.level).fold(0.0, f32::max);
    let mut start = 0;
    for end in SHORTEST_FRAMES..=moments.len() {
        let is_dip = end >= start + SHORTEST_FRAMES && end + SHORTEST_FRAMES <= moments.len() && {
            let (before, after) = (&moments[end - SHORTEST_FRAMES..end], &moments[end..end + SHORTEST_FRAMES]);
            after[0].level <= after[1].level && after[0].level < DIP_SHARE * loudest(before).min(loudest(after))
        };
        if is_dip || end == moments.len() {
            let (start_s, end_s) = (moments[start].time_s, moments[end - 1].time_s + FRAME_S);
            notes.push(SungNote { start_s, end_s, key, level: loudest(&moments[start..end]) });
            start = end;
        }
    }
}

#[cfg(test)]
mod tests {
    use super::*;
    use crate::Melody;

    /// From stretches of frames, key (0 for a rest) and level, to each note's first frame and key.
    fn notes(stretches: &[(usize, f32, f32)], vibrato: f32) -> Vec<(usize, u8)> {
        let frames = stretches.iter().flat_map(|&(frames, key, level)| std::iter::repeat_n((key, level), frames));
        let moment = |(frame, (key, level)): (usize, (f32, f32))| {
            let f0_hz = 440.0 * ((key + vibrato * (0.7 * frame as f32).sin() - 69.0) / 12.0).exp2();
            MelodyMoment { time_s: frame as f64 * FRAME_S, melody: Melody { f0_hz, voiced: key > 0.0 }, level }
        };
        let notes = sung_notes(&frames.enumerate().map(moment).collect::<Vec<_>>());
        notes.iter().map(|note| ((note.start_s / FRAME_S).round() as usize, note.key)).collect()
    }

    #[test]
    fn vibrato_scoops_and_blips_make_no_notes() {
        let sung = [(2, 57.0, 1.0), (60, 60.0, 1.0), (40, 64.0, 1.0), (9, 0.0, 0.0), (2, 70.0, 1.0)];
        assert_eq!(notes(&sung, 0.7), [(0, 60), (62, 64)]);
    }

    #[test]
    fn a_dip_repeats_a_note_and_a_flat_singer_keeps_the_intervals() {
        let sung = [(20, 59.65, 1.0), (1, 59.65, 0.1), (19, 59.65, 1.0), (10, 60.45, 1.0)];
        assert_eq!(notes(&sung, 0.0), [(0, 60), (20, 60), (40, 61)]);
    }
}
