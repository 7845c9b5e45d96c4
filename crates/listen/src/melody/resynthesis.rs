//! The dominant voice, rebuilt from its harmonics with the amplitudes and phases that they have in the mix.

use realfft::num_complex::Complex32;

use super::Melody;
use super::overlap::OverlapAdd;
use super::salience::BIN_HZ;
use crate::spectrum::Spectrum;
use crate::{HOP_SAMPLES, LONG_WINDOW};

/// The half width of a steady harmonic through the window.
const STEADY_REACH_HZ: f32 = 1.5 * BIN_HZ;
/// Vibrato and errors of pitch widen a harmonic by this share of its frequency.
const WAVER_SHARE: f32 = 0.012;
/// As a share of the pitch: even the highest harmonics leave a gap between them.
const WIDEST_REACH: f32 = 0.35;

pub(super) struct Resynthesiser {
    spectrum: Spectrum,
    harmonics: Vec<Complex32>,
    output: OverlapAdd,
}

impl Resynthesiser {
    pub(super) fn new() -> Self {
        Self {
            spectrum: Spectrum::hann(LONG_WINDOW),
            harmonics: vec![Complex32::ZERO; LONG_WINDOW / 2 + 1],
            output: OverlapAdd::new(LONG_WINDOW, HOP_SAMPLES, 0),
        }
    }

    /// Takes [`LONG_WINDOW`] samples centred on `melody`. Gives the voice's RMS level, and its samples since the last.
    pub(super) fn step(&mut self, mix: &[f32], melody: Melody) -> (f32, &[f32]) {
        self.harmonics.fill(Complex32::ZERO);
        if melody.voiced {
            for (bin, (kept, heard)) in self.harmonics.iter_mut().zip(self.spectrum.transform(mix)).enumerate() {
                let bin_hz = bin as f32 * BIN_HZ;
                let harmonic_hz = (bin_hz / melody.f0_hz).round().max(1.0) * melody.f0_hz;
                let reach_hz = (STEADY_REACH_HZ + WAVER_SHARE * harmonic_hz).min(WIDEST_REACH * melody.f0_hz);
                *kept = heard * ((reach_hz - (bin_hz - harmonic_hz).abs()) / BIN_HZ + 0.5).clamp(0.0, 1.0);
            }
        }
        // A full-scale sine has a mean square of 0.5, and its bins' powers sum to 1.5.
        let level = (self.harmonics.iter().map(Complex32::norm_sqr).sum::<f32>() / 3.0).sqrt();
        (level, self.output.add(&mut self.harmonics))
    }
}
