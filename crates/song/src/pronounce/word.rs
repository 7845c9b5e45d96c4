//! One word: its tokens, or the user's correction.

use super::tokens::{Kind, Token, tokens};
use super::ways::{Ways, join, tidy};
use super::{Coverage, Phone, Phrase, Pronunciation, english, french, japanese, latin, numbers};
use crate::{Language, Word};

/// What the rest of the song says about a word.
#[derive(Clone, Copy)]
pub(super) struct Surroundings<'a> {
    pub(super) language: Language,
    /// The whole song is typed without accents.
    pub(super) lacks_accents: bool,
    pub(super) among_japanese_script: bool,
    /// The line has small letters, so capitals may be initials.
    pub(super) among_lower_case: bool,
    pub(super) last_phone: Option<Phone>,
    /// What follows on the line.
    pub(super) next: Option<&'a Token>,
}

pub(super) fn pronounce(word: &Word, written: &[Token], around: &Surroundings) -> Pronunciation {
    let Some(correction) = word.pronunciation.as_deref().map(str::trim).filter(|text| !text.is_empty()) else {
        return say(written, word.text.len(), around);
    };
    let corrected = match correction.strip_prefix('/') {
        Some(names) => from_phone_names(names, around.language),
        None => Some(say(&tokens(correction), correction.len(), around)),
    };
    match corrected.filter(|sung| sung.coverage != Coverage::Unpronounceable) {
        // The phrases of a respelling are no part of the word's text.
        Some(sung) => Pronunciation { phrases: Vec::new(), ..sung },
        None => Pronunciation { coverage: Coverage::Unpronounceable, ..say(written, word.text.len(), around) },
    }
}

fn from_phone_names(names: &str, language: Language) -> Option<Pronunciation> {
    let names = names.strip_suffix('/')?.to_lowercase();
    let phones = names.split_whitespace().map(|name| Phone::from_name(name).filter(|phone| phone.index() > 0));
    let variants = tidy([phones.collect::<Option<_>>()?]);
    let coverage = if variants.is_empty() { Coverage::Silent } else { Coverage::Pronounced };
    Some(Pronunciation { language, variants, coverage, phrases: Vec::new() })
}

fn say(tokens: &[Token], text_bytes: usize, around: &Surroundings) -> Pronunciation {
    let has_japanese = tokens.iter().any(|token| token.kind == Kind::Japanese);
    let language = if has_japanese { Language::Japanese } else { around.language };
    let mut is_whole = true;
    let mut parts: Vec<(usize, Ways)> = Vec::new();
    if let Some(ways) = as_one_word(tokens, language) {
        parts.push((0, ways));
    } else {
        for (index, token) in tokens.iter().enumerate() {
            let last_phone = parts.last().and_then(|(_, ways)| ways.first()?.last().copied()).or(around.last_phone);
            let next = tokens[index + 1..].iter().take(2).find(|next| next.text != "-").or(around.next);
            let around = Surroundings { language, last_phone, next, ..*around };
            let reading = say_token(token, &around);
            is_whole &= reading.is_whole;
            parts.extend(reading.phrases.into_iter().filter(|(_, ways)| !ways.is_empty()));
        }
    }
    let (starts, parts): (Vec<usize>, Vec<Ways>) = parts.into_iter().unzip();
    let variants = join(&parts);
    let coverage = match (is_whole, variants.is_empty()) {
        (false, _) => Coverage::Unpronounceable,
        (true, true) => Coverage::Silent,
        (true, false) => Coverage::Pronounced,
    };
    let phrases = if has_japanese { phrases(&starts, parts, text_bytes) } else { Vec::new() };
    Pronunciation { language, variants, coverage, phrases }
}

/// The sounds of a token, in parts that each begin at a byte of the word.
pub(super) struct Reading {
    pub(super) phrases: Vec<(usize, Ways)>,
    pub(super) is_whole: bool,
}

fn say_token(token: &Token, around: &Surroundings) -> Reading {
    let ways = match token.kind {
        Kind::Japanese => return japanese::read(token, around.last_phone),
        Kind::Number if around.language == Language::Japanese => return japanese::read(token, None),
        Kind::Number => numbers::say(&token.text, around.language),
        Kind::Sign => numbers::say_sign(&token.text, around.language),
        Kind::Latin if around.language == Language::French => {
            french::with_liaison(&token.text, latin::say(token, around), around.next)
        }
        Kind::Latin => latin::say(token, around),
        Kind::Punctuation | Kind::Unreadable => Ways::new(),
    };
    Reading { is_whole: token.kind == Kind::Punctuation || !ways.is_empty(), phrases: vec![(token.offsets[0], ways)] }
}

/// Initials with stops ("U.S.A."), and an English word cut into syllables ("beau-ti-ful").
fn as_one_word(tokens: &[Token], language: Language) -> Option<Ways> {
    let runs = || tokens.iter().filter(|token| token.kind != Kind::Punctuation);
    if runs().count() < 2 || runs().any(|token| token.kind != Kind::Latin) {
        return None;
    }
    let joined: String = runs().map(|token| token.text.as_str()).collect();
    let is_repeated = runs().zip(runs().skip(1)).any(|(a, b)| a.text == b.text);
    let has = |mark: &str| tokens.iter().any(|token| token.text == mark);
    if runs().all(|token| token.text.len() == 1) && (has(".") || runs().all(|token| token.is_capitals)) {
        Some(latin::spell(&joined, language))
    } else if language == Language::English && has("-") && !is_repeated && joined.len() > 4 {
        english::look_up(&joined)
    } else {
        None
    }
}

/// What has no sound of its own is lit with the phrase before it.
fn phrases(starts: &[usize], parts: Vec<Ways>, text_bytes: usize) -> Vec<Phrase> {
    let mut phrases: Vec<Phrase> = Vec::new();
    for (&start, variants) in starts.iter().zip(parts) {
        match phrases.last_mut() {
            None => phrases.push(Phrase { text: 0..text_bytes, variants }),
            Some(last) if last.text.start == start => last.variants = join(&[last.variants.clone(), variants]),
            Some(last) => {
                last.text.end = start;
                phrases.push(Phrase { text: start..text_bytes, variants });
            }
        }
    }
    if phrases.len() > 1 { phrases } else { Vec::new() }
}
