//! NetEase's YRC and QQ Music's QRC: LRC with milliseconds, and a time for each word. They are read as LRC.
//!
//! After `[start,length]`, YRC has `(start,length,0)word`, QRC has `word(start,length)`, and Kugou's has
//! `<offset,length,0>word`.

use std::fmt::Write;

use super::{TextFormat, first_rows, foreign, lrc};
use crate::error::{Problem, Result};
use crate::{Choices, Song};

pub(super) const FORMAT: TextFormat = TextFormat { recognises, read };

const MARK_BYTES: usize = 40;

fn recognises(text: &str) -> bool {
    let has_words = |row| line_start_ms(row).is_some_and(|(_, rest)| rest.contains(char::is_alphabetic));
    let other = first_rows(text).filter(|row| !row.starts_with(['[', '{'])).count();
    foreign::root_name(text) == Some("QrcInfos") || first_rows(text).filter(|row| has_words(row)).count() > other
}

fn read(text: &str, choices: &Choices) -> Result<Song> {
    let unwrapped = foreign::is_markup(text).then(|| unwrapped(text)).transpose()?;
    let mut as_lrc = String::new();
    for row in unwrapped.as_deref().unwrap_or(text).lines() {
        match line_start_ms(row) {
            Some((start_ms, words)) => write_line(&mut as_lrc, start_ms, words),
            None => as_lrc.push_str(row),
        }
        as_lrc.push('\n');
    }
    (lrc::FORMAT.read)(&as_lrc, choices)
}

/// QRC's XML holds the lyrics in one attribute, whose line ends and quotes no XML parser would keep.
fn unwrapped(text: &str) -> Result<String> {
    let (before, rest) =
        text.split_once("LyricContent=\"").ok_or_else(|| Problem::malformed("it has no LyricContent"))?;
    let end = rest.rfind('"').ok_or_else(|| Problem::malformed("it is cut short"))?;
    Ok("\n".repeat(before.matches('\n').count()) + &rest[..end].replace("&#10;", "\n"))
}

fn line_start_ms(row: &str) -> Option<(u32, &str)> {
    let (figures, rest) = row.trim_start().strip_prefix('[')?.split_once(']')?;
    Some((first_of_figures(figures)?.0, rest))
}

/// The first of two or three, and how many there are.
fn first_of_figures(text: &str) -> Option<(u32, usize)> {
    let figures = text.split(',').take(4).map(|figure| figure.trim().parse().ok()).collect::<Option<Vec<u32>>>()?;
    matches!(figures.len(), 2 | 3).then(|| (figures[0], figures.len()))
}

fn write_line(out: &mut String, start_ms: u32, mut rest: &str) {
    let clock = |ms: u32| format!("{}:{:02}.{:03}", ms / 60_000, ms / 1_000 % 60, ms % 1_000);
    let _ = write!(out, "[{}]", clock(start_ms));
    let mut words = String::new();
    while let Some(open) = rest.find(['(', '<']) {
        let (before, inside) = (&rest[..open], &rest[open + 1..]);
        words.push_str(before);
        let close = inside.bytes().take(MARK_BYTES).position(|byte| matches!(byte, b')' | b'>'));
        let Some((close, (ms, figures))) = close.and_then(|end| Some((end, first_of_figures(&inside[..end])?))) else {
            words.push_str(&rest[open..=open]);
            rest = inside;
            continue;
        };
        let time = clock(if rest[open..].starts_with('<') { start_ms.saturating_add(ms) } else { ms });
        let _ = if figures == 2 { write!(out, "<{time}>{words}") } else { write!(out, "{words}<{time}>") };
        words.clear();
        rest = &inside[close + 1..];
    }
    out.extend([&words, rest]);
}
