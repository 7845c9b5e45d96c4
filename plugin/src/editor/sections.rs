//! The whole song as a strip of sections.

use egui::{Align2, Rect, vec2};
use souffleur_follow::{Place, Target};
use souffleur_song::{Quarters, Song};

use super::theme::*;

/// A song without sections is cut into about this many runs of bars or lines.
const PLAIN_PIECES: usize = 8;

struct Piece {
    name: String,
    /// From 0 to 1, like [`Place::progress`].
    start: f64,
    target: Target,
}

fn pieces(song: &Song) -> Vec<Piece> {
    let lyrics = &song.lyrics;
    let at_quarter =
        |name, quarter: Quarters| Piece { name, start: quarter.0 / song.length.0, target: Target::Quarter(quarter) };
    let at_line = |name, line: usize| {
        let word = lyrics.lines.get(line)?.words.start;
        Some(Piece { name, start: word as f64 / lyrics.words.len() as f64, target: Target::Word(word) })
    };
    let step = |count: usize| count.div_ceil(PLAIN_PIECES).next_multiple_of(4).max(4);
    let scored = song.length.0 > 0.0;
    let sections = song.sections.iter();
    let mut pieces: Vec<_> = match (scored, song.sections.is_empty()) {
        (true, false) => sections.map(|section| at_quarter(section.name.clone(), section.start)).collect(),
        (false, false) => sections.filter_map(|section| at_line(section.name.clone(), section.first_line)).collect(),
        (true, true) => {
            let bars = song.bars.iter().step_by(step(song.bars.len()));
            bars.map(|bar| at_quarter(format!("Bar {}", bar.number), bar.start)).collect()
        }
        (false, true) => {
            let lines = (0..lyrics.lines.len()).step_by(step(lyrics.lines.len()));
            lines.filter_map(|line| at_line(format!("Line {}", line + 1), line)).collect()
        }
    };
    if pieces.first().is_none_or(|first| first.start > 0.0) {
        let start = if scored { Some(at_quarter("Start".into(), Quarters(0.0))) } else { at_line("Start".into(), 0) };
        pieces.splice(..0, start);
    }
    pieces
}

pub(super) fn show(canvas: &Canvas, rect: Rect, song: &Song, place: Place) -> Option<Target> {
    let pieces = pieces(song);
    let progress = place.progress(song);
    let current = match place.quarter {
        Some(_) => pieces.partition_point(|piece| piece.start <= progress),
        // Progress by words counts the word being sung as done.
        None => pieces.partition_point(|piece| piece.start < progress),
    };
    let x = |fraction: f64| rect.left() + fraction as f32 * rect.width();
    let mut target = None;
    for (index, piece) in pieces.iter().enumerate() {
        let right = pieces.get(index + 1).map_or(rect.right(), |next| x(next.start) - 3.0 * canvas.unit);
        let area = Rect::from_x_y_ranges(x(piece.start)..=right.max(x(piece.start) + 1.0), rect.y_range());
        let response = canvas.clickable(area, "section", index);
        let is_current = index == current.saturating_sub(1);
        canvas.fill(
            area,
            if response.hovered() {
                HOVERED
            } else if is_current {
                RAISED
            } else {
                PANEL
            },
        );
        if is_current {
            canvas.clipped(area.with_max_x(x(progress))).fill(area, RAISED.lerp_to_gamma(LIMELIGHT, 0.25));
        }
        let label = area.shrink2(vec2(4.0 * canvas.unit, 0.0));
        if label.width() > 10.0 * canvas.unit {
            let colour = if is_current { LIMELIGHT } else { MUTED };
            canvas.text(label, Align2::CENTER_CENTER, &piece.name, canvas.bold(14.0), colour);
        }
        target = target.or(response.clicked().then_some(piece.target));
    }
    target
}
