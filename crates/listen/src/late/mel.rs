//! Whisper's log-mel bands, against a level that looks only back. `training/late/mel.py` computes the same.

use std::sync::LazyLock;

use crate::spectrum::Spectrum;
use crate::triangles::{Triangle, triangles};
use crate::{ANALYSIS_RATE_HZ, HOP_SAMPLES, simd};

pub(super) const BANDS: usize = 80;
pub(super) const HOPS_PER_FRAME: usize = 2;
const WINDOW: usize = 400;
const HOP: usize = HOP_SAMPLES / HOPS_PER_FRAME;
const RANGE_BELS: f32 = 8.0;
const RELEASE_BELS_PER_HOP: f32 = 0.001;
/// Where the loudest band of a well-levelled recording lies on Whisper's scale.
const PEAK_BELS: f32 = 1.4;

/// Slaney's scale: linear up to 1 kHz, and triangles of equal area.
static FILTERS: LazyLock<Vec<(Triangle, f32)>> = LazyLock::new(|| {
    let step = 6.4_f64.ln() / 27.0;
    let top_mel = 15.0 + (ANALYSIS_RATE_HZ as f64 / 2000.0).ln() / step;
    let hz = |mel: f64| if mel < 15.0 { mel * 200.0 / 3.0 } else { 1000.0 * (step * (mel - 15.0)).exp() };
    let edges_hz: Vec<f64> = (0..BANDS + 2).map(|edge| hz(top_mel * edge as f64 / (BANDS + 1) as f64)).collect();
    let gains = edges_hz.array_windows().map(|[low, _, high]| (2.0 / (high - low)) as f32);
    triangles(&edges_hz, WINDOW).into_iter().zip(gains).collect()
});

#[derive(Clone)]
pub(super) struct LogMel {
    spectrum: Spectrum,
    samples: [f32; WINDOW],
    reference_bels: f32,
}

impl LogMel {
    pub(super) fn new() -> Self {
        Self { spectrum: Spectrum::hann(WINDOW), samples: [0.0; _], reference_bels: f32::MIN }
    }

    #[inline(always)]
    pub(super) fn hear(&mut self, samples: &[f32; HOP_SAMPLES]) -> [[f32; BANDS]; HOPS_PER_FRAME] {
        let mut hops = [[0.0; BANDS]; _];
        for (bands, hop) in hops.iter_mut().zip(samples.chunks(HOP)) {
            self.samples.copy_within(HOP.., 0);
            self.samples[WINDOW - HOP..].copy_from_slice(hop);
            let mut power = [0.0; WINDOW / 2 + 1];
            self.spectrum.power(&self.samples, &mut power);
            for (band, (triangle, gain)) in bands.iter_mut().zip(FILTERS.iter()) {
                *band = triangle.power_in(&power) * gain;
            }
            bands.iter_mut().for_each(|band| *band = std::f32::consts::LOG10_E * simd::ln(*band + 1e-24));
            self.reference_bels = (self.reference_bels - RELEASE_BELS_PER_HOP).max(simd::largest(bands));
            for band in bands {
                *band = ((*band - self.reference_bels).max(-RANGE_BELS) + PEAK_BELS + 4.0) / 4.0;
            }
        }
        hops
    }
}
