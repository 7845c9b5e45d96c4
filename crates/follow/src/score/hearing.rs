//! Turns frames into evidence for each key, free of level and tuning.

use std::f32::consts::TAU;

use souffleur_listen::{BINS_PER_SEMITONE, Frame, LOWEST_KEY, PITCH_BIN_COUNT, SEMITONE_COUNT, simd};

use super::events::{CHROMA_FIFTH, HARMONICS};
use super::evidence::{Evidence, KEY_PADDING};
use crate::DT_S;
use crate::beat::Beat;
use crate::fading::flushed;

const TUNING_MEMORY_S: f32 = 15.0;
/// Past 50 cents, so that a band at exactly a quarter tone does not flip between two keys.
const TUNING_LIMIT_SEMITONES: f32 = 0.65;
const BUSY_S: f32 = 1.0;
const RISE_FRAMES: usize = 4;

/// 1.3 dB a second.
const PEAK_RELEASE: f32 = 0.997;
/// 30 dB below the recent peak counts as silence.
const QUIET_AMPLITUDE: f32 = 0.03;
/// Where levels turn from linear to logarithmic, as a share of the peak.
const KNEE: f32 = 0.04;
const SEMITONE_REACH_BINS: f32 = 1.9;

pub(super) struct Hearing {
    /// The spectrum's weight around the circle of one semitone.
    tuning_vector: (f32, f32),
    pub tuning_semitones: f32,
    peak_amplitude: f32,
    recent: [[f32; SEMITONE_COUNT]; RISE_FRAMES],
    typical_rise: f32,
    busy: f32,
    /// Of the latest frame: each semitone above its surroundings, its rise, and the chroma.
    pub levels: [f32; SEMITONE_COUNT],
    pub rises: [f32; SEMITONE_COUNT],
    pub chroma: [f32; 12],
}

impl Hearing {
    pub(super) fn new() -> Self {
        Self {
            tuning_vector: (0.0, 0.0),
            tuning_semitones: 0.0,
            peak_amplitude: 0.0,
            recent: [[0.0; _]; _],
            typical_rise: 0.0,
            busy: 0.0,
            levels: [0.0; _],
            rises: [0.0; _],
            chroma: [0.0; _],
        }
    }

    /// Returns the semitones by which every key hypothesis must move because the tuning wrapped round.
    pub(super) fn track_tuning(&mut self, frame: &Frame, fixed_cents: Option<f32>) -> i8 {
        let mut thirds = [0.0; BINS_PER_SEMITONE];
        for semitone in frame.chroma.as_chunks::<BINS_PER_SEMITONE>().0 {
            simd::add_scaled(&mut thirds, 1.0, semitone);
        }
        let [flat, centre, sharp] = thirds;
        let (x, y) = &mut self.tuning_vector;
        *x = *x * (1.0 - DT_S / TUNING_MEMORY_S) + centre - 0.5 * (flat + sharp) + 1e-20;
        *y = *y * (1.0 - DT_S / TUNING_MEMORY_S) + 0.866 * (sharp - flat) + 1e-30;
        if let Some(cents) = fixed_cents {
            self.tuning_semitones = cents.clamp(-50.0, 50.0) / 100.0;
            return 0;
        }
        let heard = y.atan2(*x) / TAU;
        let wraps = (self.tuning_semitones - heard).round();
        let within = (heard + wraps).abs() <= TUNING_LIMIT_SEMITONES;
        self.tuning_semitones = if within { heard + wraps } else { heard };
        if within { 0 } else { wraps as i8 }
    }

    #[inline(always)]
    pub(super) fn listen(&mut self, frame: &Frame, beat: &Beat, evidence: &mut Evidence) {
        let amplitudes = self.in_tune(&frame.pitch_spectrum);
        let amplitude = simd::dot(&amplitudes, &amplitudes).sqrt();
        self.peak_amplitude = (self.peak_amplitude * PEAK_RELEASE).max(amplitude).max(1e-12);
        let relative = amplitude / self.peak_amplitude;
        evidence.quiet = 1.0 / (1.0 + (relative / QUIET_AMPLITUDE).powi(3));

        // The knee follows the present level part of the way, so that a soft passage keeps its detail.
        let knee = KNEE * self.peak_amplitude * (relative + 0.02).sqrt();
        let levels = amplitudes.map(|amplitude| simd::ln(1.0 + amplitude / knee));

        let mut whitened = above_surroundings(&levels);
        let mut chroma = [0.0; 12];
        for (bin, level) in whitened.iter().enumerate() {
            chroma[(bin + LOWEST_KEY) % 12] += level.max(0.0);
        }
        standardise(&mut whitened);
        standardise(&mut chroma);
        harmonic_sums(&whitened, &mut evidence.spectrum);
        for (slot, value) in evidence.chroma.iter_mut().enumerate() {
            let class = (slot + 12 - KEY_PADDING) % 12;
            *value = chroma[class] + CHROMA_FIFTH * chroma[(class + 7) % 12];
        }

        // An onset is a rise over the frames before the last, because it takes two frames to enter the window.
        let mut rise = [0.0; SEMITONE_COUNT];
        for (bin, rise) in rise.iter_mut().enumerate() {
            let before = self.recent[1][bin].max(self.recent[2][bin]).max(self.recent[3][bin]);
            *rise = (levels[bin] - simd::ln(1.0 + before / knee)).max(0.0);
        }
        self.recent.rotate_right(1);
        self.recent[0] = amplitudes;
        let size = simd::dot(&rise, &rise).sqrt();
        self.typical_rise = flushed(self.typical_rise + (size - self.typical_rise) * DT_S / 3.0);
        let scale = 1.0 / (0.5 * size + 0.7 * self.typical_rise + 0.5);
        let mean = 0.3 * simd::sum(&rise) / SEMITONE_COUNT as f32;
        (self.levels, self.rises, self.chroma) = (whitened, rise.map(|rise| (rise - mean) * scale), chroma);
        harmonic_sums(&self.rises, &mut evidence.onset);

        let attacks = beat.attacks().map(|attack| attack.max(0.0));
        let size = simd::dot(&attacks, &attacks).sqrt();
        evidence.drums = attacks.map(|attack| attack / (size * size + 2.0).sqrt());

        let tonal = (evidence.spectrum.iter().copied().fold(0.0, f32::max) - 0.45) * 5.0;
        evidence.tonal = tonal.clamp(0.0, 1.0) * (1.0 - evidence.quiet);
        self.busy = (self.busy - DT_S / BUSY_S).max(size - 2.5).max(evidence.tonal).clamp(0.0, 1.0);
        evidence.busy = self.busy;
    }

