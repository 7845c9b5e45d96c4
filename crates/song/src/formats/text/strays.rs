//! What conversions and web sites leave in a text: control bytes, unseen characters and lookalike letters.

use std::borrow::Cow;

use crate::{Guess, Topic, Word};

/// What is left of a curly apostrophe that has lost its high byte or its high bit, and what stands in for one.
const LOST_APOSTROPHES: [char; 5] = ['\x12', '\x18', '\x19', '\x1A', '\u{92}'];
const CLITICS: [&str; 7] = ["s", "t", "d", "m", "ll", "re", "ve"];
const LOOKALIKES: &str = "аеорсухіјѕАВЕКМНОРСТХІЈЅοΟ";
const THEIR_LATIN: &str = "aeopcyxijsABEKMHOPCTXIJSoO";

/// No text needs one.
pub(super) fn is_stray(character: char) -> bool {
    matches!(character, '\x01'..='\x08' | '\x0E'..='\x1B' | '\x7F' | '\u{92}')
}

/// The guess names the first line that had a control byte.
pub(super) fn tidy(text: &str) -> (Cow<'_, str>, Option<Guess>) {
    let is_unseen = |c| matches!(c, '\0' | '\u{AD}' | '\u{200B}' | '\u{200E}' | '\u{200F}' | '\u{2060}');
    let ends_line = |c| matches!(c, '\x0B' | '\x0C' | '\x1C'..='\x1E' | '\u{85}' | '\u{2028}' | '\u{2029}');
    // DOS ends a file so.
    let text = text.trim_end_matches(['\0', '\x1A']);
    if !text.contains(|c| is_unseen(c) || ends_line(c) || is_stray(c) || c == '\x1F') {
        return (text.into(), None);
    }
    let (mut tidied, mut first_line) = (String::with_capacity(text.len()), None);
    for (byte, character) in text.char_indices().filter(|&(_, c)| !is_unseen(c)) {
        if is_stray(character) {
            first_line.get_or_insert_with(|| 1 + tidied.matches('\n').count());
            let after = &text[byte + character.len_utf8()..];
            if tidied.ends_with(char::is_alphabetic) && is_apostrophe(character, after) {
                tidied.push('\'');
            }
        } else if ends_line(character) {
            tidied.push('\n');
        } else {
            tidied.push(if character == '\x1F' { ' ' } else { character });
        }
    }
    let guess = first_line.map(|line| {
        let text = format!("Line {line} has a control byte. Such bytes are dropped, or in a word read as apostrophes.");
        Guess::new(Topic::Text, text)
    });
    (tidied.into(), guess)
}

fn is_apostrophe(stray: char, after: &str) -> bool {
    let tail = after.split(|c: char| !c.is_alphabetic()).next().unwrap_or_default();
    !tail.is_empty() && LOST_APOSTROPHES.contains(&stray) || CLITICS.iter().any(|it| it.eq_ignore_ascii_case(tail))
}

/// Lyric sites plant Cyrillic letters in Latin words to trace copies. The word stays as written, and gets a respelling.
pub(super) fn respell_lookalikes(words: &mut [Word]) {
    let latin = |c: char| LOOKALIKES.chars().zip(THEIR_LATIN.chars()).find(|pair| pair.0 == c).map_or(c, |pair| pair.1);
    let is_greek_or_cyrillic = |c| matches!(c, '\u{370}'..='\u{52F}');
    for word in words.iter_mut().filter(|word| word.text.contains(is_greek_or_cyrillic)) {
        let respelt: String = word.text.chars().map(latin).collect();
        if word.text.contains(|c: char| c.is_ascii_alphabetic()) && !respelt.contains(is_greek_or_cyrillic) {
            word.pronunciation = Some(respelt);
        }
    }
}
