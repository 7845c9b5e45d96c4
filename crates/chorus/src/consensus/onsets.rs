//! Pauses and the starts of syllables, which need no lyrics; and syllables laid on them by counting.

use std::ops::Range;

use souffleur_listen::FRAME_S;

use super::{Placed, around, mean_of, smoothed};
use crate::voice::Moment;

/// Longer than any consonant.
const PAUSE_S: f64 = 0.25;
const SHORTEST_PHRASE_S: f64 = 0.2;
/// Syllables are more than 80 ms apart.
const PEAK_REACH: usize = 4;
/// The voice model calls the first 60 ms or so of a vowel its attack.
const ATTACK_DELAY_S: f64 = 0.03;
/// What a line gains by beginning after a full pause, and loses by running on through one.
const PAUSE_GAIN: f32 = 2.0;
const FULL_PAUSE_S: f64 = 0.8;
const MOST_PAIRS: usize = 50_000_000;

/// Where a vowel may begin.
#[derive(Clone, Copy, Debug)]
pub(super) struct Onset {
    pub(super) time_s: f64,
    /// From 0 to about 1.
    pub(super) strength: f32,
    /// The pause before it, from 0 for none to 1 for a full one.
    pause: f32,
}

pub(super) fn phrases(keys: &[Option<f32>]) -> Vec<Range<f64>> {
    let mut phrases: Vec<Range<f64>> = Vec::new();
    for time_s in (0..keys.len()).filter(|&frame| keys[frame].is_some()).map(|frame| frame as f64 * FRAME_S) {
        match phrases.last_mut().filter(|last| time_s - last.end < PAUSE_S) {
            Some(last) => last.end = time_s + FRAME_S,
            None => phrases.push(time_s..time_s + FRAME_S),
        }
    }
    phrases.retain(|phrase| phrase.end - phrase.start >= SHORTEST_PHRASE_S);
    phrases
}

pub(super) fn onsets(takes: &[Placed], keys: &[Option<f32>], phrases: &[Range<f64>]) -> Vec<Onset> {
    let attacks = smoothed(&smoothed(&mean_of(takes, keys.len(), Moment::attack), 1), 1);
    let (mut onsets, mut silent_from_s) = (Vec::new(), f64::MIN);
    for phrase in phrases {
        let pause = ((phrase.start - silent_from_s) / FULL_PAUSE_S).min(1.0) as f32;
        onsets.push(Onset { time_s: phrase.start, strength: 0.5, pause });
        let [first, end] = [phrase.start, phrase.end].map(|time_s| (time_s / FRAME_S).round() as usize);
        for frame in first + 2 * PEAK_REACH..end {
            let is_beaten = |near: usize| (attacks[near], frame) > (attacks[frame], near);
            if !around(frame, PEAK_REACH, attacks.len()).any(is_beaten) {
                let time_s = frame as f64 * FRAME_S - ATTACK_DELAY_S;
                onsets.push(Onset { time_s, strength: attacks[frame].sqrt(), pause: 0.0 });
            }
        }
        silent_from_s = phrase.end;
    }
    onsets
}

/// A start within `span_s` for each syllable, of which only this is known: whether it begins a line.
pub(super) fn lay(begins_line: &[bool], onsets: &[Onset], span_s: Range<f64>) -> Vec<f64> {
    let [first, end] = [span_s.start, span_s.end].map(|edge_s| onsets.partition_point(|onset| onset.time_s < edge_s));
    let (onsets, count) = (&onsets[first..end.max(first)], begins_line.len());
    if onsets.len() < count || onsets.len() * count > MOST_PAIRS {
        let start_s = onsets.first().map_or(span_s.start, |onset| onset.time_s);
        let time_s = |index: usize| match index * onsets.len() {
            0 if onsets.is_empty() => start_s + (span_s.end - start_s).max(0.0) * index as f64 / count as f64,
            place => {
                let from_s = onsets[place / count].time_s;
                let to_s = onsets.get(place / count + 1).map_or(span_s.end, |next| next.time_s).min(from_s + 0.5);
                from_s + (to_s - from_s) * (place % count) as f64 / count as f64
            }
        };
        return (0..count).map(time_s).collect();
    }
    // The best gain with this many onsets passed, and for each syllable whether it takes the last of them.
    let (mut gains, mut rows) = (vec![0.0; onsets.len() + 1], Vec::with_capacity(count));
    for &begins_line in begins_line {
        let (mut next, mut taken) = (vec![f32::MIN; gains.len()], vec![false; gains.len()]);
        for (index, onset) in onsets.iter().enumerate() {
            let for_pause = if begins_line { onset.pause } else { -0.25 * onset.pause };
            let gain = gains[index] + onset.strength + PAUSE_GAIN * for_pause;
            (next[index + 1], taken[index + 1]) = (gain.max(next[index]), gain > next[index]);
        }
        gains = next;
        rows.push(taken);
    }
    let (mut times_s, mut passed) = (vec![0.0; count], onsets.len());
    for (time_s, taken) in times_s.iter_mut().zip(rows).rev() {
        passed = taken[..=passed].iter().rposition(|&taken| taken).map_or(0, |after| after - 1);
        *time_s = onsets[passed].time_s;
    }
    times_s
}

#[cfg(test)]
mod tests {
    use super::*;

    #[test]
    fn lines_begin_after_pauses_and_too_many_syllables_stay_in_order() {
        let onsets =
            [(1.0, 0.5, 1.0), (1.5, 0.1, 0.0), (2.0, 0.9, 0.0), (2.5, 0.8, 0.0), (5.0, 0.5, 1.0), (6.0, 0.2, 0.0)];
        let onsets = onsets.map(|(time_s, strength, pause)| Onset { time_s, strength, pause });
        assert_eq!(lay(&[true, false, true, false], &onsets, 0.0..9.0), [1.0, 2.0, 5.0, 6.0]);
        for span_s in [0.0..9.0, 7.0..8.0] {
            let times_s = lay(&[false; 20], &onsets, span_s.clone());
            assert!(times_s.is_sorted_by(|a, b| a < b) && times_s.iter().all(|time_s| span_s.contains(time_s)));
        }
    }
}
