//! What each row of a text is. Every rule looks only at rows that no earlier one has claimed.

use super::page::Page;
use super::{chordpro, footer, header, title};
use crate::error::Result;
use crate::formats::text::chord_row::{self, ChordRow, Style, is_fingering, is_only_bars, is_tablature};
use crate::formats::text::heading::{self, Heading, Kind, without_repeat_mark};
use crate::formats::text::sheet::{Sheet, quote};
use crate::formats::text::{credits, first_rows, flow, rows};
use crate::{Choices, Topic};

pub(super) const NOTE: &str = "a note about the song";
/// Planning Center's, which lay out and transpose the printed chart.
const CODES: [&str; 4] = ["COLUMN_BREAK", "PAGE_BREAK", "TRANSPOSE KEY", "REDEFINE KEY"];
const SHORTEST_RULE: usize = 3;

pub(super) enum Role<'a> {
    Blank,
    /// Words, a heading or a repeat mark, which the outline tells by what has come before.
    Open,
    /// The user has said so.
    Sung,
    Chords,
    /// A short heading such as "V1", which ends at this byte.
    Label {
        heading: Box<Heading>,
        end: usize,
    },
    Directive,
    /// The order in which the sections are sung.
    Order(&'a str),
    /// Left out, and listed as this.
    Unsung(&'static str),
    /// Nothing that could be sung.
    Skipped,
}

pub(super) struct Row<'a> {
    /// From 1.
    pub(super) number: usize,
    pub(super) text: &'a str,
    pub(super) role: Role<'a>,
}

/// How the text as a whole writes its chords.
#[derive(Clone, Copy)]
pub(super) struct Habits {
    /// Of rows above the words.
    style: Option<Style>,
    /// Chords stand in brackets among the words.
    pub(super) has_brackets: bool,
}

impl Row<'_> {
    pub(super) fn is_open(&self) -> bool {
        matches!(self.role, Role::Open)
    }

    pub(super) fn is_blank(&self) -> bool {
        matches!(self.role, Role::Blank)
    }

    /// The heading that it is, or may be.
    pub(super) fn heading(&self) -> Option<Heading> {
        match &self.role {
            Role::Label { heading, .. } => Some((**heading).clone()),
            Role::Open => heading::parse(self.text),
            _ => None,
        }
    }

    pub(super) fn leave_out(&mut self, what: &'static str) {
        if self.is_open() {
            self.role = Role::Unsung(what);
        }
    }
}

impl Habits {
    pub(super) fn has_chords(self) -> bool {
        self.has_brackets || self.style.is_some()
    }

    /// With the label before the chords, if there is one.
    pub(super) fn chord_row(self, row: &str) -> Option<(Option<&str>, ChordRow<'_>)> {
        let style = self.style.unwrap_or(Style::Letters);
        let labelled = ChordRow::labelled(row, style).map(|(label, chords)| (Some(label), chords));
        let (label, chords) = labelled.or_else(|| Some((None, ChordRow::parse(row, style)?)))?;
        let is_believed = self.style.is_some()
            || chords.has_bar_lines()
            || (self.has_brackets || label.is_some()) && chords.is_unmistakable();
        (is_believed && (style == Style::Solfege || !chords.is_solfege() || label.is_some())).then_some((label, chords))
    }
}

pub(super) fn tell<'a>(page: &'a Page, choices: &Choices, sheet: &mut Sheet) -> Result<(Vec<Row<'a>>, Habits)> {
    let role = |number, text: &str| match text.trim() {
        "" => Role::Blank,
        _ if choices.sung_lines.contains(&number) => Role::Sung,
        _ => Role::Open,
    };
    let mut rows: Vec<_> =
        rows(&page.text).map(|(number, text)| Row { number, text, role: role(number, text) }).collect();
    page.tell_roles(&mut rows, sheet);
    let has_directives = chordpro::has_directives(&page.text);
    let has_brackets = has_directives || chordpro::has_bracketed_chords(first_rows(&page.text));
    if has_brackets {
        chordpro::tell_roles(&mut rows, has_directives, sheet)?;
    }
    let uses_labels = rows.iter().any(|row| short_label(row).is_some_and(|(heading, _)| is_numbered_verse(&heading)));
    let unlabelled =
        |row: &Row<'a>| if row.is_open() && !(uses_labels && short_label(row).is_some()) { row.text } else { "" };
    let habits = Habits { style: chord_row::style(rows.iter().map(unlabelled)), has_brackets };
    if uses_labels {
        tell_labels(&mut rows, habits);
    }
    tell_layout(&mut rows, habits);
    tell_chords(&mut rows, habits, sheet);
    if !has_directives && !first_rows(&page.text).next().is_some_and(|row| has_brackets && row.contains('[')) {
        title::take_title(&mut rows, sheet);
    }
    header::tell_roles(&mut rows, habits, sheet);
    footer::tell_roles(&mut rows);
    Ok((rows, habits))
}

