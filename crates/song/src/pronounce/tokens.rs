//! A word's text, in normal form and cut into runs of one kind.

use super::languages::japanese::ruby_after;
use super::script::{is_emoji, is_han_or_kana, is_hangul, is_latin, normalise};

#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub(super) enum Kind {
    /// With its apostrophes.
    Latin,
    /// With its separators, and an ending such as "th".
    Number,
    /// With its numbers and ruby.
    HanOrKana,
    Hangul,
    /// One of [`SIGNS`].
    Sign,
    Punctuation,
    Unreadable,
}

/// Signs that are sung as words.
pub(super) const SIGNS: [char; 6] = ['&', '+', '%', '@', '€', '$'];
const NUMBER_ENDINGS: [&str; 11] = ["st", "nd", "rd", "th", "s", "'s", "er", "re", "ère", "ème", "e"];

#[derive(Debug)]
pub(super) struct Token {
    pub(super) kind: Kind,
    /// In lower case.
    pub(super) text: String,
    pub(super) is_capitals: bool,
    /// For each character, the byte of the word that it came from.
    pub(super) offsets: Vec<usize>,
}

pub(super) fn tokens(word: &str) -> Vec<Token> {
    let (offsets, characters): (Vec<usize>, Vec<char>) = normalise(word).into_iter().unzip();
    let has_han_or_kana = characters.iter().any(|&c| is_han_or_kana(c));
    let (mut tokens, mut start) = (Vec::new(), 0);
    while start < characters.len() {
        let (kind, length) = first_run(&characters[start..], has_han_or_kana);
        let run = &characters[start..start + length];
        tokens.push(Token {
            kind,
            text: run.iter().map(|&c| c.to_lowercase().next().unwrap_or(c)).collect(),
            is_capitals: !run.iter().any(|c| c.is_lowercase()),
            offsets: offsets[start..start + length].to_vec(),
        });
        start += length;
    }
    tokens
}

fn first_run(text: &[char], has_han_or_kana: bool) -> (Kind, usize) {
    let is_at = |at: usize, test: fn(char) -> bool| text.get(at).is_some_and(|&c| test(c));
    let is_digit: fn(char) -> bool = |c| c.is_ascii_digit();
    let letters_from = |at: usize| text[at..].iter().take_while(|&&c| is_latin(c) || c == '\'').count();
    let in_number = |at: usize| {
        is_at(at, is_digit)
            || at > 0 && is_at(at - 1, is_digit) && is_at(at, |c| matches!(c, '.' | ',')) && is_at(at + 1, is_digit)
    };
    if is_han_or_kana(text[0]) || has_han_or_kana && is_digit(text[0]) {
        let mut end = 0;
        while is_at(end, is_han_or_kana) || in_number(end) {
            end += 1;
            end += ruby_after(text, end).map_or(0, |ruby| ruby.len() + 2);
        }
        (Kind::HanOrKana, end)
    } else if is_hangul(text[0]) {
        (Kind::Hangul, text.iter().take_while(|&&c| is_hangul(c)).count())
    } else if is_digit(text[0]) {
        let digits = (0..).take_while(|&at| in_number(at)).count();
        let ending: String = text[digits..digits + letters_from(digits)].iter().collect();
        let is_ending = NUMBER_ENDINGS.contains(&ending.to_lowercase().as_str());
        (Kind::Number, digits + if is_ending { ending.chars().count() } else { 0 })
    } else if is_latin(text[0]) || text[0] == '\'' && is_at(1, is_latin) {
        (Kind::Latin, letters_from(0))
    } else if SIGNS.contains(&text[0]) {
        (Kind::Sign, 1)
    } else if text[0].is_alphanumeric() || is_emoji(text[0]) || text[0] == char::REPLACEMENT_CHARACTER {
        (Kind::Unreadable, 1)
    } else {
        (Kind::Punctuation, 1)
    }
}
