//! Which language each line is in.

use std::collections::{HashMap, HashSet};

use super::SungLanguage;
use super::lacking::{self, Lacking};
use super::languages::{TABLE, korean, mandarin};
use super::script::shorten_runs;
use super::tokens::{Kind, Token};
use crate::Language;

/// Points for each of [`SungLanguage::all`].
type Evidence = Vec<i64>;

const COMMON_WORD: i64 = 6;
const OWN_LETTER: i64 = 5;
const TYPICAL_SPELLING: i64 = 2;
/// A shorter word is possible in a language by chance.
const SHORTEST_TELLING_WORD: usize = 4;
/// A line leaves the song's main language on about two common words, never on one.
const LEAD_TO_SWITCH: i64 = 11;

/// Sung in every language.
const VOCABLES: [&str; 16] =
    ["oh", "ah", "eh", "uh", "ooh", "la", "na", "da", "ha", "ba", "pa", "yeah", "hey", "whoa", "mm", "hmm"];

#[derive(Clone, Copy)]
pub(super) struct LineLanguage {
    pub(super) read_as: SungLanguage,
    /// The name of the language that it is really in, if that is another.
    pub(super) lacking: Option<&'static str>,
}

/// `han` holds the language that Han characters have on each line.
pub(super) fn languages(lines: &[&[Vec<Token>]], han: &[SungLanguage]) -> Vec<LineLanguage> {
    let by_script: Vec<Option<SungLanguage>> = lines.iter().zip(han).map(|(line, &han)| by_script(line, han)).collect();
    let words_of = |(line, script): (_, &Option<_>)| if script.is_none() { latin_words(line) } else { HashSet::new() };
    let words: Vec<HashSet<&str>> = lines.iter().copied().zip(&by_script).map(words_of).collect();
    let different: HashSet<&str> = words.iter().flatten().copied().collect();
    let known: HashMap<&str, Evidence> = different.iter().map(|&word| (word, of_word(word))).collect();
    let evidence: Vec<Evidence> = words.iter().map(|words| sum(words.iter().map(|word| &known[word]))).collect();

    let lines_in = |language| by_script.iter().filter(|&&script| script == Some(language)).count();
    let is_mostly_script = 2 * by_script.iter().flatten().count() > lines.len();
    let main_script = SungLanguage::all().max_by_key(|&language| lines_in(language)).filter(|_| is_mostly_script);
    // Between lines in another script, Latin letters are most often English.
    let lead = if is_mostly_script { LEAD_TO_SWITCH } else { 1 };
    let likeliest = best(&sum(evidence.iter()), Language::English.into(), lead);
    let lacking = lacking::in_latin_letters(&different, likeliest);
    let chinese = SungLanguage::of(&mandarin::PROFILE);
    let other_chinese = lacking::in_han_characters(lines.iter().copied().flatten().flatten());

    let language = |index: usize| match (by_script[index].or(main_script.filter(|_| words[index].is_empty())), &lacking)
    {
        (Some(read_as), _) => {
            LineLanguage { read_as, lacking: other_chinese.as_ref().filter(|_| read_as == chinese).map(|it| it.name) }
        }
        (None, Some(lacking)) => among(lacking, &words[index], &evidence[index]),
        (None, None) => LineLanguage { read_as: best(&evidence[index], likeliest, LEAD_TO_SWITCH), lacking: None },
    };
    (0..lines.len()).map(language).collect()
}

/// A line leaves a lacking language only by common words: spellings say little where we know nothing of its own.
fn among(lacking: &Lacking, words: &HashSet<&str>, evidence: &Evidence) -> LineLanguage {
    let rival = best(evidence, lacking.read_as, 1);
    let own = lacking.common.intersection(words).count();
    let foreign = words.iter().filter(|word| rival.profile().is_common(word)).count();
    if COMMON_WORD * (foreign as i64 - own as i64) >= LEAD_TO_SWITCH && 2 * foreign > words.len() {
        LineLanguage { read_as: rival, lacking: None }
    } else {
        LineLanguage { read_as: lacking.read_as, lacking: Some(lacking.name) }
    }
}

fn by_script(line: &[Vec<Token>], han: SungLanguage) -> Option<SungLanguage> {
    let has = |kind| line.iter().flatten().any(|token| token.kind == kind);
    if has(Kind::Hangul) { Some(SungLanguage::of(&korean::PROFILE)) } else { has(Kind::HanOrKana).then_some(han) }
}

/// A repeated word counts once.
fn latin_words(line: &[Vec<Token>]) -> HashSet<&str> {
    line.iter().flatten().filter(|token| token.kind == Kind::Latin).map(|token| token.text.as_str()).collect()
}

/// `usual`, unless another language is at least `lead` ahead of it. A tie goes to one that is a [`Language`].
fn best(evidence: &Evidence, usual: SungLanguage, lead: i64) -> SungLanguage {
    let points = |language: SungLanguage| evidence[language.0];
    let candidates = SungLanguage::all().filter(|language| language.profile().has_latin_letters());
    let first = candidates.max_by_key(|&language| (points(language), language.exactly().is_some())).unwrap_or(usual);
    if points(first) - points(usual) >= lead { first } else { usual }
}

fn sum<'a>(all: impl Iterator<Item = &'a Evidence>) -> Evidence {
    let mut total = vec![0; TABLE.len()];
    all.for_each(|more| total.iter_mut().zip(more).for_each(|(total, more)| *total += more));
    total
}

fn of_word(word: &str) -> Evidence {
    let word = &shorten_runs(word, 2);
    if VOCABLES.contains(&word.as_str()) {
        return vec![0; TABLE.len()];
    }
    let edged = format!("#{word}#");
    let points = TABLE.iter().map(|language| {
        let has_own_letter = word.contains(|letter| language.clues.own_letters.contains(letter));
        let typical = language.clues.typical_spellings.split_whitespace().filter(|letters| edged.contains(letters));
        let fit = (language.clues.fit)(word);
        COMMON_WORD * i64::from(language.is_common(word))
            + OWN_LETTER * i64::from(has_own_letter)
            + TYPICAL_SPELLING * typical.take(2).count() as i64
            + if word.len() < SHORTEST_TELLING_WORD { fit.min(0) } else { fit }
    });
    points.collect()
}
