//! The melody as it is sung, for the stage.

use super::Melody;
use super::lattice::{Column, Evidence, refined_hz};
use crate::{Frame, VOICE_DELAY_S, Voice, simd};

/// The network is never so sure that one frame should outweigh its neighbours.
const LEAST_PITCH_CHANCE: f32 = 1e-3;
const LEAST_VOICING_CHANCE: f32 = 0.01;
/// -80 dB full scale: below this nobody sings, whatever the noise resembles.
pub(super) const SILENT_PEAK: f32 = 1e-4;
/// The end of a note is still being described this long after the input fell silent.
const SILENCE_DELAY_S: f64 = VOICE_DELAY_S + 0.01;

/// Follows the voice model's pitch without looking ahead. It never allocates.
///
/// Each [`Melody`] describes the same moment as its [`Voice`]: [`VOICE_DELAY_S`] before the end of the frame.
pub struct MelodyTracker {
    column: Column,
    silent_s: f64,
}

impl Default for MelodyTracker {
    fn default() -> Self {
        Self { column: Column::START, silent_s: SILENCE_DELAY_S }
    }
}

impl MelodyTracker {
    pub fn step(&mut self, frame: &Frame, voice: &Voice) -> Melody {
        self.silent_s = if frame.peak < SILENT_PEAK { self.silent_s + crate::FRAME_S } else { 0.0 };
        simd::vectorised(
            #[inline(always)]
            || {
                let evidence = network_evidence(voice);
                self.column.advance(&evidence);
                let state = self.column.best();
                let voiced = state.sung && self.silent_s < SILENCE_DELAY_S;
                Melody { f0_hz: refined_hz(&evidence.fit, state.pitch), voiced }
            },
        )
    }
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
    use super::*;

    /// A4 is state 132.
    fn hear(tracker: &mut MelodyTracker, peak: f32, chances: &[(usize, f32)], frames: usize) -> Melody {
        let mut voice = Voice::default();
        chances.iter().for_each(|&(state, chance)| voice.pitches[state] = chance);
        (0..frames).fold(Melody::default(), |_, _| tracker.step(&Frame { peak, ..Frame::SILENT }, &voice))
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
    fn silence_is_never_sung() {
        assert!(!hear(&mut MelodyTracker::default(), 0.0, &[(132, 0.9)], 10).voiced);
    }
}
