//! Turns down the cells in which the backing, or what cancelling left of it, outweighs the voice.

use souffleur_listen::simd;

use super::{Frame, bands, smooth_power};

/// The share of the frames in which the voice is taken to be weakest.
const UNSUNG_SHARE: f32 = 0.2;
const VOICE_HZ: [f32; 2] = [150.0, 5000.0];
/// A cell this many times louder than the backing explains has voice in it.
const SUNG_RATIO: f32 = 5.0;
/// The backing in a cell is often louder than its mean, and what is left of it is worse than a dent in the voice.
const OVERSUBTRACTION: f32 = 1.6;

/// For each bin, the power in the take that a unit of power in the backing accounts for.
pub(super) struct Leak {
    gains: Vec<f32>,
}

/// The frames that sound most like the backing alone: it plays, and nobody sings.
pub(super) fn unsung(frames: Vec<Frame>, bin_hz: f32) -> Vec<Frame> {
    let rate = |frame: Frame| {
        let [low, high] = VOICE_HZ.map(|hz| ((hz / bin_hz) as usize).min(frame.take.len()));
        let [take, backing] = [&frame.take, &frame.backing]
            .map(|spectrum| spectrum[low..high].iter().map(|bin| bin.norm_sqr().sqrt()).collect::<Vec<_>>());
        let lengths = simd::dot(&take, &take).sqrt() * simd::dot(&backing, &backing).sqrt();
        (simd::dot(&take, &backing) / (lengths + 1e-12), frame)
    };
    let mut ranked: Vec<_> = frames.into_iter().map(rate).filter(|rated| rated.0 > 0.0).collect();
    ranked.sort_by(|a, b| b.0.total_cmp(&a.0));
    ranked.truncate((ranked.len() as f32 * UNSUNG_SHARE).ceil() as usize);
    ranked.into_iter().map(|(_, frame)| frame).collect()
}

impl Leak {
    pub(super) fn fit(unsung: &[Frame]) -> Self {
        let bins = unsung.first().map_or(0, |frame| frame.take.len());
        let quiet: Vec<_> =
            unsung.iter().map(|frame| (smooth_power(&frame.take), smooth_power(&frame.backing))).collect();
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
            let backing = smooth_power(&frame.backing);
            for ((bin, gain), backing) in frame.take.iter_mut().zip(&self.gains).zip(backing) {
                *bin *= (1.0 - OVERSUBTRACTION * gain * backing / (bin.norm_sqr() + 1e-20)).max(0.0);
            }
        }
    }
}
