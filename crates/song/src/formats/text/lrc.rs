//! LRC: lines after their times, and perhaps a time before each word.

use std::collections::HashSet;

use super::credits::{is_credit, is_notice, label_of};
use super::heading::{self, Evidence};
use super::remarks::{Singers, is_singer};
use super::sheet::{MarkedLine, Sheet, quote};
use super::timed::{STANZA_GAP_S, clock_s, keep_words};
use super::{TextFormat, at_line, first_rows, markup, rows};
use crate::error::{Problem, Result, within};
use crate::{Choices, Song, StackedLyrics, Topic, limits};

pub(super) const FORMAT: TextFormat = TextFormat { recognises, read };

/// Who sings a line of a duet.
const SINGERS: [&str; 6] = ["M:", "F:", "D:", "v1:", "v2:", "v3:"];

const SAMPLED_ROWS: usize = 200;

/// One singing of a row.
#[derive(Clone, Copy)]
struct Entry<'a> {
    number: usize,
    /// Without a time of its own, a row stays behind the one above it.
    order_s: f64,
    is_timed: bool,
    /// The row's earliest time, to which the times of its words belong.
    first_s: f64,
    text: &'a str,
}

fn recognises(text: &str) -> bool {
    let timed = first_rows(text).filter(|row| stamp(row).is_some()).count();
    let other = first_rows(text).filter(|row| !row.starts_with('[') && !is_json_credit(row)).count();
    timed > 0 && 2 * timed >= other
}

/// NetEase writes its credits so: `{"t":0,"c":[{"tx":"作词: "}]}`.
fn is_json_credit(row: &str) -> bool {
    row.starts_with("{\"") && row.ends_with('}')
}

/// The time that `row` begins with, and the rest.
fn stamp(row: &str) -> Option<(f64, &str)> {
    let (inside, rest) = row.trim_start().strip_prefix('[')?.split_once(']')?;
    // In "[01:02:50]" the last field is hundredths.
    let hundredths = inside.rsplit_once(':').filter(|(clock, _)| clock.contains(':') && !inside.contains('.'));
    let time_s =
        hundredths.map_or_else(|| clock_s(inside), |(clock, fraction)| clock_s(&format!("{clock}.{fraction}")));
    Some((time_s?, rest))
}

fn read(text: &str, choices: &Choices) -> Result<Song> {
    let mut sheet = Sheet::default();
    let (mut entries, offset_s) = entries(text, &mut sheet)?;
    entries.sort_by(|a, b| a.order_s.total_cmp(&b.order_s));
    let entries = without_credits(entries, choices, &mut sheet);
    let entries = without_translations(entries, choices, &mut sheet);
    let singers = Singers::of(&entries.iter().take(SAMPLED_ROWS).flat_map(|it| [it.text, "\n"]).collect::<String>());
    let (mut silent_since_s, mut is_headed) = (Some(f64::NEG_INFINITY), false);
    for entry in entries {
        let text = entry.text.trim_start();
        let mut line = markup::parse(SINGERS.iter().find_map(|singer| text.strip_prefix(singer)).unwrap_or(text));
        let is_sung = choices.sung_lines.contains(&entry.number);
        let is_marked = |heading: &heading::Heading| heading.evidence == Evidence::Marked && !is_sung;
        if !keep_words(&mut line) {
            silent_since_s = silent_since_s.or(Some(entry.order_s));
        } else if let Some(heading) = heading::parse(&line.text).filter(is_marked) {
            sheet.begin_section(&heading.name)?;
            is_headed = true;
        } else {
            if silent_since_s.take().is_some_and(|since_s| entry.order_s - since_s >= STANZA_GAP_S) && !is_headed {
                sheet.begin_section("")?;
            }
            is_headed = false;
            if !is_sung {
                singers.take_remarks(&mut line, entry.number, &mut sheet);
            }
            retime(&mut line, &entry, offset_s);
            sheet.push_line(&line).map_err(at_line(entry.number))?;
        }
    }
    Ok(sheet.finish())
}

/// Credits have times like any line. They come in a run, before the song or after it.
fn without_credits<'a>(entries: Vec<Entry<'a>>, choices: &Choices, sheet: &mut Sheet) -> Vec<Entry<'a>> {
    let words = |index: usize| markup::without_tags(entries[index].text);
    let written: Vec<_> = (0..entries.len()).filter(|&at| entries[at].text.contains(char::is_alphabetic)).collect();
    let is_known = |text: &str| is_credit(text) || is_notice(text);
    // Beside a credit that we know, any other label is one too, unless it names a singer.
    let is_field = |text: &str| {
        let is_own = |label: &str| !is_singer(label) && heading::parse(label).is_none();
        !SINGERS.iter().any(|singer| text.trim_start().starts_with(singer))
            && label_of(text).is_some_and(|(label, value)| is_own(&label) && !value.is_empty())
            && (text.contains(" : ") || text.contains('：'))
    };
    let run = |indices: &mut dyn Iterator<Item = &usize>| {
        let run: Vec<_> = indices.copied().take_while(|&at| is_known(&words(at)) || is_field(&words(at))).collect();
        if run.iter().any(|&at| is_known(&words(at))) { run } else { Vec::new() }
    };
    let mut credits: HashSet<_> = run(&mut written.iter()).into_iter().collect();
    // "Title - Artist" comes before the credits.
    if let [first, rest @ ..] = &written[..]
        && words(*first).contains(" - ")
        && let below @ [_, ..] = &run(&mut rest.iter())[..]
    {
        credits.extend(below.iter().chain([first]));
    }
    credits.extend(run(&mut written.iter().rev()).into_iter().filter(|&at| !words(at).starts_with(char::is_lowercase)));
    let mut sung = Vec::new();
    for (index, entry) in entries.iter().enumerate() {
        if (credits.contains(&index) || is_notice(entry.text)) && !choices.sung_lines.contains(&entry.number) {
            sheet.not_sung(entry.number, &words(index), "a note about the song");
        } else {
            sung.push(*entry);
        }
    }
    sung
}

