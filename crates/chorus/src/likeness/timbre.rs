//! The sound of a voice: one Gaussian, with full covariance, of the mel cepstra of its sung frames.

use std::array::from_fn;
use std::f32::consts::PI;
use std::sync::LazyLock;

use souffleur_listen::{ANALYSIS_RATE_HZ, LONG_WINDOW, simd};

const BANDS: usize = 40;
/// Without the first, which is only the level.
const COEFFICIENTS: usize = 20;
const LOWEST_HZ: f32 = 80.0;
const HIGHEST_HZ: f32 = 7_000.0;
/// 50 dB below the frame is the room and the codec, not the singer.
const FLOOR: f32 = 1e-5;
/// Two seconds.
const FEWEST_FRAMES: usize = 100;
/// Added to each variance, so that a short or monotonous take is not infinitely far from all others.
const LEAST_VARIANCE: f64 = 0.05;

pub(crate) type Cepstrum = [f32; COEFFICIENTS];
type Matrix = [[f64; COEFFICIENTS]; COEFFICIENTS];

/// Each band's first bin and weights.
static TRIANGLES: LazyLock<[(usize, Vec<f32>); BANDS]> = LazyLock::new(|| {
    let [low, high] = [LOWEST_HZ, HIGHEST_HZ].map(|hz| (hz / 700.0).ln_1p());
    let edge_hz = |edge: usize| 700.0 * (low + (high - low) * edge as f32 / (BANDS + 1) as f32).exp_m1();
    from_fn(|band| {
        let [from, top, to] = from_fn(|edge| edge_hz(band + edge) * LONG_WINDOW as f32 / ANALYSIS_RATE_HZ as f32);
        let bins = from as usize + 1..=to as usize;
        let weight = |bin: usize| ((bin as f32 - from) / (top - from)).min((to - bin as f32) / (to - top));
        (*bins.start(), bins.map(weight).collect())
    })
});
static COSINES: LazyLock<[[f32; BANDS]; COEFFICIENTS]> = LazyLock::new(|| {
    let scale = (2.0 / BANDS as f32).sqrt();
    from_fn(|order| from_fn(|band| scale * (PI * (order + 1) as f32 * (band as f32 + 0.5) / BANDS as f32).cos()))
});

pub(crate) fn cepstrum(power: &[f32; LONG_WINDOW / 2 + 1]) -> Cepstrum {
    let floor = FLOOR * simd::sum(power) + 1e-20;
    let band = |(first, weights): &(usize, Vec<f32>)| simd::dot(weights, &power[*first..][..weights.len()]);
    let levels = TRIANGLES.each_ref().map(|triangle| (band(triangle) + floor).ln());
    COSINES.each_ref().map(|cosines| simd::dot(cosines, &levels))
}

#[derive(Clone, Debug, PartialEq)]
pub(crate) struct Timbre {
    mean: [f64; COEFFICIENTS],
    covariance: Box<Matrix>,
}

impl Timbre {
    pub(crate) fn of(frames: &[Cepstrum]) -> Option<Self> {
        let average = |of: &dyn Fn(&Cepstrum) -> f32| {
            frames.iter().map(|frame| f64::from(of(frame))).sum::<f64>() / frames.len() as f64
        };
        (frames.len() >= FEWEST_FRAMES).then(|| {
            let mean = from_fn(|i| average(&|frame| frame[i]));
            let covariance = from_fn(|i| from_fn(|j| average(&|frame| frame[i] * frame[j]) - mean[i] * mean[j]));
            Self { mean, covariance: Box::new(covariance) }
        })
    }

    pub(crate) fn numbers(&self) -> impl Iterator<Item = f64> {
        self.mean.iter().chain(self.covariance.as_flattened()).copied()
    }

    pub(crate) fn from_numbers(numbers: &[f64]) -> Option<Self> {
        let (mean, covariance) = numbers.as_chunks().0.split_first()?;
        Some(Self { mean: *mean, covariance: Box::new(covariance.try_into().ok()?) })
    }

    /// Bhattacharyya's.
    pub(super) fn distance(&self, other: &Self) -> f32 {
        let both = cholesky(&from_fn(|i| from_fn(|j| 0.5 * (self.covariance[i][j] + other.covariance[i][j]))));
        let mut apart = [0.0; COEFFICIENTS];
        for (i, row) in both.iter().enumerate() {
            apart[i] = (self.mean[i] - other.mean[i] - dot(&row[..i], &apart)) / row[i];
        }
        let log_volume = |lower: &Matrix| (0..COEFFICIENTS).map(|i| lower[i][i].ln()).sum::<f64>();
        let own = log_volume(&cholesky(&self.covariance)) + log_volume(&cholesky(&other.covariance));
        (dot(&apart, &apart) / 8.0 + log_volume(&both) - 0.5 * own).max(0.0) as f32
    }
}

fn cholesky(covariance: &Matrix) -> Matrix {
    let mut lower: Matrix = [[0.0; _]; _];
    for i in 0..COEFFICIENTS {
        for j in 0..=i {
            let rest = covariance[i][j] - dot(&lower[i][..j], &lower[j]);
            lower[i][j] = if i == j { (rest.max(0.0) + LEAST_VARIANCE).sqrt() } else { rest / lower[j][j] };
        }
    }
    lower
}

fn dot(a: &[f64], b: &[f64]) -> f64 {
    a.iter().zip(b).map(|(a, b)| a * b).sum()
}
