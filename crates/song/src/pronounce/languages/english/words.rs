//! English: the lexicon, then words made from those in it, then a guess from the spelling.

use super::{COMMON, RULES, spelling};
use crate::pronounce::Phone;
use crate::pronounce::phone::{phones, unpack};
use crate::pronounce::script::{plain, shorten_runs};
use crate::pronounce::table::Table;
use crate::pronounce::ways::{Ways, join, tidy};

pub(super) static LEXICON: Table = Table(include_bytes!("../../../../../../assets/lexicons/en.tsv"));

/// No word that is longer is made from one in the lexicon.
const LONGEST_WORD: usize = 40;
/// Shorter words turn up inside others by chance.
const SHORTEST_STEM: usize = 3;
const SHORTEST_HALF: usize = 4;
const VOICELESS: [&str; 8] = ["p", "t", "k", "f", "th", "s", "sh", "ch"];
const PREFIXES: [(&str, &str); 5] =
    [("un", "ah n"), ("re", "r i"), ("dis", "d ih s"), ("mis", "m ih s"), ("non", "n a n")];
const ENDINGS: [(&str, &str); 14] = [
    ("ing", "ih ng"),
    ("ness", "n ah s"),
    ("less", "l ah s"),
    ("ful", "f ah l"),
    ("ly", "l i"),
    ("est", "ah s t"),
    ("eth", "ah th"),
    ("er", "er"),
    ("ish", "ih sh"),
    ("y", "i"),
    ("'st", "s t"),
    ("'ll", "ah l"),
    ("'ve", "ah v"),
    ("'re", "er"),
];
const BRITISH_SPELLINGS: [(&str, &str); 4] = [("our", "or"), ("ise", "ize"), ("isi", "izi"), ("tre", "ter")];

pub(in crate::pronounce) fn look_up(word: &str) -> Option<Ways> {
    RULES.exception(word).or_else(|| Some(LEXICON.get(word)?.split(' ').map(unpack).collect()))
}

/// `word` is in lower case. A stop after "a" or "n" asks for the letter's name.
pub(in crate::pronounce) fn say(word: &str) -> Ways {
    match word {
        "a." => return vec![phones("e yy")],
        "n." => return vec![phones("eh n")],
        _ => {}
    }
    let word = plain(word);
    let bare = word.trim_matches('\'');
    let known = || {
        look_up(&word)
            .or_else(|| without_g(word.trim_start_matches('\'').strip_suffix('\'')?))
            .or_else(|| look_up(bare))
            .or_else(|| stretched(bare))
            .or_else(|| without_g(bare))
            .or_else(|| derived(bare))
    };
    let ways = if word.len() <= LONGEST_WORD { known() } else { None };
    let ways = ways.unwrap_or_else(|| tidy([spelling::say(&shorten_runs(bare, 2))]));
    let clipped = ways.first().filter(|way| bare.ends_with("ing") && vowel_count(way) > 1).map(|way| drop_g(way));
    tidy(ways.into_iter().chain(clipped))
}

fn vowel_count(way: &[Phone]) -> usize {
    way.iter().filter(|phone| phone.is_vowel()).count()
}

fn drop_g(way: &[Phone]) -> Vec<Phone> {
    [way.strip_suffix(phones("ng").as_slice()).unwrap_or(way), &phones("n")].concat()
}

/// "lovin" for "loving".
fn without_g(word: &str) -> Option<Ways> {
    let full = format!("{}ing", word.strip_suffix("in")?);
    let ways = look_up(&full).or_else(|| inflected(&full))?;
    Some(tidy(ways.iter().map(|way| drop_g(way)).chain(ways.first().cloned())))
}

/// "sooo", "goooood" and "yeahh": each run of a letter stands for one or two.
fn stretched(word: &str) -> Option<Ways> {
    let runs: Vec<&[u8]> = word.as_bytes().chunk_by(|a, b| a == b).collect();
    let is_stretched =
        |index: usize| runs[index].len() > 2 || runs[index].len() == 2 && b"ahwy".contains(&runs[index][0]);
    let long: Vec<usize> = (0..runs.len()).filter(|&index| is_stretched(index)).take(4).collect();
    let spellings: Vec<String> = (0..1_usize << long.len())
        .map(|doubled| {
            let length = |index: usize| match long.iter().position(|&other| other == index) {
                Some(bit) => 1 + (doubled >> bit & 1),
                None => runs[index].len(),
            };
            (0..runs.len()).flat_map(|index| &runs[index][..length(index)]).map(|&byte| char::from(byte)).collect()
        })
        .collect();
    let is_likely = |word: &&String| COMMON.has(word) || RULES.exception(word).is_some();
    let likely = tidy(spellings.iter().rev().filter(is_likely).filter_map(|word| look_up(word)).flatten());
    let ways =
        if likely.is_empty() { tidy(spellings.iter().filter_map(|word| look_up(word)).flatten()) } else { likely };
    (!ways.is_empty()).then_some(ways)
}

