//! Numbers and signs, as words.

use super::kana;
use super::latin::by_rule;
use super::tokens::SIGNS;
use super::ways::{Ways, join, tidy};
use crate::Language::{self, English, French, German, Japanese, Spanish};

/// A longer number is read digit by digit.
const MOST_DIGITS: usize = 9;

const ENGLISH_UNITS: &str = "zero one two three four five six seven eight nine ten eleven twelve thirteen fourteen \
    fifteen sixteen seventeen eighteen nineteen";
const ENGLISH_TENS: &str = "twenty thirty forty fifty sixty seventy eighty ninety";
const SPANISH_UNITS: &str = "cero uno dos tres cuatro cinco seis siete ocho nueve diez once doce trece catorce quince \
    dieciséis diecisiete dieciocho diecinueve veinte";
const SPANISH_TENS: &str = "veinte treinta cuarenta cincuenta sesenta setenta ochenta noventa";
const SPANISH_HUNDREDS: &str =
    "ciento doscientos trescientos cuatrocientos quinientos seiscientos setecientos ochocientos novecientos";
const GERMAN_UNITS: &str = "null eins zwei drei vier fünf sechs sieben acht neun zehn elf zwölf dreizehn vierzehn \
    fünfzehn sechzehn siebzehn achtzehn neunzehn";
const GERMAN_TENS: &str = "zwanzig dreißig vierzig fünfzig sechzig siebzig achtzig neunzig";
const FRENCH_UNITS: &str = "zéro un deux trois quatre cinq six sept huit neuf dix onze douze treize quatorze quinze seize dissette dizuite dizneuf";
const FRENCH_TENS: &str = "vingt trente quarante cinquante soixante";

fn nth(names: &str, index: u64) -> String {
    names.split(' ').nth(index as usize).unwrap_or_default().to_owned()
}

pub(super) fn say_sign(sign: &str, language: Language) -> Ways {
    let Some(index) = SIGNS.iter().position(|&known| sign.starts_with(known)) else { return Ways::new() };
    let names = match language {
        English => ["and", "plus", "percent", "at", "euros", "dollars"],
        Spanish => ["y", "más", "por ciento", "arroba", "euros", "dólares"],
        German => ["und", "plus", "prozent", "ät", "euro", "dollar"],
        French => ["et", "plus", "pour cent", "arobase", "euros", "dollars"],
        Japanese => {
            return vec![kana::say(["あんど", "ぷらす", "ぱーせんと", "あっと", "ゆーろ", "どる"][index], None)];
        }
    };
    say_words(names[index], language)
}

fn say_words(words: &str, language: Language) -> Ways {
    join(&words.split_whitespace().map(|word| by_rule(word, language)).collect::<Vec<_>>())
}

/// Digits with their separators, and perhaps an ending.
pub(super) fn say(token: &str, language: Language) -> Ways {
    let (number, ending) = token.split_at(token.find(|c| !matches!(c, '0'..='9' | '.' | ',')).unwrap_or(token.len()));
    let (whole, fraction) = split(number);
    let name = |value| cardinal(value, language);
    let by_digit =
        |digits: &str| digits.bytes().map(|digit| name(u64::from(digit - b'0'))).collect::<Vec<_>>().join(" ");
    let mut readings = Vec::new();
    if let Some(value) = value(&whole) {
        readings.extend(year(value, language).filter(|_| number.len() == 4));
        readings.push(name(value));
    }
    if readings.is_empty() || whole == number && number.len() > 2 && ending.is_empty() && !number.ends_with("00") {
        readings.push(by_digit(&whole));
    }
    let point = ["point", "", "coma", "komma", "virgule"][language as usize];
    let ways: Vec<Ways> = readings
        .into_iter()
        .map(|words| if fraction.is_empty() { words } else { format!("{words} {point} {}", by_digit(&fraction)) })
        .map(|words| say_words(&with_ending(&words, ending, language), language))
        .collect();
    tidy(ways.iter().filter_map(|ways| ways.first()).chain(ways.iter().flatten()).cloned())
}

/// The digits before and after the decimal mark. A mark before exactly three digits parts thousands.
fn split(number: &str) -> (String, String) {
    let mut groups = number.split(['.', ',']).peekable();
    let mut whole = groups.next().unwrap_or_default().to_owned();
    while let Some(group) = groups.next_if(|group| group.len() == 3 && whole != "0") {
        whole += group;
    }
    (whole, groups.collect())
}

fn value(digits: &str) -> Option<u64> {
    digits.parse().ok().filter(|_| digits.len() <= MOST_DIGITS && (digits.len() == 1 || !digits.starts_with('0')))
}

fn year(value: u64, language: Language) -> Option<String> {
    let (century, rest) = (cardinal(value / 100, language), cardinal(value % 100, language));
    match (language, value, value % 100) {
        (English | German, 1_100..2_000, 0) => {
            Some(format!("{century} {}", if language == German { "hundert" } else { "hundred" }))
        }
        (English, 1_100..2_000, 1..10) => Some(format!("{century} oh {rest}")),
        (English, 1_100..2_100, 10..) => Some(format!("{century} {rest}")),
        (German, 1_100..2_000, _) => Some(format!("{century} hundert {rest}")),
        _ => None,
    }
}

