//! What a voice is slid along to find its offset and key: the other takes, or the backing.

use souffleur_listen::{Analyser, BINS_PER_SEMITONE, FRAME_S, simd};

use super::{Placed, mean_of, smoothed};
use crate::voice::{Moment, SOUND_CLASSES};
use crate::{Audio, Cancelled, LineUp, Progress};

const CLASSES: usize = 12 * BINS_PER_SEMITONE;
/// What lasts for more than 4 s to either side is the key, which many songs share. Only changes tell songs apart.
const KEY_REACH: usize = 200;
/// A frame's chroma describes a moment this many frames before its rise in level does.
const CHROMA_DELAY: usize = 1;
/// Of melody, rhythm and words. Rhythm fits on every beat, so it must not outvote the melody.
const SAYS: [f32; 3] = [1.0, 0.7, 1.0];
const THIRDS: i8 = BINS_PER_SEMITONE as i8;
/// More sung frames than this add time, and no certainty.
const MOST_KEYS: usize = 4_000;
/// Against a backing, what is likely counts too: a take lies within it, begins about when it does, and is in its scale
/// and tuning. Costs are in standard deviations, for the logarithm of the offset, the misfit, and a semitone.
const LEAST_OVERLAP: f32 = 0.9;
const OFFSET_COST: f32 = 0.3;
const KEY_COST: f32 = 0.5;
const DETUNING_COST: f32 = 0.6;
/// What a match with other takes loses by being in another key.
const OTHER_KEY_SHARE: f32 = 0.03;
/// Three seconds: less would fit anywhere.
const FEWEST_SUNG_FRAMES: usize = 150;

