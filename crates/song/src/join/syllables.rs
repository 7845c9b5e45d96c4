//! Words cut into syllables: how many there are, how each sounds, and which letters are its own.

use std::ops::Range;

use unicode_normalization::UnicodeNormalization;

use crate::{Coverage, Phone, Pronunciation};

/// The phones of a syllable, as a set. Empty when they are not known.
#[derive(Clone, Copy, Debug, Default)]
pub(super) struct Sound {
    pub(super) phones: u128,
    /// No consonant parts it from the syllable before, so the two may be sung as one.
    pub(super) begins_with_vowel: bool,
}

impl Sound {
    /// From 0 with no phone in common to 1.
    pub(super) fn likeness(self, other: Self) -> f32 {
        let (own, other) = (self.phones, other.phones);
        2.0 * (own & other).count_ones() as f32 / (own.count_ones() + other.count_ones()).max(1) as f32
    }

    pub(super) fn with(self, other: Self) -> Self {
        Self { phones: self.phones | other.phones, ..self }
    }
}

pub(super) struct Piece {
    /// The byte of the word's text at which it begins. Pieces share a letter that is sung in several syllables.
    pub(super) offset: usize,
    pub(super) sound: Sound,
    /// It begins a word, or a phrase of Japanese.
    pub(super) begins_word: bool,
}

/// Empty for a word in which there is nothing to sing.
pub(super) fn pieces(text: &str, said: &Pronunciation) -> Vec<Piece> {
    let whole = [(0..text.len(), shortest(&said.variants))];
    let phrases = said.phrases.iter().map(|phrase| (phrase.text.clone(), shortest(&phrase.variants)));
    let parts: Vec<_> = if said.phrases.is_empty() { whole.into() } else { phrases.collect() };
    let mut pieces = Vec::new();
    for (bytes, phones) in parts {
        let part = &text[bytes.clone()];
        let sounds = match phones {
            _ if said.coverage == Coverage::Silent => continue,
            Some(phones) => sounds(phones),
            None => vec![Sound::default(); unread_syllables(part)],
        };
        let cut = offsets(part, sounds.len()).into_iter().zip(sounds).enumerate();
        pieces.extend(cut.map(|(index, (at, sound))| Piece {
            offset: bytes.start + at,
            sound,
            begins_word: index == 0,
        }));
    }
    pieces
}

/// "Hour" and "every" may be sung short. Where they are not, a syllable is held over the spare note.
fn shortest(variants: &[Vec<Phone>]) -> Option<&Vec<Phone>> {
    variants.iter().min_by_key(|phones| phones.iter().filter(|phone| phone.is_vowel()).count())
}

/// One for each vowel, which takes the consonant just before it; and one if there is no vowel.
fn sounds(phones: &[Phone]) -> Vec<Sound> {
    let (mut sounds, mut has_vowel) = (vec![Sound::default()], false);
    for (index, phone) in phones.iter().enumerate() {
        if has_vowel && (phone.is_vowel() || phones.get(index + 1).is_some_and(|next| next.is_vowel())) {
            sounds.push(Sound::default());
            has_vowel = false;
        }
        has_vowel |= phone.is_vowel();
        let last = sounds.len() - 1;
        sounds[last].begins_with_vowel |= sounds[last].phones == 0 && phone.is_vowel();
        sounds[last].phones |= 1 << (phone.index() % 128);
    }
    sounds
}

fn unread_syllables(text: &str) -> usize {
    match vowel_groups(text).len() {
        0 => text.chars().filter(|letter| letter.is_alphabetic()).count().max(1),
        groups => groups,
    }
}

fn vowel_groups(text: &str) -> Vec<Range<usize>> {
    let mut groups: Vec<Range<usize>> = Vec::new();
    for (at, letter) in text.char_indices() {
        if letter.to_lowercase().nfd().next().is_some_and(|bare| "aeiouyæøœаеиоуыэюяі".contains(bare)) {
            match groups.last_mut().filter(|group| group.end == at) {
                Some(group) => group.end += letter.len_utf8(),
                None => groups.push(at..at + letter.len_utf8()),
            }
        }
    }
    groups
}

/// Where each of `count` syllables begins: at the consonant before a vowel, or else at even steps.
fn offsets(text: &str, count: usize) -> Vec<usize> {
    let groups = vowel_groups(text);
    let letters: Vec<usize> = letter_offsets(text).collect();
    let offset = |syllable: usize| match syllable {
        0 => 0,
        // Groups that are left over are mostly silent endings.
        _ if groups.len() >= count => {
            let between = groups[syllable - 1].end..groups[syllable].start;
            let consonants = &text[between.clone()];
            let is_digraph = ["ch", "sh", "th", "ph"].iter().any(|pair| consonants.ends_with(pair));
            let onset = consonants.char_indices().rev().nth(usize::from(is_digraph));
            onset.filter(|(_, letter)| letter.is_alphabetic()).map_or(between.end, |(at, _)| between.start + at)
        }
        _ => match syllable * letters.len() / count {
            0 => 0,
            letter => letters[letter],
        },
    };
    (0..count).map(offset).collect()
}

pub(super) fn letter_offsets(text: &str) -> impl Iterator<Item = usize> {
    text.char_indices().filter(|(_, letter)| letter.is_alphanumeric()).map(|(at, _)| at)
}
