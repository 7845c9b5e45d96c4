//! How well each pitch's harmonics explain a spectrum.

use super::lattice::{Evidence, state_hz};
use crate::spectrum::Spectrum;
use crate::{ANALYSIS_RATE_HZ, LONG_WINDOW, PITCH_STATE_COUNT, PITCH_STEPS_PER_SEMITONE, simd};

pub(super) const BIN_HZ: f32 = ANALYSIS_RATE_HZ as f32 / LONG_WINDOW as f32;
const STATES_PER_OCTAVE: f32 = 12.0 * PITCH_STEPS_PER_SEMITONE as f32;
const HARMONICS: usize = 12;
const TOP_HZ: f32 = 5_000.0;
/// Peaks below this count for less, or the bass would be the melody. A low man's voice goes down to about here.
const BASS_HZ: f32 = 80.0;
/// Amplitudes are raised to this power, so that one strong formant does not outvote the other harmonics.
const COMPRESSION: f32 = 0.75;
/// Above C#4, salience loses this much of its logarithm in each octave: a high peak is more often a harmonic.
const HIGH_STATE: usize = 100;
const HIGH_TILT: f32 = 0.5;
/// A peak supports pitches up to this many states from its own.
const PEAK_REACH: f32 = 4.0;
/// Every peak votes for this many states, also beyond the ends, so that a vote is one vector operation.
const VOTE_STATES: usize = 2 * PEAK_REACH as usize;
/// No pitch is ruled out: its salience counts as at least this share of the best.
const LEAST_SHARE: f32 = 0.05;
const FIT_WEIGHT: f32 = 8.0;
/// The usual salience halves in 14 s of silence.
const USUAL_DECAY: f32 = 0.999;
/// A voice is as likely as none when the best salience has these shares of the usual, and of all the peaks.
const EVEN_LOUDNESS: f32 = 0.25;
const EVEN_PURITY: f32 = 0.26;
const LOUDNESS_WEIGHT: f32 = 2.0;
const PURITY_WEIGHT: f32 = 5.0;
const INAUDIBLE: f32 = 1e-6;

pub(super) struct Salience {
    spectrum: Spectrum,
    /// How far each harmonic is above the pitch, and its amplitude: the power of the `n`th is `1 / n`.
    template: [(f32, f32); HARMONICS],
    usual: f32,
}

impl Salience {
    pub(super) fn new() -> Self {
        let template =
            std::array::from_fn(|i| i as f32 + 1.0).map(|n| (STATES_PER_OCTAVE * n.log2(), n.sqrt().recip()));
        Self { spectrum: Spectrum::hann(LONG_WINDOW), template, usual: 100.0 * INAUDIBLE }
    }

    /// What [`LONG_WINDOW`] samples say of the moment at their centre.
    #[inline(always)]
    pub(super) fn evidence(&mut self, samples: &[f32]) -> Evidence {
        let mut levels = [0.0; (TOP_HZ / BIN_HZ) as usize];
        self.spectrum.power(samples, &mut levels);
        levels.iter_mut().for_each(|level| *level = 0.5 * simd::ln(*level + 1e-20));

        let mut votes = [0.0; VOTE_STATES + PITCH_STATE_COUNT + VOTE_STATES];
        let (lowest_hz, mut all_peaks) = (state_hz(0.0), 100.0 * INAUDIBLE);
        for (below_bin, &[below, level, above]) in levels.array_windows().enumerate() {
            if level <= below || level < above {
                continue;
            }
            let offset = 0.5 * (above - below) / ((level - below) + (level - above));
            let peak_hz = (below_bin as f32 + 1.0 + offset) * BIN_HZ;
            let amplitude = simd::exp(COMPRESSION * (level - simd::ln(1.0 + (BASS_HZ / peak_hz).powi(2))));
            all_peaks += amplitude;
            let peak_state = STATES_PER_OCTAVE * (peak_hz / lowest_hz).log2();
            for &(states_up, weight) in &self.template {
                let centre = peak_state - states_up + VOTE_STATES as f32;
                if centre < PEAK_REACH {
                    break;
                }
                let first = (centre - PEAK_REACH + 1.0) as u16;
                let near = votes.get_mut(usize::from(first)..).and_then(<[f32]>::first_chunk_mut::<VOTE_STATES>);
                let Some(near) = near else { continue };
                let mut sums = *near;
                for (step, sum) in sums.iter_mut().enumerate() {
                    let distance = (f32::from(first) - centre + step as f32) / PEAK_REACH;
                    let nearness = 1.0 - distance * distance;
                    *sum += amplitude * weight * nearness * nearness;
                }
                *near = sums;
            }
        }

        let mut salience: [f32; PITCH_STATE_COUNT] = std::array::from_fn(|state| votes[VOTE_STATES + state]);
        for (states_up, salience) in salience[HIGH_STATE..].iter_mut().enumerate() {
            *salience *= simd::exp(-HIGH_TILT * states_up as f32 / STATES_PER_OCTAVE);
        }
        let best = simd::largest(&salience) + INAUDIBLE;
        self.usual = (self.usual * USUAL_DECAY).max(best).max(100.0 * INAUDIBLE);
        Evidence {
            fit: salience.map(|salience| FIT_WEIGHT * simd::ln(salience / best + LEAST_SHARE)),
            voicing: LOUDNESS_WEIGHT * simd::ln(best / self.usual / EVEN_LOUDNESS)
                + PURITY_WEIGHT * simd::ln(best / all_peaks / EVEN_PURITY),
        }
    }
}
