//! 20 ms of a voice, in few enough bytes to hold a hundred takes.

use std::sync::LazyLock;

use souffleur_listen::{PHONE_NAMES, PitchClue, Voice};

/// Phones that the voice model, or another singer, may put for each other.
const CLASSES: [&str; 9] = [
    "a ae ah",
    "eh e er oe",
    "ih i ue y yy",
    "ao o",
    "uh u w ww",
    "m n ng",
    "l r dx v dh",
    "b d g p t k",
    "z zh f th s sh x hh ch jh",
];
pub(crate) const SOUND_CLASSES: usize = CLASSES.len();
static CLASS_OF_PHONE: LazyLock<[Option<usize>; PHONE_NAMES.len()]> = LazyLock::new(|| {
    PHONE_NAMES.map(|phone| CLASSES.iter().position(|class| class.split(' ').any(|name| name == phone)))
});

/// Where each thing is kept. A key takes two bytes, and a candidate is a key and its misfit.
const KEY: usize = 0;
const VOICING: usize = 2;
const LEVEL: usize = 3;
const ATTACK: usize = 4;
const SOUNDS: usize = 5;
const CANDIDATES: usize = SOUNDS + SOUND_CLASSES;
pub(super) const MOMENT_BYTES: usize = CANDIDATES + 3 * PitchClue::CANDIDATES;

const STEPS_PER_NEPER: f32 = 8.0;
const STEPS_PER_DB: f32 = 3.0;
/// Levels are kept up to this far above the take's loud passages.
const HEADROOM_DB: f32 = 10.0;

/// Any bytes are a valid moment.
#[derive(Clone, Copy, Debug, PartialEq)]
pub(crate) struct Moment(pub(super) [u8; MOMENT_BYTES]);

impl Moment {
    pub(super) fn of(voice: &Voice) -> Self {
        let mut sounds = [0.0; SOUND_CLASSES];
        for (state, chance) in voice.phone_states.iter().enumerate() {
            CLASS_OF_PHONE[state.div_ceil(2)].iter().for_each(|&class| sounds[class] += chance);
        }
        let (mut bytes, byte) = ([0; _], |chance: f32| (255.0 * chance).round() as u8);
        bytes[SOUNDS..CANDIDATES].copy_from_slice(&sounds.map(byte));
        bytes[ATTACK] = byte(voice.vowel_attack());
        Self(bytes)
    }

    pub(super) fn set_clue(&mut self, clue: &PitchClue, level_db: f32) {
        self.0[VOICING] = (128.5 + STEPS_PER_NEPER * clue.voicing) as u8;
        self.0[LEVEL] = (STEPS_PER_DB * (HEADROOM_DB - level_db)).round() as u8;
        for (bytes, (key, fit)) in self.0[CANDIDATES..].as_chunks_mut().0.iter_mut().zip(clue.candidates) {
            let [whole, fraction] = key_bytes(key);
            *bytes = [whole, fraction, (-STEPS_PER_NEPER * fit).round() as u8];
        }
    }

    pub(super) fn set_key(&mut self, key: Option<f32>) {
        self.0[KEY..VOICING].copy_from_slice(&key_bytes(key.unwrap_or(0.0)));
    }

    /// The pitch, by this take alone.
    pub(crate) fn key(&self) -> Option<f32> {
        Some(self.key_at(KEY)).filter(|&key| key > 0.0)
    }

    pub(crate) fn clue(&self) -> PitchClue {
        let candidate = |at: usize| (self.key_at(at), -f32::from(self.0[at + 2]) / STEPS_PER_NEPER);
        PitchClue {
            candidates: std::array::from_fn(|index| candidate(CANDIDATES + 3 * index)),
            voicing: (f32::from(self.0[VOICING]) - 128.0) / STEPS_PER_NEPER,
        }
    }

    /// Against the take's loud passages.
    pub(crate) fn level_db(&self) -> f32 {
        HEADROOM_DB - f32::from(self.0[LEVEL]) / STEPS_PER_DB
    }

    /// The chance that a vowel has just begun.
    pub(crate) fn attack(&self) -> f32 {
        f32::from(self.0[ATTACK]) / 255.0
    }

    /// The chance of a class of phones.
    pub(crate) fn sound(&self, class: usize) -> f32 {
        f32::from(self.0[SOUNDS + class]) / 255.0
    }

    fn key_at(&self, at: usize) -> f32 {
        f32::from(u16::from_be_bytes([self.0[at], self.0[at + 1]])) / 256.0
    }
}

fn key_bytes(key: f32) -> [u8; 2] {
    ((256.0 * key).round() as u16).to_be_bytes()
}
