//! A spectrogram in semitones, in which a change of key is a shift and neither level nor tone colour shows.

use realfft::num_complex::Complex32;

use super::RATE_HZ;
use super::stft::Stft;

pub(super) const BANDS: usize = 72;
pub(super) const FRAME_S: f64 = HOP as f64 / RATE_HZ;
const LOWEST_HZ: f32 = 58.27;
const WINDOW: usize = 1024;
const HOP: usize = 256;
/// What lasts longer than this many frames each way says little about time.
const STEADY_FRAMES: usize = 12;
/// Drums tell the time but not the key, so most of what neighbouring bands share is taken out.
const SHARED_PART: f32 = 0.7;

pub(super) type Frame = [f32; BANDS];

/// Frames of length 1, or less in silence. The first is centred on the first sample.
pub(super) fn analyse(samples: &[f32]) -> Vec<Frame> {
    let mut stft = Stft::new(WINDOW);
    let mut spectrum = vec![Complex32::ZERO; stft.bins()];
    let filters: Vec<_> = (0..BANDS).map(filter).collect();
    let mut frames: Vec<Frame> = (0..samples.len().div_ceil(HOP))
        .map(|frame| {
            stft.analyse(samples, (frame * HOP) as isize, &mut spectrum);
            std::array::from_fn(|band| filters[band].iter().map(|&(bin, part)| part * spectrum[bin].norm_sqr()).sum())
        })
        .collect();
    let mean = frames.iter().flatten().map(|&power| f64::from(power)).sum::<f64>() / (frames.len() * BANDS) as f64;
    let floor = (mean as f32 * 1e-4).max(1e-20);
    for frame in &mut frames {
        let level = frame.map(|power| (1.0 + power / floor).ln());
        for (band, value) in frame.iter_mut().enumerate() {
            let near = &level[band.saturating_sub(3)..(band + 4).min(BANDS)];
            *value = level[band] - SHARED_PART * near.iter().sum::<f32>() / near.len() as f32;
        }
    }
    (0..frames.len())
        .map(|index| {
            let near = &frames[index.saturating_sub(STEADY_FRAMES)..(index + STEADY_FRAMES + 1).min(frames.len())];
            let mut change = frames[index];
            for frame in near {
                change.iter_mut().zip(frame).for_each(|(change, value)| *change -= value / near.len() as f32);
            }
            // The voice's harmonics would outweigh everything else.
            let change = change.map(|value| value / (1.0 + value.abs()));
            let length = change.iter().map(|value| value * value).sum::<f32>().sqrt().max(0.5);
            change.map(|value| value / length)
        })
        .collect()
}

fn filter(band: usize) -> Vec<(usize, f32)> {
    let centre = LOWEST_HZ * (band as f32 / 12.0).exp2() * WINDOW as f32 / RATE_HZ as f32;
    let width = (centre * 0.058).max(1.0);
    let weights = (0..=WINDOW / 2).map(|bin| (bin, 1.0 - (bin as f32 - centre).abs() / width));
    weights.filter(|&(_, weight)| weight > 0.0).collect()
}

/// The frames at the backing's speed, given that the take runs at `speed`.
pub(super) fn slowed(frames: &[Frame], speed: f64) -> Vec<Frame> {
    (0..(frames.len() as f64 * speed) as usize)
        .map(|index| {
            let place = index as f64 / speed;
            let [early, late] = [0, 1].map(|next| &frames[(place as usize + next).min(frames.len() - 1)]);
            let part = place.fract() as f32;
            std::array::from_fn(|band| early[band] + part * (late[band] - early[band]))
        })
        .collect()
}

/// Pairs of a band of the take and the backing's band that it was shifted from.
pub(super) fn pairs(semitones: i8) -> impl Iterator<Item = (usize, usize)> {
    (0..BANDS).filter_map(move |band| {
        Some((band, band.checked_add_signed(-isize::from(semitones)).filter(|&from| from < BANDS)?))
    })
}
