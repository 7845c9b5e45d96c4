//! Text to phones.

mod kana;
mod phone;
mod rules;
mod script;
mod table;
mod ways;

pub use phone::Phone;
pub(crate) use script::is_readable;

use crate::{Language, Lyrics};

static ENGLISH: table::Table = table::Table(include_bytes!("../../../../assets/lexicons/en.tsv"));

/// How one word is sung.
#[derive(Clone, Debug, Default, PartialEq, Eq)]
#[non_exhaustive]
pub struct Pronunciation {
    pub language: Language,
    /// Likeliest first; at most three, and none of them empty.
    pub variants: Vec<Vec<Phone>>,
    pub coverage: Coverage,
}

/// How much of a word its variants account for.
#[derive(Clone, Copy, Debug, Default, PartialEq, Eq)]
pub enum Coverage {
    Pronounced,
    /// There is nothing to sing, as in punctuation. It has no variants.
    #[default]
    Silent,
    /// Some or all of it cannot be read. The variants hold the rest, if there is any.
    Unpronounceable,
}

/// One for each word.
pub fn pronounce(lyrics: &Lyrics) -> Vec<Pronunciation> {
    lyrics.words.iter().map(|word| say(word.pronunciation.as_ref().unwrap_or(&word.text), lyrics.language)).collect()
}

fn say(text: &str, language: Option<Language>) -> Pronunciation {
    let text = script::normalise(text).to_lowercase();
    let guess = if text.contains(script::is_japanese) { Language::Japanese } else { Language::English };
    let language = language.unwrap_or(guess);
    let runs = text.split(|c| !script::is_latin(c) && c != '\'').map(|run| run.trim_matches('\''));
    let mut parts: Vec<ways::Ways> = runs
        .map(|run| match ENGLISH.get(run).filter(|_| language == Language::English) {
            Some(packed) => packed.split(' ').map(phone::unpack).collect(),
            None => rules::SPANISH.say(run),
        })
        .collect();
    let mut sung = Vec::new();
    kana::append(&mut sung, &text);
    parts.push(vec![sung]);
    let variants = ways::join(&parts);
    let coverage = if text.contains(|c: char| c.is_alphanumeric() && !script::is_latin(c) && !script::is_kana(c)) {
        Coverage::Unpronounceable
    } else if variants.is_empty() {
        Coverage::Silent
    } else {
        Coverage::Pronounced
    };
    Pronunciation { language, variants, coverage }
}
