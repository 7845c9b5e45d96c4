//! The sections as they are performed, and below them those that were dropped.

use egui::{Align2, Color32, Rect, Ui, vec2};
use souffleur_song::{Edition, Passage, Song};

use crate::editor::theme::*;
use crate::editor::widgets;
use crate::prepare::Change;

const ROW_UNITS: f32 = 50.0;
/// More than fit in a row.
const OPENING_WORDS: usize = 12;

pub(super) fn show(ui: &mut Ui, unit: f32, mut rect: Rect, edition: &Edition, passages: &[Passage]) -> Option<Change> {
    let canvas = Canvas::new(ui, unit);
    let mut heading = canvas.cut_top(&mut rect, 24.0, 4.0);
    let is_reset = edition.setup.order.is_some()
        && canvas.button(canvas.cut_right(&mut heading, 100.0, 0.0), "Reset order", Emphasis::Plain);
    canvas.caption(heading, "ORDER OF SECTIONS");

    let order = edition.setup.order.clone().unwrap_or_else(|| (0..passages.len()).collect());
    let mut is_dropped = vec![true; passages.len()];
    order.iter().for_each(|&passage| is_dropped[passage] = false);
    let dropped: Vec<_> = (0..passages.len()).filter(|&passage| is_dropped[passage]).collect();

    let mut new_order = None;
    widgets::list(ui, unit, rect, "order", (order.len() + dropped.len(), ROW_UNITS), |canvas, rect, row| {
        let mut rect = rect.shrink2(vec2(0.0, 4.0 * unit));
        canvas.painter.hline(rect.x_range(), rect.top() - 3.0 * unit, (1.0, RAISED));
        let passage = order.get(row).copied().unwrap_or_else(|| dropped[row - order.len()]);
        let (edited, number, colour) = match order.get(row) {
            Some(_) => (buttons(canvas, &mut rect, &order, row), (row + 1).to_string(), TEXT),
            None => (bring_back(canvas, &mut rect, &order, passage), "–".into(), FAINT),
        };
        canvas.text(canvas.cut_left(&mut rect, 28.0, 0.0), Align2::LEFT_CENTER, &number, canvas.bold(14.0), FAINT);
        describe(canvas, rect.shrink2(vec2(0.0, 2.0 * unit)), &edition.song, &passages[passage], colour);
        new_order = new_order.take().or(edited);
    });
    let is_own = |order: &Vec<usize>| order.iter().copied().eq(0..passages.len());
    new_order
        .map(|order| Change::Order(Some(order).filter(|order| !is_own(order))))
        .or(is_reset.then_some(Change::Order(None)))
}

/// Takes its room from the right of `rect`, and gives the order that a click asks for.
fn buttons(canvas: &Canvas, rect: &mut Rect, order: &[usize], row: usize) -> Option<Vec<usize>> {
    type Edit = fn(&mut Vec<usize>, usize);
    let buttons: [(&str, f32, bool, Edit); 4] = [
        ("Drop", 54.0, order.len() > 1, |order, row| _ = order.remove(row)),
        ("Repeat", 68.0, true, |order, row| order.insert(row, order[row])),
        ("↓", 32.0, row + 1 < order.len(), |order, row| order.swap(row, row + 1)),
        ("↑", 32.0, row > 0, |order, row| order.swap(row - 1, row)),
    ];
    let mut edited = None;
    for (label, width, is_possible, edit) in buttons {
        let place = canvas.cut_right(rect, width, 4.0).shrink2(vec2(0.0, 5.0 * canvas.unit));
        if is_possible && canvas.button(place, label, Emphasis::Plain) {
            edit(edited.insert(order.to_vec()), row);
        }
    }
    edited
}

/// A section comes back after the one that it follows in the song.
fn bring_back(canvas: &Canvas, rect: &mut Rect, order: &[usize], passage: usize) -> Option<Vec<usize>> {
    let place = canvas.cut_right(rect, 126.0, 4.0).shrink2(vec2(0.0, 5.0 * canvas.unit));
    canvas.button(place, "Bring back", Emphasis::Plain).then(|| {
        let before = (0..order.len()).filter(|&row| order[row] < passage).max_by_key(|&row| order[row]);
        let (earlier, later) = order.split_at(before.map_or(0, |row| row + 1));
        [earlier, &[passage], later].concat()
    })
}

fn describe(canvas: &Canvas, rect: Rect, song: &Song, passage: &Passage, colour: Color32) {
    let words = song.lyrics.words[passage.words.clone()].iter().take(OPENING_WORDS);
    let opening = match song.bar_at(passage.span.start) {
        Some(bar) if passage.words.is_empty() => format!("No words, from bar {}", bar.number),
        _ => words.map(|word| word.text.as_str()).collect::<Vec<_>>().join(" "),
    };
    canvas.text(rect, Align2::LEFT_TOP, &passage.name, canvas.bold(16.0), colour);
    canvas.text(rect, Align2::LEFT_BOTTOM, &opening, canvas.regular(13.0), if colour == TEXT { MUTED } else { colour });
}
