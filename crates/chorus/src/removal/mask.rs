//! Turns down the cells in which the backing, or what cancelling left of it, outweighs the voice.

use super::{Frame, bands, smooth_power};

/// The share of the frames in which the voice is taken to be weakest.
const QUIET_SHARE: f32 = 0.2;
const VOICE_HZ: [f32; 2] = [150.0, 5000.0];
/// A cell this many times louder than the backing explains has voice in it.
const SUNG_RATIO: f32 = 5.0;

/// For each bin, the power in the take that a unit of power in the backing accounts for.
pub(super) struct Leak {
    gains: Vec<f32>,
}

impl Leak {
    pub(super) fn fit(frames: &[Frame], bin_hz: f32) -> Self {
        let bins = frames.first().map_or(0, |frame| frame.take.len());
        let [low, high] = VOICE_HZ.map(|hz| ((hz / bin_hz) as usize).min(bins));
        let level = |spectrum: &[realfft::num_complex::Complex32]| {
            spectrum[low..high].iter().map(|bin| bin.norm_sqr()).sum::<f32>()
        };
        let mut ranked: Vec<_> =
            frames.iter().map(|frame| (level(&frame.take), level(&frame.backing), frame)).collect();
        let loud = 0.02 * ranked.iter().map(|frame| frame.1).sum::<f32>() / ranked.len() as f32;
        ranked.retain(|frame| frame.1 > loud && frame.0 > 0.0);
        ranked.sort_by(|a, b| (a.0 / a.1).total_cmp(&(b.0 / b.1)));
        ranked.truncate((ranked.len() as f32 * QUIET_SHARE).ceil() as usize);
        let quiet: Vec<_> =
            ranked.iter().map(|(_, _, frame)| (smooth_power(&frame.take), smooth_power(&frame.backing))).collect();
        let mut gains = vec![0.0; bins];
        for band in bands(bins, 6) {
            let mut gain = f32::MAX;
            for _ in 0..6 {
                let cells =
                    quiet.iter().flat_map(|(take, backing)| take[band.clone()].iter().zip(&backing[band.clone()]));
                let (take, backing) = cells.fold((0.0, 1e-20), |sums, (take, backing)| {
                    (sums.0 + take.min(gain * backing * SUNG_RATIO), sums.1 + backing)
                });
                gain = take / backing;
            }
            gains[band].fill(gain);
        }
        Self { gains }
    }

    pub(super) fn mask(&self, frames: &mut [Frame]) {
        for frame in frames {
            let (take, backing) = (smooth_power(&frame.take), smooth_power(&frame.backing));
            for ((bin, gain), (take, backing)) in frame.take.iter_mut().zip(&self.gains).zip(take.iter().zip(backing)) {
                *bin *= (1.0 - 1.3 * gain * backing / (take + 1e-20)).max(0.0);
            }
        }
    }
}
