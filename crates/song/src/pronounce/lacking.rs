//! Tells that a song is in a language that has no rules here.

use std::collections::HashSet;
use std::sync::LazyLock;

use super::SungLanguage;
use super::tokens::{Kind, Token};

static KNOWN_BY_NAME: LazyLock<Vec<Lacking>> = LazyLock::new(|| {
    include_str!("../../../../assets/lexicons/lacking.words").lines().filter_map(Lacking::parse).collect()
});

const UNKNOWN: &str = "an unknown language";
/// Fewer of a language's common words turn up by chance.
const FEWEST_COMMON_WORDS: usize = 4;
/// A shorter text may have no common word in any language.
const FEWEST_WORDS_TO_DOUBT: usize = 30;
/// Of a song's different words, at least this share are common in its language, or that share are in its lexicon.
const LEAST_COMMON_SHARE: f64 = 0.1;
const LEAST_POSSIBLE_SHARE: f64 = 0.7;

#[derive(Clone)]
pub(super) struct Lacking {
    pub(super) name: &'static str,
    /// The one whose rules come nearest.
    pub(super) read_as: SungLanguage,
    pub(super) common: HashSet<&'static str>,
}

impl Lacking {
    fn parse(row: &'static str) -> Option<Self> {
        let (head, words) = row.split_once(": ").filter(|_| !row.starts_with(';'))?;
        let (name, code) = head.rsplit_once(' ')?;
        Some(Self { name, read_as: SungLanguage::from_code(code)?, common: words.split(' ').collect() })
    }
}

/// `words` are a song's different words in Latin letters, and `main` is the language that they are most like.
pub(super) fn in_latin_letters(words: &HashSet<&str>, main: SungLanguage) -> Option<Lacking> {
    let common_in = |language: SungLanguage| words.iter().filter(|word| language.profile().is_common(word)).count();
    let most_common = SungLanguage::all().map(common_in).max().unwrap_or(0);
    let possible = words.iter().filter(|word| (main.profile().clues.fit)(word) > 0).count();
    let is_unknown = words.len() >= FEWEST_WORDS_TO_DOUBT
        && (most_common as f64) < LEAST_COMMON_SHARE * words.len() as f64
        && (possible as f64) < LEAST_POSSIBLE_SHARE * words.len() as f64;
    // Most spellings give their letters the values that Spanish does, and hardly any those of English.
    let unknown = || Lacking { name: UNKNOWN, read_as: crate::Language::Spanish.into(), common: HashSet::new() };
    named(words, most_common).or_else(|| is_unknown.then(unknown))
}

pub(super) fn in_han_characters<'a>(tokens: impl Iterator<Item = &'a Token>) -> Option<Lacking> {
    let texts = tokens.filter(|token| token.kind == Kind::HanOrKana).map(|token| &token.text);
    named(&texts.flat_map(|text| text.matches(|_| true)).collect(), 0)
}

/// The one with the most common words among `words`, if those are more than `to_beat`.
fn named(words: &HashSet<&str>, to_beat: usize) -> Option<Lacking> {
    let counted = KNOWN_BY_NAME.iter().map(|lacking| (lacking.common.intersection(words).count(), lacking));
    let (count, lacking) = counted.max_by_key(|&(count, _)| count)?;
    (count >= FEWEST_COMMON_WORDS && count > to_beat).then(|| lacking.clone())
}
