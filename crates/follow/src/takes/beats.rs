//! The beats and bars of a whole take.

use souffleur_listen::{Frame, simd};

use super::median;
use crate::DT_S;
use crate::beat::{ATTACK_DELAY_S, Beat};

/// The cost of a beat that is longer or shorter than those around it, for each squared neper.
const STIFFNESS: f32 = 120.0;
/// The tempo is judged over this many frames ahead, and half as many back.
const TEMPO_REACH_FRAMES: usize = 300;
/// Most songs are in four, so three must fit this much better.
const THREE_HANDICAP: f32 = 1.25;

struct Heard {
    accent: f32,
    /// The kick less the snare.
    weight: f32,
    period_s: f32,
    salience: f32,
    chroma: [f32; 12],
}

#[derive(Default)]
pub(super) struct BeatFinder(Vec<Heard>);

pub(super) struct Beats {
    pub times_s: Vec<f32>,
    pub per_bar: u8,
    pub first_downbeat: u8,
}

impl BeatFinder {
    pub(super) fn push(&mut self, frame: &Frame, beat: &Beat) {
        let ([kick, _, snare, _], period_s) = (beat.attacks(), 60.0 / beat.tempo_bpm());
        let semitones = frame.chroma.as_chunks::<{ souffleur_listen::BINS_PER_SEMITONE }>().0;
        self.0.push(Heard {
            accent: beat.accent(0.0),
            weight: kick.clamp(0.0, 4.0) - 0.5 * snare.clamp(0.0, 4.0),
            period_s,
            salience: beat.salience(period_s).max(0.0) + 1e-3,
            chroma: std::array::from_fn(|class| simd::sum(&semitones[class])),
        });
    }

    pub(super) fn finish(self) -> Beats {
        let periods_s = self.periods_s();
        let frames = self.best_path(&periods_s);
        let mut times_s: Vec<f32> = frames.iter().map(|&frame| (frame + 1) as f32 * DT_S - ATTACK_DELAY_S).collect();
        // Whole frames would make a steady tempo flicker by 4%.
        for _ in 0..3 {
            let old = times_s.clone();
            times_s
                .iter_mut()
                .skip(1)
                .zip(old.array_windows())
                .for_each(|(new, [a, b, c])| *new = 0.25 * (a + c) + 0.5 * b);
        }
        let (per_bar, mut first_downbeat) = self.metre(&frames);
        let [first_s, last_s] = [periods_s[0], periods_s[periods_s.len() - 1]];
        while times_s[0] > 0.0 {
            times_s.insert(0, times_s[0] - first_s);
            first_downbeat += 1;
        }
        while times_s[times_s.len() - 1] < self.0.len() as f32 * DT_S + 0.1 {
            times_s.push(times_s[times_s.len() - 1] + last_s);
        }
        Beats { times_s, per_bar: per_bar as u8, first_downbeat: (first_downbeat % per_bar) as u8 }
    }

    /// For each frame, without the flips to half, double or dotted time that a live tracker makes.
    fn periods_s(&self) -> Vec<f32> {
        let samples: Vec<&Heard> = self.0.iter().step_by(10).collect();
        let support = |period_s: f32| -> f32 {
            samples
                .iter()
                .filter(|other| (other.period_s / period_s - 1.0).abs() < 0.08)
                .map(|other| other.salience)
                .sum()
        };
        let candidates =
            samples.iter().step_by(samples.len() / 200 + 1).map(|heard| (heard.period_s, support(heard.period_s)));
        let usual_s = candidates.max_by(|a, b| a.1.total_cmp(&b.1)).map_or(0.5, |(period_s, _)| period_s);
        let folded = |heard: &Heard| heard.period_s / (heard.period_s / usual_s).log2().round().exp2();
        let local = |centre: usize| {
            let near =
                &self.0[centre.saturating_sub(TEMPO_REACH_FRAMES / 2)..(centre + TEMPO_REACH_FRAMES).min(self.0.len())];
            let plausible =
                near.iter().step_by(5).map(folded).filter(|period_s| (period_s / usual_s).ln().abs() < 0.22);
            median(plausible.collect()).unwrap_or(usual_s)
        };
        let coarse: Vec<f32> = (0..self.0.len()).step_by(25).map(local).collect();
        (0..self.0.len()).map(|frame| coarse[frame / 25]).collect()
    }

    /// The frames with the most accent in all, at the least cost in uneven beats. Never empty.
    fn best_path(&self, periods_s: &[f32]) -> Vec<usize> {
        let mut paths: Vec<(f32, Option<usize>)> = Vec::with_capacity(self.0.len());
        for (frame, (heard, period_s)) in self.0.iter().zip(periods_s).enumerate() {
            let period = period_s / DT_S;
            let ways = ((0.6 * period) as usize..=((1.6 * period) as usize).min(frame)).map(|back| {
                (paths[frame - back].0 - STIFFNESS * (back as f32 / period).ln().powi(2), Some(frame - back))
            });
            let start = ((frame as f32) < period).then_some((0.0, None));
            let (merit, before) = ways.chain(start).max_by(|a, b| a.0.total_cmp(&b.0)).unwrap_or((0.0, None));
            paths.push((merit + 0.5 * heard.accent, before));
        }
        let ending = paths.len().saturating_sub((periods_s[paths.len() - 1] / DT_S) as usize)..paths.len();
        let last = ending.max_by(|&a, &b| paths[a].0.total_cmp(&paths[b].0));
        let mut frames: Vec<usize> = std::iter::successors(last, |&frame| paths[frame].1).collect();
        frames.reverse();
        frames
    }

    /// Beats to a bar, and the first that begins one: where chords change and the kick falls.
    fn metre(&self, frames: &[usize]) -> (usize, usize) {
        let chord = |&[start, end]: &[usize; 2]| {
            let mut sum = [1e-9; 12];
            self.0[start..end].iter().for_each(|heard| simd::add_scaled(&mut sum, 1.0, &heard.chroma));
            let length = simd::dot(&sum, &sum).sqrt();
            sum.map(|class| class / length)
        };
        let chords: Vec<[f32; 12]> = frames.array_windows().map(chord).collect();
        let stress = |beat: usize| {
            let around = &self.0[frames[beat] - 1..=frames[beat] + 1];
            1.0 - simd::dot(&chords[beat - 1], &chords[beat])
                + 0.01 * around.iter().map(|heard| heard.weight).sum::<f32>()
        };
        let mean = |beats: Vec<usize>| beats.iter().map(|&beat| stress(beat)).sum::<f32>() / beats.len().max(1) as f32;
        let usual = mean((1..chords.len()).collect());
        let merit = |&(per_bar, first): &(usize, usize)| {
            let lead = mean((1..chords.len()).filter(|beat| beat % per_bar == first).collect()) - usual;
            if per_bar == 3 { lead / THREE_HANDICAP } else { lead }
        };
        let metres = [3, 4].into_iter().flat_map(|per_bar| (0..per_bar).map(move |first| (per_bar, first)));
        metres.max_by(|a, b| merit(a).total_cmp(&merit(b))).unwrap_or((4, 0))
    }
}
