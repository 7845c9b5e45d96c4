use std::f32::consts::PI;
use std::sync::Arc;

use realfft::num_complex::Complex32;
use realfft::{RealFftPlanner, RealToComplex};

/// A windowed FFT with all its buffers.
#[derive(Clone)]
pub(crate) struct Spectrum {
    fft: Arc<dyn RealToComplex<f32>>,
    window: Vec<f32>,
    input: Vec<f32>,
    output: Vec<Complex32>,
    scratch: Vec<Complex32>,
}

impl Spectrum {
    pub(crate) fn hann(length: usize) -> Self {
        Self::skewed(length, length / 2)
    }

    /// A window that falls over its last `fall` samples: a long window that still hears new notes early.
    pub(crate) fn skewed(length: usize, fall: usize) -> Self {
        let slope = |step: usize, steps: usize| 0.5 - 0.5 * (PI * step as f32 / steps as f32).cos();
        let rise = length - fall;
        // Scaled so that a full-scale sine has an amplitude of 1.
        let gain = 4.0 / length as f32;
        let window =
            (0..length).map(|i| gain * if i < rise { slope(i, rise) } else { slope(length - i, fall) }).collect();
        let fft = RealFftPlanner::new().plan_fft_forward(length);
        Self {
            window,
            input: fft.make_input_vec(),
            output: fft.make_output_vec(),
            scratch: fft.make_scratch_vec(),
            fft,
        }
    }

    /// The transform of the newest samples of `history`.
    pub(crate) fn transform(&mut self, history: &[f32]) -> &[Complex32] {
        let newest = &history[history.len() - self.window.len()..];
        for ((input, sample), weight) in self.input.iter_mut().zip(newest).zip(&self.window) {
            *input = sample * weight;
        }
        // It fails only for buffers of the wrong length, and the plan made these.
        let _ = self.fft.process_with_scratch(&mut self.input, &mut self.output, &mut self.scratch);
        &self.output
    }

    pub(crate) fn power(&mut self, history: &[f32], power: &mut [f32]) {
        for (power, bin) in power.iter_mut().zip(self.transform(history)) {
            *power = bin.norm_sqr();
        }
    }
}
