//! Evidence for the one line that a band may be playing around: a singer's, or a score that is only a melody.

use souffleur_listen::{LOWEST_SUNG_KEY, PITCH_STEPS_PER_SEMITONE, Voice, VoiceModel, simd};

use super::evidence::{Evidence, KEY_PADDING, SLOTS};
use super::hearing::Hearing;
use super::syllables::ByPhone;
use crate::DT_S;
use crate::fading::flushed;
use crate::novelty::familiarity;
use crate::presence::Presence;

const STEPS_PER_OCTAVE: usize = 12 * PITCH_STEPS_PER_SEMITONE;

/// A mix seldom has more of its power in one note than this.
pub(super) const BAND_PURITY: f32 = 0.72;
const PURITY_RANGE: f32 = 0.12;
const STEADY_S: f32 = 1.5;

const PITCH_WEIGHT: f32 = 0.16;
const FAMILIAR_PITCH_DISCOUNT: f32 = 0.6;
const SYLLABLE_WEIGHT: f32 = 1.3;
const PHONE_WEIGHT: f32 = 0.2;
const FAMILIAR_PHONE_DISCOUNT: f32 = 0.95;
const OTHER_PHONE_CHANCE: f32 = 0.15;

/// Another night's band never sounds quite like the take.
const TAKE_COVERAGE: f32 = 0.6;
const TAKE_EMPHASIS: f32 = 1.2;
/// Another singer, piano or room changes the balance of the octaves more than the harmony.
const TAKE_PEAK_WEIGHT: f32 = 0.6;
const TAKE_CHROMA_WEIGHT: f32 = 1.8;
/// Two singers attack their syllables differently.
const SOLO_SYLLABLE_DISCOUNT: f32 = 0.6;
const SOLO_ONSET_DOUBT: f32 = 0.7;

pub(super) struct Lead {
    /// The share of the power that has lately been in the harmonics of one note.
    purity: f32,
    tonal_frames: f32,
    /// What the band has been playing for a while.
    steady_spectrum: [f32; SLOTS],
    steady_chroma: [f32; SLOTS],
    /// From 0 to 1: whether there is a singer at all, and not an instrument playing the tune.
    singer: f32,
    /// From 0 to 1: a take is followed by the voice alone.
    pub solo: f32,
    /// Multiplies the weight of pitch and phones.
    emphasis: f32,
    recent_presence: f32,
    /// The last few frames' chances of each sung pitch class and of each phone.
    recent_classes: [f32; 12],
    recent_phones: ByPhone,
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
            solo: 0.0,
            emphasis: 1.0,
            recent_presence: 0.0,
            recent_classes: [0.0; _],
            recent_phones: [0.0; _],
        }
    }

    /// Takes a band's lasting tones out of the evidence for a melody. Returns 1 if the melody is alone, 0 under a band.
    #[inline(always)]
    pub(super) fn discount_band(&mut self, purity: f32, evidence: &mut Evidence) -> f32 {
        let coverage = self.aloneness(purity, evidence) * (1.0 - 0.8 * self.singer);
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

    /// From 0 for a band to 1 for a single line.
    #[inline(always)]
    fn aloneness(&mut self, purity: f32, evidence: &Evidence) -> f32 {
        // Noise and silence say nothing about who is playing.
        let tonal = evidence.tonal;
        self.tonal_frames = (self.tonal_frames + tonal).min(300.0);
        self.purity += (purity - self.purity) * tonal / (self.tonal_frames + 0.1);
        ((self.purity - BAND_PURITY) / PURITY_RANGE).clamp(0.0, 1.0)
    }

    /// Makes the evidence fit a take's templates, and returns their coverage. Two singers alone share little of their
    /// spectra, so if either the take or the performance has no band, pitch and phones do all the work.
    #[inline(always)]
    pub(super) fn hear_for_take(&mut self, hearing: &Hearing, is_solo_take: bool, evidence: &mut Evidence) -> f32 {
        let solo = if is_solo_take { 1.0 } else { self.aloneness(hearing.purity(), evidence) * self.singer };
        (self.singer, self.solo) = (self.singer.max(solo), solo);
        hearing.by_peaks(TAKE_PEAK_WEIGHT * (1.0 - solo), TAKE_CHROMA_WEIGHT * (1.0 - solo), evidence);
        self.emphasis = TAKE_EMPHASIS;
        evidence.quiet_without_band = solo * evidence.quiet;
        evidence.onset_doubt = solo * (SOLO_ONSET_DOUBT + (1.0 - SOLO_ONSET_DOUBT) * (1.0 - evidence.tonal));
        TAKE_COVERAGE * (1.0 - solo)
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
        self.recent_presence = flushed(self.recent_presence + (voice.presence() - self.recent_presence) * DT_S);
        self.singer = flushed(self.singer * (1.0 - DT_S / 90.0)).max(((self.recent_presence - 0.3) * 2.5).min(1.0));
        let reliance = self.singer * (1.0 - 0.7 * coverage);
        let priors = VoiceModel::state_priors();
        let voiced = voice.presence().max(1e-9);
        let silent = (1.0 - voiced) / (1.0 - voiced + voiced * presence.bias.exp());
        let lift = (1.0 - silent) / voiced;

        let (classes, pitched) = pitch_classes(voice, tuning_semitones);
        let (pitched, consonant) = (lift * pitched, lift * (voiced - pitched).max(0.0));
        let weight = PITCH_WEIGHT
            * self.emphasis
            * reliance
            * (1.0 - FAMILIAR_PITCH_DISCOUNT * (familiarity(&mut self.recent_classes, &classes) / voiced).min(1.0));
        // Each factor is how much likelier that is during this note, or during a rest, than at any moment.
        let off_pitch = 0.4 * pitched + 1.2 * consonant + 0.4 * silent + 1e-3;
        let by_class = classes.map(|near| weight * simd::ln(5.0 * lift * near + off_pitch));
        for (slot, sung) in evidence.sung.iter_mut().enumerate() {
            *sung = by_class[(slot + 12 - KEY_PADDING) % 12];
        }
        evidence.unsung = weight * simd::ln(1.8 * silent + 0.5 * (1.0 - silent));
        evidence.syllable = reliance
            * (1.0 - SOLO_SYLLABLE_DISCOUNT * self.solo)
            * SYLLABLE_WEIGHT
            * (1.0 + 10.0 * voice.vowel_attack()).ln();

        let phones = by_phone(&voice.phone_states);
        evidence.phone_weight = PHONE_WEIGHT
            * self.emphasis
            * reliance
            * (1.0 - FAMILIAR_PHONE_DISCOUNT * (familiarity(&mut self.recent_phones, &phones) / voiced).min(1.0));
        for ((likelihood, chance), prior) in evidence.phones.iter_mut().zip(phones).zip(by_phone(priors)).skip(1) {
            let ratio = silent + lift * chance * (1.0 - priors[0]) / prior;
            *likelihood = evidence.phone_weight * (OTHER_PHONE_CHANCE + (1.0 - OTHER_PHONE_CHANCE) * ratio);
        }
        reliance
    }
}

