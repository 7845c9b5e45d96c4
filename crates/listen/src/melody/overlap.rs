//! From spectra back to samples.

use std::f32::consts::PI;
use std::sync::Arc;

use realfft::num_complex::Complex32;
use realfft::{ComplexToReal, RealFftPlanner};

/// Inverts [`Spectrum::hann`](crate::spectrum::Spectrum::hann), cross-fading from each frame's centre to the next.
pub(super) struct OverlapAdd {
    fft: Arc<dyn ComplexToReal<f32>>,
    /// Two hops long: the cross-fade, over the analysis window.
    fade: Vec<f32>,
    frame: Vec<f32>,
    scratch: Vec<Complex32>,
    tail: Vec<f32>,
    hop: Vec<f32>,
    hops_to_drop: usize,
}

impl OverlapAdd {
    /// The output begins at the centre of frame number `first_frame`. A hop is at most a third of the window.
    pub(super) fn new(window: usize, hop: usize, first_frame: usize) -> Self {
        let hann = |offset: f32, length: usize| (PI * offset / length as f32).cos().powi(2);
        let offsets = (0..2 * hop).map(|i| i as f32 - hop as f32);
        let fft = RealFftPlanner::new().plan_fft_inverse(window);
        Self {
            fade: offsets.map(|offset| hann(offset, 2 * hop) / hann(offset, window) / 4.0).collect(),
            frame: fft.make_output_vec(),
            scratch: fft.make_scratch_vec(),
            tail: vec![0.0; hop],
            hop: vec![0.0; hop],
            hops_to_drop: first_frame + 1,
            fft,
        }
    }

    /// The samples from the previous frame's centre to this one's. It spoils `spectrum`.
    pub(super) fn add(&mut self, spectrum: &mut [Complex32]) -> &[f32] {
        // It fails only for buffers of the wrong length, or for a spectrum that no real signal has.
        let _ = self.fft.process_with_scratch(spectrum, &mut self.frame, &mut self.scratch);
        let hop = self.hop.len();
        let middle = &self.frame[self.frame.len() / 2 - hop..];
        for i in 0..hop {
            self.hop[i] = self.tail[i] + middle[i] * self.fade[i];
            self.tail[i] = middle[hop + i] * self.fade[hop + i];
        }
        if self.hops_to_drop > 0 {
            self.hops_to_drop -= 1;
            return &[];
        }
        &self.hop
    }
}
