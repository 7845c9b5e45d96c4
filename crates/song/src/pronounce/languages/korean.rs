//! Korean: Hangul, with the changes that a syllable's last consonant and the next one's first make to each other.

use crate::Language;
use crate::pronounce::languages::english;
use crate::pronounce::numbers::{self, Numerals};
use crate::pronounce::phone::phones;
use crate::pronounce::profile::{Profile, Script};
use crate::pronounce::tokens::Kind;
use crate::pronounce::vocabulary::Vocabulary;
use crate::pronounce::ways::{Ways, join};
use crate::pronounce::word::Reading;

/// Korean in Latin letters is not read.
static COMMON: Vocabulary = Vocabulary::new("");

pub(in crate::pronounce) static PROFILE: Profile = Profile {
    say_latin: |word, _| english::say(word),
    sign_names: ["앤드", "플러스", "퍼센트", "앳", "유로", "달러"],
    numerals: Some(Numerals::new(cardinal, "점")),
    script: Some(Script {
        kind: Kind::Hangul,
        read: |token, _| Reading { phrases: vec![(token.offsets[0], say(&token.text))], is_whole: true },
        romanise: |_| String::new(),
    }),
    ..Profile::plain(["ko", "Korean"], Language::Japanese, &COMMON, say)
};

/// The three are in the order by which Unicode composes syllables.
const ONSETS: &str = "ㄱㄲㄴㄷㄸㄹㅁㅂㅃㅅㅆㅇㅈㅉㅊㅋㅌㅍㅎ";
const VOWELS: [&str; 21] = [
    "a",
    "eh|e",
    "y a",
    "y eh|y e",
    "ah|ao",
    "e|eh",
    "y ah|y ao",
    "y e|e",
    "o",
    "w a",
    "w eh|w e",
    "w e",
    "y o",
    "u",
    "w ah|w ao",
    "w e",
    "w i",
    "y u",
    "uh",
    "uh yy",
    "i",
];
const CODAS: [&str; 28] = [
    "", "ㄱ", "ㄲ", "ㄱㅅ", "ㄴ", "ㄴㅈ", "ㄴㅎ", "ㄷ", "ㄹ", "ㄹㄱ", "ㄹㅁ", "ㄹㅂ", "ㄹㅅ", "ㄹㅌ", "ㄹㅍ", "ㄹㅎ",
    "ㅁ", "ㅂ", "ㅂㅅ", "ㅅ", "ㅆ", "ㅇ", "ㅈ", "ㅊ", "ㅋ", "ㅌ", "ㅍ", "ㅎ",
];
/// As an onset, this letter is silent.
const NO_ONSET: char = 'ㅇ';

struct Syllable {
    onset: char,
    vowel: &'static str,
    coda: Vec<char>,
}

impl Syllable {
    fn of(character: char) -> Option<Self> {
        let index = (character as usize).checked_sub('가' as usize)?;
        let (rest, coda) = (index / CODAS.len(), CODAS[index % CODAS.len()]);
        let onset = ONSETS.chars().nth(rest / VOWELS.len())?;
        Some(Self { onset, vowel: VOWELS[rest % VOWELS.len()], coda: coda.chars().collect() })
    }

    /// Moves the last consonant over to `next`, where that takes it.
    fn hand_over(&mut self, next: &mut Self) {
        if self.coda.pop_if(|last| *last == 'ㅎ').is_some() {
            if next.onset == 'ㄴ' && self.coda.is_empty() {
                self.coda.push('ㄴ');
            }
            next.onset = aspirated(next.onset).unwrap_or(next.onset);
        }
        let moved = match (self.coda.last(), next.onset) {
            (Some(&last), NO_ONSET) if last != 'ㅇ' => Some(last),
            (Some('ㅅ'), 'ㅎ') => Some('ㅌ'),
            (Some(&last), 'ㅎ') => aspirated(last),
            _ => None,
        };
        if let Some(moved) = moved {
            self.coda.pop();
            next.onset = match (moved, next.vowel) {
                ('ㄷ', "i") => 'ㅈ',
                ('ㅌ', "i") => 'ㅊ',
                _ => moved,
            };
        }
    }

