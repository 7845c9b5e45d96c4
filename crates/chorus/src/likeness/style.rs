//! The manner of singing: how pitch and level move within notes and between them.

use crate::Sung;
use crate::statistics::quantile;

const QUANTILES: usize = 20;
const FEWEST_FRAMES: usize = 50;
/// 180 ms: a cycle of vibrato.
const SPAN: usize = 9;
/// A trait is taken from the keys and the levels in dB of a span.
type Trait = fn(&[f32; SPAN], &[f32; SPAN]) -> f32;
/// Sizes are compared by ratio, so each is a logarithm, levelled off where the measurement's noise begins.
const TRAITS: [Trait; 7] = [
    // Slope, and bend: jitter, then vibrato.
    |keys, _| size(keys[5] - keys[3], 0.03),
    |keys, _| size(keys[3] - 2.0 * keys[4] + keys[5], 0.02),
    |keys, _| size(keys[0] - 2.0 * keys[4] + keys[8], 0.05),
    // Scoops up, against falls.
    |keys, _| 0.5 * ((keys[6] - keys[2]) / 0.2).asinh(),
    // Tremor, accents, and swells against fades.
    |_, levels| size(levels[3] - 2.0 * levels[4] + levels[5], 0.2),
    |_, levels| size(levels[0] - 2.0 * levels[4] + levels[8], 0.5),
    |_, levels| 0.5 * (levels[6] - levels[2]).asinh(),
];

fn size(change: f32, noise: f32) -> f32 {
    (change.abs() + noise).ln()
}

/// The distribution of each trait.
#[derive(Clone, Debug)]
pub(super) struct Style(Vec<f32>);

impl Style {
    pub(super) fn of(sung: &Sung) -> Option<Self> {
        let mut traits = TRAITS.map(|_| Vec::new());
        for span in sung.moments.array_windows::<SPAN>() {
            if span.iter().all(|moment| moment.key().is_some()) {
                let (keys, levels) = (span.map(|at| at.key().unwrap_or(0.0)), span.map(|at| at.level_db()));
                traits.iter_mut().zip(TRAITS).for_each(|(values, measure)| values.push(measure(&keys, &levels)));
            }
        }
        let shares = || (0..QUANTILES).map(|step| (step as f32 + 0.5) / QUANTILES as f32);
        (traits[0].len() >= FEWEST_FRAMES).then(|| {
            Self(traits.into_iter().flat_map(|mut all| shares().filter_map(move |at| quantile(&mut all, at))).collect())
        })
    }

    /// The mean of the traits' earth mover's distances. On a line, that is the mean gap between quantiles.
    pub(super) fn distance(&self, other: &Self) -> f32 {
        self.0.iter().zip(&other.0).map(|(a, b)| (a - b).abs()).sum::<f32>() / self.0.len() as f32
    }
}
