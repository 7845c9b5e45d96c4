//! Kana to phones.

use crate::pronounce::Phone;
use crate::pronounce::phone::phones;

const VOWELS: [&str; 5] = ["a", "i", "u", "e", "o"];
/// Each row's consonant, and its kana in the order of [`VOWELS`].
const ROWS: [(&str, &str); 15] = [
    ("", "あいうえお"),
    ("k", "かきくけこ"),
    ("g", "がぎぐげご"),
    ("s", "さしすせそ"),
    ("z", "ざじずぜぞ"),
    ("t", "たちつてと"),
    ("d", "だぢづでど"),
    ("n", "なにぬねの"),
    ("hh", "はひふへほ"),
    ("b", "ばびぶべぼ"),
    ("p", "ぱぴぷぺぽ"),
    ("m", "まみむめも"),
    ("y", "や・ゆ・よ"),
    ("dx", "らりるれろ"),
    ("", "・ゐ・ゑを"),
];

pub(super) fn hiragana(kana: char) -> char {
    if matches!(kana, 'ァ'..='ヶ' | 'ヽ' | 'ヾ') {
        char::from_u32(u32::from(kana) - 0x60).unwrap_or(kana)
    } else {
        kana
    }
}

/// Sings "oo" as "ou" and "ei" as "ee", and the other way round.
pub(super) fn other_long_vowels(mut sung: Vec<Phone>) -> Vec<Phone> {
    let mut at = 1;
    while at < sung.len() {
        let other = match (sung[at - 1].name(), sung[at].name()) {
            ("o", "o") => Phone::from_name("u"),
            ("e", "e") => Phone::from_name("i"),
            ("o", "u") | ("e", "i") => Some(sung[at - 1]),
            _ => None,
        };
        sung[at] = other.unwrap_or(sung[at]);
        at += if other.is_some() { 2 } else { 1 };
    }
    sung
}

/// A long mark at the start holds `last_phone`.
pub(super) fn say(text: &str, last_phone: Option<Phone>) -> Vec<Phone> {
    let mut sung: Vec<Phone> = Vec::new();
    let mut previous = ' ';
    for kana in text.chars().map(hiragana) {
        let kana = if matches!(kana, 'ゝ' | 'ゞ') { previous } else { kana };
        if kana == 'ー' {
            sung.extend(sung.last().copied().or(last_phone));
        } else if let Some(vowel) = vowel_in("ゃ・ゅ・ょ", kana) {
            sung.pop_if(|last| matches!(last.name(), "i" | "e" | "u"));
            if !sung.last().is_some_and(|last| matches!(last.name(), "sh" | "ch" | "jh")) {
                sung.extend(phones("y"));
            }
            sung.extend(phones(vowel));
        } else if let Some(vowel) = vowel_in("ぁぃぅぇぉ", kana) {
            // After its own vowel, a small one only lengthens it.
            if "ういくぐすずつふゔしじちてでとど".contains(previous)
                && sung.pop_if(|last| last.name() != vowel).is_some()
            {
                sung.extend(phones(match previous {
                    'う' | 'く' | 'ぐ' => "w",
                    'い' => "y",
                    _ => "",
                }));
            }
            sung.extend(phones(vowel));
        } else {
            sung.extend(mora(kana));
        }
        previous = kana;
    }
    sung
}

fn vowel_in(row: &str, kana: char) -> Option<&'static str> {
    row.chars().position(|other| other == kana && kana != '・').map(|column| VOWELS[column])
}

fn mora(kana: char) -> Vec<Phone> {
    phones(match kana {
        'し' => "sh i",
        'じ' | 'ぢ' => "jh i",
        'ち' => "ch i",
        'つ' => "t s u",
        'づ' => "z u",
        'ふ' => "f u",
        'わ' | 'ゎ' => "w a",
        'ゔ' => "v u",
        'ゕ' | 'ゖ' => "k a",
        'ヷ'..='ヺ' => ["v a", "v i", "v e", "v o"][kana as usize - 'ヷ' as usize],
        'ん' => "n",
        _ => {
            let found = ROWS.iter().find_map(|(consonant, row)| Some([*consonant, vowel_in(row, kana)?]));
            return found.into_iter().flatten().flat_map(phones).collect();
        }
    })
}
