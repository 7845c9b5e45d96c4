//! The blocks that SRT and WebVTT come in.

use super::sheet::{Sheet, quote};
use super::timed::{STANZA_GAP_S, clock_s, keep_words};
use super::{at_line, markup, rows};
use crate::error::{Problem, Result, within};
use crate::{Song, limits};

pub(super) const ARROW: &str = "-->";
const SOUNDS: [&str; 9] = ["music", "instrumental", "applause", "música", "musique", "musik", "音楽", "拍手", "間奏"];

struct Cue<'a> {
    start_s: f64,
    end_s: f64,
    rows: Vec<(usize, &'a str)>,
}

/// The times of "00:01.000 --> 00:04.000 align:left".
fn span_s(row: &str) -> Option<(f64, f64)> {
    let (start, end) = row.split_once(ARROW)?;
    Some((clock_s(start)?, clock_s(end.split_whitespace().next()?)?))
}

/// Reads every cue of SRT or WebVTT. `is_aside` tells the first row of a block that is not a cue.
pub(super) fn read_subtitles(text: &str, is_aside: fn(&str) -> bool) -> Result<Song> {
    let mut cues = cues(text, is_aside)?;
    cues.sort_by(|a, b| a.start_s.total_cmp(&b.start_s));
    let mut sheet = Sheet::default();
    let (mut sung_until_s, mut last_word_timed) = (f64::NEG_INFINITY, None);
    for cue in cues {
        let mut start_s = Some(cue.start_s);
        for (number, row) in cue.rows {
            let mut line = markup::parse(row);
            if !keep_words(&mut line) {
                continue;
            }
            // Captions that roll show a word-timed line again, without times, above the next.
            if line.times_s.is_empty() && last_word_timed.as_deref() == Some(line.text.trim()) {
                continue;
            }
            if is_sound(&line.text) {
                sheet.not_sung(number, &line.text, "a remark");
                continue;
            }
            last_word_timed = (!line.times_s.is_empty()).then(|| line.text.trim().to_owned());
            if cue.start_s - sung_until_s >= STANZA_GAP_S {
                sheet.begin_section("")?;
            }
            sung_until_s = sung_until_s.max(cue.end_s).max(cue.start_s);
            line.times_s.splice(..0, start_s.take().map(|start_s| (0, start_s)));
            sheet.push_line(&line).map_err(at_line(number))?;
        }
    }
    Ok(sheet.finish())
}

fn cues(text: &str, is_aside: fn(&str) -> bool) -> Result<Vec<Cue<'_>>> {
    let mut cues = Vec::<Cue>::new();
    let (mut begins_block, mut in_aside) = (true, false);
    let mut rows = rows(text).map(|(number, row)| (number, row.trim()));
    while let Some((number, row)) = rows.next() {
        let is_number = |row: &str| row.bytes().all(|byte| byte.is_ascii_digit());
        if row.is_empty() {
            (begins_block, in_aside) = (true, false);
            continue;
        }
        if row.contains(ARROW) && row.starts_with(|c: char| c.is_ascii_digit()) {
            let problem = || at_line(number)(Problem::malformed(format!("{} is not a pair of times", quote(row))));
            let (start_s, end_s) = span_s(row).ok_or_else(problem)?;
            cues.push(Cue { start_s, end_s, rows: Vec::new() });
            within(cues.len(), limits::WORDS, "cues")?;
            in_aside = false;
        } else {
            in_aside |= begins_block && is_aside(row);
            let is_before_times =
                rows.clone().find(|(_, next)| !next.is_empty()).filter(|(_, next)| next.contains(ARROW));
            let is_name = is_before_times.is_some_and(|(next, _)| {
                begins_block && next == number + 1 || is_number(row) && (begins_block || next == number + 1)
            });
            if let Some(cue) = cues.last_mut().filter(|_| !in_aside && !is_name) {
                cue.rows.push((number, row));
            }
        }
        begins_block = false;
    }
    Ok(cues)
}

/// "[Applause]" or "(music)". Other words in round brackets are backing vocals.
fn is_sound(text: &str) -> bool {
    let text = text.trim();
    let round = text.strip_prefix(['(', '（']).and_then(|rest| rest.strip_suffix([')', '）']));
    text.starts_with('[') && text.find(']') == Some(text.len() - 1)
        || round.is_some_and(|inside| SOUNDS.contains(&inside.trim().to_lowercase().as_str()))
}
