//! Mandarin, in simplified or traditional characters or in pinyin. Tones are ignored: the melody overrides them.

mod characters;
mod pinyin;

use std::sync::LazyLock;

use crate::Language;
use crate::pronounce::Phone;
use crate::pronounce::languages::{english, japanese};
use crate::pronounce::numbers::{self, Numerals};
use crate::pronounce::profile::{Clues, Profile, Script};
use crate::pronounce::rules::Rules;
use crate::pronounce::script::is_kanji;
use crate::pronounce::tokens::{Kind, Token};
use crate::pronounce::vocabulary::Vocabulary;
use crate::pronounce::ways::{Ways, join, tidy};
use crate::pronounce::word::{Reading, Surroundings};

static RULES: LazyLock<Rules> =
    LazyLock::new(|| Rules::parse(include_str!("../../../../../../assets/lexicons/zh.rules")));
static COMMON: Vocabulary = Vocabulary::new(include_str!("../../../../../../assets/lexicons/zh.words"));

pub(in crate::pronounce) static PROFILE: Profile = Profile {
    clues: Clues {
        own_letters: "āēīōūǎěǐǒǔǖǘǚǜ",
        typical_spellings: "zh #x #qi iang uang eng# ong#",
        elides: false,
        fit: |word| if pinyin::syllables(word).is_some() { 0 } else { NOT_PINYIN },
    },
    say_latin,
    sign_names: ["和", "加", "趴", "在", "欧元", "块"],
    numerals: Some(Numerals::new(cardinal, "点")),
    script: Some(Script { kind: Kind::HanOrKana, read, romanise }),
    ..Profile::plain(["zh", "Mandarin"], Language::Japanese, &COMMON, say)
};

const NOT_PINYIN: i64 = -6;

/// A character, or a number.
enum Part {
    Syllables(Vec<&'static str>),
    Number(String),
    /// Chinese borrows の, and ー is mistaken for a dash.
    Kana(char),
}

/// Each comes with the index of its first character.
fn parts(token: &Token) -> Vec<(usize, Part)> {
    let text: Vec<char> = token.text.chars().collect();
    let in_number = |character: &char| matches!(character, '0'..='9' | '.' | ',');
    let mut parts = Vec::new();
    for (at, syllables) in characters::syllables(&text).into_iter().enumerate() {
        match parts.last_mut() {
            Some((_, Part::Number(digits))) if in_number(&text[at]) => digits.push(text[at]),
            _ if in_number(&text[at]) => parts.push((at, Part::Number(text[at].into()))),
            _ if is_kanji(text[at]) => parts.push((at, Part::Syllables(syllables))),
            _ => parts.push((at, Part::Kana(text[at]))),
        }
    }
    parts
}

/// Each character is a phrase.
fn read(token: &Token, _: Option<Phone>) -> Reading {
    let parts = parts(token);
    let ways = |part: &Part| match part {
        Part::Syllables(syllables) => say_either(syllables),
        Part::Number(digits) => numbers::say(digits, &PROFILE),
        Part::Kana(kana) => japanese::say_kana(&kana.to_string()),
    };
    Reading {
        phrases: parts.iter().map(|(at, part)| (token.offsets[*at], ways(part))).collect(),
        is_whole: !parts.iter().any(|(_, part)| matches!(part, Part::Syllables(syllables) if syllables.is_empty())),
    }
}

fn say_either(syllables: &[&str]) -> Ways {
    let ways: Vec<Ways> = syllables.iter().map(|syllable| RULES.say(syllable)).collect();
    tidy(ways.iter().filter_map(|ways| ways.first()).chain(ways.iter().flatten()).cloned())
}

fn say(word: &str) -> Ways {
    let syllables = characters::syllables(&Vec::from_iter(word.chars()));
    join(&syllables.iter().map(|syllables| say_either(syllables)).collect::<Vec<_>>())
}

/// Latin letters among characters are English as a rule. On a line of their own, or in a correction, they are pinyin.
fn say_latin(word: &str, around: &Surroundings) -> Ways {
    let Some(syllables) = pinyin::syllables(word) else { return english::say(word) };
    let pinyin = join(&syllables.iter().map(|syllable| RULES.say(syllable)).collect::<Vec<_>>());
    let english = english::look_up(word).unwrap_or_default();
    if around.among_han_or_kana && !around.is_correction { tidy([english, pinyin].concat()) } else { pinyin }
}

/// Characters become pinyin, and pinyin is cut into syllables.
pub(in crate::pronounce) fn romanise(tokens: &[Token]) -> String {
    let has_characters = tokens.iter().any(|token| token.kind == Kind::HanOrKana);
    let mut words: Vec<String> = Vec::new();
    for token in tokens {
        match token.kind {
            Kind::HanOrKana => words.extend(parts(token).into_iter().filter_map(|(_, part)| match part {
                Part::Syllables(syllables) => syllables.first().map(|&syllable| syllable.to_owned()),
                Part::Number(digits) => Some(digits),
                Part::Kana(kana) => Some(kana.to_string()).filter(|kana| !japanese::say_kana(kana).is_empty()),
            })),
            Kind::Latin if !has_characters => {
                words.extend(pinyin::syllables(&token.text).unwrap_or_else(|| vec![token.text.clone()]));
            }
            Kind::Punctuation => {}
            _ => words.push(token.text.clone()),
        }
    }
    words.join(" ")
}

/// Drops the digit in "hang2".
pub(in crate::pronounce) fn without_tone_numbers(text: &str) -> String {
    let before = [' '].into_iter().chain(text.chars());
    let is_tone = |before: char, digit| matches!(digit, '0'..='5') && (before.is_ascii_alphabetic() || before == 'ü');
    text.chars()
        .zip(before)
        .map(|(character, before)| if is_tone(before, character) { ' ' } else { character })
        .collect()
}

fn cardinal(value: u64) -> String {
    let name = counted(value);
    name.strip_prefix("一十").map_or_else(|| name.clone(), |rest| format!("十{rest}"))
}

fn counted(value: u64) -> String {
    let scales = [(100_000_000, '亿'), (10_000, '万'), (1_000, '千'), (100, '百'), (10, '十')];
    let Some((scale, name)) = scales.into_iter().find(|&(scale, _)| value >= scale) else {
        return numbers::nth("零 一 二 三 四 五 六 七 八 九", value);
    };
    match value % scale {
        0 => format!("{}{name}", counted(value / scale)),
        rest if 10 * rest < scale => format!("{}{name}零{}", counted(value / scale), counted(rest)),
        rest => format!("{}{name}{}", counted(value / scale), counted(rest)),
    }
}
