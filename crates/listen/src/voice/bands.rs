//! The network's input: band levels below the recent peak, as `training/features.py` computes them.

use std::sync::LazyLock;

use super::weights::WIDTH;
use crate::triangles::{Triangle, triangles};
use crate::{ANALYSIS_RATE_HZ, Frame, LONG_WINDOW, SHORT_WINDOW, simd};

const MEL_BANDS: usize = 64;
const FINE_BANDS: usize = WIDTH - MEL_BANDS;
/// -70 dB.
const FLOOR: f32 = 1e-7;
/// 1 dB a second.
const RELEASE: f32 = 0.995_405_4;

static TRIANGLES: LazyLock<Vec<Triangle>> = LazyLock::new(|| {
    let mel = |hz: f64| (hz / 700.0).ln_1p();
    let mel_step = (mel(7400.0) - mel(60.0)) / (MEL_BANDS + 1) as f64;
    let mel_edges = (0..MEL_BANDS + 2).map(|edge| 700.0 * (mel(60.0) + edge as f64 * mel_step).exp_m1());
    let bin_hz = ANALYSIS_RATE_HZ as f64 / LONG_WINDOW as f64;
    let fine_edges = std::iter::successors(Some(3.0 * bin_hz), |hz| Some(hz + bin_hz.max(0.0115 * hz)));
    let mut all = triangles(&mel_edges.collect::<Vec<_>>(), SHORT_WINDOW);
    all.extend(triangles(&fine_edges.take(FINE_BANDS + 2).collect::<Vec<_>>(), LONG_WINDOW));
    all
});

#[derive(Clone)]
pub(super) struct Bands {
    reference_power: f32,
}

impl Bands {
    pub(super) fn new() -> Self {
        Self { reference_power: 0.0 }
    }

    #[inline(always)]
    pub(super) fn levels(&mut self, frame: &Frame) -> [f32; WIDTH] {
        let mut levels = [0.0; WIDTH];
        for (band, (level, triangle)) in levels.iter_mut().zip(TRIANGLES.iter()).enumerate() {
            let spectrum = if band < MEL_BANDS { &frame.short_spectrum[..] } else { &frame.long_spectrum[..] };
            *level = triangle.power_in(spectrum);
        }
        self.reference_power = (self.reference_power * RELEASE).max(simd::sum(&levels[..MEL_BANDS]) + 1e-20);
        for level in &mut levels {
            let level_db =
                10.0 * std::f32::consts::LOG10_E * simd::ln((*level / self.reference_power).min(1.0) + FLOOR);
            *level = (level_db + 40.0) / 12.0;
        }
        levels
    }
}
