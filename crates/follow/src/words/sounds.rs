//! From the voice model's probabilities to how well each sound of the lyrics fits.

use std::sync::LazyLock;

use souffleur_listen::{PHONE_NAMES, PHONE_STATE_COUNT, VOWEL_COUNT, VoiceModel, simd};

use super::network::{ANY_VOICE, PAUSE, SOUND_COUNT};
use super::trellis::Likelihoods;
use crate::ears::Chances;
use crate::novelty::familiarity;

/// Phones that singers, and a network under a band, put for one another.
const ALIKE: [&str; 22] = [
    "a ah ao",
    "a ae ah",
    "ae eh ah",
    "eh e ih",
    "ih i e",
    "ao o",
    "o uh ah",
    "uh u o",
    "er ah oe r",
    "ue i u",
    "i yy y",
    "e ih yy",
    "u ww w l",
    "o ww l ao",
    "m n ng",
    "dx d r l",
    "b p v",
    "d t dh",
    "g k x",
    "v f th dh",
    "s z",
    "sh zh ch jh",
];

const VOWEL_CONFUSION: f32 = 0.4;
const CONSONANT_CONFUSION: f32 = 0.15;
const FIRST_USUAL_FRAMES: f32 = 500.0;
const MOST_USUAL_FRAMES: f32 = 4000.0;
/// How far a phone is judged against how often it is heard in this song, and not in training.
const USUAL_SHARE: f32 = 0.8;
const OBSCURE_WEIGHT: f32 = 0.35;
/// What a wholly new frame counts for, with a clear singer.
const CLEAR_WEIGHT: f32 = 0.66;
const OTHER_SOUND_CHANCE: f32 = 0.2;
const PRESENCE_WEIGHT: f32 = 0.16;
/// The model has learnt to overhear a crowd, and so doubts a soft verse in one.
const FAINT_VOICE_BIAS: f32 = 0.6;
const LEAST_VOICE_RATIO: f32 = 0.2;
/// A crowd or a reverberant tail can sound like a voice all through a pause.
const LEAST_PAUSE_RATIO: f32 = 0.1;
const AD_LIB_COST: f32 = 0.15;
/// Without this the aligner drifts on through a held note, at the pace of ordinary words.
const LEAST_STIR: f32 = 0.1;
const STIRRING_NOVELTY: f32 = 0.55;

/// Row `p` holds how often phone `p` of the lyrics comes out as each phone.
static CONFUSIONS: LazyLock<Vec<[f32; PHONE_NAMES.len()]>> = LazyLock::new(|| {
    let row = |phone: usize| {
        let groups = || {
            ALIKE
                .iter()
                .map(|group| group.split(' '))
                .filter(|group| group.clone().any(|name| name == PHONE_NAMES[phone]))
        };
        let mut row = PHONE_NAMES
            .map(|other| f32::from(other != PHONE_NAMES[phone] && groups().flatten().any(|name| name == other)));
        let share = if phone <= VOWEL_COUNT { VOWEL_CONFUSION } else { CONSONANT_CONFUSION } / simd::sum(&row).max(1.0);
        row.iter_mut().for_each(|other| *other *= share);
        row[phone] = 1.0 - simd::sum(&row);
        row
    };
    (0..PHONE_NAMES.len()).map(row).collect()
});

/// Weighs each frame by what is new in it.
#[derive(Clone)]
pub(super) struct Ear {
    recent: Chances,
    /// How often the model hears each state in this singer and mix, out of `voiced_frames`.
    usual: Chances,
    voiced_frames: f32,
}

impl Ear {
    pub(super) fn new() -> Self {
        let priors = VoiceModel::state_priors();
        Self {
            recent: [0.0; _],
            usual: priors.map(|prior| prior / (1.0 - priors[PAUSE])),
            voiced_frames: FIRST_USUAL_FRAMES,
        }
    }

    /// `voice_bias` is added to the log-odds of a voice.
    #[inline(always)]
    pub(super) fn likelihoods(&mut self, chances: &Chances, voice_bias: f32, clarity: f32) -> Likelihoods {
        let priors = VoiceModel::state_priors();
        let voiced = simd::sum(&chances[1..]).max(1e-9);
        let mut ratios = [0.0; PHONE_STATE_COUNT];
        let given_voice = chances.map(|chance| chance / voiced);
        self.voiced_frames = (self.voiced_frames + voiced).min(MOST_USUAL_FRAMES);
        for state in 1..PHONE_STATE_COUNT {
            let chance = given_voice[state];
            self.usual[state] += (chance - self.usual[state]) * voiced / self.voiced_frames;
            let trained = priors[state] / (1.0 - priors[PAUSE]);
            ratios[state] = chance / (trained + USUAL_SHARE * (self.usual[state] - trained));
        }
        let novelty = 1.0 - familiarity(&mut self.recent[1..], &given_voice[1..]);
        let phone_weight = (OBSCURE_WEIGHT + clarity * (CLEAR_WEIGHT - OBSCURE_WEIGHT)) * novelty;
        let silent = chances[PAUSE] / (chances[PAUSE] + voiced * (voice_bias + FAINT_VOICE_BIAS).exp());

        let by_part: [[f32; PHONE_NAMES.len()]; 2] =
            [1, 0].map(|before| std::array::from_fn(|phone| ratios[(2 * phone).saturating_sub(before)]));
        let mut phones = [0.0; SOUND_COUNT];
        for (state, phone) in phones.iter_mut().enumerate().take(PHONE_STATE_COUNT).skip(1) {
            *phone = simd::dot(&CONFUSIONS[state.div_ceil(2)], &by_part[1 - state % 2]);
        }
        // Part of the time the singer makes some other sound altogether.
        let doubt = OTHER_SOUND_CHANCE + (1.0 - OTHER_SOUND_CHANCE) * silent * 0.5;
        let voice = PRESENCE_WEIGHT * simd::ln((1.0 - silent) / (1.0 - priors[PAUSE]) + LEAST_VOICE_RATIO);
        let mut logs = phones.map(|ratio| voice + phone_weight * simd::ln(doubt + (1.0 - doubt) * ratio));
        logs[PAUSE] = PRESENCE_WEIGHT * simd::ln(silent / priors[PAUSE] + LEAST_PAUSE_RATIO);
        logs[ANY_VOICE] = voice - phone_weight * AD_LIB_COST;
        let stir = (LEAST_STIR + novelty / STIRRING_NOVELTY).min(1.0);
        Likelihoods { sounds: simd::exp_each(logs, 0.0), stir, ..Likelihoods::EVEN }
    }
}
