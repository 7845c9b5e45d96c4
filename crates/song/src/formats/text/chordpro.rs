//! ChordPro: chords in square brackets among the words, and directives in braces.

use super::heading::{self, Evidence, Heading, Kind, without_repeat_mark};
use super::markup::without_tags;
use super::outline::Outline;
use super::sheet::MarkedLine;
use super::title::take_title;
use super::{TextFormat, at_line, first_rows, rows};
use crate::chord::pitch_classes;
use crate::error::{Problem, Result};
use crate::{Choices, ReadErrorKind, Song, Topic};

pub(super) const FORMAT: TextFormat = TextFormat { recognises, read };

const TELLING_DIRECTIVES: [&str; 12] =
    ["title", "t", "subtitle", "st", "artist", "key", "comment", "c", "soc", "sov", "chorus", "meta"];
/// Sections that hold notation or pictures.
const UNSUNG: [&str; 6] = ["tab", "grid", "abc", "ly", "svg", "grille"];

struct Directive<'a> {
    /// In lower case, without a selector, and with a section's short form spelt out.
    name: String,
    value: &'a str,
}

fn recognises(text: &str) -> bool {
    let is_telling = |it: Directive| TELLING_DIRECTIVES.contains(&it.name.as_str()) || it.name.starts_with("start_of_");
    first_rows(text).filter_map(directive).any(is_telling)
        || first_rows(text).map(chords_among_words).sum::<usize>() > 1
}

/// "[A]" alone, or before a space at the start of a line, may as well name a section or a singer.
fn chords_among_words(row: &str) -> usize {
    let bracketed = row.split('[').skip(1).filter_map(|rest| rest.split_once(']'));
    let chords = bracketed.filter(|(name, _)| pitch_classes(name).is_some());
    let is_label = |(name, after): &(&str, &str)| {
        row.len() == name.len() + after.len() + 2 && (after.is_empty() || name.len() == 1 && after.starts_with(' '))
    };
    chords.filter(|chord| !is_label(chord)).take(2).count()
}

fn directive(row: &str) -> Option<Directive<'_>> {
    let inside = row.trim().strip_prefix('{')?.strip_suffix('}')?.trim();
    let (name, value) = inside.split_once([':', ' ']).unwrap_or((inside, ""));
    let name = name.split('-').next().unwrap_or(name).to_ascii_lowercase();
    let short = [("c", "chorus"), ("v", "verse"), ("b", "bridge"), ("t", "tab"), ("g", "grid")];
    let spelt = [("so", "start_of_"), ("eo", "end_of_")].iter().find_map(|(prefix, long)| {
        let (_, section) = short.iter().find(|(letter, _)| name.strip_prefix(prefix) == Some(letter))?;
        Some(format!("{long}{section}"))
    });
    Some(Directive { name: spelt.unwrap_or(name), value: value.trim_start_matches([':', ' ']).trim() })
}

fn read(text: &str, _: &Choices) -> Result<Song> {
    let mut outline = Outline::new(text)?;
    let first_row = first_rows(text).next().unwrap_or_default();
    let has_title_row = !first_row.contains(['[', '#']) && first_rows(text).all(|row| directive(row).is_none());
    let title_rows = if has_title_row { take_title(text, &mut outline.sheet) } else { 0 };
    let mut unsung_since = None;
    for (number, row) in rows(text).skip(title_rows).filter(|(_, row)| !row.starts_with('#')) {
        match (directive(row), unsung_since) {
            (Some(it), Some(_)) if it.name.starts_with("end_of_") => unsung_since = None,
            (_, Some(_)) => {}
            (Some(it), _) if it.name.strip_prefix("start_of_").is_some_and(|name| UNSUNG.contains(&name)) => {
                unsung_since = Some(number);
            }
            (Some(it), _) if matches!(it.name.as_str(), "new_song" | "ns") && outline.sheet.line_count() > 0 => {
                outline
                    .sheet
                    .guess(Topic::Text, format!("Line {number}: another song begins; only the first is read."));
                break;
            }
            (Some(it), _) => obey(&it, number, &mut outline).map_err(at_line(number))?,
            (None, _) => {
                let line = marked_line(row, number, &mut outline);
                line.and_then(|line| outline.push_row(number, line)).map_err(at_line(number))?;
            }
        }
    }
    if let Some(number) = unsung_since {
        return Err(at_line(number)(Problem::malformed("a tab, grid or other block begins, and never ends")));
    }
    if outline.sheet.line_count() == 0 {
        return Err(Problem::new(ReadErrorKind::Empty, "it is a ChordPro chart with no words to sing"));
    }
    outline.finish()
}

