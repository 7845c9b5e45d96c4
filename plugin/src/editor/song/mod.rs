//! The Song panel: the order of sections, what the reader guessed, and the switches that settle it.

mod order;
mod reading;

use std::path::PathBuf;
use std::sync::Arc;

use egui::{Align2, Rect, Ui};
use souffleur_song::{Edition, Passage};

use super::browser::Purpose;
use super::errands::{Errands, Pending};
use super::pages::{Page, Route, Scene};
use super::saving::Saving;
use super::theme::*;
use crate::prepare::{self, Change};

#[derive(Default)]
pub(super) struct SongPanel {
    /// The loaded song, and its passages.
    edition: Option<(Arc<Edition>, Vec<Passage>)>,
    changing: Pending<bool>,
    saving: Saving,
}

impl SongPanel {
    fn change(&mut self, errands: &mut Errands, change: Change) {
        if let Some((edition, _)) = self.edition.clone().filter(|_| !self.changing.is_waiting()) {
            self.changing = errands.run(move |shared| prepare::change(shared, &edition, change));
        }
    }
}

impl Page for SongPanel {
    fn collect(&mut self, scene: &mut Scene, is_shown: bool) {
        scene.routes.extend((self.changing.collect() == Some(true) && is_shown).then_some(Route::EndBrowsing));
        let loaded = scene.shared.document.lock().edition.clone();
        if loaded.as_ref().map(Arc::as_ptr) != self.edition.as_ref().map(|(edition, _)| Arc::as_ptr(edition)) {
            self.edition = loaded.map(|edition| (edition.clone(), edition.song.passages()));
            self.saving.forget();
        }
        self.saving.collect(scene, is_shown);
    }

    fn chosen(&mut self, purpose: Purpose, path: PathBuf, scene: &mut Scene) {
        if purpose == Purpose::Lyrics {
            self.change(scene.errands, Change::LyricsFile(Some(path)));
        } else if let Some((edition, _)) = self.edition.clone() {
            self.saving.start("The song", path, scene, move |_, folder| prepare::save(&edition, folder));
        }
    }

    fn show(&mut self, ui: &mut Ui, mut rect: Rect, scene: &mut Scene) {
        let Some((edition, passages)) = &self.edition else { return };
        scene.shared.document.lock().guesses_seen = true;
        let unit = scene.unit;
        let canvas = Canvas::new(ui, unit);
        let mut footer = canvas.cut_bottom(&mut rect, 40.0, 8.0);
        let [left, right] = canvas.tiles(rect, [1.0, 1.0]);
        if canvas.button(canvas.cut_right(&mut footer, 92.0, 8.0), "Close", Emphasis::Plain) {
            scene.go(Route::Close);
        }
        let mut button = |label| canvas.button(canvas.cut_left(&mut footer, 148.0, 8.0), label, Emphasis::Plain);
        let mut purpose = button("Save song file").then_some(Purpose::Save);
        let (setup, mut change) = (&edition.setup, None);
        if setup.lyrics_source.is_some() && setup.source.is_some() {
            change = button("Remove lyrics").then_some(Change::LyricsFile(None));
        } else if !(edition.song.notes.is_empty() && setup.takes.is_empty()) && button("Add lyrics file") {
            purpose = Some(Purpose::Lyrics);
        }
        let (status, colour) = match (self.saving.report(), &setup.lyrics_source) {
            (Some(report), _) => (report, GOOD),
            (None, Some(lyrics)) => (format!("Lyrics from {}", lyrics.name), MUTED),
            (None, None) => (String::new(), MUTED),
        };
        canvas.text(footer.shrink(6.0 * unit), Align2::LEFT_CENTER, &status, canvas.regular(14.0), colour);

        change = change.or(order::show(ui, unit, left, edition, passages));
        change = change.or(reading::show(ui, unit, right, edition));
        // The first click of two has moved the rows under the pointer.
        if let Some(change) = change.filter(|_| !is_repeat_click(ui)) {
            self.change(scene.errands, change);
        }
        scene.routes.extend(purpose.map(Route::Browse));
    }
}
