//! Italian.

use std::sync::LazyLock;

use crate::Language;
use crate::pronounce::numbers::{HUNDRED, MILLION, Numerals, THOUSAND, by_scales, nth};
use crate::pronounce::profile::{Clues, Profile};
use crate::pronounce::rules::Rules;
use crate::pronounce::vocabulary::Vocabulary;

static RULES: LazyLock<Rules> = LazyLock::new(|| Rules::parse(include_str!("../../../../../assets/lexicons/it.rules")));
static COMMON: Vocabulary = Vocabulary::new(include_str!("../../../../../assets/lexicons/it.words"));

pub(super) static PROFILE: Profile = Profile {
    clues: Clues {
        own_letters: "àèìòù",
        typical_spellings: "zz cch ggi cci gli gn zion tto# tta# tti# llo# lla# sso# are# ire# ato# ata# ito# uto# \
            iamo# uo cco ll' ia# o# i#",
        elides: true,
        fit,
    },
    letter_names: Some(
        "a bi ci di e effe gi acca i ilunga cappa elle emme enne o pi cu erre esse ti u vu doppiavu ics ipsilon zeta",
    ),
    sign_names: ["e", "più", "per cento", "chiocciola", "euro", "dollari"],
    numerals: Some(Numerals::new(cardinal, "virgola")),
    ..Profile::plain(["it", "Italian"], Language::Spanish, &COMMON, |word| RULES.say(word))
};

const UNITS: &str = "zero uno due tre quattro cinque sei sette otto nove dieci undici dodici tredici quattordici \
    quindici sedici diciassette diciotto diciannove";
const TENS: &str = "venti trenta quaranta cinquanta sessanta settanta ottanta novanta";

/// An Italian word ends in a vowel, or has lost the one after a liquid or a nasal.
const FOREIGN_ENDING: i64 = -3;

fn fit(word: &str) -> i64 {
    let is_foreign = !COMMON.has(word) && word.ends_with(|last| "bcdfghjkpqstvwxyz".contains(last));
    if is_foreign { FOREIGN_ENDING } else { 0 }
}

fn cardinal(value: u64) -> String {
    let below_hundred = |value| match (value, value % 10) {
        (..20, _) => nth(UNITS, value),
        (_, 0) => nth(TENS, value / 10 - 2),
        (_, unit @ (1 | 8)) => nth(TENS, value / 10 - 2).trim_end_matches(['a', 'i']).to_owned() + &nth(UNITS, unit),
        (_, unit) => format!("{} {}", nth(TENS, value / 10 - 2), nth(UNITS, unit)),
    };
    by_scales(value, below_hundred, |count, scale, _| match (count, scale) {
        (1, HUNDRED) => "cento".to_owned(),
        (_, HUNDRED) => format!("{} cento", cardinal(count)),
        (1, THOUSAND) => "mille".to_owned(),
        (_, THOUSAND) => format!("{} mila", cardinal(count)),
        (1, MILLION) => "un milione".to_owned(),
        _ => format!("{} milioni", cardinal(count)),
    })
}
