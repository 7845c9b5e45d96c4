//! The figures with which hymnals and song sheets begin their verses.

use std::collections::HashSet;

use super::heading::{self, Kind};

/// The number of "2. Through many dangers", and the byte after its mark.
pub(super) fn marked(row: &str) -> Option<(u32, usize)> {
    let (number, end) = figure(row)?;
    let rest = row[end..].strip_prefix(['.', ')'])?;
    (!rest.starts_with(|c: char| !c.is_whitespace()) && !is_count(rest)).then_some((number, end + 1))
}

/// Also that of "2 Through", "2Through", "2.Through" and "2" alone.
pub(super) fn any(row: &str) -> Option<(u32, usize)> {
    marked(row).or_else(|| {
        let (number, end) = figure(row)?;
        let rest = row[end..].trim_start_matches(['.', ')', ':', '．']);
        // "2 for the show" is sung.
        let words = rest.trim_start().trim_start_matches(['-', '–', ' ']);
        let is_verse = !words.starts_with(|c: char| c.is_lowercase() || c == ',') && !is_count(words);
        is_verse.then_some((number, row.len() - words.len()))
    })
}

/// Of `written` rows, those whose figures count up from 1 or 2 with other rows between. A lone "1" needs a refrain.
pub(super) fn counted_rows<'a>(written: impl Iterator<Item = (usize, &'a str)> + Clone) -> HashSet<usize> {
    let (mut rows, mut last) = (HashSet::new(), None::<(usize, u32)>);
    for (row, number) in written.clone().filter_map(|(row, text)| Some((row, any(text)?.0))) {
        if last.map_or(matches!(number, 1 | 2), |(above, before)| number == before + 1 && row > above + 1) {
            rows.insert(row);
            last = Some((row, number));
        }
    }
    let has_refrain = || written.filter_map(|(_, row)| heading::parse(row)).any(|it| it.kind == Kind::Chorus);
    if rows.len() > 1 || last.is_some_and(|(_, number)| number == 1) && has_refrain() { rows } else { HashSet::new() }
}

fn figure(row: &str) -> Option<(u32, usize)> {
    const MOST_DIGITS: usize = 2;
    let text = row.trim_start();
    let digits = text.bytes().take_while(u8::is_ascii_digit).count();
    let number = text[..digits].parse().ok().filter(|_| digits <= MOST_DIGITS)?;
    Some((number, row.len() - text.len() + digits))
}

/// "1. 2. 3."
fn is_count(after_figure: &str) -> bool {
    after_figure.trim_start().starts_with(char::is_numeric)
}
