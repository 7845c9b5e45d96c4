//! Spectral peaks laid out by pitch. A peak's frequency is known far more finely than the FFT's bins are spaced.

use std::ops::Range;

use crate::{ANALYSIS_RATE_HZ, BINS_PER_SEMITONE, LOWEST_KEY, PITCH_BIN_COUNT};

/// Adds the peaks of `power`, from an FFT of `window` samples, that lie in `band_hz`.
pub(crate) fn add_peaks(power: &[f32], window: usize, band_hz: Range<f32>, pitches: &mut [f32; PITCH_BIN_COUNT]) {
    let bin_hz = ANALYSIS_RATE_HZ as f32 / window as f32;
    let first = ((band_hz.start / bin_hz) as usize).max(1);
    let last = ((band_hz.end / bin_hz) as usize + 1).min(power.len() - 2);
    for bin in first..=last {
        let (below, top, above) = (power[bin - 1], power[bin], power[bin + 1]);
        if top <= below || top < above || below <= 0.0 || above <= 0.0 {
            continue;
        }
        let (left, right) = ((below / top).ln(), (above / top).ln());
        let hz = (bin as f32 + 0.5 * (left - right) / (left + right).min(-1e-6)) * bin_hz;
        let key = 69.0 + 12.0 * (hz / 440.0).log2();
        let place = (key - LOWEST_KEY as f32) * BINS_PER_SEMITONE as f32 + 1.0;
        if band_hz.contains(&hz) && (0.0..(PITCH_BIN_COUNT - 1) as f32).contains(&place) {
            let (index, share, amplitude) = (place as usize, place.fract(), top.sqrt());
            pitches[index] += amplitude * (1.0 - share);
            pitches[index + 1] += amplitude * share;
        }
    }
}

pub(crate) fn fold_octaves(pitches: &[f32; PITCH_BIN_COUNT]) -> [f32; 12 * BINS_PER_SEMITONE] {
    let mut chroma = [0.0; 12 * BINS_PER_SEMITONE];
    for (bin, amplitude) in pitches.iter().enumerate() {
        chroma[(bin + LOWEST_KEY * BINS_PER_SEMITONE) % chroma.len()] += amplitude;
    }
    chroma
}
