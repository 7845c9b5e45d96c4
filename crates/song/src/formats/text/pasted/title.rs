//! The title above lyrics. A line is taken for one only on evidence, since a song may begin with anything.

use super::roles::{NOTE, Role, Row};
use crate::Topic;
use crate::formats::text::credits::{is_credit, is_names, is_notice, label_of};
use crate::formats::text::heading::{self, Evidence};
use crate::formats::text::sheet::{Sheet, quote};

const TITLE_LABELS: [&str; 8] = ["title", "titel", "titre", "título", "titulo", "タイトル", "曲名", "題名"];
/// What a web page adds to the title.
const PAGE_KINDS: [&str; 6] = [" chords", " lyrics", " tabs", " tab", " acordes", " songtext"];
const SAMPLED_ROWS: usize = 1_000;
/// A capital after these is that of a name, as in "Oh Susanna".
const CALLS: [&str; 9] = ["o", "oh", "ah", "ay", "hey", "hello", "dear", "yeah", "ô"];
pub(super) const TITLE_WORDS: usize = 8;
const TITLE_BYTES: usize = 200;

/// The title of "Title: Low tide".
pub(super) fn labelled(row: &str) -> Option<&str> {
    label_of(row).filter(|(label, _)| TITLE_LABELS.contains(&label.as_str())).map(|(_, title)| title)
}

/// Gives the sheet the title that `rows` begin with, if they have one.
pub(super) fn take_title(rows: &mut [Row], sheet: &mut Sheet) {
    let written = rows.iter().enumerate().filter(|(_, row)| !matches!(row.role, Role::Blank | Role::Skipped));
    let written: Vec<_> = written.map(|(index, row)| (index, row.text.trim())).take(SAMPLED_ROWS).collect();
    let [(index, first), (next_index, next), ref rest @ ..] = written[..] else { return };
    if !rows[index].is_open() || first.len() > TITLE_BYTES || heading::parse(first).is_some() || is_note(first) {
        return;
    }
    if super::header::order(first).is_some() {
        return;
    }
    if let Some(title) = labelled(first).or_else(|| first.strip_prefix("# ")) {
        rows[index].role = Role::Skipped;
        return sheet.set_title(title);
    }
    let opens_song = |index: usize| {
        let heading = rows[index].heading().filter(|heading| heading.evidence >= Evidence::Term);
        heading.is_some_and(|heading| heading.number.is_none_or(|number| number == 1))
    };
    let is_below = next_index == index + 1;
    let is_heading = |index: usize| rows[index].heading().is_some_and(|it| it.evidence >= Evidence::Term);
    let is_pair = is_below && rest.first().is_some_and(|&(third, _)| third > index + 2 || is_heading(third));
    let underline = rows.get(index + 1).map_or("", |row| row.text.trim());
    let is_underlined = underline.len() >= 3 && underline.chars().all(|c| c == '=' || c == '-');
    let body = written[1..].iter().map(|&(_, row)| row);
    let is_above_writer =
        is_pair && opens_song(rest[0].0) && is_names(next) && is_set_as_title(first, body.clone().skip(1));
    let has_byline = is_pair && is_byline(next) || is_above_writer && !is_heading(next_index);
    // Where every line is followed by a blank one, standing apart means nothing.
    let has_stanzas = written.windows(2).any(|pair| pair[1].0 == pair[0].0 + 1);
    let stands_apart = next_index > index + 1 + usize::from(!has_stanzas);
    let may_be_title = first.split_whitespace().count() <= TITLE_WORDS && !first.ends_with([',', ';', ':', '、']);
    let of_page = without_page_kind(first);
    let is_title = of_page.is_some()
        || may_be_title
            && (is_underlined
                || has_byline
                || is_note(next) && (!rest.is_empty() || has_title_case(first))
                || opens_song(next_index) && (has_title_case(first) || !body.clone().any(|row| row == first))
                || stands_apart && is_set_as_title(first, body));
    if is_title {
        sheet.set_title(of_page.unwrap_or(first).trim_matches(['"', '“', '”', '『', '』', '*']));
        rows[index].role = Role::Unsung("the title");
        if has_byline {
            rows[next_index].leave_out(NOTE);
        }
    } else if stands_apart && may_be_title {
        let (number, first) = (rows[index].number, quote(first));
        let text = format!("Line {number}: {first} is taken as sung; if it is the title, put \"Title:\" before it.");
        sheet.guess(Topic::Text, text);
    }
}

fn is_note(row: &str) -> bool {
    is_credit(row) || is_notice(row)
}

/// The title in "Low Tide chords" or "Low Tide Chords by Ann Other".
pub(super) fn without_page_kind(row: &str) -> Option<&str> {
    let lower = row.to_ascii_lowercase();
    let end = |kind: &&str| lower.find(&format!("{kind} by ")).or_else(|| Some(lower.strip_suffix(kind)?.len()));
    let title = &row[..PAGE_KINDS.iter().find_map(end)?];
    (has_title_case(title) || is_names(title)).then_some(title)
}

/// "by John Newton", but not "by the river".
fn is_byline(row: &str) -> bool {
    let name = ["by ", "By ", "Written by ", "Words by ", "Music by "].iter().find_map(|by| row.strip_prefix(by));
    name.is_some_and(|name| {
        let words = || name.split_whitespace();
        (2..=5).contains(&words().count()) && words().all(|word| !word.starts_with(char::is_lowercase))
    })
}

/// Whether it is written as titles are, and as the lines of `body` are not.
fn is_set_as_title<'a>(row: &str, body: impl Iterator<Item = &'a str> + Clone) -> bool {
    let is_rare =
        |has_style: fn(&str) -> bool| 3 * body.clone().filter(|row| has_style(row)).count() < body.clone().count();
    let is_call = row.split([' ', ',']).next().is_some_and(|word| CALLS.contains(&word.to_lowercase().as_str()));
    let is_sung_later = body.clone().any(|later| later == row);
    row.starts_with('『') && row.ends_with('』') && is_rare(|row| row.starts_with('『'))
        || has_title_case(row)
            && !is_call
            && !is_sung_later
            && !row.ends_with(['!', '.', '…'])
            && is_rare(has_title_case)
}

/// Every longer word has a capital, and so has the last; or a lone word is all capitals.
pub(super) fn has_title_case(row: &str) -> bool {
    let words: Vec<_> = row
        .split_whitespace()
        .take(TITLE_WORDS + 1)
        .map(|word| word.trim_matches(|c: char| !c.is_alphabetic()))
        .collect();
    let has_capital = |word: &str| word.starts_with(char::is_uppercase);
    match &words[..] {
        [] => false,
        [only] => only.len() > 3 && only.chars().all(char::is_uppercase),
        [first, middle @ .., last] => {
            has_capital(first)
                && has_capital(last)
                && *last != "I"
                && middle.iter().all(|word| has_capital(word) || word.chars().count() <= 3)
        }
    }
}
