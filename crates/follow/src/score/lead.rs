//! Evidence for the one line that a band may be playing around: a singer's, or a score that is only a melody.

use souffleur_listen::{LOWEST_SUNG_KEY, PITCH_STEPS_PER_SEMITONE, Voice, VoiceModel, simd};

use super::evidence::{Evidence, KEY_PADDING, SLOTS};
use crate::DT_S;
use crate::presence::Presence;

const STEPS_PER_OCTAVE: usize = 12 * PITCH_STEPS_PER_SEMITONE;

/// A mix seldom has more of its power in one note than this.
const BAND_PURITY: f32 = 0.72;
const PURITY_RANGE: f32 = 0.12;
const STEADY_S: f32 = 1.5;
const VOICE_WEIGHT: f32 = 0.3;

pub(super) struct Lead {
    /// The share of the power that has lately been in the harmonics of one note.
    purity: f32,
    tonal_frames: f32,
    /// What the band has been playing for a while.
    steady_spectrum: [f32; SLOTS],
    steady_chroma: [f32; SLOTS],
    /// From 0 to 1: whether there is a singer at all, and not an instrument playing the tune.
    singer: f32,
    recent_presence: f32,
}

impl Lead {
    pub(super) fn new(expects_singer: bool) -> Self {
        let singer = f32::from(expects_singer);
        Self {
            purity: 0.0,
            tonal_frames: 0.0,
            steady_spectrum: [0.0; _],
            steady_chroma: [0.0; _],
            singer,
            recent_presence: 0.0,
        }
    }

    /// Takes a band's lasting tones out of the evidence for a melody. Returns 1 if the melody is alone, 0 under a band.
    #[inline(always)]
    pub(super) fn discount_band(&mut self, purity: f32, evidence: &mut Evidence) -> f32 {
        // Noise and silence say nothing about who is playing.
        let tonal = ((evidence.spectrum.iter().copied().fold(0.0, f32::max) - 0.45) * 5.0).clamp(0.0, 1.0)
            * (1.0 - evidence.quiet);
        self.tonal_frames = (self.tonal_frames + tonal).min(300.0);
        self.purity += (purity - self.purity) * tonal / (self.tonal_frames + 0.1);
        let coverage = ((self.purity - BAND_PURITY) / PURITY_RANGE).clamp(0.0, 1.0) * (1.0 - 0.8 * self.singer);
        for (steady, values) in
            [(&mut self.steady_spectrum, &mut evidence.spectrum), (&mut self.steady_chroma, &mut evidence.chroma)]
        {
            for (steady, value) in steady.iter_mut().zip(values) {
                *steady += (*value + 1e-9 - *steady) * DT_S / STEADY_S;
                *value -= (1.0 - coverage) * *steady;
            }
        }
        coverage
    }

    /// Returns how far the singer is relied on, from 0 to 1.
    #[inline(always)]
    pub(super) fn hear_singer(
        &mut self,
        (voice, presence): (&Voice, &Presence),
        tuning_semitones: f32,
        coverage: f32,
        evidence: &mut Evidence,
    ) -> f32 {
        self.recent_presence += (voice.presence() - self.recent_presence) * DT_S;
        self.singer = (self.singer * (1.0 - DT_S / 90.0)).max(((self.recent_presence - 0.3) * 2.5).min(1.0));
        let reliance = self.singer * (1.0 - 0.7 * coverage);
        let weight = 0.3 * reliance;

        // Charts and singers disagree about octaves all the time.
        let mut folded = [0.0; STEPS_PER_OCTAVE];
        voice.pitches.chunks(STEPS_PER_OCTAVE).for_each(|octave| simd::add_scaled(&mut folded, 1.0, octave));
        let pitched = simd::sum(&folded);
        let (lift, voiced) = (presence.bias.exp(), voice.presence().max(pitched));
        let silent = (1.0 - voiced) / (1.0 - voiced + voiced * lift);
        let lift = (1.0 - silent) / voiced.max(1e-9);
        let (pitched, consonant) = (lift * pitched, lift * (voiced - pitched));
        let centre = tuning_semitones * PITCH_STEPS_PER_SEMITONE as f32;
        let shares: [f32; 15] = std::array::from_fn(|step| simd::exp(-((step as f32 - 7.0 - centre) / 2.8).powi(2)));
        let by_class: [f32; 12] = std::array::from_fn(|class| {
            let first = (class + 24 - LOWEST_SUNG_KEY % 12) * PITCH_STEPS_PER_SEMITONE - 7;
            let near: f32 =
                shares.iter().enumerate().map(|(step, share)| share * folded[(first + step) % STEPS_PER_OCTAVE]).sum();
            // Each factor is how much likelier that is during this note than at any moment.
            weight * simd::ln(5.0 * lift * near + 0.4 * pitched + 1.2 * consonant + 0.4 * silent + 1e-3)
        });
        for (slot, sung) in evidence.sung.iter_mut().enumerate() {
            *sung = by_class[(slot + 12 - KEY_PADDING) % 12];
        }
        evidence.unsung = weight * simd::ln(1.8 * silent + 0.5 * (1.0 - silent));
        evidence.syllable = reliance * 1.0 * (1.0 + 10.0 * voice.vowel_attack()).ln();
        evidence.phone_weight = 0.25 * reliance;
        let priors = VoiceModel::state_priors();
        for (phone, likelihood) in evidence.phones.iter_mut().enumerate().skip(1) {
            let [chance, prior] = [&voice.phone_states, priors].map(|states| states[2 * phone - 1] + states[2 * phone]);
            let ratio = silent + lift * chance * (1.0 - priors[0]) / prior;
            *likelihood = evidence.phone_weight * (0.15 + (1.0 - 0.15) * ratio);
        }
        reliance
    }
}
