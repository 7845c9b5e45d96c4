//! Spectra under a Hann window, and the way back.

use std::f32::consts::TAU;
use std::sync::Arc;

use realfft::num_complex::Complex32;
use realfft::{ComplexToReal, RealFftPlanner, RealToComplex};

use crate::shift::copy_span;

/// A transform of one size, with its buffers.
pub(crate) struct Fft {
    forward: Arc<dyn RealToComplex<f32>>,
    inverse: Arc<dyn ComplexToReal<f32>>,
    scratch: Vec<Complex32>,
    /// What `forward` uses up, and `inverse` fills.
    pub(crate) time: Vec<f32>,
}

impl Fft {
    /// `size` is even.
    pub(crate) fn new(size: usize) -> Self {
        let mut planner = RealFftPlanner::new();
        let (forward, inverse) = (planner.plan_fft_forward(size), planner.plan_fft_inverse(size));
        let scratch = vec![Complex32::ZERO; forward.get_scratch_len().max(inverse.get_scratch_len())];
        Self { forward, inverse, scratch, time: vec![0.0; size] }
    }

    pub(crate) fn spectrum(&self) -> Vec<Complex32> {
        self.forward.make_output_vec()
    }

    pub(crate) fn forward(&mut self, out: &mut [Complex32]) {
        self.forward.process_with_scratch(&mut self.time, out, &mut self.scratch).expect("the sizes match");
    }

    /// Uses `spectrum` up, and does not divide by the size.
    pub(crate) fn inverse(&mut self, spectrum: &mut [Complex32]) {
        spectrum[0].im = 0.0;
        spectrum[spectrum.len() - 1].im = 0.0;
        self.inverse.process_with_scratch(spectrum, &mut self.time, &mut self.scratch).expect("the sizes match");
    }
}

pub(crate) struct Stft {
    fft: Fft,
    window: Vec<f32>,
}

impl Stft {
    pub(crate) fn new(size: usize) -> Self {
        let window = (0..size).map(|index| 0.5 - 0.5 * (TAU * index as f32 / size as f32).cos()).collect();
        Self { fft: Fft::new(size), window }
    }

    /// With a window close to `window_s`, of a size that is quick to transform.
    pub(crate) fn lasting(window_s: f64, rate_hz: u32) -> Self {
        let wanted = (window_s * f64::from(rate_hz)) as usize;
        let sizes = (4..16).flat_map(|power| [4 << power, 5 << power, 6 << power]);
        Self::new(sizes.min_by_key(|size: &usize| size.abs_diff(wanted)).unwrap_or(64))
    }

    pub(crate) fn size(&self) -> usize {
        self.window.len()
    }

    pub(crate) fn bins(&self) -> usize {
        self.size() / 2 + 1
    }

    /// The hop at which `add` gives back what `analyse` took.
    pub(crate) fn hop(&self) -> usize {
        self.size() / 4
    }

    pub(crate) fn analyse(&mut self, samples: &[f32], centre: isize, out: &mut [Complex32]) {
        copy_span(samples, centre - self.size() as isize / 2, &mut self.fft.time);
        self.fft.time.iter_mut().zip(&self.window).for_each(|(sample, weight)| *sample *= weight);
        self.fft.forward(out);
    }

    /// Uses `spectrum` up.
    pub(crate) fn add(&mut self, spectrum: &mut [Complex32], centre: isize, samples: &mut [f32]) {
        self.fft.inverse(spectrum);
        let (first, scale) = (centre - self.size() as isize / 2, 1.0 / (1.5 * self.size() as f32));
        let frame = self.fft.time.iter().zip(&self.window).skip((-first).max(0) as usize);
        for (out, (sample, weight)) in samples.iter_mut().skip(first.max(0) as usize).zip(frame) {
            *out += sample * weight * scale;
        }
    }
}
