//! Cues of subtitles, and the blocks that SRT and WebVTT have them in.

use super::credits::is_notice;
use super::remarks::Singers;
use super::sheet::{MarkedLine, Sheet, quote};
use super::timed::{STANZA_GAP_S, clock_s, keep_words};
use super::{at_line, markup, rows};
use crate::error::{Problem, Result, within};
use crate::{Choices, Song, Topic, limits};

pub(super) const ARROW: &str = "-->";
const SOUNDS: [&str; 9] = ["music", "instrumental", "applause", "música", "musique", "musik", "音楽", "拍手", "間奏"];

/// No screen shows more lines of captions.
const ROLLING_LINES: usize = 4;
/// Captions that roll leave no longer a gap between cues.
const ROLLING_GAP_S: f64 = 0.5;
/// A cue as short as this only moves the lines up.
const SCROLL_S: f64 = 0.1;

#[derive(Clone)]
pub(super) struct Cue {
    pub(super) start_s: f64,
    pub(super) end_s: f64,
    pub(super) is_timed: bool,
    /// The name of the section that it begins.
    pub(super) section: Option<String>,
    /// Each with the number of its line in the file.
    pub(super) lines: Vec<(usize, MarkedLine)>,
}

/// The times of "00:01.000 --> 00:04.000 align:left".
fn span_s(row: &str) -> Option<(f64, f64)> {
    let (start, end) = row.split_once(ARROW)?;
    Some((clock_s(start)?, clock_s(end.split_whitespace().next()?)?))
}

/// Reads every cue of SRT or WebVTT. `is_aside` tells the first row of a block that is not a cue.
pub(super) fn read_subtitles(text: &str, is_aside: fn(&str) -> bool, choices: &Choices) -> Result<Song> {
    sing_cues(cues(text, is_aside)?, Sheet::default(), choices)
}

pub(super) fn sing_cues(mut cues: Vec<Cue>, mut sheet: Sheet, choices: &Choices) -> Result<Song> {
    cues.sort_by(|a, b| a.start_s.total_cmp(&b.start_s));
    cues.iter_mut().for_each(|cue| cue.lines.retain_mut(|(_, line)| keep_words(line)));
    if unroll(&mut cues) {
        sheet.guess(Topic::Text, "The captions roll: a line that is shown again above the next is sung once.".into());
    }
    let (mut sung_until_s, mut last_word_timed) = (f64::NEG_INFINITY, None);
    let has_sections = cues.iter().any(|cue| cue.section.is_some());
    for cue in cues {
        cue.section.map_or(Ok(()), |name| sheet.begin_section(&name))?;
        let mut start_s = cue.is_timed.then_some(cue.start_s);
        for (number, mut line) in cue.lines {
            // Captions that roll show a word-timed line again, without times, above the next.
            if line.times_s.is_empty() && last_word_timed.as_deref() == Some(line.text.trim()) {
                continue;
            }
            last_word_timed = (!line.times_s.is_empty()).then(|| line.text.trim().to_owned());
            if !choices.sung_lines.contains(&number) {
                if is_sound(&line.text) || is_notice(&line.text) {
                    sheet.not_sung(number, &line.text, "a remark");
                    continue;
                }
                Singers::default().take_remarks(&mut line, number, &mut sheet);
            }
            if cue.start_s - sung_until_s >= STANZA_GAP_S && !has_sections {
                sheet.begin_section("")?;
            }
            sung_until_s = sung_until_s.max(cue.end_s).max(cue.start_s);
            line.times_s.splice(..0, start_s.take_if(|_| !line.is_blank()).map(|start_s| (0, start_s)));
            sheet.push_line(&line).map_err(at_line(number))?;
        }
    }
    Ok(sheet.finish())
}

/// If most cues of several lines begin with the last lines of the cue before, drops those, and says so.
fn unroll(cues: &mut [Cue]) -> bool {
    let is_same =
        |a: &(usize, MarkedLine), b: &(usize, MarkedLine)| a.1.text.split_whitespace().eq(b.1.text.split_whitespace());
    let carried = |pair: &[Cue]| {
        let (old, new) = (&pair[0].lines, &pair[1].lines);
        let only_scrolls = pair[1].end_s - pair[1].start_s <= SCROLL_S || new.len() < old.len();
        let most = new.len().saturating_sub(usize::from(!only_scrolls)).min(old.len()).min(ROLLING_LINES);
        let is_carried = |&count: &usize| old[old.len() - count..].iter().zip(new).all(|(a, b)| is_same(a, b));
        (1..=most).rev().find(is_carried).filter(|_| pair[1].start_s - pair[0].end_s <= ROLLING_GAP_S).unwrap_or(0)
    };
    let counts: Vec<_> = cues.windows(2).map(carried).collect();
    // A line that is sung over and over looks as if it rolled.
    let is_telling = |cue: &Cue| cue.lines.windows(2).any(|two| !is_same(&two[0], &two[1]));
    let telling = || cues.iter().skip(1).zip(&counts).filter(|(cue, _)| is_telling(cue));
    let rolled = telling().filter(|&(_, &count)| count > 0).count();
    let rolls = rolled > 1 && 2 * rolled > telling().count();
    if rolls {
        cues.iter_mut().skip(1).zip(counts).for_each(|(cue, count)| drop(cue.lines.drain(..count)));
    }
    rolls
}

fn cues(text: &str, is_aside: fn(&str) -> bool) -> Result<Vec<Cue>> {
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
            cues.push(Cue { start_s, end_s, is_timed: true, section: None, lines: Vec::new() });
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
                cue.lines.push((number, markup::parse(row)));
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
