//! A sample-by-sample resampler. Block resamplers would add their block to the delay of every frame.

use std::f64::consts::PI;

use crate::{ANALYSIS_RATE_HZ, simd};

/// Half the kernel, and so the delay: 0.75 ms.
pub(crate) const HALF_WIDTH_OUTPUT_SAMPLES: f64 = 12.0;
/// Timing is off by at most 1/256 of an input sample, which keeps the error under -40 dB at 8 kHz.
const PHASES: usize = 128;
const CUTOFF_HZ: f64 = 7_500.0;

pub(crate) struct Resampler {
    input_rate_hz: usize,
    taps: usize,
    kernels: Vec<f32>,
    /// Held twice over, so that the newest `taps` samples are always one slice.
    history: Vec<f32>,
    oldest: usize,
    /// How far the input is past the next output, in units of 1 / (input rate × output rate) seconds.
    overshoot: isize,
}

impl Resampler {
    pub(crate) fn new(input_rate_hz: usize) -> Self {
        let ratio = (input_rate_hz as f64 / ANALYSIS_RATE_HZ as f64).max(1.0);
        let half_width = HALF_WIDTH_OUTPUT_SAMPLES * ratio;
        let taps = ((2.0 * half_width).ceil() as usize + 1).next_multiple_of(16);
        let cutoff = CUTOFF_HZ / ANALYSIS_RATE_HZ as f64 / ratio;
        let mut kernels = Vec::with_capacity(taps * (PHASES + 1));
        for phase in 0..=PHASES {
            let centre = (taps - 1) as f64 - half_width - phase as f64 / PHASES as f64;
            let kernel: Vec<f64> =
                (0..taps).map(|tap| windowed_sinc(tap as f64 - centre, cutoff, half_width)).collect();
            let gain: f64 = kernel.iter().sum();
            kernels.extend(kernel.iter().map(|weight| (weight / gain) as f32));
        }
        let overshoot = -(input_rate_hz as isize);
        Self { input_rate_hz, taps, kernels, history: vec![0.0; 2 * taps], oldest: 0, overshoot }
    }

    pub(crate) fn reset(&mut self) {
        self.history.fill(0.0);
        self.overshoot = -(self.input_rate_hz as isize);
    }

    #[inline(always)]
    pub(crate) fn push(&mut self, sample: f32) {
        self.history[self.oldest] = sample;
        self.history[self.oldest + self.taps] = sample;
        self.oldest = if self.oldest + 1 == self.taps { 0 } else { self.oldest + 1 };
        self.overshoot += ANALYSIS_RATE_HZ as isize;
    }

    /// The next output sample, if the input has reached it.
    #[inline(always)]
    pub(crate) fn pop(&mut self) -> Option<f32> {
        let overshoot = usize::try_from(self.overshoot).ok()?;
        self.overshoot -= self.input_rate_hz as isize;
        let phase = (overshoot * PHASES + ANALYSIS_RATE_HZ / 2) / ANALYSIS_RATE_HZ;
        Some(simd::dot(&self.kernels[phase * self.taps..][..self.taps], &self.history[self.oldest..][..self.taps]))
    }
}

fn windowed_sinc(offset: f64, cutoff: f64, half_width: f64) -> f64 {
    if offset.abs() >= half_width {
        return 0.0;
    }
    let angle = 2.0 * PI * cutoff * offset;
    let turn = PI * offset / half_width;
    let blackman = 0.42 + 0.5 * turn.cos() + 0.08 * (2.0 * turn).cos();
    blackman * if angle == 0.0 { 1.0 } else { angle.sin() / angle }
}
