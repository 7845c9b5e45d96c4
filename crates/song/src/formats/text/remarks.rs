//! Remarks among the words: who sings, and what to do. They are shown, and not listened for.

use std::collections::{HashMap, HashSet};
use std::ops::Range;

use super::heading::{self, without_repeat_mark};
use super::sheet::{MarkedLine, Sheet};

const REMARK_BYTES: usize = 120;
/// No page is wider.
const ROW_BYTES: usize = 2_000;
const LABEL_WORDS: usize = 4;
const SAMPLED_BYTES: usize = 1 << 14;
/// In round brackets or before a colon, these are never sung.
const DIRECTIONS: &str = "solo soloist women men choir leader congregation cantor soprano sopranos alto altos tenor \
    tenors bass basses baritone unison duet tutti male female lead backing bgv bgvs vocals ensemble echo descant \
    harmony spoken whispered instrumental tacet cappella acapella capella rit ritardando rubato crescendo modulate \
    modulation optional speaker singer frauen männer alle chor gemeinde todos mujeres hombres solista tous femmes \
    hommes chœur soliste 男 女 合 男声 女声 全員 合唱";
/// These are too, after words, where they may be a backing vocal. Before words they are remarks.
const SOMETIMES_SUNG: &str = "all both everyone everybody together ladies girls boys guys kids children people \
    voice voices group band softly slowly slower faster quietly louder pause hold key change";
const JOINING_WORDS: &str = "and only a the in with y et und";
const VOCABLES: &str = "o oh ooh oo ah aah ha la na da ba yeah yea hey ho whoa woah woo mm mmm hmm uh huh ay eh";

/// Who sings in a text that names its singers, as in "Anna: Row me home".
#[derive(Default)]
pub(super) struct Singers {
    names: Vec<String>,
}

impl Singers {
    /// A name counts beside a known label, such as "Both", or where two or more names take turns.
    pub(super) fn of(text: &str) -> Self {
        let sample = &text[..text.floor_char_boundary(SAMPLED_BYTES)];
        let (mut uses, mut has_known) = (HashMap::<&str, usize>::new(), false);
        for (label, end, row) in sample.lines().filter_map(|row| {
            let (label, bytes) = leading_label(row)?;
            Some((label, bytes.end, row))
        }) {
            if is_singer(label) {
                has_known = true;
            } else if is_name(label) && (!row[end..].trim().is_empty() || !row.contains('(')) {
                *uses.entry(label).or_default() += 1;
            }
        }
        let take_turns = uses.len() > 1 && uses.values().any(|&count| count > 1);
        let sung: HashSet<_> = sample.lines().filter(|row| !row.contains(['(', ':'])).flat_map(words).collect();
        // Backing vocals stand in round brackets too, and are words of the song.
        let is_sung =
            |name: &str| !sample.contains(&format!("{name}:")) && words(name).all(|word| sung.contains(&word));
        let names = uses.into_keys().filter(|name| (has_known || take_turns) && !is_sung(name));
        Self { names: names.map(String::from).collect() }
    }

    /// Turns the remarks in `line` into marks on it. `number` is its line in the file.
    pub(super) fn take_remarks(&self, line: &mut MarkedLine, number: usize, sheet: &mut Sheet) {
        if line.text.len() > ROW_BYTES || !line.text.contains(['[', '(', '（', '{', '*', ':', '：']) {
            return;
        }
        let is_label = |label: &str| is_singer(label) || self.names.iter().any(|name| name == label);
        let leading = leading_label(&line.text).filter(|(label, _)| is_label(label)).map(|(_, bytes)| bytes);
        let from = leading.as_ref().map_or(0, |bytes| bytes.end);
        let remarks: Vec<_> = leading.into_iter().chain(bracketed_remarks(&line.text, from)).collect();
        for bytes in remarks {
            sheet.not_sung(number, &line.text[bytes.clone()], "a remark");
            line.make_remark(bytes);
        }
    }
}

