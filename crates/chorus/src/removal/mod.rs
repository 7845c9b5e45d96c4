//! Takes the backing out of a take: cancelled where the waveforms agree, and what is left of it masked.

mod cancel;
mod mask;
mod reference;

use std::ops::Range;

use cancel::Filter;
use mask::Leak;
use realfft::num_complex::Complex32;
use reference::Reference;

use crate::sync::silent_if_broken;
use crate::sync::stft::Stft;
use crate::{Audio, Backing, Cancelled, LineUp, Progress};

/// Parts the voice's harmonics from the band's.
const WINDOW_S: f64 = 0.093;
/// The filter and the gains are fitted to this many frames, spread over the take.
const FITTED_FRAMES: usize = 1000;
/// The take is worked through in chunks, so that memory does not grow with it.
const CHUNK_FRAMES: usize = 384;

/// One moment of the take, and of the backing in the take's key.
struct Frame {
    take: Vec<Complex32>,
    backing: Vec<Complex32>,
}

impl Backing {
    /// The voice, in the take's own time, key and rate.
    pub fn remove_from(&self, take: &Audio, line_up: &LineUp, progress: Progress) -> Result<Audio, Cancelled> {
        let report = |share| if progress(share) { Ok(()) } else { Err(Cancelled) };
        report(0.0)?;
        let mut stft = Stft::lasting(WINDOW_S, take.rate_hz);
        let (hop, bin_hz) = (stft.hop(), take.rate_hz as f32 / stft.size() as f32);
        let reference = Reference::new(self.audio(), take, line_up);
        let samples: Vec<f32> = take.samples.iter().copied().map(silent_if_broken).collect();
        let count = samples.len() / hop + 4;
        let centre = |index: usize| (index as isize - 1) * hop as isize;
        let frame = |stft: &mut Stft, index: usize| {
            let [mut take, mut backing] = [(); 2].map(|()| vec![Complex32::ZERO; stft.bins()]);
            stft.analyse(&samples, centre(index), &mut take);
            reference.analyse(stft, centre(index), &mut backing);
            Frame { take, backing }
        };
        report(0.1)?;

        let fitted = (0..count).step_by(count.div_ceil(FITTED_FRAMES));
        let frames: Vec<Frame> = fitted.map(|index| frame(&mut stft, index)).collect();
        let filter = reference.is_coherent().then(|| Filter::fit(&frames));
        let mut unsung = mask::unsung(frames, bin_hz);
        if let Some(filter) = &filter {
            unsung.iter_mut().for_each(|frame| filter.subtract(frame));
        }
        let leak = Leak::fit(&unsung);

        let mut voice = vec![0.0; samples.len()];
        for first in (0..count).step_by(CHUNK_FRAMES) {
            report(0.2 + 0.8 * first as f32 / count as f32)?;
            let wide = around(first..first + CHUNK_FRAMES, cancel::FOLLOWED_FRAMES, count);
            let mut frames: Vec<Frame> = wide.clone().map(|index| frame(&mut stft, index)).collect();
            if let Some(filter) = &filter {
                filter.follow(&mut frames, bin_hz);
            }
            leak.mask(&mut frames);
            for (index, frame) in wide.zip(&mut frames).filter(|(index, _)| *index >= first).take(CHUNK_FRAMES) {
                stft.add(&mut frame.take, centre(index), &mut voice);
            }
        }
        report(1.0)?;
        Ok(Audio { rate_hz: take.rate_hz, samples: voice })
    }
}

/// `range`, wider by `reach` each way, within `0..count`.
fn around(range: Range<usize>, reach: usize, count: usize) -> Range<usize> {
    range.start.saturating_sub(reach)..(range.end + reach).min(count)
}

/// Each bin's power, shared with the bins next to it.
fn smooth_power(spectrum: &[Complex32]) -> Vec<f32> {
    let power: Vec<f32> = spectrum.iter().map(Complex32::norm_sqr).collect();
    let mut smooth = power.clone();
    for (smooth, near) in smooth[1..].iter_mut().zip(power.windows(3)) {
        *smooth = 0.25 * (near[0] + near[2]) + 0.5 * near[1];
    }
    smooth
}

/// Bands of about a third of an octave, but of `least` bins or more.
fn bands(bins: usize, least: usize) -> Vec<Range<usize>> {
    let edges: Vec<usize> =
        std::iter::successors(Some(0), |&edge| (edge < bins).then(|| (edge + (edge / 4).max(least)).min(bins)))
            .collect();
    edges.windows(2).map(|edge| edge[0]..edge[1]).collect()
}
