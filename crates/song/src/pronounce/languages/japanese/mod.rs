//! Japanese, in its own script and in romaji.

mod kana;
mod lattice;
mod phrases;

use std::sync::LazyLock;

pub(in crate::pronounce) use phrases::ruby_after;

use crate::Language;
use crate::pronounce::languages::english;
use crate::pronounce::profile::{Clues, Profile, Script};
use crate::pronounce::rules::Rules;
use crate::pronounce::script::plain;
use crate::pronounce::tokens::Kind;
use crate::pronounce::vocabulary::Vocabulary;
use crate::pronounce::ways::{Ways, tidy};
use crate::pronounce::word::Surroundings;

static RULES: LazyLock<Rules> =
    LazyLock::new(|| Rules::parse(include_str!("../../../../../../assets/lexicons/ja.rules")));
static COMMON: Vocabulary = Vocabulary::new(include_str!("../../../../../../assets/lexicons/ja.words"));

pub(in crate::pronounce) static PROFILE: Profile = Profile {
    clues: Clues {
        own_letters: "āīūēō",
        typical_spellings: "tsu shi kk tte# tta# ky ry #yu ku# ki# ka# nai# zu wa# mashi suru eru#",
        elides: false,
        fit: |word| if is_romaji(word) { ROMAJI } else { NOT_ROMAJI },
    },
    say_latin,
    sign_names: ["あんど", "ぷらす", "ぱーせんと", "あっと", "ゆーろ", "どる"],
    script: Some(Script { kind: Kind::HanOrKana, read: phrases::read, romanise: |_| String::new() }),
    ..Profile::plain(["ja", "Japanese"], Language::Japanese, &COMMON, say_kana)
};

const ROMAJI: i64 = 2;
const NOT_ROMAJI: i64 = -6;

pub(super) fn say_kana(text: &str) -> Ways {
    tidy([kana::say(text, None)])
}

/// Latin letters among kana are English as a rule; on a line of their own they are romaji if they can be.
fn say_latin(word: &str, around: &Surroundings) -> Ways {
    if !is_romaji(word) {
        return english::say(word);
    }
    let (romaji, english) = (RULES.say(word), english::look_up(word).unwrap_or_default());
    if around.among_han_or_kana {
        tidy([english, romaji].concat())
    } else if english::PROFILE.common.has(word) && !COMMON.has(word) {
        tidy([romaji, english].concat())
    } else {
        romaji
    }
}

/// Whether `word` is a row of Japanese morae.
fn is_romaji(word: &str) -> bool {
    let letters = plain(word).replace('\'', "").into_bytes();
    let is_vowel = |letter: u8| b"aiueo".contains(&letter);
    let fits = |at: usize| match (letters[at], letters.get(at + 1).copied()) {
        (b'a' | b'i' | b'u' | b'e' | b'o' | b'n', _) => true,
        (b'l' | b'q' | b'x' | b'v', _) | (_, None) => false,
        (b'c', Some(next)) => b"ch".contains(&next),
        (b'f', Some(next)) => next == b'u',
        (b'y', Some(next)) => b"auo".contains(&next),
        (b'w', Some(next)) => b"ao".contains(&next),
        (b's', Some(b'h')) | (b't', Some(b's' | b'c')) | (b'd', Some(b'z')) | (b'm', Some(b'b' | b'p')) => true,
        (letter, Some(next)) => is_vowel(next) || next == b'y' || next == letter && b"kstp".contains(&letter),
    };
    word.chars().all(|c| c.is_ascii() || "āīūēōâîûêô".contains(c)) && (0..letters.len()).all(fits)
}
