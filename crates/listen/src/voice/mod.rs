//! The voice model: a small causal network that hears phones and pitch, also over a band.
//!
//! `assets/model/README.md` is its card, and `training/` makes it.

mod bands;
mod network;
mod weights;

use self::bands::Bands;
use self::network::Network;
use crate::{Frame, simd};

/// A [`Voice`] describes the moment this long before the end of its frame.
pub const VOICE_DELAY_S: f64 = 0.1;
/// How many frames later than the rest of a [`Voice`] its `newest_phone_states` are.
pub const VOICE_LOOK_AHEAD_FRAMES: usize = 4;

/// The phones of all languages, silence first, then the vowels.
pub const PHONE_NAMES: [&str; 43] = [
    "sil", "a", "ae", "ah", "ao", "eh", "er", "e", "ih", "i", "o", "uh", "u", "ue", "oe", "yy", "ww", "y", "w", "l",
    "r", "dx", "m", "n", "ng", "b", "d", "g", "p", "t", "k", "v", "dh", "z", "zh", "f", "th", "s", "sh", "x", "hh",
    "ch", "jh",
];
pub const VOWEL_COUNT: usize = 14;
/// State 0 is silence. Phone `p` has its attack at `2 * p - 1`, and its remainder at `2 * p`.
pub const PHONE_STATE_COUNT: usize = 2 * PHONE_NAMES.len() - 1;

/// C2.
pub const LOWEST_SUNG_KEY: usize = 36;
pub const PITCH_STEPS_PER_SEMITONE: usize = 4;
pub const PITCH_STATE_COUNT: usize = 208;
pub const VOICE_SUMMARY_LENGTH: usize = 256;

/// What the voice did at one moment.
#[derive(Clone, Debug, PartialEq)]
pub struct Voice {
    /// Probabilities.
    pub phone_states: [f32; PHONE_STATE_COUNT],
    /// Probabilities; what they lack of 1 is the chance of no pitch.
    pub pitches: [f32; PITCH_STATE_COUNT],
    /// A first impression of the frame just heard, which is less sure.
    pub newest_phone_states: [f32; PHONE_STATE_COUNT],
    /// The last layer's activity, of zero mean and unit variance: what adapting to a singer works on.
    pub summary: [f32; VOICE_SUMMARY_LENGTH],
}

impl Default for Voice {
    fn default() -> Self {
        let silence = std::array::from_fn(|state| f32::from(state == 0));
        Self { phone_states: silence, pitches: [0.0; _], newest_phone_states: silence, summary: [0.0; _] }
    }
}

impl Voice {
    pub fn presence(&self) -> f32 {
        1.0 - self.phone_states[0]
    }

    /// The chance that a vowel has just begun.
    pub fn vowel_attack(&self) -> f32 {
        (1..=VOWEL_COUNT).map(|phone| self.phone_states[2 * phone - 1]).sum()
    }
}

/// Runs the network, frame by frame. All instances share one copy of the weights.
#[derive(Clone)]
pub struct VoiceModel {
    bands: Bands,
    network: Network,
    voice: Voice,
}

impl Default for VoiceModel {
    fn default() -> Self {
        Self { bands: Bands::new(), network: Network::new(), voice: Voice::default() }
    }
}

impl VoiceModel {
    /// How often each phone state came up in training. A probability divided by it is a likelihood.
    pub fn state_priors() -> &'static [f32; PHONE_STATE_COUNT] {
        &weights::WEIGHTS.state_priors
    }

    /// What [`Self::hear`] last returned.
    pub fn latest(&self) -> &Voice {
        &self.voice
    }

    pub fn hear(&mut self, frame: &Frame) -> &Voice {
        simd::vectorised(
            #[inline(always)]
            || {
                let mut outputs = self.network.step(&self.bands.levels(frame), &mut self.voice.summary);
                let (states, rest) = outputs.split_at_mut(PHONE_STATE_COUNT);
                let (pitches, newest_states) = rest.split_at_mut(PITCH_STATE_COUNT + 1);
                simd::softmax(newest_states);
                self.voice.newest_phone_states.copy_from_slice(newest_states);
                simd::softmax(states);
                simd::softmax(pitches);
                self.voice.phone_states.copy_from_slice(states);
                self.voice.pitches.copy_from_slice(&pitches[..PITCH_STATE_COUNT]);
            },
        );
        &self.voice
    }
}

#[cfg(test)]
mod tests {
    use super::*;
    use crate::spectrum::Spectrum;
    use crate::{HOP_SAMPLES, LONG_WINDOW, SHORT_WINDOW};

    #[test]
    fn the_phones_are_the_trainers() {
        assert_eq!(include_str!("trainer/phones.txt").split_whitespace().collect::<Vec<_>>(), PHONE_NAMES);
    }

    #[test]
    fn the_output_is_the_trainers() {
        let mut samples = vec![0.0; LONG_WINDOW - HOP_SAMPLES];
        let stored = include_bytes!("trainer/samples.i16").as_chunks().0;
        samples.extend(stored.iter().map(|&bytes| f32::from(i16::from_le_bytes(bytes)) / 32768.0));
        let expected = include_bytes!("trainer/every_fifth_output.f32").as_chunks().0;
        let expected: Vec<f32> = expected.iter().map(|&bytes| f32::from_le_bytes(bytes)).collect();

        let (mut short, mut long) = (Spectrum::hann(SHORT_WINDOW), Spectrum::hann(LONG_WINDOW));
        let (mut model, mut frame) = (VoiceModel::default(), Frame::SILENT);
        let voices = samples.windows(LONG_WINDOW).step_by(HOP_SAMPLES).map(|window| {
            short.power(window, &mut frame.short_spectrum);
            long.power(window, &mut frame.long_spectrum);
            model.hear(&frame).clone()
        });
        let voices: Vec<Voice> = voices.step_by(5).collect();
        assert_eq!(voices.len() * weights::OUTPUTS, expected.len());
        for (voice, expected) in voices.iter().zip(expected.chunks(weights::OUTPUTS)) {
            let no_pitch = [1.0 - simd::sum(&voice.pitches)];
            let outputs = [&voice.phone_states[..], &voice.pitches, &no_pitch, &voice.newest_phone_states].concat();
            for (ours, theirs) in outputs.iter().zip(expected) {
                assert!((ours - theirs).abs() < 0.003, "{ours} against {theirs}");
            }
        }
    }
}
