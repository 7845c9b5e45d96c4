//! ChordPro: chords in square brackets among the words, and directives in braces.

use super::roles::{Role, Row};
use crate::Topic;
use crate::chord::{is_numbered_chord, pitch_classes};
use crate::error::{Problem, Result};
use crate::formats::text::chord_row::is_only_bars;
use crate::formats::text::heading::{self, Evidence, Heading, Kind, without_repeat_mark};
use crate::formats::text::markup::without_tags;
use crate::formats::text::outline::Outline;
use crate::formats::text::sheet::{MarkedLine, Sheet};
use crate::formats::text::{at_line, first_rows, flow};

/// A run of letters as long as this is a word, as in "[Applause]", and no chord's name.
const WORD_LETTERS: usize = 5;
const TELLING_DIRECTIVES: [&str; 12] =
    ["title", "t", "subtitle", "st", "artist", "key", "comment", "c", "soc", "sov", "chorus", "meta"];
/// Sections that hold notation or pictures.
const UNSUNG: [&str; 6] = ["tab", "grid", "abc", "ly", "svg", "grille"];

struct Directive<'a> {
    /// In lower case, without a selector, and with a section's short form spelt out.
    name: String,
    value: &'a str,
}

pub(super) fn has_directives(text: &str) -> bool {
    let is_telling = |it: Directive| TELLING_DIRECTIVES.contains(&it.name.as_str()) || it.name.starts_with("start_of_");
    first_rows(text).filter_map(directive).any(is_telling)
}

pub(super) fn has_bracketed_chords<'a>(rows: impl Iterator<Item = &'a str>) -> bool {
    // One is enough where it leans on a word.
    let leans = |row: &str| row.split(']').skip(1).any(|after| after.starts_with(char::is_alphabetic));
    rows.map(|row| chords_among_words(row) * (1 + usize::from(leans(row)))).sum::<usize>() > 1
}

