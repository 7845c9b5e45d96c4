//! What a cell is sorted by. How numbers and dates are written is told from the whole column.

use std::cmp::Ordering;

use unicode_normalization::UnicodeNormalization;

/// Runs of digits are padded to this, so that "take 9" comes before "take 10".
const DIGITS: usize = 20;

#[derive(Clone, Debug, PartialEq)]
pub(super) enum Value {
    Number(f64),
    Text(String),
}

impl Value {
    pub(super) fn text(text: &str) -> Self {
        let characters: Vec<char> = folded(text).chars().collect();
        let padded = |run: &[char]| {
            let zeros = if run[0].is_ascii_digit() { DIGITS.saturating_sub(run.len()) } else { 0 };
            "0".repeat(zeros) + &String::from_iter(run)
        };
        Self::Text(characters.chunk_by(|a, b| a.is_ascii_digit() == b.is_ascii_digit()).map(padded).collect())
    }

    /// Numbers come before text either way, since text among numbers is a note such as "n/a".
    pub(super) fn compare(&self, other: &Self, reversed: bool) -> Ordering {
        let order = match (self, other) {
            (Self::Number(a), Self::Number(b)) => a.total_cmp(b),
            (Self::Text(a), Self::Text(b)) => a.cmp(b),
            (Self::Number(_), Self::Text(_)) => return Ordering::Less,
            (Self::Text(_), Self::Number(_)) => return Ordering::Greater,
        };
        if reversed { order.reverse() } else { order }
    }
}

/// The same for any case, width and form of accents.
pub(super) fn folded(text: &str) -> String {
    text.trim().nfkd().flat_map(char::to_lowercase).collect()
}

/// The values of a column, and what had to be guessed. `usual_mark` is the decimal mark if no cell shows which it is.
pub(super) fn read_column(cells: &[&str], usual_mark: char) -> (Vec<Option<Value>>, Option<String>) {
    let numerals: Vec<_> = cells.iter().map(|cell| numeral(cell)).collect();
    let shown_mark = numerals.iter().flatten().find_map(|numeral| decimal_mark(numeral));
    let mark = shown_mark.unwrap_or(usual_mark);
    let dates: Vec<_> = cells.iter().map(|cell| year_last_date(cell)).collect();
    let shown_month_first = dates.iter().flatten().find(|(a, b, _)| *a.max(b) > 12).map(|(_, second, _)| *second > 12);
    let value = |row: usize| match (dates[row], numerals[row].as_ref().and_then(|numeral| number(numeral, mark))) {
        (Some((month, day, year)), _) if shown_month_first == Some(true) => {
            Value::text(&format!("{year}-{month}-{day}"))
        }
        (Some((day, month, year)), _) => Value::text(&format!("{year}-{month}-{day}")),
        (None, Some(number)) => Value::Number(number),
        (None, None) => Value::text(cells[row]),
    };
    let values = (0..cells.len()).map(|row| (!cells[row].is_empty()).then(|| value(row))).collect();

    // If every number has the same doubtful mark, they are in the same order either way.
    let (marked, plain): (Vec<_>, Vec<_>) = numerals.iter().flatten().partition(|it| it.contains(['.', ',']));
    let doubtful = marked.first().filter(|_| shown_mark.is_none() && !plain.is_empty());
    let number_guess = doubtful.and_then(|it| Some(format!("{it} was read as {}", number(it, mark)?)));
    let slashed = cells.iter().zip(&dates).find(|(cell, date)| date.is_some() && cell.contains('/'));
    let date_guess = slashed.filter(|_| shown_month_first.is_none());
    (values, number_guess.or(date_guess.map(|(cell, _)| format!("{cell} was read with the day first"))))
}

pub(super) fn is_number(cell: &str) -> bool {
    numeral(cell).is_some()
}

/// Sign, digits, marks and exponent alone, if it may be a number.
fn numeral(cell: &str) -> Option<String> {
    let text = folded(cell).replace('−', "-").replace([' ', '\'', '’', '%', '$', '€', '£', '¥', '円'], "");
    let text = match text.strip_prefix('(').and_then(|rest| rest.strip_suffix(')')) {
        Some(owed) => format!("-{owed}"),
        None => text.strip_suffix('-').map_or(text.clone(), |owed| format!("-{owed}")),
    };
    ['.', ','].into_iter().any(|mark| number(&text, mark).is_some()).then_some(text)
}

/// The decimal mark, if the numeral can be read with only one of the two.
fn decimal_mark(numeral: &str) -> Option<char> {
    match ['.', ','].map(|mark| number(numeral, mark).map(|_| mark)) {
        [Some(mark), None] | [None, Some(mark)] => Some(mark),
        _ => None,
    }
}

fn number(numeral: &str, mark: char) -> Option<f64> {
    let (whole, fraction) = numeral.split_once(mark).unwrap_or((numeral, ""));
    let groups: Vec<_> = whole.trim_start_matches(['-', '+']).split(['.', ',']).collect();
    if let [first, middle @ .., last] = groups.as_slice() {
        let begins_well = (1..=3).contains(&first.len()) && !first.starts_with('0');
        // Two digits in the middle are the Indian way.
        if !begins_well || last.len() != 3 || middle.iter().any(|group| !(2..=3).contains(&group.len())) {
            return None;
        }
    }
    let point = if fraction.is_empty() { "" } else { "." };
    format!("{}{point}{fraction}", whole.replace(['.', ','], "")).parse().ok().filter(|value: &f64| value.is_finite())
}

/// A date that begins with its year sorts well as text.
fn year_last_date(cell: &str) -> Option<(u32, u32, u32)> {
    let fields: Vec<_> = cell.split(['.', '/', '-']).map(str::trim).collect();
    let [first, second, year] = fields.as_slice() else { return None };
    let is_date = first.len() <= 2 && second.len() <= 2 && matches!(year.len(), 2 | 4);
    is_date.then_some((first.parse().ok()?, second.parse().ok()?, year.parse().ok()?))
}
