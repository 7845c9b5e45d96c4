//! Which characters can be read, and their one normal form.

use unicode_normalization::UnicodeNormalization;

/// Composes accents, widens half-width kana, narrows full-width letters, and straightens apostrophes.
pub(super) fn normalise(text: &str) -> String {
    let straight = text.chars().map(|c| match c {
        '’' | '‘' | 'ʼ' | '`' | '´' | '′' => '\'',
        '゛' => '\u{3099}',
        '゜' => '\u{309A}',
        other => other,
    });
    straight
        .filter(|c| !matches!(c, '\u{AD}' | '™' | '\u{200B}'..='\u{200D}' | '\u{FE00}'..='\u{FE0F}'))
        .nfkc()
        .collect()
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

pub(super) fn is_japanese(character: char) -> bool {
    is_kana(character) || is_kanji(character)
}

/// Whether it is a digit, or a letter of a script that one of the languages uses.
pub(crate) fn is_readable(character: char) -> bool {
    character.is_ascii_alphanumeric() || character.nfkc().any(|c| c.is_ascii_digit() || is_latin(c) || is_japanese(c))
}
