//! Numbers and signs, as words.

use super::profile::Profile;
use super::tokens::SIGNS;
use super::ways::{Ways, join, tidy};

pub(super) const HUNDRED: u64 = 100;
pub(super) const THOUSAND: u64 = 1_000;
pub(super) const MILLION: u64 = 1_000_000;
/// A longer number is read digit by digit.
const MOST_DIGITS: usize = 9;

/// How a language names numbers, in words parted by spaces.
pub(super) struct Numerals {
    pub(super) cardinal: fn(u64) -> String,
    /// The decimal mark.
    pub(super) point: &'static str,
    /// For a number of four digits, if it is read otherwise as a year.
    pub(super) year: fn(u64) -> Option<String>,
    /// A number's last word, with an ending such as "th".
    pub(super) with_ending: fn(&str, &str) -> String,
}

impl Numerals {
    pub(super) const fn new(cardinal: fn(u64) -> String, point: &'static str) -> Self {
        Self { cardinal, point, year: |_| None, with_ending: |last, _| last.to_owned() }
    }
}

pub(super) fn nth(names: &str, index: u64) -> String {
    names.split(' ').nth(index as usize).unwrap_or_default().to_owned()
}

pub(super) fn say_sign(sign: &str, language: &Profile) -> Ways {
    let index = SIGNS.iter().position(|&known| sign.starts_with(known));
    index.map_or_else(Ways::new, |index| say_words(language.sign_names[index], language))
}

fn say_words(words: &str, language: &Profile) -> Ways {
    join(&words.split_whitespace().map(language.say).collect::<Vec<_>>())
}

/// Digits with their separators, and perhaps an ending.
pub(super) fn say(token: &str, language: &Profile) -> Ways {
    let Some(Numerals { cardinal: name, point, year, with_ending }) = language.numerals else { return Ways::new() };
    let (number, ending) = token.split_at(token.find(|c| !matches!(c, '0'..='9' | '.' | ',')).unwrap_or(token.len()));
    let (whole, fraction) = split(number);
    let by_digit =
        |digits: &str| digits.bytes().map(|digit| name(u64::from(digit - b'0'))).collect::<Vec<_>>().join(" ");
    let ended = |words: String| {
        let words = words.trim_end();
        let (head, last) = words.split_at(words.rfind(' ').map_or(0, |space| space + 1));
        if ending.is_empty() { words.to_owned() } else { format!("{head}{}", with_ending(last, ending)) }
    };
    let mut readings = Vec::new();
    if let Some(value) = value(&whole) {
        readings.extend(year(value).filter(|_| number.len() == 4));
        readings.push(name(value));
    }
    if readings.is_empty() || whole == number && number.len() > 2 && ending.is_empty() && !number.ends_with("00") {
        readings.push(by_digit(&whole));
    }
    let ways: Vec<Ways> = readings
        .into_iter()
        .map(|words| if fraction.is_empty() { words } else { format!("{words} {point} {}", by_digit(&fraction)) })
        .map(|words| say_words(&ended(words), language))
        .collect();
    tidy(ways.iter().filter_map(|ways| ways.first()).chain(ways.iter().flatten()).cloned())
}

/// The digits before and after the decimal mark. A mark before exactly three digits parts thousands.
pub(super) fn split(number: &str) -> (String, String) {
    let mut groups = number.split(['.', ',']).peekable();
    let mut whole = groups.next().unwrap_or_default().to_owned();
    while let Some(group) = groups.next_if(|group| group.len() == 3 && whole != "0") {
        whole += group;
    }
    (whole, groups.collect())
}

pub(super) fn value(digits: &str) -> Option<u64> {
    digits.parse().ok().filter(|_| digits.len() <= MOST_DIGITS && (digits.len() == 1 || !digits.starts_with('0')))
}

/// As Europe counts. `multiple` names a count of a scale, and is told what remains.
pub(super) fn by_scales(value: u64, below_hundred: fn(u64) -> String, multiple: fn(u64, u64, u64) -> String) -> String {
    let Some(scale) = [MILLION, THOUSAND, HUNDRED].into_iter().find(|&scale| value >= scale) else {
        return below_hundred(value);
    };
    let (head, rest) = (multiple(value / scale, scale, value % scale), value % scale);
    if rest == 0 { head } else { format!("{head} {}", by_scales(rest, below_hundred, multiple)) }
}

/// As Japan and Korea count. `scales` are 10, 100, 1,000, 10,000 and 100,000,000.
pub(super) fn by_myriads(value: u64, digits: [&str; 10], scales: [&str; 5]) -> String {
    let mut text = String::from(if value == 0 { digits[0] } else { "" });
    for (scale, myriad) in [(100_000_000, scales[4]), (10_000, scales[3]), (1, "")] {
        let group = value / scale % 10_000;
        for (scale, name) in [(THOUSAND, scales[2]), (HUNDRED, scales[1]), (10, scales[0]), (1, "")] {
            match group / scale % 10 {
                0 => {}
                1 if scale > 1 => text += name,
                count => text.extend([digits[count as usize], name]),
            }
        }
        text += if group > 0 { myriad } else { "" };
    }
    text
}
