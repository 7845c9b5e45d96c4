//! The line being sung, between the one before and the one to come.

use std::sync::Arc;

use egui::text::LayoutJob;
use egui::{Color32, FontId, Galley, Rect, Stroke, TextFormat, Vec2, pos2, vec2};
use souffleur_follow::Target;
use souffleur_song::{Song, Word};

use super::theme::*;
use crate::place::Place;

/// A line is set in the largest of these sizes that fits.
const SIZES: [f32; 10] = [68.0, 60.0, 52.0, 46.0, 40.0, 34.0, 28.0, 23.0, 18.0, 14.0];
/// One slightly smaller row reads better than two large ones.
const LARGEST_BROKEN_SIZE: f32 = 52.0;
/// Words beyond this could not be read at any size.
const MOST_WORDS: usize = 200;
const SUNG: Color32 = Color32::from_rgb(134, 122, 98);

/// The line to show large: once a line has been sung to its end, the singer needs the next.
pub(super) fn current_line(song: &Song, place: Place) -> usize {
    let Some(line) = place.line(song) else { return 0 };
    let last_syllable =
        song.lyrics.words[song.lyrics.lines[line].words.clone()].last().and_then(|w| w.syllables.last());
    let finished = last_syllable.zip(place.quarter).is_some_and(|(syllable, quarter)| quarter >= syllable.end);
    (line + usize::from(finished)).min(song.lyrics.lines.len() - 1)
}

pub(super) fn show(canvas: &Canvas, rect: Rect, song: &Song, place: Place, locked: bool) -> Option<Target> {
    let canvas = &canvas.clipped(rect);
    let current = current_line(song, place);
    let rect = rect.shrink2(vec2(12.0 * canvas.unit, 0.0));
    let (before, rest) = rect.split_top_bottom_at_fraction(0.15);
    let (now, next) = rest.split_top_bottom_at_fraction(0.62);

    let lit = |index: usize, word: &Word, font: &FontId| light(word, index, place, locked, font);
    let plain = |colour| {
        move |_, word: &Word, font: &FontId| LayoutJob::simple_singleline(word.text.clone(), font.clone(), colour)
    };
    let clicks = [
        current.checked_sub(1).and_then(|previous| line(canvas, before, song, previous, 23.0, plain(FAINT))),
        line(canvas, now, song, current, SIZES[0], lit),
        line(canvas, next, song, current + 1, 40.0, plain(MUTED)),
    ];
    clicks.into_iter().flatten().next().map(Target::Word)
}

/// Colours a word by syllables. Nothing is lit unless the follower is sure.
fn light(word: &Word, index: usize, place: Place, locked: bool, font: &FontId) -> LayoutJob {
    let now = if locked { LIMELIGHT } else { MUTED };
    let mut job = LayoutJob::default();
    let mut append = |text: &str, colour| {
        // Colour alone does not carry across a stage, nor to every eye.
        let underline = if colour == LIMELIGHT { Stroke::new(0.06 * font.size, colour) } else { Stroke::NONE };
        job.append(text, 0.0, TextFormat { underline, ..TextFormat::simple(font.clone(), colour) });
    };
    match (Some(index).cmp(&place.word), place.quarter) {
        (std::cmp::Ordering::Less, _) => append(&word.text, SUNG),
        (std::cmp::Ordering::Greater, _) => append(&word.text, TEXT),
        (_, Some(quarter)) if !word.syllables.is_empty() => {
            let sounding = word.syllables.partition_point(|syllable| syllable.start <= quarter).saturating_sub(1);
            for (index, syllable) in word.syllables.iter().enumerate() {
                let colour = if index < sounding { SUNG } else { TEXT };
                append(&syllable.text, if index == sounding { now } else { colour });
            }
        }
        _ => append(&word.text, now),
    }
    job
}

/// Draws one line centred in `rect`, and gives the word that was clicked.
fn line(
    canvas: &Canvas,
    rect: Rect,
    song: &Song,
    line: usize,
    largest: f32,
    style: impl Fn(usize, &Word, &FontId) -> LayoutJob,
) -> Option<usize> {
    let indices = song.lyrics.lines.get(line)?.words.clone().take(MOST_WORDS);
    let mut rows = Rows::default();
    for size in SIZES.into_iter().filter(|&size| size <= largest) {
        let font = canvas.bold(size);
        let galleys = indices.clone().map(|index| {
            let mut job = style(index, &song.lyrics.words[index], &font);
            job.wrap.max_width = rect.width();
            (index, canvas.painter.layout_job(job))
        });
        rows = Rows::flow(galleys.collect(), 0.27 * font.size, rect.width());
        if rows.height() <= rect.height() && (rows.rows.len() == 1 || size <= LARGEST_BROKEN_SIZE) {
            break;
        }
    }

    let canvas = canvas.clipped(rect);
    let mut clicked = None;
    let mut top = (rect.center().y - rows.height() / 2.0).max(rect.top());
    for row in rows.rows {
        let mut left = rect.center().x - row.size.x / 2.0;
        for (index, galley) in row.words {
            let word = Rect::from_min_size(pos2(left, top), galley.size());
            let touch = word.expand2(vec2(rows.space / 2.0, 0.0));
            let response = canvas.clickable(touch, "word", index);
            if response.hovered() {
                canvas.fill(touch, PANEL);
            }
            clicked = clicked.or(response.clicked().then_some(index));
            canvas.painter.galley(word.min, galley, TEXT);
            left = word.right() + rows.space;
        }
        top += row.size.y;
    }
    clicked
}

#[derive(Default)]
struct Rows {
    rows: Vec<Row>,
    space: f32,
}

struct Row {
    words: Vec<(usize, Arc<Galley>)>,
    size: Vec2,
}

impl Rows {
    /// Breaks words into rows of about equal length, so that no word is left alone on the last.
    fn flow(words: Vec<(usize, Arc<Galley>)>, space: f32, width: f32) -> Self {
        let total = words.iter().map(|(_, galley)| galley.size().x + space).sum::<f32>() - space;
        let fair_width = total / (total / width).ceil();
        let mut rows: Vec<Row> = Vec::new();
        for word in words {
            let size = word.1.size();
            match rows.last_mut() {
                Some(row) if row.size.x < fair_width - space && row.size.x + space + size.x <= width => {
                    row.size = vec2(row.size.x + space + size.x, row.size.y.max(size.y));
                    row.words.push(word);
                }
                _ => rows.push(Row { words: vec![word], size }),
            }
        }
        Self { rows, space }
    }

    fn height(&self) -> f32 {
        self.rows.iter().map(|row| row.size.y).sum()
    }
}
