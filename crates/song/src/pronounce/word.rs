//! One word: its tokens, or the user's correction.

use super::languages::{english, japanese, korean, mandarin};
use super::script::is_kanji;
use super::tokens::{Kind, Token, tokens};
use super::ways::{Ways, join, tidy};
use super::{Coverage, Phone, Phrase, Pronunciation, SungLanguage, latin, numbers};
use crate::{Language, Word};

/// What the rest of the song says about a word.
#[derive(Clone, Copy)]
pub(super) struct Surroundings<'a> {
    pub(super) language: SungLanguage,
    /// The language of the line's Han characters.
    pub(super) han_language: SungLanguage,
    /// The whole song is typed without accents.
    pub(super) lacks_accents: bool,
    pub(super) among_han_or_kana: bool,
    /// The line has small letters, so capitals may be initials.
    pub(super) among_lower_case: bool,
    pub(super) is_correction: bool,
    pub(super) last_phone: Option<Phone>,
    /// What follows on the line.
    pub(super) next: Option<&'a Token>,
}

impl Surroundings<'_> {
    /// `None` unless `token` is in a script of a language's own.
    fn language_of(&self, token: &Token) -> Option<SungLanguage> {
        match token.kind {
            Kind::HanOrKana if token.text.contains(is_kanji) => Some(self.han_language),
            Kind::HanOrKana if token.text.starts_with(|c: char| c.is_ascii_digit()) => Some(self.han_language),
            Kind::HanOrKana => Some(SungLanguage::of(&japanese::PROFILE)),
            Kind::Hangul => Some(SungLanguage::of(&korean::PROFILE)),
            _ => None,
        }
    }
}

pub(super) fn pronounce(word: &Word, written: &[Token], around: &Surroundings) -> Pronunciation {
    let mut own = say(written, word.text.len(), around);
    if !written.iter().any(|token| token.kind == Kind::HanOrKana) {
        own.phrases.clear();
    } else if let Some(script) = &own.sung_language.profile().script {
        own.romanised = (script.romanise)(written);
    }
    let Some(correction) = word.correction().map(str::trim).filter(|text| !text.is_empty()) else { return own };
    let corrected = match correction.strip_prefix('/') {
        Some(names) => from_phone_names(names, around.language),
        None if own.sung_language == SungLanguage::of(&mandarin::PROFILE) => {
            Some(by_character(correction, &own, around))
        }
        // The phrases of a respelling are no part of the word's text.
        None => Some(Pronunciation { phrases: Vec::new(), ..say(&tokens(correction), correction.len(), around) }),
    };
    let is_read = |sung: &Pronunciation| sung.coverage != Coverage::Unpronounceable;
    corrected.filter(is_read).unwrap_or(Pronunciation { coverage: Coverage::Unpronounceable, ..own })
}

/// A respelling with one syllable for each character leaves the characters to be lit in turn.
fn by_character(correction: &str, own: &Pronunciation, around: &Surroundings) -> Pronunciation {
    let around = Surroundings { language: own.sung_language, is_correction: true, ..*around };
    let typed = mandarin::without_tone_numbers(correction);
    let [as_typed, by_syllable] =
        [typed.clone(), mandarin::romanise(&tokens(&typed))].map(|text| say(&tokens(&text), text.len(), &around));
    let fits = |sung: &&Pronunciation| sung.phrases.len() == own.phrases.len();
    let phrases = [&as_typed, &by_syllable].into_iter().find(fits).into_iter().flat_map(|sung| &sung.phrases);
    let phrases = phrases.zip(&own.phrases).map(|(sung, own)| Phrase { text: own.text.clone(), ..sung.clone() });
    let phrases: Vec<Phrase> = phrases.collect();
    let joined = join(&phrases.iter().map(|phrase| phrase.variants.clone()).collect::<Vec<_>>());
    let variants = if phrases.is_empty() { as_typed.variants.clone() } else { joined };
    Pronunciation { phrases, variants, romanised: own.romanised.clone(), ..as_typed }
}

fn from_phone_names(names: &str, language: SungLanguage) -> Option<Pronunciation> {
    let names = names.strip_suffix('/')?.to_lowercase();
    let phones = names.split_whitespace().map(|name| Phone::from_name(name).filter(|phone| phone.index() > 0));
    let variants = tidy([phones.collect::<Option<_>>()?]);
    let coverage = if variants.is_empty() { Coverage::Silent } else { Coverage::Pronounced };
    Some(Pronunciation { variants, coverage, ..Pronunciation::silent(language) })
}

fn say(tokens: &[Token], text_bytes: usize, around: &Surroundings) -> Pronunciation {
    let own_languages = tokens.iter().filter_map(|token| around.language_of(token));
    let language = own_languages.min_by_key(|&own| own != around.language).unwrap_or(around.language);
    let mut is_whole = true;
    let mut parts: Vec<(usize, Ways)> = Vec::new();
    if let Some(ways) = as_one_word(tokens, language) {
        parts.push((0, ways));
    } else {
        for (index, token) in tokens.iter().enumerate() {
            let last_phone = parts.last().and_then(|(_, ways)| ways.first()?.last().copied()).or(around.last_phone);
            let next = tokens[index + 1..].iter().take(2).find(|next| next.text != "-").or(around.next);
            let language = around.language_of(token).unwrap_or(language);
            let reading = say_token(token, &Surroundings { language, last_phone, next, ..*around });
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
    let phrases = phrases(&starts, parts, text_bytes);
    Pronunciation { variants, coverage, phrases, ..Pronunciation::silent(language) }
}

/// The sounds of a token, in parts that each begin at a byte of the word.
pub(super) struct Reading {
    pub(super) phrases: Vec<(usize, Ways)>,
    pub(super) is_whole: bool,
}

fn say_token(token: &Token, around: &Surroundings) -> Reading {
    let language = around.language.profile();
    let ways = match (token.kind, &language.script) {
        (kind, Some(script)) if kind == script.kind => return (script.read)(token, around.last_phone),
        (Kind::Number, Some(script)) if language.numerals.is_none() => return (script.read)(token, None),
        (Kind::Number, _) => numbers::say(&token.text, language),
        (Kind::Sign, _) => numbers::say_sign(&token.text, language),
        (Kind::Latin, _) => latin::say(token, around),
        _ => Ways::new(),
    };
    Reading { is_whole: token.kind == Kind::Punctuation || !ways.is_empty(), phrases: vec![(token.offsets[0], ways)] }
}

/// Initials with stops ("U.S.A."), and an English word cut into syllables ("beau-ti-ful").
fn as_one_word(tokens: &[Token], language: SungLanguage) -> Option<Ways> {
    let runs = || tokens.iter().filter(|token| token.kind != Kind::Punctuation);
    if runs().count() < 2 || runs().any(|token| token.kind != Kind::Latin) {
        return None;
    }
    let joined: String = runs().map(|token| token.text.as_str()).collect();
    let is_repeated = runs().zip(runs().skip(1)).any(|(a, b)| a.text == b.text);
    let has = |mark: &str| tokens.iter().any(|token| token.text == mark);
    if runs().all(|token| token.text.len() == 1) && (has(".") || runs().all(|token| token.is_capitals)) {
        Some(latin::spell(&joined, language.profile()))
    } else if language == Language::English.into() && has("-") && !is_repeated && joined.len() > 4 {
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
