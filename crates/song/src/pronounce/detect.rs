//! Which language each line is in.

use std::collections::HashMap;

use super::script::{plain, shorten_runs};
use super::tokens::{Kind, Token};
use super::{english, japanese, vocabulary};
use crate::Language;

/// Points for each of [`Language::ALL`].
type Evidence = [i64; 5];

const COMMON_WORD: i64 = 6;
const OWN_LETTER: i64 = 5;
const TYPICAL_SPELLING: i64 = 2;
/// The English lexicon holds many foreign names, so to be in it says less than to be missing.
const IN_LEXICON: i64 = 2;
const NOT_IN_LEXICON: i64 = -3;
const ROMAJI: i64 = 2;
const NOT_ROMAJI: i64 = -6;
/// A line leaves the song's main language on about two common words, never on one.
const LEAD_TO_SWITCH: i64 = 11;

/// Sung in every language.
const VOCABLES: [&str; 16] =
    ["oh", "ah", "eh", "uh", "ooh", "la", "na", "da", "ha", "ba", "pa", "yeah", "hey", "whoa", "mm", "hmm"];
const OWN_LETTERS: [&str; 5] = ["", "āīūēō", "ñáíóú", "äöüß", "àâçèêëîïôùûœ"];
/// `#` is a word's edge.
const TYPICAL_SPELLINGS: [&str; 5] = [
    "th wh ing# in'# ght ee oo ow ly# ed# n't 's# ay# ea",
    "tsu shi kk tte# tta# ky ry #yu ku# ki# ka# nai# zu wa# mashi suru eru#",
    "os# as# ado# ada# ido# ida# ando# endo# cion ción dad# ar# #ll ue ia# ía rte# rme# ito# ita# mos# o# é#",
    "sch cht ei tz ung# lich keit en# #ge #ver #zu ck pf ah eh ig# st# #k #w",
    "eau eux# ou oi ais# ait# ez# é ée aient ement# ique eur ai ill qu' #l' #d' #j' #c' #n' #m' #t' #s' tre# ons#",
];

pub(super) fn languages(lines: &[&[Vec<Token>]]) -> Vec<Language> {
    let mut known = HashMap::new();
    let evidence: Vec<Option<Evidence>> = lines.iter().map(|line| of_line(line, &mut known)).collect();
    let total = sum(evidence.iter().flatten().copied());
    let is_mostly_japanese = 2 * evidence.iter().flatten().count() < lines.len();
    // Between lines of kana, Latin letters are most often English.
    let main = best(total, Language::English, if is_mostly_japanese { LEAD_TO_SWITCH } else { 1 });
    let language = |(line, evidence): (&&[Vec<Token>], Option<Evidence>)| match evidence {
        Some(_) if is_mostly_japanese && !line.iter().flatten().any(|token| token.kind == Kind::Latin) => {
            Language::Japanese
        }
        Some(evidence) => best(evidence, main, LEAD_TO_SWITCH),
        None => Language::Japanese,
    };
    lines.iter().zip(evidence).map(language).collect()
}

/// `usual`, unless another language is at least `lead` ahead of it.
fn best(evidence: Evidence, usual: Language, lead: i64) -> Language {
    let points = |language: Language| evidence[language as usize];
    let first = Language::ALL.into_iter().max_by_key(|&language| points(language)).unwrap_or(usual);
    if points(first) - points(usual) >= lead { first } else { usual }
}

fn sum(all: impl Iterator<Item = Evidence>) -> Evidence {
    all.fold([0; 5], |total, more| std::array::from_fn(|index| total[index] + more[index]))
}

/// `None` for a line with Japanese script. A repeated word counts once.
fn of_line<'a>(line: &'a [Vec<Token>], known: &mut HashMap<&'a str, Evidence>) -> Option<Evidence> {
    let tokens = || line.iter().flatten();
    if tokens().any(|token| token.kind == Kind::Japanese) {
        return None;
    }
    let mut words: Vec<_> = tokens().filter(|token| token.kind == Kind::Latin).map(|token| &token.text).collect();
    words.sort_unstable();
    words.dedup();
    Some(sum(words.into_iter().map(|word| *known.entry(word).or_insert_with(|| of_word(word)))))
}

fn of_word(word: &str) -> Evidence {
    let word = &shorten_runs(word, 2);
    if VOCABLES.contains(&word.as_str()) {
        return [0; 5];
    }
    let edged = format!("#{word}#");
    Language::ALL.map(|language| {
        let stem = if language == Language::French { word.rsplit('\'').next().unwrap_or(word) } else { word };
        let is_common = vocabulary::is_common(stem, language) || vocabulary::accented(stem, language).is_some();
        let has_own_letter = word.contains(|letter| OWN_LETTERS[language as usize].contains(letter));
        let typical = TYPICAL_SPELLINGS[language as usize].split(' ').filter(|letters| edged.contains(letters));
        let is_long = word.len() > 3;
        let fit = match language {
            Language::English
                if english::look_up(word.trim_matches('\'')).is_none() && !plain(word).ends_with("in'") =>
            {
                NOT_IN_LEXICON
            }
            Language::English if is_long => IN_LEXICON,
            Language::Japanese if !japanese::is_romaji(word) => NOT_ROMAJI,
            Language::Japanese if is_long => ROMAJI,
            _ => 0,
        };
        COMMON_WORD * i64::from(is_common)
            + OWN_LETTER * i64::from(has_own_letter)
            + TYPICAL_SPELLING * typical.take(2).count() as i64
            + fit
    })
}
