//! English.

mod spelling;
mod words;

use std::sync::LazyLock;

pub(in crate::pronounce) use words::{look_up, say};

use crate::Language;
use crate::pronounce::numbers::{HUNDRED, Numerals, THOUSAND, by_scales, nth};
use crate::pronounce::profile::{Clues, Profile};
use crate::pronounce::rules::Rules;
use crate::pronounce::script::plain;
use crate::pronounce::vocabulary::Vocabulary;

static RULES: LazyLock<Rules> =
    LazyLock::new(|| Rules::parse(include_str!("../../../../../../assets/lexicons/en.rules")));
static COMMON: Vocabulary = Vocabulary::new(include_str!("../../../../../../assets/lexicons/en.words"));

pub(in crate::pronounce) static PROFILE: Profile = Profile {
    clues: Clues { typical_spellings: "th wh ing# in'# ght ee oo ow ly# ed# n't 's# ay# ea", fit, ..Clues::NONE },
    say_latin: |word, _| say(word),
    knows: |word| look_up(word).is_some(),
    letter_names: Some("a. b c d e f g h i j k l m n. o p q r s t u v w x y z"),
    sign_names: ["and", "plus", "percent", "at", "euros", "dollars"],
    numerals: Some(Numerals { cardinal, point: "point", year, with_ending }),
    ..Profile::plain(["en", "English"], Language::English, &COMMON, say)
};

/// The lexicon holds many foreign names, so to be in it says less than to be missing.
const IN_LEXICON: i64 = 2;
const NOT_IN_LEXICON: i64 = -3;
const UNITS: &str = "zero one two three four five six seven eight nine ten eleven twelve thirteen fourteen \
    fifteen sixteen seventeen eighteen nineteen";
const TENS: &str = "twenty thirty forty fifty sixty seventy eighty ninety";

fn fit(word: &str) -> i64 {
    if look_up(word.trim_matches('\'')).is_none() && !plain(word).ends_with("in'") {
        NOT_IN_LEXICON
    } else {
        IN_LEXICON
    }
}

fn cardinal(value: u64) -> String {
    let below_hundred = |value| match (value, value % 10) {
        (..20, _) => nth(UNITS, value),
        (_, 0) => nth(TENS, value / 10 - 2),
        (_, unit) => format!("{} {}", nth(TENS, value / 10 - 2), nth(UNITS, unit)),
    };
    by_scales(value, below_hundred, |count, scale, _| match scale {
        HUNDRED => format!("{} hundred", cardinal(count)),
        THOUSAND => format!("{} thousand", cardinal(count)),
        _ => format!("{} million", cardinal(count)),
    })
}

fn year(value: u64) -> Option<String> {
    let (century, rest) = (cardinal(value / 100), cardinal(value % 100));
    match (value, value % 100) {
        (1_100..2_000, 0) => Some(format!("{century} hundred")),
        (1_100..2_000, 1..10) => Some(format!("{century} oh {rest}")),
        (1_100..2_100, 10..) => Some(format!("{century} {rest}")),
        _ => None,
    }
}

/// Ordinals, and decades.
fn with_ending(last: &str, ending: &str) -> String {
    match (ending, last) {
        ("s" | "'s", _) => format!("{last}'s"),
        (_, "one") => "first".to_owned(),
        (_, "two") => "second".to_owned(),
        (_, "three") => "third".to_owned(),
        (_, "five") => "fifth".to_owned(),
        (_, "eight") => "eighth".to_owned(),
        (_, "nine") => "ninth".to_owned(),
        (_, "twelve") => "twelfth".to_owned(),
        _ => last.strip_suffix('y').map_or_else(|| format!("{last}th"), |stem| format!("{stem}ieth")),
    }
}
