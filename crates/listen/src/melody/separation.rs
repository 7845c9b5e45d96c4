//! Harmonic/percussive separation at two resolutions, which leaves what wavers: the voice.
//!
//! Through a long window a held chord is a line in time, but a voice smears. Through a short one the voice is a line,
//! and a drum smears. Medians along time and along frequency tell the two apart.

use std::collections::VecDeque;

use realfft::num_complex::Complex32;

use super::overlap::OverlapAdd;
use crate::spectrum::Spectrum;

/// A median takes this many frames or bins to each side.
const REACH: usize = 4;
const SPAN: usize = 2 * REACH + 1;
/// What is rejected is only turned down, so that a note sung without any waver survives.
const LEAST_GAIN: f32 = 0.05;
/// 512 ms: hardly any singer holds a pitch to within its 2 Hz bins, and most instruments do.
const CHORD_WINDOW: usize = 8192;
/// 32 ms: within it even vibrato is steady.
const DRUM_WINDOW: usize = 512;
/// In doubt the first stage keeps a sound: what it loses of the voice is lost for good.
const WAVER_BIAS: f32 = 2.0;

#[derive(Clone, Copy)]
enum Keep {
    Harmonic,
    Percussive,
}

/// Output sample `n` belongs to input sample `n`, and comes at most 1 s after it.
pub(super) struct Separator {
    long: Stage,
    short: Stage,
    between: VecDeque<f32>,
}

impl Separator {
    pub(super) fn new() -> Self {
        let (long, short) = (Stage::new(CHORD_WINDOW, Keep::Percussive), Stage::new(DRUM_WINDOW, Keep::Harmonic));
        Self { long, short, between: VecDeque::new() }
    }

    pub(super) fn process(&mut self, samples: &[f32], output: &mut VecDeque<f32>) {
        self.long.process(samples, &mut self.between);
        self.short.process(self.between.make_contiguous(), output);
        self.between.clear();
    }
}

struct Stage {
    keep: Keep,
    window: usize,
    input: Vec<f32>,
    spectrum: Spectrum,
    /// The last [`SPAN`] frames, oldest first, and their power.
    frames: [Vec<Complex32>; SPAN],
    powers: [Vec<f32>; SPAN],
    output: OverlapAdd,
}

impl Stage {
    fn new(window: usize, keep: Keep) -> Self {
        let (hop, bins) = (window / 4, window / 2 + 1);
        Self {
            keep,
            window,
            input: vec![0.0; window / 2],
            spectrum: Spectrum::hann(window),
            frames: std::array::from_fn(|_| vec![Complex32::ZERO; bins]),
            powers: std::array::from_fn(|_| vec![0.0; bins]),
            output: OverlapAdd::new(window, hop, REACH),
        }
    }

    fn process(&mut self, samples: &[f32], output: &mut VecDeque<f32>) {
        self.input.extend(samples);
        while self.input.len() >= self.window {
            self.frames.rotate_left(1);
            self.powers.rotate_left(1);
            self.frames[SPAN - 1].copy_from_slice(self.spectrum.transform(&self.input[..self.window]));
            for (power, bin) in self.powers[SPAN - 1].iter_mut().zip(&self.frames[SPAN - 1]) {
                *power = bin.norm_sqr();
            }
            self.mask_middle_frame();
            output.extend(self.output.add(&mut self.frames[REACH]));
            self.input.drain(..self.window / 4);
        }
    }

    fn mask_middle_frame(&mut self) {
        let middle = &self.powers[REACH];
        for (bin, value) in self.frames[REACH].iter_mut().enumerate() {
            let harmonic = median(std::array::from_fn(|frame| self.powers[frame][bin]));
            let percussive = median(std::array::from_fn(|i| middle[(bin + i).abs_diff(REACH).min(middle.len() - 1)]));
            let (kept, rejected) = match self.keep {
                Keep::Harmonic => (harmonic, percussive),
                Keep::Percussive => (WAVER_BIAS * percussive, harmonic),
            };
            *value *= (kept / (kept + rejected + f32::MIN_POSITIVE)).max(LEAST_GAIN);
        }
    }
}

/// Of nine values in three rows, the median is that of the largest minimum, the middle median and the least maximum.
fn median(values: [f32; SPAN]) -> f32 {
    let middle = |[a, b, c]: [f32; 3]| a.min(b).max(a.max(b).min(c));
    let rows = [0, 3, 6].map(|row| [values[row], values[row + 1], values[row + 2]]);
    let [a, b, c] = rows.map(|[a, b, c]| a.min(b).min(c));
    let [x, y, z] = rows.map(|[a, b, c]| a.max(b).max(c));
    middle([a.max(b).max(c), middle(rows.map(middle)), x.min(y).min(z)])
}

#[cfg(test)]
mod tests {
    use super::super::signals::{chord, drums, power, voice};
    use super::*;

    fn kept_db(samples: &[f32]) -> f32 {
        let mut output = VecDeque::new();
        Separator::new().process(samples, &mut output);
        assert!(samples.len() - output.len() <= 16_000);
        10.0 * (power(&output.make_contiguous()[8_000..30_000]) / power(&samples[8_000..30_000])).log10()
    }

    #[test]
    fn keeps_what_wavers_and_turns_down_chords_and_drums() {
        let [voice, chord, drums] = [voice(0.0..3.0), chord(), drums()].map(|samples| kept_db(&samples));
        assert!(voice > chord + 8.0 && voice > drums + 8.0, "{voice} {chord} {drums}");
    }
}