/// The likeliest pitch, as a MIDI key.
pub(super) fn sung_key(voice: &Voice) -> f32 {
    let step = (0..voice.pitches.len()).max_by(|&a, &b| voice.pitches[a].total_cmp(&voice.pitches[b])).unwrap_or(0);
    LOWEST_SUNG_KEY as f32 + step as f32 / PITCH_STEPS_PER_SEMITONE as f32
}

/// Without silence.
#[inline(always)]
pub(super) fn by_phone(states: &[f32]) -> ByPhone {
    std::array::from_fn(|phone| if phone == 0 { 0.0 } else { states[2 * phone - 1] + states[2 * phone] })
}

/// The chance that the voice is near each note, and that it has a pitch at all. Charts and singers disagree about
/// octaves all the time, so octaves are folded.
#[inline(always)]
fn pitch_classes(voice: &Voice, tuning_semitones: f32) -> ([f32; 12], f32) {
    const REACH_STEPS: usize = 7;
    let mut folded = [0.0; STEPS_PER_OCTAVE];
    voice.pitches.chunks(STEPS_PER_OCTAVE).for_each(|octave| simd::add_scaled(&mut folded, 1.0, octave));
    let centre = REACH_STEPS as f32 + tuning_semitones * PITCH_STEPS_PER_SEMITONE as f32;
    let shares: [f32; 2 * REACH_STEPS + 1] =
        std::array::from_fn(|step| simd::exp(-((step as f32 - centre) / 2.8).powi(2)));
    let scale = (voice.presence() / simd::sum(&folded).max(1e-9)).clamp(0.0, 1.0);
    let near = |class: usize| {
        let first = (class + 24 - LOWEST_SUNG_KEY % 12) * PITCH_STEPS_PER_SEMITONE - REACH_STEPS;
        (first..).zip(shares).map(|(step, share)| scale * share * folded[step % STEPS_PER_OCTAVE]).sum()
    };
    (std::array::from_fn(near), scale * simd::sum(&folded))
}
