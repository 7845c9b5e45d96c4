//! Beside the list: what belongs to the selected song, and what changes the song.

use egui::{Align2, Rect};

use super::title_of;
use crate::editor::theme::*;
use crate::editor::widgets::signed;
use crate::shared::{Set, SetChange, Shared};

const ROW_UNITS: f32 = 28.0;
/// As far as the Key parameter goes.
const WIDEST_SEMITONES: i8 = 6;
const PROGRAMS: usize = 128;

pub(super) enum Wish {
    Change(SetChange),
    Replace,
}

pub(super) fn key_name(semitones: Option<i8>) -> String {
    match semitones {
        None => "Auto".into(),
        Some(0) => "as written".into(),
        Some(semitones) => signed(semitones),
    }
}

/// Takes a row from the top of `rect`, and gives what is left of it beside the `label`.
fn labelled(canvas: &Canvas, rect: &mut Rect, label: &str) -> Rect {
    let mut row = canvas.cut_top(rect, ROW_UNITS, 5.0);
    canvas.text(canvas.cut_left(&mut row, 76.0, 0.0), Align2::LEFT_CENTER, label, canvas.bold(14.0), MUTED);
    row
}

pub(super) fn song(canvas: &Canvas, mut rect: Rect, set: &Set, at: usize) -> Option<Wish> {
    let (canvas, entry, count) = (&canvas.clipped(rect), &set.entries[at], set.entries.len());
    canvas.caption(canvas.cut_top(&mut rect, 16.0, 0.0), "SELECTED SONG");
    let rows = if rect.height() > 290.0 * canvas.unit && entry.problem().is_none() { 2 } else { 1 };
    let title = canvas.wrap(title_of(entry), canvas.bold(18.0), TEXT, rect.width(), rows);
    canvas.painter.galley(canvas.cut_top(&mut rect, title.size().y / canvas.unit, 10.0).min, title, TEXT);
    let mut change = None;

    let place = format!("{} of {count}", at + 1);
    let to = canvas.stepper(labelled(canvas, &mut rect, "Place"), at, 0..=count - 1, &place, TEXT);
    change = change.or((to != at).then_some(SetChange::Move { from: at, to }));

    let (was, mut row) = (entry.song.key_semitones, labelled(canvas, &mut rect, "Key"));
    let is_auto = canvas.button(canvas.cut_right(&mut row, 54.0, 5.0), "Auto", Emphasis::selected_if(was.is_none()));
    let step = (was.unwrap_or(0).clamp(-WIDEST_SEMITONES, WIDEST_SEMITONES) + WIDEST_SEMITONES) as usize;
    let (text, ink) = if was.is_some() { (key_name(was), TEXT) } else { ("by ear".into(), MUTED) };
    let stepped = canvas.stepper(row, step, 0..=2 * WIDEST_SEMITONES as usize, &text, ink);
    let key = if stepped != step { Some(stepped as i8 - WIDEST_SEMITONES) } else { was.xor(is_auto.then_some(0)) };
    change = change.or((key != was).then_some(SetChange::Key(at, key)));

    let (was, mut row) = (entry.song.program, labelled(canvas, &mut rect, "Program"));
    let is_auto = canvas.button(canvas.cut_right(&mut row, 54.0, 5.0), "Auto", Emphasis::selected_if(was.is_none()));
    let shown = set.program_of(at);
    let (step, text) = (shown.unwrap_or(0), shown.map_or("none".into(), |program| program.to_string()));
    let stepped =
        canvas.stepper(row, step.into(), 0..=PROGRAMS - 1, &text, if was.is_some() { TEXT } else { MUTED }) as u8;
    let program = if stepped != step { Some(stepped) } else { was.xor(is_auto.then_some(step)) };
    change = change.or((program != was).then_some(SetChange::Program(at, program)));

    let mut row = canvas.cut_top(&mut rect, 30.0, 8.0);
    let width = (row.width() / canvas.unit - 10.0) / 3.0;
    let mut button = |label, emphasis| canvas.button(canvas.cut_left(&mut row, width, 5.0), label, emphasis);
    let is_replaced = button("Replace", if entry.problem().is_some() { Emphasis::Primary } else { Emphasis::Plain });
    change = change.or(button("Duplicate", Emphasis::Plain).then_some(SetChange::Duplicate(at)));
    change = change.or(button("Remove", Emphasis::Plain).then_some(SetChange::Remove(at)));
    if let Some(problem) = entry.problem() {
        canvas.paragraph(&mut rect, problem, ALARM);
    }
    change.map(Wish::Change).or(is_replaced.then_some(Wish::Replace))
}

/// Takes its room from the bottom of `rect`.
pub(super) fn switching(canvas: &Canvas, rect: &mut Rect, shared: &Shared) {
    let mut rect = canvas.cut_bottom(rect, 18.0 + 4.0 * ROW_UNITS + 3.0, 12.0);
    canvas.painter.hline(rect.x_range(), rect.top() - 8.0 * canvas.unit, (1.0, RAISED));
    canvas.caption(canvas.cut_top(&mut rect, 18.0, 0.0), "CHANGING SONGS");
    let was = shared.document.lock().rig.songs;
    let mut songs = was;
    for (label, is_on) in [
        ("Hear which song begins", &mut songs.by_ear),
        ("Send program changes", &mut songs.program_out),
        ("Obey program changes", &mut songs.program_in),
    ] {
        *is_on ^= canvas.switch(canvas.cut_top(&mut rect, ROW_UNITS, 1.0), label, *is_on);
    }
    canvas.cut_left(&mut rect, 44.0, 0.0);
    let text = songs.in_channel.map_or("On any channel".into(), |channel| format!("On channel {channel}"));
    let ink = if songs.program_in { TEXT } else { FAINT };
    let channel = canvas.stepper(rect, songs.in_channel.unwrap_or(0).into(), 0..=16, &text, ink);
    songs.in_channel = Some(channel as u8).filter(|&channel| channel > 0);
    if songs != was {
        shared.change_rig(|rig| rig.songs = songs);
    }
}
