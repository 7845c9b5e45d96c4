//! Songs written as text: one module for each format, each with a `FORMAT`, and what they share.

mod chord_sheet;
mod chordpro;
mod heading;
mod lrc;
mod markup;
mod openlyrics;
mod outline;
mod plain;
mod sheet;
mod srt;
mod subtitles;
mod timed;
mod title;
mod ultrastar;
mod webvtt;

use super::Format;
use crate::error::{Problem, Result, within};
use crate::pronounce::{is_emoji, is_readable};
use crate::text::{decode, decode_unaided};
use crate::{Choices, ReadErrorKind, Song, Word, limits};

pub(super) const FORMAT: Format =
    Format { name: "UltraStar, LRC, SRT, WebVTT, ChordPro, OpenLyrics, lyrics as text", recognises, read };

/// Both functions get decoded text whose lines end with LF.
struct TextFormat {
    recognises: fn(&str) -> bool,
    read: fn(&str, &Choices) -> Result<Song>,
}

/// The strictest come first. What none of them recognises is plain lyrics.
const TEXT_FORMATS: [TextFormat; 7] = [
    openlyrics::FORMAT,
    webvtt::FORMAT,
    srt::FORMAT,
    ultrastar::FORMAT,
    lrc::FORMAT,
    chordpro::FORMAT,
    chord_sheet::FORMAT,
];

/// Documents that begin as text.
const FOREIGN_SIGNATURES: [&str; 5] = ["‰PNG", "%PDF-", "%!PS", "{\\rtf", "[Script Info]"];
const BYTES_PER_STRAY_ZERO: usize = 50;
const SNIFFED_BYTES: usize = 4_096;
/// Room for a blank line, or a line of chords, beside every word.
const ROWS: usize = 2 * limits::WORDS;

fn recognises(bytes: &[u8]) -> bool {
    let head = decode_unaided(&bytes[..bytes.len().min(SNIFFED_BYTES)]);
    let head = head.trim_start().trim_end_matches(['\0', '\x1A']);
    let first_row = head.split(['\n', '\r']).next().unwrap_or_default();
    let is_json = head.strip_prefix('{').is_some_and(|rest| rest.trim_start().starts_with('"'));
    let is_markup = head.strip_prefix('<').is_some_and(|rest| rest.starts_with(|c: char| c.is_ascii_graphic()))
        && heading::parse(first_row).is_none();
    !head.contains(|c| matches!(c, '\x01'..='\x08' | '\x0E'..='\x1A'))
        && BYTES_PER_STRAY_ZERO * head.matches('\0').count() <= head.len()
        && !FOREIGN_SIGNATURES.iter().any(|signature| head.starts_with(signature))
        && !is_json
        && (!is_markup || (openlyrics::FORMAT.recognises)(head))
}

fn read(bytes: &[u8], choices: &Choices) -> Result<Song> {
    let decoded = decode(bytes, choices, declared_encoding(bytes).as_deref());
    let mut song = read_text(&decoded.text, choices)?;
    song.guesses.splice(..0, decoded.guess);
    Ok(song)
}

/// `text` is as [`normalise`](crate::text::normalise) leaves it.
pub(crate) fn read_text(text: &str, choices: &Choices) -> Result<Song> {
    let is_unseen = |c| matches!(c, '\0' | '\x1A' | '\u{AD}' | '\u{200B}' | '\u{200E}' | '\u{200F}' | '\u{2060}');
    let ends_line = |c| matches!(c, '\x0B' | '\x0C' | '\x1C'..='\x1E' | '\u{85}' | '\u{2028}' | '\u{2029}');
    let tidied: String;
    let text = if text.contains(|c| is_unseen(c) || ends_line(c) || c == '\x1F') {
        tidied = text.replace(is_unseen, "").replace(ends_line, "\n").replace('\x1F', " ");
        &tidied
    } else {
        text
    };
    within(text.bytes().filter(|&byte| byte == b'\n').count(), ROWS, "lines")?;
    if let Some((number, _)) = rows(text).find(|(_, row)| row.len() > limits::TEXT_BYTES) {
        return Err(at_line(number)(Problem::too_large(limits::TEXT_BYTES, "bytes in a line")));
    }
    let format = TEXT_FORMATS.iter().find(|format| (format.recognises)(text)).unwrap_or(&plain::FORMAT);
    let song = (format.read)(text, choices)?;
    if song.notes.is_empty() {
        check_is_singable(&song.lyrics.words)?;
    }
    Ok(song)
}

/// The lines of the file, numbered from 1.
fn rows(text: &str) -> impl Iterator<Item = (usize, &str)> + Clone {
    (1..).zip(text.lines())
}

/// The first lines that are not blank, trimmed: enough to tell a format by.
fn first_rows(text: &str) -> impl Iterator<Item = &str> + Clone {
    text.lines().map(str::trim).filter(|row| !row.is_empty()).take(200)
}

fn at_line(number: usize) -> impl Fn(Problem) -> Problem {
    move |problem| problem.at(format!("line {number}"))
}

/// From an XML declaration or an UltraStar header.
fn declared_encoding(bytes: &[u8]) -> Option<String> {
    let head = String::from_utf8_lossy(&bytes[..bytes.len().min(SNIFFED_BYTES)]).to_ascii_lowercase();
    let (_, rest) = head.split_once("#encoding:").or_else(|| head.split_once(" encoding="))?;
    rest.split(['"', '\'', '\r', '\n']).find(|name| !name.is_empty()).map(String::from)
}

fn check_is_singable(words: &[Word]) -> Result<()> {
    let empty = |cause| Err(Problem::new(ReadErrorKind::Empty, cause));
    let characters = || words.iter().flat_map(|word| word.text.chars());
    if let Some(sample) = unreadable_sample(characters()) {
        Err(Problem::unsupported(format!(
            "its script (\"{sample}\") cannot be pronounced; write the words in Latin letters, Chinese, Japanese or Korean"
        )))
    } else if characters().any(|c| c.is_alphabetic() && !is_emoji(c) || c.is_numeric() && is_readable(c)) {
        Ok(())
    } else if words.is_empty() {
        empty("there are no words in it")
    } else if characters().any(is_emoji) {
        empty("it has emoji, but no words to sing")
    } else {
        empty("it has only punctuation, and no words to sing")
    }
}

/// Some of the letters, if nearly all are in a script that cannot be pronounced.
fn unreadable_sample(characters: impl Iterator<Item = char> + Clone) -> Option<String> {
    let letters = characters.filter(|&c| c.is_alphabetic() && !is_emoji(c));
    // A verse number or a stray "oh" does not make a song in another script one that can be followed.
    let unreadable = letters.clone().filter(|&c| !is_readable(c));
    let count = unreadable.clone().count();
    (count > 9 * (letters.count() - count)).then(|| unreadable.take(8).collect())
}
