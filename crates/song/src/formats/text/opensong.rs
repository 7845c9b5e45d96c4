//! OpenSong: XML around one text, whose rows say by their first character what they are.

use std::collections::BTreeMap;

use super::chord_row::{ChordRow, Style};
use super::outline::Outline;
use super::sheet::MarkedLine;
use super::{TextFormat, at_line, flow, foreign};
use crate::error::{Problem, Result};
use crate::formats::xml::{self, child, child_text};
use crate::text::normalise;
use crate::{Choices, Song};

pub(super) const FORMAT: TextFormat = TextFormat { recognises: |text| foreign::root_name(text) == Some("song"), read };

/// A row of words, or else a comment.
struct Entry<'a> {
    number: usize,
    chords: Option<&'a str>,
    text: &'a str,
}

fn read(text: &str, choices: &Choices) -> Result<Song> {
    let document = xml::parse(text)?;
    let root = document.root_element();
    let lyrics = child(root, "lyrics").ok_or_else(|| foreign::unknown_markup(text))?;
    if lyrics.first_element_child().is_some() {
        return Err(Problem::unsupported("it is a <song> in XML, but neither OpenSong nor OpenLyrics"));
    }
    let first_row = xml::Lines::new(text).of(lyrics);
    let lyrics = normalise(lyrics.text().unwrap_or_default().into());
    Outline::check_size(&lyrics)?;
    let mut outline = Outline::enclosed(&normalise(child_text(root, "title").unwrap_or_default().into()));
    outline.order = flow::entries(child_text(root, "presentation").unwrap_or_default())?;
    outline.has_chords = true;
    let rows: Vec<_> = (first_row..).zip(lyrics.lines()).collect();
    for section in rows.chunk_by(|_, (_, row)| label(row).is_none()) {
        let (number, name) = (section[0].0, label(section[0].1));
        for (verse, entries) in verses(&section[usize::from(name.is_some())..]) {
            let name =
                format!("{}{}", name.unwrap_or(if verse.is_some() { "V" } else { "" }), String::from_iter(verse));
            outline.begin(number, flow::labelled(&name))?;
            entries.iter().try_for_each(|entry| sing(entry, choices, &mut outline).map_err(at_line(entry.number)))?;
        }
    }
    outline.finish()
}

fn label(row: &str) -> Option<&str> {
    Some(row.strip_prefix('[')?.split_once(']')?.0.trim())
}

/// Verses that share their chords are written one under another, each row beginning with its verse's figure.
fn verses<'a>(rows: &[(usize, &'a str)]) -> BTreeMap<Option<char>, Vec<Entry<'a>>> {
    let mut verses = BTreeMap::<_, Vec<_>>::new();
    let (mut chords, mut is_used) = (None, false);
    for &(number, row) in rows.iter().filter(|(_, row)| !row.trim().is_empty() && !row.starts_with('-')) {
        if let Some(new) = row.strip_prefix('.') {
            if chords.is_some() && !is_used {
                verses.entry(None).or_default().push(Entry { number, chords, text: "" });
            }
            (chords, is_used) = (Some(new), false);
            continue;
        }
        let verse = row.chars().next().filter(|c| matches!(c, '1'..='9'));
        let text = if verse.is_some() || row.starts_with(' ') { &row[1..] } else { row };
        let is_below_chords = !row.starts_with(';') && (verse.is_some() || !is_used);
        verses.entry(verse).or_default().push(Entry { number, chords: chords.filter(|_| is_below_chords), text });
        is_used |= is_below_chords;
    }
    if chords.is_some() && !is_used {
        let number = rows.last().map_or(0, |row| row.0);
        verses.entry(None).or_default().push(Entry { number, chords, text: "" });
    }
    verses
}

fn sing(entry: &Entry, choices: &Choices, outline: &mut Outline) -> Result<()> {
    if let Some(comment) = entry.text.strip_prefix(';') {
        return match comment.trim() {
            "" => Ok(()),
            _ if choices.sung_lines.contains(&entry.number) => {
                outline.push_sung(entry.number, &MarkedLine::plain(comment))
            }
            _ => outline.sheet.push_remark(entry.number, comment),
        };
    }
    let chords =
        entry.chords.and_then(|row| [Style::Letters, Style::Numbers].iter().find_map(|&it| ChordRow::parse(row, it)));
    let mut line = chords.map_or_else(|| MarkedLine::plain(entry.text), |chords| chords.above(entry.text));
    line.remove(&line.text.match_indices('_').map(|(byte, _)| byte..byte + 1).collect::<Vec<_>>());
    // A bar ends a line on the screen.
    let bars: Vec<_> = line.text.rmatch_indices('|').map(|(byte, _)| byte).collect();
    line.text = line.text.replace('|', " ");
    let later: Vec<_> = bars.into_iter().map(|byte| line.split_off(byte)).collect();
    [line]
        .into_iter()
        .chain(later.into_iter().rev())
        .try_for_each(|line| outline.push_chosen(entry.number, line, choices))
}