/// Rows in the backing's time, each without its local mean.
pub(super) struct Template {
    /// How well each pitch class fits.
    pitches: Vec<Vec<f32>>,
    /// The same over the whole song.
    scale: Vec<f32>,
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
            (simd::sum(&row) / row.len().max(1) as f32, changes(&row))
        };
        let (scale, pitches) = (0..CLASSES).map(widened).unzip();
        Self { pitches, scale, attacks: changes(&smoothed(attacks, 1)), sounds }
    }

    /// For voices that are lined up with each other. `None` if too little is sung.
    pub(super) fn best_match(&self, voices: &[Placed]) -> Option<Match> {
        let sung = voices.iter().flat_map(|voice| voice.keys().into_iter().enumerate());
        let mut keys: Vec<(usize, f32)> = sung.filter_map(|(frame, key)| Some((frame, key?))).collect();
        if keys.len() < FEWEST_SUNG_FRAMES || self.attacks.is_empty() {
            return None;
        }
        keys.sort_by_key(|&(frame, _)| frame);
        // Place `p` of a row of scores is for the voices' last frame falling on the backing's frame `p`.
        let last = voices[0].frames.len() - 1;
        let slide = |terms: &mut dyn Iterator<Item = (usize, f32, &Vec<f32>)>| {
            let mut scores = vec![0.0; last + self.attacks.len()];
            for (frame, weight, row) in terms.filter(|(_, weight, _)| *weight > 0.05) {
                simd::vectorised(|| simd::add_scaled(&mut scores[last - frame..][..row.len()], weight, row));
            }
            scores
        };
        let is_backing = self.sounds.is_empty();
        let shifts = -5 * THIRDS - 1..=6 * THIRDS + 1;
        let shifts: Vec<f32> = shifts.map(|thirds| f32::from(thirds) / f32::from(THIRDS)).collect();
        let some_keys = || keys.iter().step_by((keys.len() / MOST_KEYS).max(2));
        let by_key =
            |shift| slide(&mut some_keys().map(|&(frame, key)| (frame, 1.0, &self.pitches[class_of(key - shift)])));
        let by = |measure: &dyn Fn(&Moment) -> f32, row: &Vec<f32>| {
            slide(&mut (0..).zip(mean_of(voices, last + 1, measure)).map(|(frame, weight)| (frame, weight, row)))
        };
        let mut words = vec![0.0; last + self.attacks.len()];
        for (class, row) in self.sounds.iter().enumerate() {
            simd::add_scaled(&mut words, 1.0, &by(&|moment| moment.sound(class), row));
        }
        let overlap = |place: usize| {
            let before = |end: usize| keys.partition_point(|&(frame, _)| frame + place < end);
            (before(last + self.attacks.len()) - before(last)) as f32
        };
        let overlap: Vec<f32> = (0..words.len()).map(overlap).collect();
        let melody = shifts.iter().map(by_key).collect();
        let totals = standard_sum([melody, vec![by(&Moment::attack, &self.attacks)], vec![words]], &overlap);

        let offset_s = |place: usize| (last as f64 - place as f64) * FRAME_S;
        let least_overlap = if is_backing { LEAST_OVERLAP * simd::largest(&overlap) } else { 1.0 };
        let mut best: Option<Match> = None;
        for ((shift, total), key_cost) in shifts.iter().zip(totals).zip(self.key_costs(&keys, &shifts)) {
            // Singers are flat or sharp more often than they change the key by a semitone.
            let semitones = if shift.abs() < 1.0 { 0 } else { shift.round() as i8 };
            for place in (0..total.len()).filter(|&place| overlap[place] >= least_overlap) {
                let cost = match is_backing {
                    true => key_cost + OFFSET_COST * offset_s(place).abs().ln_1p() as f32,
                    false => OTHER_KEY_SHARE * f32::from(semitones != 0) * total[place].abs(),
                };
                if best.as_ref().is_none_or(|best| total[place] - cost > best.clarity) {
                    let line_up = LineUp::new(offset_s(place), semitones);
                    best = Some(Match { line_up, clarity: total[place] - cost });
                }
            }
        }
        best
    }

    /// How much worse the sung pitches suit the template's scale at each shift than at the best.
    fn key_costs(&self, keys: &[(usize, f32)], shifts: &[f32]) -> Vec<f32> {
        let fit = |shift: &f32| keys.iter().map(|(_, key)| self.scale[class_of(key - shift)]).sum::<f32>();
        let fits = changes(&shifts.iter().map(fit).collect::<Vec<_>>());
        let deviation = (simd::dot(&fits, &fits) / fits.len() as f32).sqrt().max(1e-9);
        let cost = |(fit, shift): (&f32, &f32)| {
            KEY_COST * (simd::largest(&fits) - fit) / deviation + DETUNING_COST * (shift - shift.round()).abs()
        };
        fits.iter().zip(shifts).map(cost).collect()
    }
}

/// Adds the kinds of evidence, and gives the sum in standard deviations. The first has a row for each key.
fn standard_sum(kinds: [Vec<Vec<f32>>; 3], overlap: &[f32]) -> Vec<Vec<f32>> {
    // Chance scores grow with the root of the overlap.
    let scale = |scores: &[Vec<f32>]| {
        let power = scores.iter().map(|row| simd::dot(row, row)).sum::<f32>() / scores.len() as f32;
        (simd::sum(overlap) / (power * simd::largest(overlap)).max(1e-12)).sqrt()
    };
    let mut totals = vec![vec![0.0; overlap.len()]; kinds[0].len()];
    for (scores, say) in kinds.into_iter().zip(SAYS) {
        let weight = say * scale(&scores);
        totals.iter_mut().zip(scores.iter().cycle()).for_each(|(total, row)| simd::add_scaled(total, weight, row));
    }
    let weight = scale(&totals);
    totals.iter_mut().flatten().for_each(|total| *total *= weight);
    totals
}

fn class_of(key: f32) -> usize {
    (key * BINS_PER_SEMITONE as f32 + 1.5).rem_euclid(CLASSES as f32) as usize % CLASSES
}

fn changes(row: &[f32]) -> Vec<f32> {
    row.iter().zip(smoothed(row, KEY_REACH)).map(|(value, usual)| value - usual).collect()
}
