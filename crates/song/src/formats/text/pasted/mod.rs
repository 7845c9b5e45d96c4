//! Lyrics as they are typed or pasted, with or without chords. [`roles`] tells what each row is, and the
//! [`Outline`] makes a song of them.

pub(super) mod chordpro;
mod footer;
mod header;
mod page;
mod roles;
mod title;

use self::roles::{Habits, Role, Row};
use super::chord_row::ChordRow;
use super::heading::Evidence;
use super::markup::without_tags;
use super::outline::Outline;
use super::sheet::MarkedLine;
use super::{at_line, flow};
use crate::error::{Problem, Result};
use crate::{Choices, ReadErrorKind, Song};

pub(super) fn read(text: &str, choices: &Choices) -> Result<Song> {
    Outline::check_size(text)?;
    let page = page::tidy(text, choices);
    let mut outline = Outline::new(&page.text);
    let (rows, habits) = roles::tell(&page, choices, &mut outline.sheet)?;
    outline.has_chords = habits.has_chords();
    let mut reader = Reader { outline, habits, choices, waiting: None };
    for row in &rows {
        reader.take(row).map_err(at_line(row.number))?;
    }
    reader.put_down_chords()?;
    if habits.has_brackets && reader.outline.sheet.line_count() == 0 {
        return Err(Problem::new(ReadErrorKind::Empty, "it is a ChordPro chart with no words to sing"));
    }
    reader.outline.finish()
}

struct Reader<'a> {
    outline: Outline,
    habits: Habits,
    choices: &'a Choices,
    /// Chords that belong to the next row, if that has words.
    waiting: Option<ChordRow<'a>>,
}

impl<'a> Reader<'a> {
    fn take(&mut self, row: &Row<'a>) -> Result<()> {
        let number = row.number;
        let has_words = match row.role {
            Role::Open => row.heading().is_none_or(|heading| heading.evidence < Evidence::Term),
            Role::Label { end, .. } => end < row.text.len(),
            _ => matches!(row.role, Role::Sung),
        };
        if !has_words {
            self.put_down_chords()?;
        }
        match &row.role {
            Role::Blank => self.outline.push_row(number, MarkedLine::default()),
            Role::Skipped => Ok(()),
            Role::Unsung(what) => {
                self.outline.sheet.not_sung(number, row.text, what);
                Ok(())
            }
            Role::Order(order) => flow::entries(order).map(|entries| self.outline.order = entries),
            Role::Directive => chordpro::obey(row, self.choices.sung_lines.contains(&number), &mut self.outline),
            Role::Chords => self.take_chords(row),
            Role::Label { heading, end } => {
                self.outline.sheet.not_sung(number, &row.text[..*end], "a heading");
                self.outline.begin(number, (**heading).clone())?;
                let words = format!("{:end$}{}", "", &row.text[*end..]);
                self.line(&words).and_then(|line| self.outline.push_words(number, line))
            }
            Role::Sung => self.line(row.text).and_then(|line| self.outline.push_sung(number, &line)),
            Role::Open => self.line(row.text).and_then(|line| self.outline.push_row(number, line)),
        }
    }

    fn take_chords(&mut self, row: &Row<'a>) -> Result<()> {
        let Some((label, chords)) = self.habits.chord_row(row.text) else { return Ok(()) };
        chords.remarks().for_each(|remark| self.outline.sheet.not_sung(row.number, remark, "a remark"));
        self.waiting = Some(chords);
        let Some(label) = label else { return Ok(()) };
        self.outline.push_row(row.number, MarkedLine::plain(&format!("{}:", label.trim_end_matches(':'))))?;
        self.put_down_chords()
    }

    /// The row with its chords, from above it or from among its words.
    fn line(&mut self, text: &str) -> Result<MarkedLine> {
        let line = if self.habits.has_brackets {
            chordpro::marked_line(text)?
        } else if text.contains("</") {
            MarkedLine::plain(&without_tags(text))
        } else {
            MarkedLine::plain(text)
        };
        // Where chords stand among the words, a row of bars is played, and is not lined up with the row below.
        let is_grid = self.habits.has_brackets && self.waiting.as_ref().is_some_and(ChordRow::has_bar_lines);
        if !line.chords.is_empty() || is_grid {
            self.put_down_chords()?;
        }
        Ok(self.waiting.take().map(|chords| chords.above(&line.text)).unwrap_or(line))
    }

    /// Chords with no words below them follow the word before.
    fn put_down_chords(&mut self) -> Result<()> {
        self.waiting.take().map_or(Ok(()), |chords| self.outline.sheet.push_line(&chords.above("")))
    }
}
