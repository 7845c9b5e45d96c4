//! What stands above the song: fields such as "Key: D", and the notes with which a chord sheet begins.

use super::roles::{Habits, NOTE, Role, Row};
use super::{chordpro, title};
use crate::formats::text::credits::{is_credit, label_of};
use crate::formats::text::heading::{self, Evidence, Kind};
use crate::formats::text::remarks::is_singer;
use crate::formats::text::sheet::Sheet;
use crate::formats::text::{flow, verse_numbers};

/// No header is longer.
const HEADER_ROWS: usize = 200;
const ORDER_LABELS: [&str; 8] =
    ["flow", "order", "sequence", "arrangement", "structure", "roadmap", "verse order", "song order"];
/// Above the first chord, a row with one of these is about playing.
const PLAYING_WORDS: &str = "capo tuning tabbed tab tabs chords chord strum strumming fret frets transposed \
    transcribed bpm fingerpicking eadgbe afinación cejilla rasgueo";
/// OnSong puts the title and the artist above its fields.
const NAMING_ROWS: usize = 2;

pub(super) fn tell_roles(rows: &mut [Row], habits: Habits, sheet: &mut Sheet) {
    let start = (0..rows.len().min(HEADER_ROWS)).find(|&index| begins_song(rows, index));
    let (header, song) = rows.split_at_mut(start.unwrap_or(rows.len().min(HEADER_ROWS)));
    let is_note = |row: &Row| match row.role {
        Role::Open => is_field(row.text) || habits.has_chords() && start.is_some() && is_about_playing(row.text),
        _ => matches!(row.role, Role::Unsung(_)) || title::labelled(row.text).is_some(),
    };
    let is_preamble = habits.has_chords() && start.is_some() && song.first().is_some_and(opens_song);
    let mut blocks = header.split_mut(Row::is_blank).filter(|block| !block.is_empty()).peekable();
    let mut is_first = true;
    while let Some(block) = blocks.next() {
        let has_more = start.is_some() || blocks.peek().is_some();
        let first_note = block.iter().position(is_note);
        let has_fields = block.iter().take(if has_more { block.len() } else { 1 }).any(|row| is_field(row.text));
        let is_told = |row: &Row| is_note(row) || has_fields && is_any_field(row.text) || !row.is_open();
        let last_untold = block.iter().rposition(|row| !is_told(row));
        let is_short = |row: &Row| row.text.split_whitespace().count() <= title::TITLE_WORDS;
        let has_names = std::mem::take(&mut is_first)
            && has_more
            && has_fields
            && last_untold.is_some_and(|last| last < NAMING_ROWS && block[..=last].iter().all(is_short))
            && block.iter().any(|row| is_field(row.text) && !row.text.starts_with(char::is_lowercase));
        for (index, row) in block.iter_mut().enumerate() {
            let is_sung_later = || song.iter().take(HEADER_ROWS).any(|later| later.text.trim() == row.text.trim());
            if matches!(row.role, Role::Chords) && first_note.is_some_and(|note| note < index) {
                row.role = Role::Unsung(NOTE);
            } else if !row.is_open() {
                continue;
            } else if let Some(title) = title::labelled(row.text) {
                sheet.set_title(title);
                row.role = Role::Skipped;
            } else if let Some(order) = order(row.text) {
                row.role = Role::Order(order);
            } else if has_names && index == 0 && !is_told(row) {
                sheet.set_title(row.text);
                row.leave_out("the title");
            } else if is_told(row) || has_names || is_preamble && !is_sung_later() {
                row.leave_out(NOTE);
            } else if !habits.has_chords() {
                return;
            }
        }
    }
}

fn begins_song(rows: &[Row], index: usize) -> bool {
    let row = &rows[index];
    let is_words = |row: &Row| row.is_open() && !is_field(row.text) && !is_about_playing(row.text);
    match row.role {
        Role::Directive => chordpro::begins_section(row.text),
        Role::Chords => row.text.contains([':', ']']) || rows.get(index + 1).is_some_and(is_words),
        Role::Label { .. } => true,
        Role::Open => {
            row.heading().is_some_and(|heading| heading.evidence >= Evidence::Term) && !is_about_playing(row.text)
                || heading::parse_leading(row.text).is_some()
                || verse_numbers::marked(row.text).is_some()
                || chordpro::chords_among_words(row.text) > 0 && !is_any_field(row.text) && is_words(row)
        }
        _ => false,
    }
}

/// Nothing is sung before an intro or the first verse, but a verse may come before "Chorus".
fn opens_song(row: &Row) -> bool {
    let heading = row.heading().or_else(|| Some(heading::parse_leading(row.text)?.0));
    heading.is_some_and(|it| {
        it.name.to_lowercase().starts_with("intro") || it.kind == Kind::Verse && it.number.is_none_or(|n| n == 1)
    })
}

fn is_field(row: &str) -> bool {
    is_credit(row)
        || order(row).is_some()
        || title::labelled(row).is_some()
        || title::without_page_kind(row.trim()).is_some()
}

/// Beside a field that we know, it is one too.
fn is_any_field(row: &str) -> bool {
    label_of(row).is_some_and(|(label, _)| !is_singer(&label)) && !row.trim_start().starts_with(['[', '('])
}

pub(super) fn order(row: &str) -> Option<&str> {
    let (label, value) = label_of(row)?;
    let mut words = value.split([' ', ',', 'x']);
    let names_section = words.any(|word| heading::parse(word).or_else(|| flow::short_label(word)).is_some());
    (ORDER_LABELS.contains(&label.as_str()) && names_section).then_some(value)
}

fn is_about_playing(row: &str) -> bool {
    let words = || row.split(|c: char| !c.is_alphabetic()).filter(|word| !word.is_empty()).map(str::to_lowercase);
    // "D DU UDU"
    let is_strumming = words().all(|word| word.chars().all(|c| "dux".contains(c)));
    is_strumming && row.contains('D') && row.contains('U')
        || words().any(|word| PLAYING_WORDS.split_whitespace().any(|known| known == word))
}
