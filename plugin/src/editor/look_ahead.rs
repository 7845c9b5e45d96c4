//! Scrolling away from the performers' place. It tells the follower nothing, and the follower does not end it.

use std::sync::{Arc, Weak};

use egui::{Rect, Sense};
use souffleur_follow::Place;
use souffleur_song::{Quarters, Song};

use super::theme::Canvas;

#[derive(Default)]
pub(super) struct LookAhead {
    /// In lines, or in bars if the song has no words. `None` goes with the performers.
    at: Option<f32>,
    song: Weak<Song>,
}

impl LookAhead {
    /// Another song ends it.
    pub(super) fn keep_to(&mut self, song: Option<&Arc<Song>>) {
        let song = song.map(Arc::downgrade).unwrap_or_default();
        if !song.ptr_eq(&self.song) {
            *self = Self { at: None, song };
        }
    }

    pub(super) fn come_back(&mut self) {
        self.at = None;
    }

    pub(super) fn position(&self) -> Option<f32> {
        self.at
    }

    pub(super) fn index(&self) -> Option<usize> {
        self.at.map(|at| at.round() as usize)
    }

    pub(super) fn quarter(&self, song: &Song) -> Option<Quarters> {
        match song.lyrics.lines.get(self.index()?) {
            Some(line) => song.lyrics.words[line.words.start].start(),
            None => Some(song.bars.get(self.index()?)?.start),
        }
    }

    /// By whole lines or bars.
    pub(super) fn step(&mut self, song: &Song, place: Place, steps: f32) {
        self.at = self.at.map(f32::round);
        self.move_by(song, place, steps);
    }

    /// Follows the wheel and a drag over `rect`. Call it before the words are drawn, so that they get their clicks.
    pub(super) fn scroll(&mut self, canvas: &Canvas, rect: Rect, song: &Song, place: Place, line_height: f32) {
        let ui = canvas.ui;
        let drag = ui.interact(rect, ui.make_persistent_id("look ahead"), Sense::drag());
        // A click that slips a little is still a click.
        let is_dragged = ui.input(|input| input.pointer.is_decidedly_dragging());
        let dragged = if is_dragged { drag.drag_delta().y } else { 0.0 };
        let wheeled =
            if ui.rect_contains_pointer(rect) { ui.input(|input| input.smooth_scroll_delta().y) } else { 0.0 };
        if dragged + wheeled != 0.0 {
            self.move_by(song, place, -(dragged + wheeled) / line_height);
        }
    }

    fn move_by(&mut self, song: &Song, place: Place, distance: f32) {
        let (current, count) = match song.lyrics.lines.len() {
            0 => (place.bar(song).map_or(0, |bar| bar.index), song.bars.len()),
            lines => (place.line_in_view(song), lines),
        };
        self.at = Some((self.at.unwrap_or(current as f32) + distance).clamp(0.0, count.saturating_sub(1) as f32));
    }
}
