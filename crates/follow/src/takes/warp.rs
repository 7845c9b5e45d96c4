//! Which moment of one take is which of another, judged by their sounds, in any key.

use souffleur_listen::{SEMITONE_COUNT, simd};

use super::median;
use super::sound::Sound;

/// Two sounds must be more alike than this to count for a match.
const PLAIN_LIKENESS: f32 = 0.35;
/// For a sound that has no partner. It is small, so that a whole extra chorus can be passed over.
const SKIP_COST: f32 = 0.03;
const KEYS_TRIED: usize = 3;
/// A byte each.
const MOST_PAIRS: usize = 200_000_000;
/// A moment is placed by this many matches to either side, none further off than `REACH_S`.
const NEIGHBOURS: usize = 3;
const REACH_S: f32 = 3.0;

/// Levels, then rises.
type Features = [f32; 2 * SEMITONE_COUNT];

#[derive(Clone, Default)]
pub(super) struct Warp {
    /// The times of the sounds that match, rising in both takes.
    pairs_s: Vec<[f32; 2]>,
    /// The gain over [`PLAIN_LIKENESS`] for each sound of the longer take.
    pub likeness: f32,
}

impl Warp {
    pub(super) fn between(from: &[Sound], to: &[Sound]) -> Self {
        if from.len() * to.len() > MOST_PAIRS {
            return Self::default();
        }
        let (from_classes, to_classes) = (pitch_classes(from), pitch_classes(to));
        let fit = |shift: &isize| -> f32 {
            (0..12)
                .map(|class| from_classes[class] * to_classes[(class as isize + shift).rem_euclid(12) as usize])
                .sum()
        };
        let mut shifts: Vec<isize> = (-6..=6).collect();
        shifts.sort_by(|a, b| fit(b).total_cmp(&fit(a)));
        let targets: Vec<Features> = to.iter().map(|sound| features(sound, 0)).collect();
        let tries = shifts.into_iter().take(KEYS_TRIED).map(|shift| {
            let sources: Vec<Features> = from.iter().map(|sound| features(sound, shift)).collect();
            let (gain, pairs) = simd::vectorised(
                #[inline(always)]
                || best_matches(&sources, &targets),
            );
            let pairs_s = pairs.into_iter().map(|[a, b]| [from[a].start_s() as f32, to[b].start_s() as f32]).collect();
            Self { pairs_s, likeness: gain / from.len().max(to.len()).max(1) as f32 }
        });
        tries.max_by(|a, b| a.likeness.total_cmp(&b.likeness)).unwrap_or_default()
    }

    pub(super) fn reversed(&self) -> Self {
        Self { pairs_s: self.pairs_s.iter().map(|&[from_s, to_s]| [to_s, from_s]).collect(), likeness: self.likeness }
    }

    /// `None` in a passage that the other take lacks.
    pub(super) fn map(&self, time_s: f32) -> Option<f32> {
        let next = self.pairs_s.partition_point(|pair| pair[0] < time_s);
        let near = &self.pairs_s[next.saturating_sub(NEIGHBOURS)..(next + NEIGHBOURS).min(self.pairs_s.len())];
        let near: Vec<_> = near.iter().filter(|pair| (pair[0] - time_s).abs() < REACH_S).collect();
        let slopes = near.iter().zip(near.iter().skip(2)).map(|(a, b)| (b[1] - a[1]) / (b[0] - a[0]));
        let slope = median(slopes.collect())?;
        median(near.iter().map(|pair| pair[1] + slope * (time_s - pair[0])).collect())
    }
}

fn pitch_classes(sounds: &[Sound]) -> [f32; 12] {
    let mut classes = [0.0; 12];
    sounds
        .iter()
        .flat_map(|sound| &sound.peaks)
        .for_each(|peak| classes[usize::from(peak.bin) % 12] += f32::from(peak.level));
    classes
}

fn features(sound: &Sound, shift: isize) -> Features {
    let mut features = [0.0; _];
    for peak in &sound.peaks {
        if let Some(bin) = usize::from(peak.bin).checked_add_signed(shift).filter(|&bin| bin < SEMITONE_COUNT) {
            (features[bin], features[SEMITONE_COUNT + bin]) = (peak.level.into(), peak.rise.into());
        }
    }
    for (half, share) in features.chunks_mut(SEMITONE_COUNT).zip([0.65_f32, 0.35]) {
        let mean = simd::sum(half) / SEMITONE_COUNT as f32;
        half.iter_mut().for_each(|value| *value -= mean);
        let scale = (share / simd::dot(half, half).max(1.0)).sqrt();
        half.iter_mut().for_each(|value| *value *= scale);
    }
    features
}

/// The best chain of matches anywhere in the two takes, and its gain.
#[inline(always)]
fn best_matches(from: &[Features], to: &[Features]) -> (f32, Vec<[usize; 2]>) {
    #[derive(Clone, Copy)]
    enum Step {
        Start,
        Match,
        SkipFrom,
        SkipTo,
    }
    let mut steps = Vec::with_capacity(from.len() * to.len());
    let (mut gains, mut best) = (vec![0.0_f32; to.len() + 1], (0.0, [0, 0]));
    for (row, source) in from.iter().enumerate() {
        let mut diagonal = 0.0;
        for (column, target) in to.iter().enumerate() {
            let ways = [
                (diagonal + simd::dot(source, target) - PLAIN_LIKENESS, Step::Match),
                (gains[column + 1] - SKIP_COST, Step::SkipFrom),
                (gains[column] - SKIP_COST, Step::SkipTo),
            ];
            let (gain, step) =
                ways.into_iter().fold((0.0, Step::Start), |best, way| if way.0 > best.0 { way } else { best });
            diagonal = std::mem::replace(&mut gains[column + 1], gain);
            steps.push(step);
            if gain > best.0 {
                best = (gain, [row + 1, column + 1]);
            }
        }
    }
    let (mut pairs, [mut rows, mut columns]) = (Vec::new(), best.1);
    while rows > 0 && columns > 0 {
        match steps[(rows - 1) * to.len() + columns - 1] {
            Step::Start => break,
            Step::SkipFrom => rows -= 1,
            Step::SkipTo => columns -= 1,
            Step::Match => {
                (rows, columns) = (rows - 1, columns - 1);
                pairs.push([rows, columns]);
            }
        }
    }
    pairs.reverse();
    (best.0, pairs)
}
