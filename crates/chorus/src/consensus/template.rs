//! What a voice is slid along to find its offset and key: the other takes, or the backing.

use souffleur_listen::{Analyser, BINS_PER_SEMITONE, FRAME_S, simd};

use super::{Placed, mean_of, smoothed};
use crate::voice::{Moment, SOUND_CLASSES};
use crate::{Audio, Cancelled, LineUp, Progress, Sung};

const CLASSES: usize = 12 * BINS_PER_SEMITONE;
/// What lasts for more than 4 s to either side is the key, which many songs share. Only changes tell songs apart.
const KEY_REACH: usize = 200;
/// The frames' chroma and their rise in level describe moments this many frames ago.
const CHROMA_DELAY: usize = 1;
const RHYTHM_WEIGHT: f32 = 0.7;
const WORDS_WEIGHT: f32 = 1.0;
/// Three seconds: less would fit anywhere.
const FEWEST_SUNG_FRAMES: usize = 150;

/// Rows in the backing's time, each without its local mean.
pub(super) struct Template {
    /// How well each pitch class fits.
    pitches: Vec<Vec<f32>>,
    attacks: Vec<f32>,
    /// For each class of phones; none for a backing.
    sounds: Vec<Vec<f32>>,
}

pub(super) struct Match {
    pub(super) line_up: LineUp,
    /// How far it stands above all offsets and keys, in their standard deviations.
    pub(super) clarity: f32,
}

impl Template {
    pub(super) fn of_takes(takes: &[Placed], frames: usize) -> Self {
        let mut pitches = vec![vec![0.0; frames]; CLASSES];
        for (frame, key) in takes.iter().flat_map(|take| take.keys().into_iter().enumerate()) {
            key.iter().for_each(|&key| pitches[class_of(key)][frame] += 1.0);
        }
        for frame in 0..frames {
            let present = takes.iter().filter(|take| take.frames[frame].is_some()).count().max(1);
            pitches.iter_mut().for_each(|row| row[frame] /= present as f32);
        }
        let sounds = (0..SOUND_CLASSES).map(|class| changes(&mean_of(takes, frames, |moment| moment.sound(class))));
        Self::new(&pitches, &mean_of(takes, frames, Moment::attack), sounds.collect())
    }

    pub(super) fn of_backing(backing: &Audio, progress: Progress) -> Result<Self, Cancelled> {
        let (mut pitches, mut rises, mut before) = (vec![Vec::new(); CLASSES], Vec::new(), [0.0; _]);
        let mut analyser = Analyser::new(backing.rate_hz);
        for second in backing.samples.chunks(backing.rate_hz.max(1) as usize) {
            analyser.process(second, |frame| {
                let size = simd::dot(&frame.chroma, &frame.chroma).sqrt() + 1e-4;
                pitches.iter_mut().zip(frame.chroma).for_each(|(row, amplitude)| row.push(amplitude / size));
                let levels = frame.short_spectrum.map(|power| power.sqrt().sqrt());
                let rise: f32 = levels.iter().zip(before).map(|(now, before)| (now - before).max(0.0)).sum();
                rises.push(rise / (simd::sum(&levels) + 1e-2));
                before = levels;
            });
            if !progress((analyser.time_s() / backing.length_s()) as f32) {
                return Err(Cancelled);
            }
        }
        pitches.iter_mut().filter(|row| !row.is_empty()).for_each(|row| row.rotate_left(CHROMA_DELAY));
        Ok(Self::new(&pitches, &rises, Vec::new()))
    }

    fn new(pitches: &[Vec<f32>], attacks: &[f32], sounds: Vec<Vec<f32>>) -> Self {
        // Nobody sings to within a third of a semitone.
        let widened = |class: usize| {
            let mut row = pitches[class].clone();
            for (step, weight) in [(1, 0.7), (CLASSES - 1, 0.7), (2, 0.2), (CLASSES - 2, 0.2)] {
                simd::add_scaled(&mut row, weight, &pitches[(class + step) % CLASSES]);
            }
            changes(&row)
        };
        Self { pitches: (0..CLASSES).map(widened).collect(), attacks: changes(&smoothed(attacks, 1)), sounds }
    }

    /// `None` if too little is sung.
    pub(super) fn best_match(&self, sung: &Sung) -> Option<Match> {
        let keys: Vec<(usize, f32)> = (0..).zip(sung.keys()).filter_map(|(frame, key)| Some((frame, key?))).collect();
        if keys.len() < FEWEST_SUNG_FRAMES || self.attacks.is_empty() {
            return None;
        }
        // Place `p` of a score is for the take's last frame falling on the backing's frame `p`.
        let last = sung.moments.len() - 1;
        let slide = |terms: &mut dyn Iterator<Item = (usize, f32, &[f32])>| {
            let mut scores = vec![0.0; last + self.attacks.len()];
            simd::vectorised(
                #[inline(always)]
                || {
                    for (frame, weight, row) in terms.filter(|(_, weight, _)| *weight > 0.05) {
                        simd::add_scaled(&mut scores[last - frame..][..row.len()], weight, row);
                    }
                },
            );
            scores
        };
        let by_key = |semitones: i8| {
            let row = |key: f32| self.pitches[class_of(key - f32::from(semitones))].as_slice();
            slide(&mut keys.iter().step_by(2).map(|&(frame, key)| (frame, 1.0, row(key))))
        };
        let melody: Vec<Vec<f32>> = (-5..=6).map(by_key).collect();
        let moments = || sung.moments.iter().enumerate();
        let rhythm = slide(&mut moments().map(|(frame, moment)| (frame, moment.attack(), self.attacks.as_slice())));
        let words = slide(&mut moments().flat_map(|(frame, moment)| {
            self.sounds.iter().enumerate().map(move |(class, row)| (frame, moment.sound(class), row.as_slice()))
        }));

        // Chance scores grow with the root of the overlap.
        let overlap: Vec<f32> = (0..rhythm.len())
            .map(|place| {
                let before = |end: usize| keys.partition_point(|&(frame, _)| frame + place < end);
                (before(last + self.attacks.len()) - before(last)) as f32
            })
            .collect();
        let scale = |scores: &[Vec<f32>]| {
            let power = scores.iter().map(|row| simd::dot(row, row)).sum::<f32>() / scores.len() as f32;
            (simd::sum(&overlap) / (power * simd::largest(&overlap)).max(1e-12)).sqrt()
        };
        let mut totals = vec![vec![0.0; overlap.len()]; melody.len()];
        for (weight, scores) in [(1.0, melody), (RHYTHM_WEIGHT, vec![rhythm]), (WORDS_WEIGHT, vec![words])] {
            let weight = weight * scale(&scores);
            totals.iter_mut().zip(scores.iter().cycle()).for_each(|(total, row)| simd::add_scaled(total, weight, row));
        }
        let (semitones, best) = (-5..).zip(&totals).max_by(|a, b| simd::largest(a.1).total_cmp(&simd::largest(b.1)))?;
        let place = (0..best.len()).max_by(|&a, &b| best[a].total_cmp(&best[b]))?;
        let line_up = LineUp::new((last as f64 - place as f64) * FRAME_S, semitones);
        Some(Match { line_up, clarity: best[place] * scale(&totals) })
    }
}

fn class_of(key: f32) -> usize {
    (key * BINS_PER_SEMITONE as f32 + 1.5).rem_euclid(CLASSES as f32) as usize % CLASSES
}

fn changes(row: &[f32]) -> Vec<f32> {
    row.iter().zip(smoothed(row, KEY_REACH)).map(|(value, usual)| value - usual).collect()
}
