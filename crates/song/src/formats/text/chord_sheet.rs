//! Lyrics with rows of chords above them, lined up by column.

use std::collections::HashSet;

use super::heading::{self, without_repeat_mark};
use super::outline::Outline;
use super::sheet::{MarkedLine, quote, tokens};
use super::title::take_title;
use super::{TextFormat, at_line, rows};
use crate::chord::pitch_classes;
use crate::error::Result;
use crate::{Choices, Chord, Song, Topic};

pub(super) const FORMAT: TextFormat = TextFormat { recognises: |text| style(text).is_some(), read };

/// Chord names that are also words in one of the languages, or sung syllables.
const WORDS: &str = "a e am em ab as es des ami amin do re ré mi fa sol la si dom rem mim fam lam sim dis ais gis \
    fis lami domi rémi remi fami simi";
const SOLFEGE: [&str; 8] = ["do", "re", "ré", "mi", "fa", "sol", "la", "si"];
const NO_CHORD: [&str; 4] = ["N.C.", "N.C", "NC", "(N.C.)"];
const TAB_COLUMNS: usize = 8;
/// No page is wider.
const ROW_BYTES: usize = 1_000;

#[derive(Clone, Copy, PartialEq)]
enum Style {
    Letters,
    Solfege,
}

/// A row that holds only chords and bar lines. It might still be sung: "A", "La La La".
struct ChordRow<'a> {
    row: &'a str,
    chords: Vec<(usize, &'a str)>,
}

impl<'a> ChordRow<'a> {
    fn parse(row: &'a str) -> Option<Self> {
        if row.len() > ROW_BYTES {
            return None;
        }
        let mut chords = Vec::new();
        for (start, token) in tokens(without_repeat_mark(row).0) {
            let name = token.trim_matches(['|', ':', '*']);
            let name = name.strip_prefix('(').map_or(name, |name| name.trim_end_matches(')'));
            if NO_CHORD.contains(&token) || pitch_classes(name).is_some() {
                chords.push((start, name));
            } else if !name.chars().all(|c| "/-–.%()".contains(c)) {
                return None;
            }
        }
        (!chords.is_empty()).then_some(Self { row, chords })
    }

    fn names(&self) -> impl Iterator<Item = &'a str> {
        self.chords.iter().map(|&(_, name)| name)
    }

    fn is_solfege(&self) -> bool {
        let is_syllable = |name: &str| SOLFEGE.iter().any(|syllable| name.starts_with(syllable));
        self.names()
            .map(str::to_lowercase)
            .any(|name| is_syllable(&name) && !name.starts_with("fadd") && !name.starts_with("faug"))
    }

    fn is_spread(&self) -> bool {
        self.row.trim().contains(['\t', '|']) || self.row.trim().replace('\u{A0}', " ").contains("  ")
    }

    /// Words, or the start of the alphabet.
    fn could_be_sung(&self) -> bool {
        self.names().all(is_word) || self.chords.len() > 2 && "ABCDEFG".starts_with(&self.names().collect::<String>())
    }

    fn is_unmistakable(&self) -> bool {
        let is_telling = |name: &str| name.chars().count() > 1 && !is_word(name);
        self.names().any(is_telling) || self.is_spread() && !self.could_be_sung()
    }

    /// Sets the chords on the text in the same columns.
    fn above(&self, words: &str) -> MarkedLine {
        let mut line = MarkedLine::plain(words);
        let (mut own, mut below) = (columns(self.row), columns(words).peekable());
        for &(start, name) in &self.chords {
            let column = own.find(|&(byte, ..)| byte == start).map_or(0, |(_, column, _)| column);
            // A chord over a space belongs to the next word.
            while below.next_if(|&(_, at, c)| at < column || c.is_whitespace()).is_some() {}
            line.chords.push(Chord { name: name.to_owned(), offset: below.peek().map_or(words.len(), |next| next.0) });
        }
        line
    }
}

fn is_word(name: &str) -> bool {
    let name = name.trim_end_matches([',', '-', ')']).to_lowercase();
    WORDS.split_whitespace().any(|word| word == name)
}

