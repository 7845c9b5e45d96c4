//! What stands below the song: its writers, its source and its licence.

use super::roles::{NOTE, Role, Row};
use crate::formats::text::credits::{is_credit, is_names, is_notice, label_of};
use crate::formats::text::heading::Evidence;

/// Rows of a footer that nothing but their place tells from words.
const UNEXPLAINED_ROWS: usize = 3;
const NAME_ROWS: usize = 2;
const SAMPLED_ROWS: usize = 1_000;

pub(super) fn tell_roles(rows: &mut [Row]) {
    let words = rows.iter().filter(|row| row.is_open() && row.heading().is_none()).take(SAMPLED_ROWS);
    // Where the words are all in capitals or Title Case, that says nothing of a row.
    let names_stand_out = 2 * words.clone().filter(|row| is_names(row.text)).count() <= words.count();
    let Some(first_words) = rows.iter().position(Row::is_open) else { return };
    let mut is_last = true;
    let mut end = rows.len();
    while let Some(last) = rows[..end].iter().rposition(|row| !row.is_blank()).filter(|&last| last > first_words) {
        let start = rows[..last].iter().rposition(Row::is_blank).map_or(0, |blank| blank + 1).max(first_words + 1);
        let credit = (start..=last).find(|&index| is_plain_notice(&rows[index]) || is_last && is_closing(&rows[index]));
        if let Some(credit) = credit {
            let is_explained = |row: &Row| !row.is_open() || is_closing(row) || names_stand_out && is_names(row.text);
            let below = &mut rows[credit..=last];
            let unexplained = below.iter().filter(|row| !is_explained(row) && label_of(row.text).is_none()).count();
            let has_more = below.iter().any(|row| matches!(row.role, Role::Chords) || row.heading().is_some());
            if is_last && !has_more && (unexplained == 0 || credit == start && unexplained <= UNEXPLAINED_ROWS) {
                below.iter_mut().for_each(|row| row.leave_out(NOTE));
            } else {
                below.iter_mut().filter(|row| is_closing(row)).for_each(|row| row.leave_out(NOTE));
            }
            if names_stand_out {
                leave_out_writers(rows, credit, first_words);
            }
        }
        let is_trailing_names = is_last && names_stand_out && follows_licence(rows, start, last);
        if is_trailing_names {
            rows[start..=last].iter_mut().for_each(|row| row.leave_out(NOTE));
        }
        is_last &= !rows[start..=last].iter().any(|row| matches!(row.role, Role::Open | Role::Sung));
        end = start;
    }
}

fn is_plain_notice(row: &Row) -> bool {
    matches!(row.role, Role::Unsung(_)) && is_notice(row.text)
}

/// "music: my life" may be sung, but not "Music: Ann Other".
fn is_closing(row: &Row) -> bool {
    row.is_open() && is_credit(row.text) && !row.text.trim_start().starts_with(char::is_lowercase)
}

fn is_licence(row: &Row) -> bool {
    row.text.trim_start().starts_with("CCLI")
}

/// The block from `start` to `last` is names alone, below the number of a licence.
fn follows_licence(rows: &[Row], start: usize, last: usize) -> bool {
    last - start < NAME_ROWS
        && rows[start..=last].iter().all(|row| is_names(row.text))
        && rows[..start].iter().rfind(|row| !row.is_blank()).is_some_and(is_licence)
}

/// The names that stand just above a credit, apart from the last verse.
fn leave_out_writers(rows: &mut [Row], credit: usize, first_words: usize) {
    let Some(last) = rows[..credit].iter().rposition(|row| !row.is_blank()) else { return };
    let is_writers = |index: &usize| *index > first_words && rows[*index].is_open() && is_names(rows[*index].text);
    let Some(first) = (0..=last).rev().take(NAME_ROWS).take_while(is_writers).last() else { return };
    let is_list = rows[last].text.contains([',', '|', '/', '&']) && rows[last].text.split(' ').count() > NAME_ROWS + 1;
    let above = rows[..first].iter().rfind(|row| !row.is_blank());
    let is_headed = above.is_some_and(|row| {
        matches!(row.role, Role::Chords) || row.heading().is_some_and(|heading| heading.evidence >= Evidence::Term)
    });
    let is_of_credit = last + 1 == credit || is_list || is_licence(&rows[credit]) && rows[last].text.contains(' ');
    if rows[first - 1].is_blank() && is_of_credit && !is_headed {
        rows[first..=last].iter_mut().for_each(|row| row.leave_out(NOTE));
    } else if is_list && is_licence(&rows[credit]) && !is_headed {
        rows[last].leave_out(NOTE);
    }
}
