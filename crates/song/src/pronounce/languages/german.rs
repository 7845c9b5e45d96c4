//! German.

use std::sync::LazyLock;

use crate::Language;
use crate::pronounce::numbers::{HUNDRED, MILLION, Numerals, THOUSAND, by_scales, nth};
use crate::pronounce::profile::{Clues, Profile};
use crate::pronounce::rules::Rules;
use crate::pronounce::vocabulary::Vocabulary;

static RULES: LazyLock<Rules> = LazyLock::new(|| Rules::parse(include_str!("../../../../../assets/lexicons/de.rules")));
static COMMON: Vocabulary = Vocabulary::new(include_str!("../../../../../assets/lexicons/de.words"));

pub(super) static PROFILE: Profile = Profile {
    clues: Clues {
        own_letters: "äöüß",
        typical_spellings: "sch cht ei tz ung# lich keit en# #ge #ver #zu ck pf ah eh ig# st# #k #w",
        ..Clues::NONE
    },
    likely_accent,
    letter_names: Some(
        "ah beh zeh deh eh eff geh hah ih jott kah ell emm enn oh peh kuh err ess teh uh vau weh iks üpsilon zett",
    ),
    sign_names: ["und", "plus", "prozent", "ät", "euro", "dollar"],
    numerals: Some(Numerals { year, ..Numerals::new(cardinal, "komma") }),
    ..Profile::plain(["de", "German"], Language::German, &COMMON, |word| RULES.say(word))
};

const UNITS: &str = "null eins zwei drei vier fünf sechs sieben acht neun zehn elf zwölf dreizehn vierzehn \
    fünfzehn sechzehn siebzehn achtzehn neunzehn";
const TENS: &str = "zwanzig dreißig vierzig fünfzig sechzig siebzig achtzig neunzig";

fn likely_accent(word: &str) -> Option<String> {
    let at = word.find(['a', 'o', 'u'])?;
    let umlaut = ['ä', 'ö', 'ü']["aou".find(&word[at..=at])?];
    Some(format!("{}{umlaut}{}", &word[..at], &word[at + 1..]))
}

fn cardinal(value: u64) -> String {
    let below_hundred = |value| match (value, value % 10) {
        (..20, _) => nth(UNITS, value),
        (_, 0) => nth(TENS, value / 10 - 2),
        (_, 1) => format!("ein und {}", nth(TENS, value / 10 - 2)),
        (_, unit) => format!("{} und {}", nth(UNITS, unit), nth(TENS, value / 10 - 2)),
    };
    by_scales(value, below_hundred, |count, scale, _| match (count, scale) {
        (1, HUNDRED) => "hundert".to_owned(),
        (_, HUNDRED) => format!("{} hundert", cardinal(count)),
        (1, THOUSAND) => "tausend".to_owned(),
        (_, THOUSAND) => format!("{} tausend", cardinal(count)),
        (1, MILLION) => "eine million".to_owned(),
        _ => format!("{} millionen", cardinal(count)),
    })
}

fn year(value: u64) -> Option<String> {
    match (value, value % 100) {
        (1_100..2_000, 0) => Some(format!("{} hundert", cardinal(value / 100))),
        (1_100..2_000, rest) => Some(format!("{} hundert {}", cardinal(value / 100), cardinal(rest))),
        _ => None,
    }
}
