//! Text to phones.

mod detect;
mod english;
mod french;
mod japanese;
mod kana;
mod latin;
mod lattice;
mod numbers;
mod phone;
mod rules;
mod script;
mod spelling;
mod table;
mod tokens;
mod vocabulary;
mod ways;
mod word;

use std::ops::Range;

pub use phone::Phone;
pub(crate) use script::{is_emoji, is_readable};

use crate::{Language, Lyrics};
use tokens::{Kind, Token, tokens};
use word::Surroundings;

/// How one word is sung.
#[derive(Clone, Debug, Default, PartialEq, Eq)]
#[non_exhaustive]
pub struct Pronunciation {
    /// That of its line, unless the word is in Japanese script.
    pub language: Language,
    /// Likeliest first; at most three, and none of them empty.
    pub variants: Vec<Vec<Phone>>,
    pub coverage: Coverage,
    /// Japanese has no spaces, so one word may be a whole line. These are the parts to light in turn, which together
    /// cover its text. Empty for a word that is lit as one.
    pub phrases: Vec<Phrase>,
}

/// A part of a word: in Japanese, a content word with its endings and particles.
#[derive(Clone, Debug, Default, PartialEq, Eq)]
#[non_exhaustive]
pub struct Phrase {
    /// Bytes of [`Word::text`](crate::Word::text).
    pub text: Range<usize>,
    /// One to three. The word's first variant is the first variants of its phrases, joined.
    pub variants: Vec<Vec<Phone>>,
}

/// How much of a word its variants account for.
#[derive(Clone, Copy, Debug, Default, PartialEq, Eq)]
pub enum Coverage {
    Pronounced,
    /// There is nothing to sing, as in punctuation. It has no variants.
    #[default]
    Silent,
    /// Some or all of it, or the user's correction, cannot be read. The variants hold the rest, if there is any.
    Unpronounceable,
}

/// One for each word of `lyrics`, which have passed [`Song::validate`](crate::Song::validate).
pub fn pronounce(lyrics: &Lyrics) -> Vec<Pronunciation> {
    let words: Vec<Vec<Token>> = lyrics.words.iter().map(|word| tokens(&word.text)).collect();
    let lines: Vec<&[Vec<Token>]> = lyrics.lines.iter().map(|line| &words[line.words.clone()]).collect();
    let languages = lyrics.language.map_or_else(|| detect::languages(&lines), |set| vec![set; lines.len()]);
    let lacks_accents = words.iter().flatten().all(|token| token.kind != Kind::Latin || token.text.is_ascii());

    let mut sung: Vec<Pronunciation> = Vec::with_capacity(words.len());
    for (line, language) in lines.into_iter().zip(languages) {
        let all = || line.iter().flatten();
        let among_japanese_script = all().any(|token| token.kind == Kind::Japanese);
        let among_lower_case = all().any(|token| token.kind == Kind::Latin && !token.is_capitals);
        for (index, tokens) in line.iter().enumerate() {
            let around = Surroundings {
                language,
                lacks_accents,
                among_japanese_script,
                among_lower_case,
                last_phone: sung.last().and_then(|word| word.variants.first()?.last().copied()),
                next: line.get(index + 1).and_then(|word| word.first()),
            };
            sung.push(word::pronounce(&lyrics.words[sung.len()], tokens, &around));
        }
    }
    sung
}