fn derived(word: &str) -> Option<Ways> {
    let known = |word: &str| look_up(word).or_else(|| inflected(word));
    let respelt = |(from, to): &(&str, &str)| word.contains(from).then(|| known(&word.replace(from, to)))?;
    let prefixed = |(prefix, sound): &(&str, &str)| {
        let stem = word.strip_prefix(prefix).filter(|stem| stem.len() >= SHORTEST_HALF)?;
        Some(join(&[vec![phones(sound)], known(stem)?]))
    };
    let compound = |at| Some(join(&[look_up(word.get(..at)?)?, known(word.get(at..)?)?]));
    BRITISH_SPELLINGS
        .iter()
        .find_map(respelt)
        .or_else(|| inflected(word))
        .or_else(|| elided(word))
        .or_else(|| {
            ["'t", "'s", "'re", "'ve", "'ll"]
                .iter()
                .find_map(|end| look_up(&[word.strip_suffix(&end[1..])?, end].concat()))
        })
        .or_else(|| PREFIXES.iter().find_map(prefixed))
        .or_else(|| (SHORTEST_HALF..=word.len().saturating_sub(SHORTEST_HALF)).rev().find_map(compound))
}

/// "heav'n" and "wand'ring", as hymns write them: the word without one weak vowel, or else with it.
fn elided(word: &str) -> Option<Ways> {
    let (head, tail) = word.split_once('\'')?;
    let ways = ["e", "o", "i", "a"].iter().find_map(|vowel| look_up(&[head, vowel, tail].concat()))?;
    let mut short = ways.first()?.clone();
    let weak =
        (0..short.len()).filter(|&at| short[at].is_vowel()).skip(1).find(|&at| matches!(short[at].name(), "ah" | "er"));
    if let Some(at) = weak {
        short.splice(at..=at, phones(if short[at].name() == "er" { "r" } else { "" }));
    }
    Some(tidy([short].into_iter().chain(ways)))
}

fn inflected(word: &str) -> Option<Ways> {
    let append = |ways: Ways, sound: &dyn Fn(&str) -> &'static str| {
        tidy(ways.iter().map(|way| [way.clone(), phones(sound(way.last().map_or("", |last| last.name())))].concat()))
    };
    let plural = |last: &str| match last {
        "s" | "z" | "sh" | "zh" | "ch" | "jh" => "ih z",
        _ if VOICELESS.contains(&last) => "s",
        _ => "z",
    };
    let past = |last: &str| match last {
        "t" | "d" => "ih d",
        _ if VOICELESS.contains(&last) => "t",
        _ => "d",
    };
    let before = |ending: &str| stem(word.strip_suffix(ending)?, ending.starts_with(['e', 'i', 'y']));
    if let Some(ways) = ["'s", "s", "es", "z"].into_iter().filter(|_| !word.ends_with("ss")).find_map(before) {
        Some(append(ways, &plural))
    } else if let Some(ways) = before("ed").or_else(|| before("'d")).or_else(|| stem(word.strip_suffix("'d")?, true)) {
        Some(append(ways, &past))
    } else {
        ENDINGS.iter().find_map(|&(ending, sound)| Some(append(before(ending)?, &|_| sound)))
    }
}

/// Undoes what an ending does to the spelling: a dropped e, a doubled consonant, an i for a y.
fn stem(written: &str, before_vowel: bool) -> Option<Ways> {
    let &[.., second_last, last] = written.as_bytes() else { return None };
    let shorter = written.get(..written.len() - 1)?;
    let spellings = [
        (last == b'i').then(|| format!("{shorter}y")),
        (before_vowel && last != second_last).then(|| format!("{written}e")),
        Some(written.to_owned()),
        (before_vowel && last == second_last).then(|| shorter.to_owned()),
    ];
    spellings.into_iter().flatten().filter(|stem| stem.len() >= SHORTEST_STEM).find_map(|stem| look_up(&stem))
}
