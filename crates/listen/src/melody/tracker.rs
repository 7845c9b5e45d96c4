//! The melody as it is sung, for the stage.

use super::Melody;
use super::lattice::{Column, Evidence, refined_hz};
use super::salience::Salience;
use crate::resample::HALF_WIDTH_OUTPUT_SAMPLES;
use crate::{ANALYSIS_RATE_HZ, Frame, HOP_SAMPLES, LONG_WINDOW, VOICE_DELAY_S, Voice, simd};

/// The network is never so sure that one frame should outweigh its neighbours.
const LEAST_PITCH_CHANCE: f32 = 1e-3;
const LEAST_VOICING_CHANCE: f32 = 0.01;
/// The network's say beside salience. Its errors last for many frames, so each frame counts for less than it claims.
const NETWORK_FIT_WEIGHT: f32 = 0.5;
const NETWORK_VOICING_WEIGHT: f32 = 0.5;
/// -80 dB full scale: below this nobody sings, whatever the noise resembles.
pub(super) const SILENT_PEAK: f32 = 1e-4;
/// The end of a note is still being described this long after the input fell silent.
const SILENCE_DELAY_S: f64 = VOICE_DELAY_S + 0.01;
/// The oldest [`LONG_WINDOW`] of this many samples is centred on the moment that the network describes.
const HISTORY_SAMPLES: usize =
    (VOICE_DELAY_S * ANALYSIS_RATE_HZ as f64) as usize - HALF_WIDTH_OUTPUT_SAMPLES as usize + LONG_WINDOW / 2;

/// Follows the voice model's pitch and the mix's harmonic salience without looking ahead. A step never allocates.
///
/// Each [`Melody`] describes the same moment as its [`Voice`]: [`VOICE_DELAY_S`] before the end of the frame.
pub struct MelodyTracker {
    history: Vec<f32>,
    salience: Salience,
    column: Column,
    silent_s: f64,
}

impl Default for MelodyTracker {
    fn default() -> Self {
        Self {
            history: vec![0.0; HISTORY_SAMPLES],
            salience: Salience::new(),
            column: Column::START,
            silent_s: SILENCE_DELAY_S,
        }
    }
}

impl MelodyTracker {
    pub fn step(&mut self, frame: &Frame, voice: &Voice) -> Melody {
        self.history.copy_within(HOP_SAMPLES.., 0);
        self.history[HISTORY_SAMPLES - HOP_SAMPLES..].copy_from_slice(&frame.samples);
        simd::vectorised(
            #[inline(always)]
            || {
                let salience = self.salience.evidence(&self.history[..LONG_WINDOW]);
                self.follow(frame.peak, &combined(salience, &network_evidence(voice)))
            },
        )
    }

    #[inline(always)]
    fn follow(&mut self, peak: f32, evidence: &Evidence) -> Melody {
        self.silent_s = if peak < SILENT_PEAK { self.silent_s + crate::FRAME_S } else { 0.0 };
        self.column.advance(evidence);
        let state = self.column.best();
        let voiced = state.sung && self.silent_s < SILENCE_DELAY_S;
        Melody { f0_hz: refined_hz(&evidence.fit, state.pitch), voiced }
    }
}

#[inline(always)]
pub(super) fn combined(mut salience: Evidence, network: &Evidence) -> Evidence {
    simd::add_scaled(&mut salience.fit, NETWORK_FIT_WEIGHT, &network.fit);
    salience.voicing += NETWORK_VOICING_WEIGHT * network.voicing;
    salience
}

#[inline(always)]
pub(super) fn network_evidence(voice: &Voice) -> Evidence {
    let mut fit = voice.pitches;
    for value in &mut fit {
        *value = simd::ln(*value + LEAST_PITCH_CHANCE);
    }
    let pitched = simd::sum(&voice.pitches).clamp(LEAST_VOICING_CHANCE, 1.0 - LEAST_VOICING_CHANCE);
    Evidence { fit, voicing: simd::ln(pitched / (1.0 - pitched)) }
}

#[cfg(test)]
mod tests {
    use super::super::signals::{sung_hz, voice};
    use super::*;

    /// A4 is state 132.
    fn hear(tracker: &mut MelodyTracker, peak: f32, chances: &[(usize, f32)], frames: usize) -> Melody {
        let mut voice = Voice::default();
        chances.iter().for_each(|&(state, chance)| voice.pitches[state] = chance);
        (0..frames).fold(Melody::default(), |_, _| tracker.follow(peak, &network_evidence(&voice)))
    }

    #[test]
    fn holds_through_an_octave_slip_and_a_rest_but_follows_a_leap() {
        let tracker = &mut MelodyTracker::default();
        let mut expect = |chances: &[(usize, f32)], frames, f0_hz: f32, voiced| {
            let melody = hear(tracker, 0.5, chances, frames);
            assert!((melody.f0_hz - f0_hz).abs() < 1.0 && melody.voiced == voiced, "{melody:?}");
        };
        expect(&[(132, 0.9)], 10, 440.0, true);
        expect(&[(132, 0.2), (84, 0.7)], 2, 440.0, true);
        expect(&[(132, 0.45), (133, 0.45)], 3, 443.2, true);
        expect(&[(84, 0.9)], 2, 220.0, true);
        expect(&[], 50, 220.0, false);
    }

    #[test]
    fn harmonics_give_the_pitch_when_the_network_cannot_tell() {
        let (mut tracker, mut checked) = (MelodyTracker::default(), 0);
        let undecided = Voice { pitches: [0.5 / crate::PITCH_STATE_COUNT as f32; _], ..Voice::default() };
        crate::Analyser::new(16_000).process(&voice(0.5..2.0), |frame| {
            let (melody, time_s) = (tracker.step(frame, &undecided), frame.time_s - VOICE_DELAY_S);
            if (0.6..1.9).contains(&time_s) {
                let cents = 1200.0 * (melody.f0_hz / sung_hz(time_s as f32)).log2();
                assert!(melody.voiced && cents.abs() < 30.0, "{time_s} s: {melody:?}");
                checked += 1;
            }
        });
        assert!(checked > 60);
    }

    #[test]
    fn silence_is_never_sung() {
        assert!(!hear(&mut MelodyTracker::default(), 0.0, &[(132, 0.9)], 10).voiced);
    }
}