    /// The one of seven sounds that the coda has before `next`, which it may change in turn.
    fn close(&self, next: Option<&mut Self>) -> &'static str {
        let sound = match self.coda[..] {
            [] => "",
            ['ㄹ', 'ㄱ'] | ['ㄱ' | 'ㄲ' | 'ㅋ', ..] => "k",
            ['ㄹ', 'ㅁ'] | ['ㅁ'] => "m",
            ['ㄹ', 'ㅍ'] | ['ㅂ' | 'ㅍ', ..] => "p",
            ['ㄹ', ..] => "l",
            ['ㄴ', ..] => "n",
            ['ㅇ'] => "ng",
            _ => "t",
        };
        let Some(next) = next else { return sound };
        match (sound, next.onset) {
            ("l", 'ㄴ') | ("n", 'ㄹ') => {
                next.onset = 'ㄹ';
                return "l";
            }
            ("k" | "t" | "p" | "m" | "ng", 'ㄹ') => next.onset = 'ㄴ',
            _ => {}
        }
        match (sound, next.onset) {
            ("k", 'ㄴ' | 'ㅁ') => "ng",
            ("t", 'ㄴ' | 'ㅁ') => "n",
            ("p", 'ㄴ' | 'ㅁ') => "m",
            _ => sound,
        }
    }

    /// `before` is the sound of the coda before it; `None` at the start of a word.
    fn onset_sounds(&self, before: Option<&str>) -> &'static str {
        let lax = |[initial, voiced, tense]: [&'static str; 3]| match before {
            None => initial,
            Some("k" | "t" | "p") => tense,
            Some(_) => voiced,
        };
        match self.onset {
            'ㄱ' => lax(["k|g", "g", "k"]),
            'ㄷ' => lax(["t|d", "d", "t"]),
            'ㅂ' => lax(["p|b", "b", "p"]),
            'ㅈ' => lax(["ch|jh", "jh", "ch"]),
            'ㄲ' | 'ㅋ' => "k",
            'ㄸ' | 'ㅌ' => "t",
            'ㅃ' | 'ㅍ' => "p",
            'ㅉ' | 'ㅊ' => "ch",
            'ㅅ' | 'ㅆ' if self.vowel.ends_with('i') || self.vowel.starts_with('y') => "sh",
            'ㅅ' | 'ㅆ' => "s",
            'ㄹ' if before == Some("l") => "l",
            'ㄹ' => "dx|dx|l",
            'ㄴ' => "n",
            'ㅁ' => "m",
            'ㅎ' if before.is_some() => "hh|hh|",
            'ㅎ' => "hh",
            _ => "",
        }
    }
}

fn aspirated(consonant: char) -> Option<char> {
    "ㄱㄷㅂㅈ".chars().zip("ㅋㅌㅍㅊ".chars()).find(|&(lax, _)| lax == consonant).map(|(_, aspirated)| aspirated)
}

fn say(word: &str) -> Ways {
    let mut syllables = word.chars().filter_map(Syllable::of).peekable();
    let (mut parts, mut before) = (Vec::new(), None);
    while let Some(mut syllable) = syllables.next() {
        if let Some(next) = syllables.peek_mut() {
            syllable.hand_over(next);
        }
        let (onset, coda) = (syllable.onset_sounds(before), syllable.close(syllables.peek_mut()));
        let vowel = match syllable.vowel {
            // 의 ends a word as the particle, which is sung as 에.
            "uh yy" if before.is_some() && syllables.peek().is_none() => "e|uh yy|i",
            "uh yy" if before.is_some() || syllable.onset != NO_ONSET => "i|uh yy",
            vowel => vowel,
        };
        // A doubled consonant is one long sound.
        let onset = if before == Some(onset) { "" } else { onset };
        parts.extend([onset, vowel, coda].map(|sounds| sounds.split('|').map(phones).collect()));
        before = Some(coda);
    }
    join(&parts)
}

fn cardinal(value: u64) -> String {
    let digits = ["영", "일", "이", "삼", "사", "오", "육", "칠", "팔", "구"];
    let name = numbers::by_myriads(value, digits, ["십", "백", "천", "만", "억"]);
    name.strip_prefix("일만").map_or_else(|| name.clone(), |rest| format!("만{rest}"))
}
