//! A run of Latin letters, in any of the languages.

use super::languages::english;
use super::profile::Profile;
use super::script::{plain, shorten_runs};
use super::tokens::Token;
use super::ways::{Ways, join, tidy};
use super::word::Surroundings;

/// Sung as English in a song of any language.
const LOANS: [&str; 24] = [
    "baby", "babe", "yeah", "love", "you", "hey", "ok", "okay", "cool", "boy", "girl", "party", "night", "the", "my",
    "show", "flow", "team", "style", "ooh", "whoa", "wow", "mm", "hmm",
];
const LONGEST_INITIALS: usize = 5;

pub(super) fn say(token: &Token, around: &Surroundings) -> Ways {
    let (word, language) = (token.text.as_str(), around.language.profile());
    let ways = (language.say_latin)(word, around);
    let is_short = word.len() <= LONGEST_INITIALS && word.bytes().all(|byte| byte.is_ascii_lowercase());
    let may_be_initials = is_short && word.len() > 1 && token.is_capitals && around.among_lower_case;
    let is_known = || language.common.has(word) || english::look_up(word).is_some();
    let has_vowel = || word.contains(['a', 'e', 'i', 'o', 'u', 'y']);
    let is_word = || language.common.has(word) || (language.knows)(word);
    let ways = if may_be_initials && is_word() {
        tidy([ways, spell(word, language)].concat())
    } else if may_be_initials
        || ways.is_empty()
        || is_short && !has_vowel() && !is_known() && shorten_runs(word, 1).len() > 2
    {
        tidy([spell(word, language), ways].concat())
    } else {
        ways
    };
    (language.link)(word, ways, around.next)
}

/// By the names of its letters.
pub(super) fn spell(word: &str, language: &Profile) -> Ways {
    let Some(names) = language.letter_names else { return spell(word, &english::PROFILE) };
    let letters = plain(word).into_bytes().into_iter().filter(u8::is_ascii_lowercase);
    let names = letters.filter_map(|letter| names.split(' ').nth(usize::from(letter - b'a')));
    join(&names.map(|name| (language.say)(name).into_iter().take(1).collect()).collect::<Vec<_>>())
}

pub(super) fn with_loans_and_accents(word: &str, around: &Surroundings) -> Ways {
    let language = around.language.profile();
    if LOANS.contains(&word) {
        tidy([english::say(word), (language.say)(word)].concat())
    } else {
        with_accents_restored(word.trim_start_matches('\''), language, around.lacks_accents)
    }
}

fn with_accents_restored(word: &str, language: &Profile, lacks_accents: bool) -> Ways {
    let Profile { say, common, likely_accent, .. } = language;
    let word = &shorten_runs(word, 1);
    let written = say(word);
    let (elided, stem) = word.split_at(word.rfind('\'').map_or(0, |at| at + 1));
    match common.accented(stem).map(|stem| say(&format!("{elided}{stem}"))) {
        Some(accented) if !common.has(stem) => accented,
        Some(accented) if lacks_accents => second(written, accented),
        None if lacks_accents && !common.has(stem) => {
            second(written, likely_accent(word).map(|guess| say(&guess)).unwrap_or_default())
        }
        _ => written,
    }
}

/// Makes room among `ways` for the likeliest of `others`.
fn second(ways: Ways, others: Ways) -> Ways {
    tidy(ways.iter().take(2).chain(others.first()).chain(&ways).cloned())
}
