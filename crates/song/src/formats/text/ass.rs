//! SubStation Alpha subtitles, ASS and SSA, with their karaoke times.

use std::collections::HashSet;

use super::sheet::{MarkedLine, Sheet, quote};
use super::subtitles::{Cue, sing_cues};
use super::timed::clock_s;
use super::{TextFormat, at_line, first_rows, rows};
use crate::error::{Problem, Result, within};
use crate::{Choices, Song, StackedLyrics, Topic, limits};

pub(super) const FORMAT: TextFormat = TextFormat { recognises, read };

const USUAL_FIELDS: &str = "Layer, Start, End, Style, Name, MarginL, MarginR, MarginV, Effect, Text";
const MOST_FIELDS: usize = 32;
/// Aegisub's, for a script that nobody has named.
const UNTITLED: &str = "Default Aegisub file";

struct Event<'a> {
    style: &'a str,
    has_karaoke: bool,
    cue: Cue,
}

fn recognises(text: &str) -> bool {
    first_rows(text).find(|row| !row.starts_with(';')).is_some_and(|row| row.eq_ignore_ascii_case("[Script Info]"))
}

fn read(text: &str, choices: &Choices) -> Result<Song> {
    let mut sheet = Sheet::default();
    let (mut fields, mut events, mut seen) = (USUAL_FIELDS, Vec::new(), HashSet::new());
    // A karaoke template turns each line into a comment, and draws it with many lines of effects.
    let is_templated = text.lines().any(|row| row.starts_with("Comment:") && row.contains(",karaoke,"));
    for (number, row) in rows(text) {
        let Some((kind, rest)) = row.trim().split_once(':') else { continue };
        match kind {
            "Title" if rest.trim() != UNTITLED && !rest.contains('<') => sheet.set_title(rest),
            "Format" if rest.ends_with("Text") && rest.split(',').count() <= MOST_FIELDS => fields = rest,
            "Dialogue" | "Comment" => {
                let values = || fields.split(',').zip(rest.splitn(fields.split(',').count(), ','));
                let value = |name| values().find(|(field, _)| field.trim() == name).map_or("", |(_, value)| value);
                let effect = value("Effect").trim();
                if if kind == "Comment" { effect != "karaoke" } else { is_templated && effect == "fx" } {
                    continue;
                }
                let fault = |name| at_line(number)(Problem::malformed(format!("{} is not a time", quote(value(name)))));
                let time_s = |name| clock_s(value(name)).ok_or_else(|| fault(name));
                let (start_s, end_s) = (time_s("Start")?, time_s("End")?);
                let lines: Vec<_> = lines(value("Text"), start_s)?.into_iter().map(|line| (number, line)).collect();
                // Outlines and shadows are the same words again, on another layer.
                if seen
                    .insert((start_s.to_bits(), lines.iter().map(|(_, line)| line.text.as_str()).collect::<String>()))
                {
                    let has_karaoke = lines.iter().any(|(_, line)| !line.times_s.is_empty());
                    let cue = Cue { start_s, end_s, is_timed: true, section: None, lines };
                    events.push(Event { style: value("Style"), has_karaoke, cue });
                }
                within(events.len(), limits::WORDS, "cues")?;
            }
            _ => {}
        }
    }
    let cues = without_translations(events, choices, &mut sheet);
    sing_cues(cues, sheet, choices)
}

/// Where most times have lines in several styles, the one with karaoke times is sung, or else the first.
fn without_translations(mut events: Vec<Event>, choices: &Choices, sheet: &mut Sheet) -> Vec<Cue> {
    events.sort_by(|a, b| a.cue.start_s.total_cmp(&b.cue.start_s).then(b.has_karaoke.cmp(&a.has_karaoke)));
    let stacks = || events.chunk_by(|a, b| a.cue.start_s == b.cue.start_s && a.style != b.style);
    let is_stacked = 2 * stacks().filter(|stack| stack.len() > 1).count() > stacks().count();
    let row = match choices.stacked_lyrics {
        Some(StackedLyrics::Translation(row)) if is_stacked => usize::from(row),
        None if is_stacked => 0,
        _ => return events.into_iter().map(|event| event.cue).collect(),
    };
    let text = format!("Most times have lines in several styles: only row {} is sung.", row + 1);
    sheet.guess(Topic::StackedLyrics, text);
    stacks().map(|stack| stack.get(row).unwrap_or(&stack[0]).cue.clone()).collect()
}

fn lines(text: &str, mut time_s: f64) -> Result<Vec<MarkedLine>> {
    let (mut lines, mut line, mut is_drawing) = (Vec::new(), MarkedLine::default(), false);
    for (index, piece) in text.split('{').enumerate() {
        let (tags, words) = piece.split_once('}').filter(|_| index > 0).unwrap_or(("", piece));
        for tag in tags.split('\\').skip(1) {
            let length =
                ["kf", "ko", "k", "K"].iter().find_map(|name| tag.strip_prefix(name)?.trim().parse::<f32>().ok());
            if let Some(hundredths) = length.filter(|length| length.is_finite()) {
                line.times_s.push((line.text.len(), time_s));
                time_s += f64::from(hundredths) / 100.0;
            } else if let Some(scale) = tag.strip_prefix('p').and_then(|scale| scale.trim().parse::<u8>().ok()) {
                is_drawing = scale > 0;
            }
        }
        let words = if is_drawing { String::new() } else { words.replace("\\h", " ").replace("\\n", " ") };
        for (index, words) in words.split("\\N").enumerate() {
            if index > 0 {
                lines.push(std::mem::take(&mut line));
                within(lines.len(), limits::MARKS, "lines in one cue")?;
            }
            line.text.push_str(words);
        }
    }
    lines.push(line);
    Ok(lines)
}
