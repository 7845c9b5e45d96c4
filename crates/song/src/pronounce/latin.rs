//! A run of Latin letters, in any of the languages.

use super::script::{plain, shorten_runs};
use super::tokens::Token;
use super::ways::{Ways, join, tidy};
use super::word::Surroundings;
use super::{english, french, japanese, rules, vocabulary};
use crate::Language;

/// Sung as English in a song of any language.
const LOANS: [&str; 24] = [
    "baby", "babe", "yeah", "love", "you", "hey", "ok", "okay", "cool", "boy", "girl", "party", "night", "the", "my",
    "show", "flow", "team", "style", "ooh", "whoa", "wow", "mm", "hmm",
];
const LONGEST_INITIALS: usize = 5;

const ENGLISH_LETTERS: &str = "a. b c d e f g h i j k l m n. o p q r s t u v w x y z";
const SPANISH_LETTERS: &str =
    "a be ce de e efe ge hache i jota ka ele eme ene o pe cu erre ese te u uve uvedoble equis ye zeta";
const GERMAN_LETTERS: &str =
    "ah beh zeh deh eh eff geh hah ih jott kah ell emm enn oh peh kuh err ess teh uh vau weh iks üpsilon zett";
const FRENCH_LETTERS: &str =
    "a bé cé dé eu effe gé ache i ji ka elle emme enne o pé ku erre esse té u vé doublevé ixe igrec zède";

pub(super) fn say(token: &Token, around: &Surroundings) -> Ways {
    let (word, language) = (token.text.as_str(), around.language);
    let ways = match language {
        Language::English => english::say(word),
        Language::Japanese => in_japanese(word, around.among_japanese_script),
        _ if LOANS.contains(&word) => tidy([english::say(word), by_rule(word, language)].concat()),
        _ => with_accents_restored(word.trim_start_matches('\''), language, around.lacks_accents),
    };
    let is_short = word.len() <= LONGEST_INITIALS && word.bytes().all(|byte| byte.is_ascii_lowercase());
    let may_be_initials = is_short && word.len() > 1 && token.is_capitals && around.among_lower_case;
    let is_known = || vocabulary::is_common(word, language) || english::look_up(word).is_some();
    let has_vowel = || word.contains(['a', 'e', 'i', 'o', 'u', 'y']);
    let is_word = || vocabulary::is_common(word, language) || language == Language::English && is_known();
    if may_be_initials && is_word() {
        tidy([ways, spell(word, language)].concat())
    } else if may_be_initials
        || ways.is_empty()
        || is_short && !has_vowel() && !is_known() && shorten_runs(word, 1).len() > 2
    {
        tidy([spell(word, language), ways].concat())
    } else {
        ways
    }
}

/// A word that is spelt as the dictionary has it, such as a number's name.
pub(super) fn by_rule(word: &str, language: Language) -> Ways {
    match language {
        Language::English => english::say(word),
        Language::Japanese => rules::ROMAJI.say(word),
        Language::Spanish => rules::SPANISH.say(word),
        Language::German => rules::GERMAN.say(word),
        Language::French => french::say(word),
    }
}

/// By the names of its letters. Japanese borrows the English ones.
pub(super) fn spell(word: &str, language: Language) -> Ways {
    let (names, language) = match language {
        Language::English | Language::Japanese => (ENGLISH_LETTERS, Language::English),
        Language::Spanish => (SPANISH_LETTERS, language),
        Language::German => (GERMAN_LETTERS, language),
        Language::French => (FRENCH_LETTERS, language),
    };
    let letters = plain(word).into_bytes().into_iter().filter(u8::is_ascii_lowercase);
    let names = letters.filter_map(|letter| names.split(' ').nth(usize::from(letter - b'a')));
    join(&names.map(|name| by_rule(name, language).into_iter().take(1).collect()).collect::<Vec<_>>())
}

/// Latin letters among kana are English as a rule; on a line of their own they are romaji if they can be.
fn in_japanese(word: &str, among_japanese_script: bool) -> Ways {
    if !japanese::is_romaji(word) {
        return english::say(word);
    }
    let (romaji, english) = (rules::ROMAJI.say(word), english::look_up(word).unwrap_or_default());
    if among_japanese_script {
        tidy([english, romaji].concat())
    } else if vocabulary::is_common(word, Language::English) && !vocabulary::is_common(word, Language::Japanese) {
        tidy([romaji, english].concat())
    } else {
        romaji
    }
}

fn with_accents_restored(word: &str, language: Language, lacks_accents: bool) -> Ways {
    let word = &shorten_runs(word, 1);
    let written = by_rule(word, language);
    let (elided, stem) = word.split_at(word.rfind('\'').map_or(0, |at| at + 1));
    let accented = vocabulary::accented(stem, language).map(|stem| by_rule(&format!("{elided}{stem}"), language));
    match accented {
        Some(accented) if !vocabulary::is_common(stem, language) => accented,
        Some(accented) if lacks_accents => second(written, accented),
        None if lacks_accents && !vocabulary::is_common(stem, language) => {
            let guess = likely_accent(word, language).map(|guess| by_rule(&guess, language));
            second(written, guess.unwrap_or_default())
        }
        _ => written,
    }
}

/// Makes room among `ways` for the likeliest of `others`.
fn second(ways: Ways, others: Ways) -> Ways {
    tidy(ways.iter().take(2).chain(others.first()).chain(&ways).cloned())
}

/// The dropped accent that would change the sound most.
fn likely_accent(word: &str, language: Language) -> Option<String> {
    match language {
        Language::French => {
            word.trim_end_matches('s').strip_suffix('e').map(|stem| format!("{}é", stem.trim_end_matches('e')))
        }
        Language::German => {
            let at = word.find(['a', 'o', 'u'])?;
            let umlaut = ['ä', 'ö', 'ü']["aou".find(&word[at..=at])?];
            Some(format!("{}{umlaut}{}", &word[..at], &word[at + 1..]))
        }
        Language::Spanish => word.rfind("ia").map(|at| format!("{}í{}", &word[..at], &word[at + 1..])),
        Language::English | Language::Japanese => None,
    }
}
