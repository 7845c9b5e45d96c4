//! French, with what it does between words: elision and liaison.

use std::sync::LazyLock;

use crate::Language;
use crate::pronounce::numbers::{HUNDRED, MILLION, Numerals, THOUSAND, by_scales, nth};
use crate::pronounce::phone::phones;
use crate::pronounce::profile::{Clues, Profile};
use crate::pronounce::rules::Rules;
use crate::pronounce::script::plain;
use crate::pronounce::tokens::{Kind, Token};
use crate::pronounce::vocabulary::Vocabulary;
use crate::pronounce::ways::{Ways, join, tidy};

static RULES: LazyLock<Rules> = LazyLock::new(|| Rules::parse(include_str!("../../../../../assets/lexicons/fr.rules")));
static COMMON: Vocabulary = Vocabulary::new(include_str!("../../../../../assets/lexicons/fr.words"));

pub(super) static PROFILE: Profile = Profile {
    clues: Clues {
        own_letters: "àâçèêëîïôùûœ",
        typical_spellings: "eau eux# ou oi ais# ait# ez# é ée aient ement# ique eur ai ill qu' #l' #d' #j' #c' #n' \
            #m' #t' #s' tre# ons#",
        elides: true,
        ..Clues::NONE
    },
    link: with_liaison,
    likely_accent,
    letter_names: Some(
        "a bé cé dé eu effe gé ache i ji ka elle emme enne o pé ku erre esse té u vé doublevé ixe igrec zède",
    ),
    sign_names: ["et", "plus", "pour cent", "arobase", "euros", "dollars"],
    numerals: Some(Numerals { with_ending, ..Numerals::new(cardinal, "virgule") }),
    ..Profile::plain(["fr", "French"], Language::French, &COMMON, say)
};

/// After these, the liaison is always made.
const ALWAYS_LINKED: &str = "les des mes tes ses ces aux nos vos leurs nous vous ils elles on en un mon ton son aucun \
    dans sans sous chez tres plus tout est quand deux trois bien rien petit grand sont ont peut";
/// Stems whose h keeps the word before at a distance, and words that do so without one.
const NEVER_LINKED_TO: [&str; 14] =
    ["haut", "hain", "hais", "hasard", "hero", "hont", "hors", "huit", "hurl", "hant", "hat", "oui", "onz", "oh"];
const UNITS: &str = "zéro un deux trois quatre cinq six sept huit neuf dix onze douze treize quatorze quinze \
    seize dissette dizuite dizneuf";
const TENS: &str = "vingt trente quarante cinquante soixante";

fn say(word: &str) -> Ways {
    let parts: Vec<_> = word.split_inclusive('\'').collect();
    let last = parts.len().saturating_sub(1);
    let ways = parts.iter().enumerate().map(|(index, part)| match part.strip_suffix('\'') {
        Some(elided) if index < last || elided.len() < 3 => {
            // Read before the e that it lost, "c" is soft and "t" is sounded.
            let mut ways = RULES.say(&format!("{elided}e"));
            ways.truncate(1);
            for way in &mut ways {
                way.pop_if(|phone| phone.name() == "oe");
            }
            ways
        }
        Some(clipped) => RULES.say(&format!("{clipped}e")),
        None => RULES.say(part),
    });
    join(&ways.collect::<Vec<_>>())
}

/// Adds the variant in which a silent last letter is sounded before the vowel of `next`.
fn with_liaison(word: &str, mut ways: Ways, next: Option<&Token>) -> Ways {
    let opens_with_vowel =
        next.filter(|next| next.kind == Kind::Latin).map(|next| plain(&next.text)).is_some_and(|next| {
            (next.starts_with(['a', 'e', 'i', 'o', 'u', 'h']) || next == "y" || next == "yeux")
                && !NEVER_LINKED_TO.iter().any(|stem| next.starts_with(stem))
        });
    let word = plain(word.rsplit('\'').next().unwrap_or(word));
    let is_always = ALWAYS_LINKED.split(' ').any(|linked| linked == word);
    let link = phones(match word.chars().last() {
        _ if !opens_with_vowel || word == "et" => return ways,
        Some('s' | 'x' | 'z') => "z",
        Some('t' | 'd') => "t",
        Some('n') if is_always => "n",
        Some('p') => "p",
        _ => return ways,
    });
    let Some(usual) = ways.first().filter(|usual| !usual.ends_with(&link)) else { return ways };
    // A sung mute e carries the link: "belles amours".
    let has_mute_e = |way: &&Vec<_>| **way == [usual.clone(), phones("oe")].concat();
    let linked = [ways.iter().find(has_mute_e).filter(|_| !is_always).unwrap_or(usual).clone(), link].concat();
    ways.insert(usize::from(!is_always), linked);
    tidy(ways)
}

fn likely_accent(word: &str) -> Option<String> {
    word.trim_end_matches('s').strip_suffix('e').map(|stem| format!("{}é", stem.trim_end_matches('e')))
}

fn cardinal(value: u64) -> String {
    by_scales(value, below_hundred, |count, scale, _| match (count, scale) {
        (_, MILLION) => format!("{} million", cardinal(count)),
        (1, THOUSAND) => "mille".to_owned(),
        (_, THOUSAND) => format!("{} mille", cardinal(count)),
        (1, HUNDRED) => "cent".to_owned(),
        _ => format!("{} cent", cardinal(count)),
    })
}

fn below_hundred(value: u64) -> String {
    match (value, value % 10) {
        (..=19, _) => nth(UNITS, value),
        (71, _) => "soixante et onze".to_owned(),
        (70..80, _) => format!("soixante {}", nth(UNITS, value - 60)),
        (80, _) => "quatre vingt".to_owned(),
        (81.., _) => format!("quatre vingt {}", nth(UNITS, value - 80)),
        (_, 0) => nth(TENS, value / 10 - 2),
        (21, _) => "vinte et un".to_owned(),
        (22..30, unit) => format!("vinte {}", nth(UNITS, unit)),
        (_, 1) => format!("{} et un", nth(TENS, value / 10 - 2)),
        (_, unit) => format!("{} {}", nth(TENS, value / 10 - 2), nth(UNITS, unit)),
    }
}

fn with_ending(last: &str, ending: &str) -> String {
    match (ending, last) {
        ("er", "un") => "premier".to_owned(),
        ("re" | "ère", "un") => "première".to_owned(),
        (_, "neuf") => "neuvième".to_owned(),
        _ => format!("{}ième", last.trim_end_matches('e')),
    }
}