    /// Makes each slot speak for its own semitone alone, without harmonics: a take's templates hold theirs.
    #[inline(always)]
    pub(super) fn by_peaks(&self, weight: f32, chroma_weight: f32, evidence: &mut Evidence) {
        for (slots, bins) in [(&mut evidence.spectrum, &self.levels), (&mut evidence.onset, &self.rises)] {
            slots.fill(0.0);
            simd::add_scaled(&mut slots[KEY_PADDING + LOWEST_KEY..], weight, bins);
        }
        evidence.chroma = std::array::from_fn(|slot| chroma_weight * self.chroma[(slot + 12 - KEY_PADDING) % 12]);
    }

    /// The largest share of the latest frame's power that one note's harmonics hold.
    #[inline(always)]
    pub(super) fn purity(&self) -> f32 {
        let powers = self.recent[0].map(|amplitude| amplitude * amplitude);
        let mut notes = [0.0; SEMITONE_COUNT];
        for above in [0, 12, 19, 24, 28, 31, 34, 36] {
            simd::add_scaled(&mut notes, 1.0, &powers[above..]);
        }
        // A fundamental that is not there would gather a whole chord.
        let real = notes.iter().zip(&powers).filter(|(note, own)| **own > 0.01 * **note);
        real.fold(0.0, |most: f32, (note, _)| most.max(*note)) / (simd::sum(&powers) + 1e-30)
    }

    #[inline(always)]
    fn in_tune(&self, bins: &[f32; PITCH_BIN_COUNT]) -> [f32; SEMITONE_COUNT] {
        let centre = 1.0 + self.tuning_semitones * BINS_PER_SEMITONE as f32;
        let mut amplitudes = [0.0; SEMITONE_COUNT];
        for offset in -3..=5_isize {
            let weight = (SEMITONE_REACH_BINS - (offset as f32 - centre).abs()).clamp(0.0, 1.0);
            if weight > 0.0 {
                for (semitone, amplitude) in amplitudes.iter_mut().enumerate() {
                    *amplitude +=
                        weight * bins.get((semitone * BINS_PER_SEMITONE).wrapping_add_signed(offset)).unwrap_or(&0.0);
                }
            }
        }
        amplitudes
    }
}

/// Takes out the broad shape of the spectrum, which belongs to the instrument and the room.
#[inline(always)]
fn above_surroundings(levels: &[f32; SEMITONE_COUNT]) -> [f32; SEMITONE_COUNT] {
    const REACH: usize = 5;
    let mut padded = [0.0; SEMITONE_COUNT + 2 * REACH];
    padded[REACH..][..SEMITONE_COUNT].copy_from_slice(levels);
    let mut whitened = *levels;
    for start in 0..=2 * REACH {
        simd::add_scaled(&mut whitened, -1.0 / (2 * REACH + 1) as f32, &padded[start..]);
    }
    whitened
}

/// Zero mean, and unit length unless the values are so small that they are only noise.
#[inline(always)]
fn standardise(values: &mut [f32]) {
    let mean = simd::sum(values) / values.len() as f32;
    values.iter_mut().for_each(|value| *value -= mean);
    let scale = (simd::dot(values, values) + 1.0).sqrt().recip();
    values.iter_mut().for_each(|value| *value *= scale);
}

#[inline(always)]
fn harmonic_sums(bins: &[f32; SEMITONE_COUNT], by_key: &mut [f32]) {
    by_key.fill(0.0);
    for (above, weight) in HARMONICS {
        simd::add_scaled(&mut by_key[KEY_PADDING + LOWEST_KEY - above..], weight, bins);
    }
}