/// The "Women" of "(Women) Come" or "Women: Come", and the bytes that it takes with its marks.
fn leading_label(row: &str) -> Option<(&str, Range<usize>)> {
    let text = row.trim_start();
    let (label, rest) = match text.strip_prefix(['(', '（']) {
        Some(inside) => inside.split_once([')', '）']).map(|(label, rest)| (label, rest.trim_start_matches(':')))?,
        None => text.split_once([':', '：'])?,
    };
    (label.len() <= REMARK_BYTES).then(|| (label.trim(), row.len() - text.len()..row.len() - rest.len()))
}

fn bracketed_remarks(row: &str, mut from: usize) -> Vec<Range<usize>> {
    const PAIRS: [(char, char); 5] = [('[', ']'), ('(', ')'), ('（', '）'), ('{', '}'), ('*', '*')];
    let mut remarks = Vec::new();
    while let Some(start) = row[from..].find(PAIRS.map(|pair| pair.0)).map(|offset| from + offset) {
        let Some(&(open, close)) = PAIRS.iter().find(|pair| row[start..].starts_with(pair.0)) else { break };
        from = start + open.len_utf8();
        let near = &row[from..row.floor_char_boundary(from + REMARK_BYTES)];
        let Some(length) = near.find(close) else { continue };
        let doubled = usize::from(near[length..].starts_with("}}"));
        let (inside, end) = (&near[..length], from + length + close.len_utf8() + doubled);
        let (before, after) = (&row[row.floor_char_boundary(start.saturating_sub(REMARK_BYTES))..start], &row[end..]);
        let is_in_word = before.ends_with(char::is_alphabetic) && inside.starts_with(char::is_lowercase);
        let is_order = || {
            without_repeat_mark(&row[start..end]).0.is_empty()
                || after.trim_start().is_empty() && heading::trailing_call(row).is_some()
        };
        let is_remark = match open {
            '[' | '{' => inside.contains(char::is_alphabetic) && !are_all(inside, VOCABLES),
            _ => is_direction(inside, before.trim().is_empty()),
        };
        if is_remark && !is_in_word && !is_order() && !has_phrase(before, inside) {
            remarks.push(start..end);
            from = end;
        }
    }
    remarks
}

fn words(text: &str) -> impl Iterator<Item = String> {
    text.split(|c: char| !c.is_alphabetic()).filter(|word| !word.is_empty()).map(str::to_lowercase)
}

fn is_among(word: &str, list: &str) -> bool {
    list.split_whitespace().any(|known| known == word)
}

fn are_all(text: &str, list: &str) -> bool {
    words(text).all(|word| is_among(&word, list))
}

fn has_phrase(row: &str, phrase: &str) -> bool {
    let [row, phrase] = [row, phrase].map(|text| words(text).collect::<Vec<_>>());
    !phrase.is_empty() && row.windows(phrase.len()).any(|window| window == phrase)
}

pub(super) fn is_singer(label: &str) -> bool {
    is_direction(label, true)
}

fn is_direction(label: &str, leads: bool) -> bool {
    let words: Vec<_> = words(label).take(LABEL_WORDS + 1).collect();
    let has = |list| words.iter().any(|word| is_among(word, list));
    let is_known = |word: &String| [DIRECTIONS, SOMETIMES_SUNG, JOINING_WORDS].iter().any(|list| is_among(word, list));
    words.len() <= LABEL_WORDS && words.iter().all(is_known) && (has(DIRECTIONS) || leads && has(SOMETIMES_SUNG))
}

fn is_name(label: &str) -> bool {
    let is_part = |word: &str| word.starts_with(char::is_uppercase) || matches!(word, "&" | "and" | "+" | "1" | "2");
    (1..LABEL_WORDS).contains(&label.split_whitespace().count())
        && label.split_whitespace().all(is_part)
        && label.starts_with(char::is_uppercase)
        && !are_all(label, VOCABLES)
        && heading::parse(label).is_none()
}
