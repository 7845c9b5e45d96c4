//! Songs written as text: one module for each format, each with a `FORMAT`, and what they share.

mod ass;
mod chord_row;
mod credits;
mod flow;
mod foreign;
mod freeshow;
mod heading;
mod lrc;
mod markup;
mod openlyrics;
mod opensong;
mod outline;
mod padding;
mod pasted;
mod remarks;
mod repeat_signs;
mod rtf;
mod sheet;
mod songbeamer;
mod songselect;
mod srt;
mod strays;
mod subtitles;
mod timed;
mod ttml;
mod ultrastar;
mod verse_numbers;
mod webvtt;
mod word_timed;

pub(super) use self::foreign::unknown_markup;
use super::Format;
use crate::error::{Problem, Result, within};
use crate::pronounce::{is_emoji, is_readable};
use crate::text::{decode, decode_unaided, normalise};
use crate::{Choices, ReadErrorKind, Song, Word, limits};

pub(super) const FORMAT: Format = Format {
    name: "UltraStar, LRC, YRC, QRC, SRT, WebVTT, TTML, ASS, ChordPro, OpenLyrics, OpenSong, SongBeamer, SongSelect, \
           FreeShow, RTF, lyrics as text",
    recognises,
    read,
};

/// Both functions get decoded text whose lines end with LF.
struct TextFormat {
    recognises: fn(&str) -> bool,
    read: fn(&str, &Choices) -> Result<Song>,
}

/// The strictest come first. What none of them recognises is pasted lyrics, with or without chords.
const TEXT_FORMATS: [TextFormat; 13] = [
    rtf::FORMAT,
    openlyrics::FORMAT,
    opensong::FORMAT,
    ttml::FORMAT,
    freeshow::FORMAT,
    ass::FORMAT,
    songselect::FORMAT,
    songbeamer::FORMAT,
    webvtt::FORMAT,
    srt::FORMAT,
    ultrastar::FORMAT,
    word_timed::FORMAT,
    lrc::FORMAT,
];

/// Documents that begin as text.
const FOREIGN_SIGNATURES: [&str; 2] = ["‰PNG", "%!PS"];
/// The outermost elements of the XML that is read here.
const ROOTS: [&str; 3] = ["song", "tt", "QrcInfos"];
const BYTES_PER_STRAY: usize = 50;
const SNIFFED_BYTES: usize = 4_096;
/// Room for a blank line, or a line of chords, beside every word.
const ROWS: usize = 2 * limits::WORDS;

fn recognises(bytes: &[u8]) -> bool {
    let head = decode_unaided(&bytes[..bytes.len().min(SNIFFED_BYTES)]);
    let head = head.trim_start().trim_end_matches(['\0', '\x1A']);
    let strays = head.matches(|c| strays::is_stray(c) && c != '\u{92}').count();
    BYTES_PER_STRAY * strays.saturating_sub(1).max(head.matches('\0').count()) <= head.len()
        && !FOREIGN_SIGNATURES.iter().any(|signature| head.starts_with(signature))
        && (!foreign::is_markup(head) || foreign::root_name(head).is_some_and(|root| ROOTS.contains(&root)))
}

fn read(bytes: &[u8], choices: &Choices) -> Result<Song> {
    let decoded = decode(bytes, choices, declared_encoding(bytes).as_deref());
    let mut song = read_text(&decoded.text, choices)?;
    song.guesses.splice(..0, decoded.guess);
    Ok(song)
}

/// `text` is as [`normalise`](crate::text::normalise) leaves it.
pub(crate) fn read_text(text: &str, choices: &Choices) -> Result<Song> {
    read_as_one_of(&TEXT_FORMATS, text, choices)
}

/// Reads the text that was taken from a document, which cannot be RTF again.
pub(super) fn read_document(text: &str, choices: &Choices) -> Result<Song> {
    read_as_one_of(&TEXT_FORMATS[1..], &normalise(text.into()), choices)
}

pub(super) fn is_chord_row(row: &str) -> bool {
    use chord_row::{ChordRow, Style};
    [Style::Letters, Style::Numbers].into_iter().any(|style| ChordRow::parse(row, style).is_some())
}

fn read_as_one_of(formats: &[TextFormat], text: &str, choices: &Choices) -> Result<Song> {
    let (text, guess) = strays::tidy(text);
    let text = &*text;
    within(text.bytes().filter(|&byte| byte == b'\n').count(), ROWS, "lines")?;
    if let Some((number, _)) = rows(text).find(|(_, row)| row.len() > limits::TEXT_BYTES) {
        return Err(at_line(number)(Problem::too_large(limits::TEXT_BYTES, "bytes in a line")));
    }
    let mut song = match formats.iter().find(|format| (format.recognises)(text)) {
        Some(format) => (format.read)(text, choices)?,
        None => foreign::refuse(text).and_then(|()| pasted::read(text, choices))?,
    };
    song.guesses.splice(..0, guess);
    strays::respell_lookalikes(&mut song.lyrics.words);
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
