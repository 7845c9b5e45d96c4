//! SongBeamer: `#Name=value` fields, then slides parted by `---`.

use super::heading::{self, Heading, Kind};
use super::markup::without_tags;
use super::outline::Outline;
use super::sheet::MarkedLine;
use super::{TextFormat, at_line, first_rows, flow, rows};
use crate::error::Result;
use crate::{Choices, Song, StackedLyrics, Topic};

pub(super) const FORMAT: TextFormat = TextFormat { recognises, read };

const TELLING_FIELDS: [&str; 5] = ["LangCount", "Title", "Editor", "VerseOrder", "Version"];
/// Its own names for a slide, beside the usual headings.
const MARKS: [&str; 9] =
    ["Part", "Teil", "Unbekannt", "Unknown", "Unbenannt", "Pre-Bridge", "Pre-Coda", "Outro", "Hidden"];

fn field(row: &str) -> Option<(&str, &str)> {
    row.strip_prefix('#')?.split_once('=').map(|(name, value)| (name, value.trim()))
}

fn recognises(text: &str) -> bool {
    first_rows(text).map_while(field).any(|(name, _)| TELLING_FIELDS.contains(&name))
}

fn read(text: &str, choices: &Choices) -> Result<Song> {
    Outline::check_size(text)?;
    let is_field = |(_, row): &(usize, &str)| row.trim().is_empty() || field(row.trim()).is_some();
    let fields = || rows(text).take_while(is_field).filter_map(|(_, row)| field(row.trim()));
    let value = |name| fields().find(|field| field.0 == name).map_or("", |field| field.1);
    let mut outline = Outline::enclosed(value("Title"));
    outline.order = flow::entries(&format!("{},", value("VerseOrder")))?;
    outline.order.retain(|entry| entry != "STOP");
    let languages = value("LangCount").parse::<usize>().unwrap_or(1).max(1);
    let sung = sung_language(languages, choices, &mut outline);
    let (mut begins_slide, mut row_in_slide, mut is_marked) = (true, 0, false);
    for (number, row) in rows(text).skip_while(is_field).map(|(number, row)| (number, row.trim())) {
        if matches!(row, "---" | "--" | "--A") {
            (begins_slide, row_in_slide) = (true, 0);
            continue;
        }
        let is_sung = choices.sung_lines.contains(&number);
        if std::mem::take(&mut begins_slide) {
            if let Some(heading) = mark(row).filter(|_| !is_sung) {
                is_marked = true;
                outline.begin(number, heading)?;
                continue;
            } else if !is_marked {
                outline.end()?;
            }
        }
        let (language, words) = stated_language(row).unwrap_or_else(|| {
            row_in_slide += 1;
            ((row_in_slide - 1) % languages, row)
        });
        let taken = match words.strip_prefix("#C ").or_else(|| words.strip_prefix("#H ")) {
            _ if sung.is_some_and(|sung| sung != language) => Ok(()),
            Some(comment) if !is_sung => outline.sheet.push_remark(number, comment),
            comment => outline.push_chosen(number, MarkedLine::plain(&without_tags(comment.unwrap_or(words))), choices),
        };
        taken.map_err(at_line(number))?;
    }
    outline.finish()
}

/// From 0. `None` if all are sung.
fn sung_language(languages: usize, choices: &Choices, outline: &mut Outline) -> Option<usize> {
    let sung = match choices.stacked_lyrics {
        _ if languages == 1 => return None,
        Some(StackedLyrics::Verses) => None,
        Some(StackedLyrics::Translation(row)) => Some(usize::from(row).min(languages - 1)),
        None => Some(0),
    };
    let taken = sung.map_or("all are sung".to_owned(), |row| format!("only language {} is sung", row + 1));
    outline.sheet.guess(Topic::StackedLyrics, format!("Each line comes in {languages} languages: {taken}."));
    sung
}

/// "##2 words"
fn stated_language(row: &str) -> Option<(usize, &str)> {
    let (figure, words) = row.strip_prefix("##")?.split_at_checked(1)?;
    Some((figure.parse::<usize>().ok()?.checked_sub(1)?, words))
}

fn mark(row: &str) -> Option<Heading> {
    if let Some(own) = row.strip_prefix("$$M=") {
        return Some(Heading::stated(own, Kind::Other));
    }
    let (name, number) = row.split_once(' ').unwrap_or((row, ""));
    let is_own = MARKS.contains(&name) && (number.len() <= 1 || number.parse::<u8>().is_ok());
    (is_own || heading::parse(row).is_some() && !row.starts_with('[')).then(|| flow::labelled(row))
}
