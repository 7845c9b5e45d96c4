//! Text to phones.

mod detect;
mod han;
mod lacking;
mod languages;
mod latin;
mod numbers;
mod phone;
mod profile;
mod rules;
mod script;
mod sung_language;
mod table;
mod tokens;
mod vocabulary;
mod ways;
mod word;

use std::ops::Range;

pub use phone::Phone;
pub(crate) use script::{is_emoji, is_readable};
pub use sung_language::SungLanguage;

use crate::{Language, Lyrics};
use detect::LineLanguage;
use tokens::{Kind, Token, tokens};
use word::Surroundings;

/// How one word is sung.
#[derive(Clone, Debug, Default, PartialEq, Eq)]
#[non_exhaustive]
pub struct Pronunciation {
    /// The nearest to [`sung_language`](Self::sung_language).
    pub language: Language,
    /// The one that it is read in: that of its line, unless the word is in a script of another.
    pub sung_language: SungLanguage,
    /// The name of the language that its line seems to be in, if that is none of those that can be pronounced.
    pub lacking_language: Option<&'static str>,
    /// Likeliest first; at most three, and none of them empty.
    pub variants: Vec<Vec<Phone>>,
    pub coverage: Coverage,
    /// Japanese and Chinese have no spaces, so one word may be a whole line. These are the parts to light in turn, which together
    /// cover its text. Empty for a word that is lit as one.
    pub phrases: Vec<Phrase>,
    /// For Chinese characters, the dictionary's reading in pinyin, from which a correction can be made. Else empty.
    pub romanised: String,
}

impl Pronunciation {
    fn silent(sung_language: SungLanguage) -> Self {
        Self { language: sung_language.profile().nearest, sung_language, ..Self::default() }
    }
}

/// A part of a word: in Japanese, a content word with its endings and particles; in Chinese, a character.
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
    let chosen = lyrics.chosen_language();
    let han = han::languages(&lines, chosen);
    let languages = match chosen {
        Some(read_as) => vec![LineLanguage { read_as, lacking: None }; lines.len()],
        None => detect::languages(&lines, &han),
    };
    let lacks_accents = words.iter().flatten().all(|token| token.kind != Kind::Latin || token.text.is_ascii());

    let mut sung: Vec<Pronunciation> = Vec::with_capacity(words.len());
    for ((line, language), han_language) in lines.into_iter().zip(languages).zip(han) {
        let all = || line.iter().flatten();
        let among_han_or_kana = all().any(|token| token.kind == Kind::HanOrKana);
        let among_lower_case = all().any(|token| token.kind == Kind::Latin && !token.is_capitals);
        for (index, tokens) in line.iter().enumerate() {
            let around = Surroundings {
                language: language.read_as,
                han_language,
                is_correction: false,
                lacks_accents,
                among_han_or_kana,
                among_lower_case,
                last_phone: sung.last().and_then(|word| word.variants.first()?.last().copied()),
                next: line.get(index + 1).and_then(|word| word.first()),
            };
            let word = word::pronounce(&lyrics.words[sung.len()], tokens, &around);
            sung.push(Pronunciation { lacking_language: language.lacking, ..word });
        }
    }
    sung
}
