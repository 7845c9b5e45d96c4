//! Plain lyrics: words parted by white space, and stanzas by blank lines.

use super::Format;
use crate::error::{Problem, Result, within};
use crate::pronounce::{is_emoji, is_readable};
use crate::{Line, Quarters, ReadErrorKind, Section, Song, Word, limits};

pub(super) const FORMAT: Format = Format { name: "lyrics in UTF-8", recognises, read };

/// Documents that begin as text.
const FOREIGN_SIGNATURES: [&str; 3] = ["%PDF-", "%!PS", "{\\rtf"];
const SNIFFED_BYTES: usize = 4_096;

fn recognises(bytes: &[u8]) -> bool {
    let head = &bytes[..bytes.len().min(SNIFFED_BYTES)];
    let is_utf8 = str::from_utf8(head).err().is_none_or(|error| error.error_len().is_none() && head != bytes);
    is_utf8
        && !head.iter().any(|byte| matches!(byte, 0..=8 | 0x0E..=0x1A))
        && !FOREIGN_SIGNATURES.iter().any(|signature| head.starts_with(signature.as_bytes()))
}

fn read(bytes: &[u8], _: &crate::Choices) -> Result<Song> {
    read_text(str::from_utf8(bytes).map_err(|error| {
        let line = 1 + bytes[..error.valid_up_to()].iter().filter(|&&byte| byte == b'\n').count();
        Problem::malformed("the text is not UTF-8").at(format!("line {line}"))
    })?)
}

pub(crate) fn read_text(text: &str) -> Result<Song> {
    let text = text.trim_start_matches('\u{FEFF}');
    check_is_singable(text)?;
    let mut song = Song::default();
    let (words, lines) = (&mut song.lyrics.words, &mut song.lyrics.lines);
    let mut after_blank = true;
    for row in text.replace("\r\n", "\n").split(ends_line) {
        let first = words.len();
        for text in row.split(|c: char| c.is_whitespace() || c == '\x1F').filter(|text| !text.is_empty()) {
            within(words.len() + 1, limits::WORDS, "words")?;
            words.push(Word { text: text.to_owned(), ..Word::default() });
        }
        let is_blank = words.len() == first;
        if !is_blank {
            if after_blank {
                let name = format!("Stanza {}", song.sections.len() + 1);
                song.sections.push(Section { name, start: Quarters(0.0), first_line: lines.len() });
            }
            lines.push(Line { words: first..words.len() });
        }
        after_blank = is_blank;
    }
    if song.sections.len() == 1 {
        song.sections.clear();
    }
    Ok(song)
}

fn ends_line(character: char) -> bool {
    matches!(character, '\n'..='\r' | '\x1C'..='\x1E' | '\u{85}' | '\u{2028}' | '\u{2029}')
}

fn check_is_singable(text: &str) -> Result<()> {
    let empty = |cause| Err(Problem::new(ReadErrorKind::Empty, cause));
    let letters = || text.chars().filter(|&c| c.is_alphabetic() && !is_emoji(c));
    // A verse number or a stray "oh" does not make a song in another script one that can be followed.
    let unreadable = letters().filter(|&c| !is_readable(c));
    if unreadable.clone().count() > 9 * letters().filter(|&c| is_readable(c)).count() {
        let sample: String = unreadable.take(8).collect();
        Err(Problem::unsupported(format!(
            "its script (\"{sample}\") cannot be pronounced; write the words in Latin letters or in Japanese"
        )))
    } else if letters().next().is_some() || text.contains(|c: char| c.is_numeric() && is_readable(c)) {
        Ok(())
    } else if text.trim().is_empty() {
        empty("there are no words in it")
    } else if text.contains(is_emoji) {
        empty("it has emoji, but no words to sing")
    } else {
        empty("it has only punctuation, and no words to sing")
    }
}