/// Ordinals, and decades.
fn with_ending(words: &str, ending: &str, language: Language) -> String {
    let words = words.trim_end();
    let (head, last) = words.split_at(words.rfind(' ').map_or(0, |space| space + 1));
    let last = match (language, ending, last) {
        (_, "", _) => last.to_owned(),
        (English, "s" | "'s", _) => format!("{last}'s"),
        (English, _, "one") => "first".to_owned(),
        (English, _, "two") => "second".to_owned(),
        (English, _, "three") => "third".to_owned(),
        (English, _, "five") => "fifth".to_owned(),
        (English, _, "eight") => "eighth".to_owned(),
        (English, _, "nine") => "ninth".to_owned(),
        (English, _, "twelve") => "twelfth".to_owned(),
        (English, ..) => last.strip_suffix('y').map_or_else(|| format!("{last}th"), |stem| format!("{stem}ieth")),
        (French, "er", "un") => "premier".to_owned(),
        (French, "re" | "ère", "un") => "première".to_owned(),
        (French, _, "neuf") => "neuvième".to_owned(),
        (French, ..) => format!("{}ième", last.trim_end_matches('e')),
        _ => last.to_owned(),
    };
    format!("{head}{last}")
}

fn cardinal(value: u64, language: Language) -> String {
    let name = |value| cardinal(value, language);
    let Some(scale) = [1_000_000, 1_000, 100].into_iter().find(|&scale| value >= scale) else {
        return below_hundred(value, language);
    };
    let (count, rest) = (value / scale, value % scale);
    let head = match (language, scale, count) {
        (Spanish, 100, 1) if rest == 0 => "cien".to_owned(),
        (Spanish, 100, _) => nth(SPANISH_HUNDREDS, count - 1),
        (Spanish, 1_000_000, 1) => "un millón".to_owned(),
        (German, 1_000_000, 1) => "eine million".to_owned(),
        _ => {
            let names = match language {
                English | Japanese => "hundred thousand million",
                Spanish => "cien mil millones",
                German => "hundert tausend millionen",
                French => "cent mille million",
            };
            let is_counted = count > 1 || language == English || scale == 1_000_000;
            format!(
                "{} {}",
                if is_counted { name(count) } else { String::new() },
                nth(names, u64::from(scale.ilog10() / 3))
            )
        }
    };
    if rest == 0 { head } else { format!("{head} {}", name(rest)) }
}

fn below_hundred(value: u64, language: Language) -> String {
    let (units, tens) = match language {
        English | Japanese => (ENGLISH_UNITS, ENGLISH_TENS),
        Spanish => (SPANISH_UNITS, SPANISH_TENS),
        German => (GERMAN_UNITS, GERMAN_TENS),
        French => (FRENCH_UNITS, FRENCH_TENS),
    };
    if value < 20 {
        return nth(units, value);
    }
    let (ten, unit) = (nth(tens, value / 10 - 2), nth(units, value % 10));
    match (language, value, value % 10) {
        (French, 71, _) => "soixante et onze".to_owned(),
        (French, 70..80, _) => format!("soixante {}", nth(units, value - 60)),
        (French, 80, _) => "quatre vingt".to_owned(),
        (French, 81.., _) => format!("quatre vingt {}", nth(units, value - 80)),
        (_, _, 0) => ten,
        (French, 21, _) => "vinte et un".to_owned(),
        (French, 22..30, _) => format!("vinte {unit}"),
        (French, _, 1) => format!("{ten} et un"),
        (Spanish, 21..30, _) => format!("veinti {unit}"),
        (Spanish, ..) => format!("{ten} y {unit}"),
        (German, _, 1) => format!("ein und {ten}"),
        (German, ..) => format!("{unit} und {ten}"),
        _ => format!("{ten} {unit}"),
    }
}

/// In kanji, the dictionary reads a number together with its counter.
pub(super) fn in_kanji(number: &str) -> String {
    let digit = |value: u64| ["ゼロ", "一", "二", "三", "四", "五", "六", "七", "八", "九"][value as usize];
    let by_digit = |digits: &str| digits.bytes().map(|byte| digit(u64::from(byte - b'0'))).collect::<String>();
    let (whole, fraction) = split(number);
    let mut text = String::new();
    match value(&whole) {
        None | Some(0) => text = by_digit(&whole),
        Some(value) => {
            for (scale, myriad) in [(100_000_000, "億"), (10_000, "万"), (1, "")] {
                let group = value / scale % 10_000;
                for (scale, name) in [(1_000, "千"), (100, "百"), (10, "十"), (1, "")] {
                    match group / scale % 10 {
                        0 => {}
                        1 if scale > 1 => text += name,
                        count => text.extend([digit(count), name]),
                    }
                }
                text += if group > 0 { myriad } else { "" };
            }
        }
    }
    if fraction.is_empty() { text } else { format!("{text}テン{}", by_digit(&fraction)) }
}