fn obey(Directive { name, value }: &Directive, number: usize, outline: &mut Outline) -> Result<()> {
    match name.as_str() {
        "title" | "t" => outline.sheet.set_title(&without_tags(value)),
        "meta" => outline.sheet.set_title(value.strip_prefix("title ").unwrap_or_default()),
        "chorus" => outline.begin(number, Heading { is_reference: true, ..section_heading("chorus", value) })?,
        "comment" | "c" | "comment_italic" | "ci" | "comment_box" | "cb" | "highlight" => {
            let comment = without_tags(value);
            if let ("", Some(passes)) = without_repeat_mark(&comment) {
                outline.repeat_section(number, passes)?;
            } else if let Some(heading) = heading::parse(&comment) {
                outline.begin(number, heading)?;
            }
        }
        "transpose" if !value.is_empty() => {
            outline.sheet.guess(Topic::Text, format!("Line {number}: chords are kept as written, not transposed."));
        }
        _ => {
            if let Some(section) = name.strip_prefix("start_of_") {
                if section == "textblock" {
                    outline.sheet.guess(Topic::Text, format!("Line {number}: the block of text is taken as sung."));
                }
                outline.is_enclosed = true;
                outline.begin(number, section_heading(section, value))?;
            } else if name.starts_with("end_of_") {
                outline.is_enclosed = false;
                outline.end()?;
            }
        }
    }
    Ok(())
}

fn section_heading(section: &str, value: &str) -> Heading {
    let label = match value.split_once("label=") {
        Some((_, quoted)) => quoted.chars().next().and_then(|quote| quoted.split(quote).nth(1)).unwrap_or_default(),
        None if value.contains('=') => "",
        None => value,
    };
    let label = without_tags(label);
    let (label, passes) = without_repeat_mark(label.trim());
    let (usual, kind) = match section {
        "chorus" => ("Chorus", Kind::Chorus),
        "verse" => ("Verse", Kind::Verse),
        "bridge" => ("Bridge", Kind::Bridge),
        "textblock" => ("", Kind::Other),
        other => (other, heading::parse(other).map_or(Kind::Other, |heading| heading.kind)),
    };
    Heading { passes: passes.unwrap_or(1), ..Heading::stated(if label.is_empty() { usual } else { label }, kind) }
}

fn marked_line(row: &str, number: usize, outline: &mut Outline) -> Result<MarkedLine> {
    let row = without_tags(row);
    if heading::parse(&row).is_some_and(|heading| heading.evidence == Evidence::Marked) {
        return Ok(MarkedLine::plain(&row));
    }
    let (mut line, mut rest) = (MarkedLine::default(), row.as_str());
    while let Some((before, (inside, after))) = rest.split_once('[').and_then(|(a, b)| Some((a, b.split_once(']')?))) {
        line.text.push_str(before);
        let bracketed = &rest[before.len()..rest.len() - after.len()];
        let is_label = || heading::parse(bracketed).is_some_and(|heading| heading.evidence == Evidence::Marked);
        if pitch_classes(inside).is_some() {
            line.push_chord(inside)?;
        } else if is_label() || without_repeat_mark(bracketed).1.is_some() {
            line.text.push_str(bracketed);
        } else if inside.starts_with(['A', 'B', 'C', 'D', 'E', 'F', 'G', 'H', 'N', '(']) && !inside.contains(' ') {
            // An unusual chord is still shown.
            line.push_chord(inside)?;
        } else if inside.contains(char::is_alphabetic) && !inside.starts_with('*') {
            outline.sheet.not_sung(number, bracketed, "a remark");
        }
        rest = after;
    }
    line.text.push_str(rest);
    Ok(line)
}
