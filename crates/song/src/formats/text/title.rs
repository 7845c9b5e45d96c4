//! Titles and credits above lyrics. A line is taken for one only on evidence, since a song may begin with anything.

use super::heading::{self, Evidence};
use super::rows;
use super::sheet::{Sheet, quote};
use crate::Topic;

const TITLE_LABELS: [&str; 8] = ["title", "titel", "titre", "título", "titulo", "タイトル", "曲名", "題名"];
const CREDIT_LABELS: &str = "artist author composer album lyrics words music key capo tempo bpm tuning copyright \
    text musik melodie tonart paroles musique auteur artiste tonalité letra música autor artista tono cejilla \
    作詞 作词 作曲 編曲 编曲 歌 唄 歌手";
const CREDIT_PHRASES: [&str; 7] = [
    "words and music by ",
    "words & music by ",
    "music and lyrics by ",
    "lyrics by ",
    "composed by ",
    "paroles et musique",
    "letra y música",
];
/// A capital after these is that of a name, as in "Oh Susanna".
const CALLS: [&str; 9] = ["o", "oh", "ah", "ay", "hey", "hello", "dear", "yeah", "ô"];
const TITLE_WORDS: usize = 8;
const TITLE_BYTES: usize = 200;

/// Gives the sheet the title that `text` begins with, if it has one. Returns how many rows that takes.
pub(super) fn take_title(text: &str, sheet: &mut Sheet) -> usize {
    let mut written = rows(text).map(|(number, row)| (number, row.trim())).filter(|(_, row)| !row.is_empty());
    let Some((number, first)) = written.next().filter(|(_, row)| row.len() <= TITLE_BYTES) else { return 0 };
    let Some((next_number, next)) = written.next() else { return 0 };
    if heading::parse(first).is_some() || is_credit(first, true) {
        return 0;
    }
    let labelled = label_of(first).filter(|(label, _)| TITLE_LABELS.contains(&label.as_str())).map(|(_, title)| title);
    if let Some(title) = labelled.or_else(|| first.strip_prefix("# ")) {
        sheet.set_title(title);
        return number;
    }
    let is_heading = |row| heading::parse(row).is_some_and(|heading| heading.evidence >= Evidence::Term);
    let after_next = written.clone().next();
    let is_pair = next_number == number + 1 && after_next.is_some_and(|(n, row)| n > number + 2 || is_heading(row));
    let is_underlined = next_number == number + 1 && next.len() >= 3 && next.chars().all(|c| c == '=' || c == '-');
    let has_byline = is_pair && is_byline(next);
    let body = std::iter::once(next).chain(written.map(|(_, row)| row)).take(1_000);
    // Where every line is followed by a blank one, standing apart means nothing.
    let has_stanzas = text.lines().zip(text.lines().skip(1)).any(|(a, b)| !a.trim().is_empty() && !b.trim().is_empty());
    let stands_apart = next_number > number + 1 + usize::from(!has_stanzas);
    let may_be_title = first.split_whitespace().count() <= TITLE_WORDS && !first.ends_with([',', ';', ':', '、']);
    let opens_song = heading::parse(next).is_some_and(|heading| heading.number.is_none_or(|number| number == 1));
    let is_title = may_be_title
        && (is_underlined
            || has_byline
            || is_credit(next, true)
            || is_heading(next) && opens_song && (has_title_case(first) || !body.clone().any(|row| row == first))
            || stands_apart && is_set_as_title(first, body));
    if !is_title {
        if stands_apart && may_be_title {
            let text = format!(
                "Line {number}: {} is taken as sung; if it is the title, put \"Title:\" before it.",
                quote(first)
            );
            sheet.guess(Topic::Text, text);
        }
        return 0;
    }
    sheet.set_title(first.trim_matches(['"', '“', '”', '『', '』', '*']));
    sheet.not_sung(number, first, "the title");
    if has_byline {
        sheet.not_sung(next_number, next, "a note about the song");
    }
    if is_underlined || has_byline { next_number } else { number }
}

/// Labels such as "Words:" count only `at_top`, before anything is sung.
pub(super) fn is_credit(row: &str, at_top: bool) -> bool {
    let row = row.trim();
    if row.starts_with('©') || row.starts_with("Copyright ©") || row.starts_with("CCLI ") {
        return true;
    }
    if !at_top || row.len() > TITLE_BYTES {
        return false;
    }
    let is_label = |label: &str| CREDIT_LABELS.split_whitespace().any(|known| known == label);
    let lower = row.to_lowercase();
    label_of(row)
        .is_some_and(|(label, value)| !value.is_empty() && label.split(['・', '/', '&']).map(str::trim).all(is_label))
        || CREDIT_PHRASES.iter().any(|phrase| lower.starts_with(phrase))
        || lower.strip_prefix("capo ").is_some_and(|fret| fret.contains(char::is_numeric))
}

fn label_of(row: &str) -> Option<(String, &str)> {
    row.split_once([':', '：']).map(|(label, value)| (label.trim().to_lowercase(), value.trim()))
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
fn has_title_case(row: &str) -> bool {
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