/// "[A]" alone, or before a space at the start of a line, may as well name a section or a singer.
pub(super) fn chords_among_words(row: &str) -> usize {
    let bracketed = row.split('[').skip(1).filter_map(|rest| rest.split_once(']'));
    let chords = bracketed.filter(|(name, after)| {
        // A footnote's "[1]" follows its word.
        pitch_classes(name).is_some() || is_numbered_chord(name) && after.starts_with(char::is_alphabetic)
    });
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

/// Tells directives, comments and the blocks that are not sung. In a text without `has_directives`, words in braces
/// are more likely a note to the band.
pub(super) fn tell_roles(rows: &mut [Row], has_directives: bool, sheet: &mut Sheet) -> Result<()> {
    let (mut unsung_since, mut has_words, mut is_another_song) = (None, false, false);
    for row in rows {
        let found = directive(row.text).filter(|_| has_directives || row.text.contains(':') || !row.text.contains(' '));
        let role = match (found, unsung_since) {
            _ if is_another_song || row.text.starts_with('#') => Role::Skipped,
            (Some(it), Some(_)) if it.name.starts_with("end_of_") => {
                unsung_since = None;
                Role::Skipped
            }
            (_, Some(_)) => Role::Skipped,
            (Some(it), _) if it.name.strip_prefix("start_of_").is_some_and(|name| UNSUNG.contains(&name)) => {
                unsung_since = Some(row.number);
                Role::Skipped
            }
            (Some(it), _) if matches!(it.name.as_str(), "new_song" | "ns") && has_words => {
                let number = row.number;
                sheet.guess(Topic::Text, format!("Line {number}: another song begins; only the first is read."));
                is_another_song = true;
                Role::Skipped
            }
            (Some(_), _) => Role::Directive,
            (None, _) => {
                has_words |= row.is_open();
                continue;
            }
        };
        row.role = role;
    }
    let never_ends = |number| at_line(number)(Problem::malformed("a tab, grid or other block begins, and never ends"));
    unsung_since.map(never_ends).map_or(Ok(()), Err)
}

/// Rather than saying something of the whole song.
pub(super) fn begins_section(row: &str) -> bool {
    directive(row).is_some_and(|it| it.name.starts_with("start_of_") || heading::parse(it.value).is_some())
}

/// `is_sung` is the user's word that a comment holds words of the song.
pub(super) fn obey(row: &Row, is_sung: bool, outline: &mut Outline) -> Result<()> {
    let (Some(Directive { name, value }), number) = (directive(row.text), row.number) else { return Ok(()) };
    match name.as_str() {
        "title" | "t" => outline.sheet.set_title(&without_tags(value)),
        "meta" => outline.sheet.set_title(value.strip_prefix("title ").unwrap_or_default()),
        "flow" => outline.order = flow::entries(value)?,
        "chorus" => outline.begin(number, Heading { is_reference: true, ..section_heading("chorus", value) })?,
        "comment" | "c" | "comment_italic" | "ci" | "comment_box" | "cb" | "highlight" => {
            let comment = without_tags(value);
            if is_sung {
                outline.push_sung(number, &MarkedLine::plain(&comment))?;
            } else if let ("", Some(passes)) = without_repeat_mark(&comment) {
                outline.repeat_section(number, passes)?;
            } else if let Some(heading) = heading::parse(&comment) {
                outline.begin(number, heading)?;
            } else if comment.contains(char::is_alphanumeric) {
                outline.sheet.push_remark(number, &comment)?;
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

/// Takes the chords and the annotations out of the words. Other text in brackets stays.
pub(in crate::formats::text) fn marked_line(row: &str) -> Result<MarkedLine> {
    let row = without_tags(row);
    if heading::parse(&row).is_some_and(|heading| heading.evidence == Evidence::Marked) && chords_among_words(&row) == 0
    {
        return Ok(MarkedLine::plain(&row));
    }
    let (mut line, mut rest) = (MarkedLine::default(), row.as_str());
    while let Some((before, (inside, after))) = rest.split_once('[').and_then(|(a, b)| Some((a, b.split_once(']')?))) {
        line.text.push_str(before);
        let bracketed = &rest[before.len()..rest.len() - after.len()];
        let is_label = || heading::parse(bracketed).is_some_and(|heading| heading.evidence == Evidence::Marked);
        let is_in_word = line.text.ends_with(char::is_alphabetic) && after.starts_with(char::is_alphabetic);
        if pitch_classes(inside).is_some() || is_numbered_chord(inside) {
            line.push_chord(inside)?;
        } else if is_label() || without_repeat_mark(bracketed).1.is_some() || inside.starts_with(':') {
            line.text.push_str(bracketed);
        } else if inside.starts_with('*') && inside.contains(char::is_alphanumeric) || is_unusual_chord(inside) {
            line.push_chord(inside)?;
        } else if inside.contains(char::is_alphabetic) && is_in_word {
            line.push_chord(&format!("*{inside}"))?;
        } else if inside.contains(char::is_alphabetic) {
            line.text.push_str(&format!(" {bracketed} "));
        }
        rest = after;
    }
    line.text.push_str(rest);
    let music = without_repeat_mark(&line.text).0;
    if !line.chords.is_empty() && is_only_bars(music) {
        line.blank_out(0..line.text.len());
    }
    Ok(line)
}

/// It is still shown. German charts write minor chords in lower case.
fn is_unusual_chord(name: &str) -> bool {
    let is_minor = || name.get(..1).is_some_and(|root| pitch_classes(&(root.to_uppercase() + &name[1..])).is_some());
    let is_word = name.len() >= WORD_LETTERS && name.chars().all(char::is_alphabetic);
    !name.contains(' ')
        && !is_word
        && (name.starts_with(['A', 'B', 'C', 'D', 'E', 'F', 'G', 'H', 'N', '(']) || is_minor())
}
