//! Which characters can be read, and their one normal form.

use unicode_normalization::UnicodeNormalization;
use unicode_normalization::char::is_combining_mark;

/// Composes accents, widens half-width kana, narrows full-width letters, and straightens apostrophes. Each character
/// comes with the byte of `text` that it came from.
pub(super) fn normalise(text: &str) -> Vec<(usize, char)> {
    if text.is_ascii() && !text.contains('`') {
        return text.char_indices().collect();
    }
    let is_unseen = |c| matches!(c, '\u{AD}' | '™' | '\u{200B}'..='\u{200D}' | '\u{FE00}'..='\u{FE0F}');
    let straight = text.char_indices().filter(|&(_, c)| !is_unseen(c)).map(|(offset, c)| match c {
        '’' | '‘' | 'ʼ' | '`' | '´' | '′' => (offset, '\''),
        '゛' | 'ﾞ' => (offset, '\u{3099}'),
        '゜' | 'ﾟ' => (offset, '\u{309A}'),
        other => (offset, other),
    });
    let straight: Vec<_> = straight.collect();
    let ends_hangul_syllable = |c| matches!(c, '\u{1160}'..='\u{11FF}');
    let clusters = straight.chunk_by(|_, &(_, next)| is_combining_mark(next) || ends_hangul_syllable(next));
    let composed = clusters.flat_map(|cluster| cluster.iter().map(|&(_, c)| c).nfkc().map(|c| (cluster[0].0, c)));
    composed.filter(|&(_, c)| !is_combining_mark(c)).collect()
}

/// `word` without its accents.
pub(super) fn plain(word: &str) -> String {
    if word.is_ascii() {
        return word.to_owned();
    }
    word.replace('ß', "ss").replace('œ', "oe").replace('æ', "ae").chars().map(without_accent).collect()
}

/// Cuts each letter that stands three times or more in a row, as in "sooo", down to `length`.
pub(super) fn shorten_runs(word: &str, length: usize) -> String {
    let letters: Vec<char> = word.chars().collect();
    letters.chunk_by(|a, b| a == b).flat_map(|run| if run.len() > 2 { &run[..length] } else { run }).collect()
}

/// Notes, sharps and flats are left out: lyrics use them as punctuation.
pub(crate) fn is_emoji(character: char) -> bool {
    matches!(character, '\u{2600}'..='\u{2668}' | '\u{2670}'..='\u{27BF}' | '\u{2B00}'..='\u{2BFF}' | '\u{1F000}'..='\u{1FAFF}')
}

pub(super) fn without_accent(letter: char) -> char {
    match letter {
        'ß' => 's',
        'æ' | 'œ' => 'e',
        'ø' => 'o',
        'ł' => 'l',
        'đ' | 'ð' => 'd',
        'þ' => 't',
        'ı' => 'i',
        _ => letter.nfd().next().unwrap_or(letter),
    }
}

pub(super) fn is_latin(character: char) -> bool {
    character.is_ascii_alphabetic()
        || character.to_lowercase().next().is_some_and(|c| without_accent(c).is_ascii_alphabetic())
}

pub(super) fn is_kana(character: char) -> bool {
    matches!(character, 'ぁ'..='ゖ' | 'ゝ' | 'ゞ' | 'ァ'..='ヺ' | 'ー'..='ヾ')
}

pub(super) fn is_kanji(character: char) -> bool {
    matches!(character, '々'..='〇' | '\u{3400}'..='\u{9FFF}' | '\u{20000}'..='\u{2FFFF}')
}

pub(super) fn is_han_or_kana(character: char) -> bool {
    is_kana(character) || is_kanji(character)
}

pub(super) fn is_hangul(character: char) -> bool {
    matches!(character, '가'..='힣')
}

/// Whether it is a digit, or a letter of a script that one of the languages uses.
pub(crate) fn is_readable(character: char) -> bool {
    let is_korean = |c| is_hangul(c) || matches!(c, '\u{1100}'..='\u{11FF}');
    character.is_ascii_alphanumeric()
        || character.nfkc().any(|c| c.is_ascii_digit() || is_latin(c) || is_han_or_kana(c) || is_korean(c))
}
