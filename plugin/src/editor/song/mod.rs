//! The Song panel: the order of sections, what the reader guessed, and the switches that settle it.

mod order;
mod reading;

use std::path::PathBuf;
use std::sync::Arc;

use egui::{Align2, Rect, ScrollArea, Ui, UiBuilder};
use souffleur_song::{Edition, Passage};

use super::browser::Purpose;
use super::errands::{Errands, Pending};
use super::theme::*;
use crate::prepare::{self, Change};
use crate::shared::Shared;

#[derive(Default)]
pub(super) struct SongPanel {
    pub(super) is_open: bool,
    /// The loaded song, and its passages.
    edition: Option<(Arc<Edition>, Vec<Passage>)>,
    changing: Pending<bool>,
    saving: Pending<Option<PathBuf>>,
    saved_as: Option<PathBuf>,
}

impl SongPanel {
    /// True when a change or a save has just succeeded.
    pub(super) fn collect(&mut self, shared: &Shared) -> bool {
        let is_changed = self.changing.collect() == Some(true);
        let loaded = shared.document.lock().edition.clone();
        if loaded.as_ref().map(Arc::as_ptr) != self.edition.as_ref().map(|(edition, _)| Arc::as_ptr(edition)) {
            self.edition = loaded.map(|edition| (edition.clone(), edition.song.passages()));
            self.is_open &= self.edition.is_some();
            self.saved_as = None;
        }
        let Some(saved_as) = self.saving.collect() else { return is_changed };
        self.saved_as = saved_as;
        self.saved_as.is_some()
    }

    pub(super) fn change(&mut self, errands: &mut Errands, change: Change) {
        if let Some((edition, _)) = self.edition.clone().filter(|_| !self.changing.is_waiting()) {
            self.changing = errands.run(move |shared| prepare::change(shared, &edition, change));
        }
    }

    pub(super) fn save(&mut self, errands: &mut Errands, folder: PathBuf) {
        let Some((edition, _)) = self.edition.clone().filter(|_| !self.saving.is_waiting()) else { return };
        self.saving = errands.run(move |shared| {
            let report =
                |cause: &_| shared.notify(format!("The song cannot be saved in {}: {cause}", folder.display()));
            prepare::save(&edition, &folder).inspect_err(report).ok()
        });
    }

    /// Gives the purpose for which the user wants the file browser.
    pub(super) fn show(&mut self, ui: &mut Ui, unit: f32, mut rect: Rect, errands: &mut Errands) -> Option<Purpose> {
        let (edition, passages) = self.edition.as_ref()?;
        let canvas = Canvas::new(ui, unit);
        let mut footer = canvas.cut_bottom(&mut rect, 40.0, 8.0);
        let [left, right] = canvas.tiles(rect, [1.0, 1.0]);
        self.is_open = !canvas.button(canvas.cut_right(&mut footer, 92.0, 8.0), "Close", Emphasis::Plain);
        let mut button = |label| canvas.button(canvas.cut_left(&mut footer, 148.0, 8.0), label, Emphasis::Plain);
        let mut purpose = button("Save song file").then_some(Purpose::Save);
        let (setup, mut change) = (&edition.setup, None);
        if setup.lyrics_source.is_some() && setup.source.is_some() {
            change = button("Remove lyrics").then_some(Change::LyricsFile(None));
        } else if !edition.song.notes.is_empty() && button("Add lyrics file") {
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
            self.change(errands, change);
        }
        purpose
    }
}

fn scrolling(ui: &mut Ui, unit: f32, rect: Rect, name: &str) -> (ScrollArea, Ui) {
    let mut area = ui.new_child(UiBuilder::new().max_rect(rect));
    area.spacing_mut().item_spacing.y = 0.0;
    area.spacing_mut().scroll.bar_width = 12.0 * unit;
    (ScrollArea::vertical().id_salt(name).auto_shrink(false), area)
}