/// Each character with its byte and its column in a fixed-width font.
fn columns(row: &str) -> impl Iterator<Item = (usize, usize, char)> {
    row.char_indices().scan(0, |next, (byte, c)| {
        let column = *next;
        *next += match c {
            '\t' => TAB_COLUMNS - column % TAB_COLUMNS,
            '\u{3000}'..='\u{9FFF}' | '\u{FF01}'..='\u{FF60}' => 2,
            _ => 1,
        };
        Some((byte, column, c))
    })
}

/// `None` unless the text as a whole shows that it has chords.
fn style(text: &str) -> Option<Style> {
    let (mut sure, mut sure_in_solfege, mut written) = (0, 0, 0);
    let (mut above_words, mut distinct) = (0, HashSet::new());
    for (row, next) in text.lines().zip(text.lines().skip(1).chain([""])).take(2_000) {
        written += usize::from(!row.trim().is_empty());
        let Some(chords) = ChordRow::parse(row) else { continue };
        let is_above_words = !next.trim().is_empty() && ChordRow::parse(next).is_none();
        let weight = chords.chords.len().min(2);
        let is_spread_solfege = chords.is_solfege() && chords.is_spread() && is_above_words;
        if chords.is_unmistakable()
            || is_spread_solfege && chords.names().any(|name| Some(name) != chords.names().next())
        {
            sure += weight;
            sure_in_solfege += if chords.is_solfege() { weight } else { 0 };
        }
        if is_above_words && !chords.could_be_sung() {
            above_words += 1;
            distinct.insert(row.trim());
        }
    }
    let alternates = distinct.len() >= 2 && 4 * above_words >= written;
    (sure >= 2 || alternates).then_some(if 2 * sure_in_solfege > sure { Style::Solfege } else { Style::Letters })
}

fn read(text: &str, _: &Choices) -> Result<Song> {
    let style = style(text);
    let chord_row = |row| ChordRow::parse(row).filter(|chords| style == Some(Style::Solfege) || !chords.is_solfege());
    let is_words = |row| !str::trim(row).is_empty() && chord_row(row).is_none() && !is_tablature(row);
    let mut outline = Outline::new(text)?;
    let begins_with_chords = text.lines().find(|row| !row.trim().is_empty()).and_then(chord_row).is_some();
    let title_rows = if begins_with_chords { 0 } else { take_title(text, &mut outline.sheet) };
    outline.sheet.guess(Topic::Text, "Lines that hold only chord names were taken as chords, and are not sung.".into());
    let mut waiting: Option<ChordRow> = None;
    for ((number, row), next) in rows(text).zip(text.lines().skip(1).chain([""])).skip(title_rows) {
        let mut push = |line| outline.push_row(number, line).map_err(at_line(number));
        let chords = chord_row(row);
        let is_doubtful = chords.as_ref().is_some_and(|chords| chords.could_be_sung() && !is_words(next));
        let is_sung = is_doubtful && waiting.is_some() || is_words(row);
        let labelled = labelled_chords(row);
        let is_heading =
            labelled.is_some() || heading::parse(row).is_some_and(|it| it.evidence >= heading::Evidence::Term);
        match waiting.take() {
            Some(above) if is_sung && !is_heading => push(above.above(row))?,
            above => {
                above.map_or(Ok(()), |above| push(above.above("")))?;
                if let Some((label, chords)) = labelled {
                    push(MarkedLine::plain(label))?;
                    push(chords.above(""))?;
                } else if chords.is_some() {
                    waiting = chords;
                } else if !is_tablature(row) {
                    push(MarkedLine::plain(row))?;
                }
            }
        }
        if is_doubtful {
            let taken = if is_sung { "words" } else { "chords" };
            outline.sheet.guess(Topic::Text, format!("Line {number}: {} was taken as {taken}.", quote(row)));
        }
    }
    if let Some(last) = waiting {
        outline.sheet.push_line(&last.above(""))?;
    }
    outline.finish()
}

/// "Intro: G D Em C"
fn labelled_chords(row: &str) -> Option<(&str, ChordRow<'_>)> {
    let (label, chords) = row.split_at(row.find([':', ']'])? + 1);
    heading::parse(label).and(ChordRow::parse(chords)).map(|chords| (label, chords))
}

/// "e|--3--2--|"
fn is_tablature(row: &str) -> bool {
    row.contains('|') && row.contains("--") && 3 * row.matches('-').count() > row.trim().len()
}