fn retime(line: &mut MarkedLine, entry: &Entry, offset_s: f64) {
    line.times_s.splice(..0, entry.is_timed.then_some((0, entry.first_s)));
    for (_, time_s) in &mut line.times_s {
        *time_s += entry.order_s - entry.first_s - offset_s;
    }
}

/// Also gives how much earlier than their stamps the words come.
fn entries<'a>(text: &'a str, sheet: &mut Sheet) -> Result<(Vec<Entry<'a>>, f64)> {
    let (mut entries, mut offset_s, mut unfolded_bytes) = (Vec::<Entry>::new(), 0.0, 0);
    for (number, row) in rows(text).map(|(number, row)| (number, row.trim())).filter(|(_, row)| !row.is_empty()) {
        if is_json_credit(row) {
            let credit: String = row.split("\"tx\":").skip(1).filter_map(|rest| rest.split('"').nth(1)).collect();
            sheet.guess(Topic::Text, format!("Line {number} holds a credit, {}, which is left out.", quote(&credit)));
            continue;
        }
        let (mut times_s, mut text) = (Vec::new(), row);
        while let Some((time_s, rest)) = stamp(text) {
            times_s.push(time_s);
            text = rest;
        }
        let tag = row.strip_prefix('[').and_then(|rest| rest.split_once(':')).filter(|_| times_s.is_empty());
        match tag.map(|(name, value)| (name.trim().to_ascii_lowercase(), value.strip_suffix(']').unwrap_or(value))) {
            Some((name, _)) if name.starts_with(|c: char| c.is_ascii_digit()) => {
                return Err(at_line(number)(Problem::malformed(format!("{} does not begin with a time", quote(row)))));
            }
            Some((name, title)) if name == "ti" => sheet.set_title(title),
            Some((name, value)) if name == "offset" && !value.trim().is_empty() => {
                let problem = || at_line(number)(Problem::malformed("the offset is not a number of milliseconds"));
                offset_s = f64::from(value.trim().parse::<i32>().map_err(|_| problem())?) / 1e3;
            }
            Some((name, _)) if heading::parse(&name).is_none() => {}
            _ if times_s.is_empty() => {
                let order_s = entries.last().map_or(0.0, |last| last.order_s);
                if !row.starts_with('[') {
                    sheet.guess(
                        Topic::Text,
                        format!("Line {number}: {} has no time, and is taken as sung.", quote(row)),
                    );
                }
                entries.push(Entry { number, order_s, is_timed: false, first_s: order_s, text });
            }
            _ => {
                let first_s = times_s.iter().copied().fold(f64::INFINITY, f64::min);
                unfolded_bytes = text.len().saturating_mul(times_s.len()).saturating_add(unfolded_bytes);
                within(unfolded_bytes, limits::FILE_BYTES, "bytes with repeats unfolded").map_err(at_line(number))?;
                entries.extend(times_s.iter().map(|&order_s| Entry { number, order_s, is_timed: true, first_s, text }));
            }
        }
        within(entries.len(), limits::WORDS, "timed lines").map_err(at_line(number))?;
    }
    Ok((entries, offset_s))
}

/// Where most times have two or three lines, all but one are translations or readings.
fn without_translations<'a>(entries: Vec<Entry<'a>>, choices: &Choices, sheet: &mut Sheet) -> Vec<Entry<'a>> {
    let has_words = |entry: &Entry| entry.is_timed && !entry.text.trim().is_empty();
    let stacks = || entries.chunk_by(|a, b| a.order_s == b.order_s && has_words(a) && has_words(b));
    let stacked = stacks().filter(|stack| (2..=3).contains(&stack.len())).count();
    if stacked < 2 || 2 * stacked <= stacks().filter(|stack| has_words(&stack[0])).count() {
        return entries;
    }
    let (row, taken) = match choices.stacked_lyrics {
        Some(StackedLyrics::Verses) => (None, "all are sung".to_owned()),
        Some(StackedLyrics::Translation(row)) => {
            (Some(usize::from(row)), format!("only row {} is sung", 1 + u16::from(row)))
        }
        None => (Some(0), "the first is sung, and the others are taken as translations".to_owned()),
    };
    sheet.guess(Topic::StackedLyrics, format!("Most times have several lines: {taken}."));
    match row {
        Some(row) => stacks().map(|stack| *stack.get(row).unwrap_or(&stack[0])).collect(),
        None => entries,
    }
}
