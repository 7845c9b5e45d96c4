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
use super::theme::*;
use crate::prepare::{self, Change};

#[derive(Default)]
pub(super) struct SongPanel {
    /// The loaded song, and its passages.
    edition: Option<(Arc<Edition>, Vec<Passage>)>,
    changing: Pending<bool>,
    saving: Pending<Option<PathBuf>>,
    saved_as: Option<PathBuf>,
}

impl SongPanel {
    fn change(&mut self, errands: &mut Errands, change: Change) {
        if let Some((edition, _)) = self.edition.clone().filter(|_| !self.changing.is_waiting()) {
            self.changing = errands.run(move |shared| prepare::change(shared, &edition, change));
        }
    }

    fn save(&mut self, errands: &mut Errands, folder: PathBuf) {
        let Some((edition, _)) = self.edition.clone().filter(|_| !self.saving.is_waiting()) else { return };
        self.saving = errands.run(move |shared| {
            let report =
                |cause: &_| shared.notify(format!("The song cannot be saved in {}: {cause}", folder.display()));
            prepare::save(&edition, &folder).inspect_err(report).ok()
        });
    }
}

impl Page for SongPanel {
    fn collect(&mut self, scene: &mut Scene, is_shown: bool) {
        let mut is_done = self.changing.collect() == Some(true);
        let loaded = scene.shared.document.lock().edition.clone();
        if loaded.as_ref().map(Arc::as_ptr) != self.edition.as_ref().map(|(edition, _)| Arc::as_ptr(edition)) {
            self.edition = loaded.map(|edition| (edition.clone(), edition.song.passages()));
            self.saved_as = None;
        }
        if let Some(saved_as) = self.saving.collect() {
            is_done = saved_as.is_some();
            self.saved_as = saved_as;
        }
        scene.routes.extend((is_done && is_shown).then_some(Route::EndBrowsing));
    }

    fn chosen(&mut self, purpose: Purpose, path: PathBuf, scene: &mut Scene) {
        match purpose {
            Purpose::Lyrics => self.change(scene.errands, Change::LyricsFile(Some(path))),
            _ => self.save(scene.errands, path),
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
        let (status, colour) = match (&self.saved_as, &setup.lyrics_source) {
            (Some(path), _) => (format!("Saved as {}", path.file_name().unwrap_or_default().display()), GOOD),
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