fn is_numbered_verse(heading: &Heading) -> bool {
    heading.kind == Kind::Verse && heading.number.is_some()
}

/// "V1", "[C]", "Ch x2", or the "V2:" before words, and the byte at which it ends.
fn short_label(row: &Row) -> Option<(Heading, usize)> {
    const LABEL_BYTES: usize = 16;
    let end = row.text.find(':').map_or(row.text.len(), |colon| colon + 1);
    let label = Some(row.text[..end].trim()).filter(|label| row.is_open() && label.len() <= LABEL_BYTES)?;
    let (label, passes) = without_repeat_mark(label);
    let label = label.trim_matches(['[', ']', '(', ')', ':', '.', ' ']);
    let heading = flow::short_label(label).filter(|_| label.starts_with(char::is_uppercase))?;
    let end = if row.text[end..].trim().is_empty() { row.text.len() } else { end };
    Some((Heading { passes: passes.unwrap_or(1), ..heading }, end))
}

/// A bare "C" or "B" may be a chord, and "I" a word.
fn tell_labels(rows: &mut [Row], habits: Habits) {
    for index in 0..rows.len() {
        let Some((heading, end)) = short_label(&rows[index]) else { continue };
        let text = rows[index].text.trim();
        let begins_stanza = index == 0 || !rows[index - 1].is_open();
        let is_above_words = rows.get(index + 1).is_some_and(|it| it.is_open() && habits.chord_row(it.text).is_none());
        let is_label = if text.contains(':') || is_numbered_verse(&heading) {
            true
        } else if habits.chord_row(text).is_some() {
            (index == 0 || rows[index - 1].is_blank()) && !is_above_words
        } else {
            begins_stanza || heading.kind != Kind::Other && !text.starts_with('[')
        };
        if is_label {
            rows[index].role = Role::Label { heading: Box::new(heading), end };
        }
    }
}

/// What is never words, wherever it stands.
fn tell_layout(rows: &mut [Row], habits: Habits) {
    for index in 0..rows.len() {
        let text = rows[index].text.trim();
        if !rows[index].is_open() {
            continue;
        }
        rows[index].role = if text.len() >= SHORTEST_RULE && text.chars().all(|c| "-=_".contains(c)) {
            // A rule parts stanzas, unless it underlines a heading.
            if index > 0 && rows[index - 1].heading().is_some() { Role::Skipped } else { Role::Blank }
        } else if CODES.iter().any(|code| text.trim_start_matches(['{', '[']).starts_with(code)) || is_page_number(text)
        {
            Role::Unsung("a mark of the page's layout")
        } else if habits.has_chords() && (is_tablature(text) || is_only_bars(text)) {
            Role::Skipped
        } else if credits::is_notice(text) || habits.has_chords() && is_fingering(text) {
            Role::Unsung(NOTE)
        } else {
            Role::Open
        };
    }
}

/// "Page 2", "Page 2 of 3", "Page 2/3"
fn is_page_number(row: &str) -> bool {
    let is_count = |rest: &str| rest.split([' ', '/']).all(|word| word == "of" || word.parse::<u16>().is_ok());
    row.strip_prefix("Page ").is_some_and(is_count)
}

fn tell_chords(rows: &mut [Row], habits: Habits, sheet: &mut Sheet) {
    if habits.style.is_some() {
        sheet.guess(Topic::Text, "Lines that hold only chord names were taken as chords, and are not sung.".into());
    }
    let mut is_below_chords = false;
    for index in 0..rows.len() {
        let Row { number, text, .. } = rows[index];
        let found = habits.chord_row(text).filter(|_| rows[index].is_open());
        let follows_chords = std::mem::take(&mut is_below_chords);
        let Some((label, chords)) = found else { continue };
        let is_words = |row: &Row| row.is_open() && habits.chord_row(row.text).is_none();
        if label.is_none() && chords.could_be_sung() && !rows.get(index + 1).is_some_and(is_words) {
            if follows_chords {
                sheet.guess(Topic::Text, format!("Line {number}: {} was taken as words.", quote(text)));
                continue;
            }
            sheet.not_sung(number, text, "chords");
        } else if habits.style.is_none() {
            sheet.not_sung(number, text, "chords");
        }
        (rows[index].role, is_below_chords) = (Role::Chords, label.is_none());
    }
}
