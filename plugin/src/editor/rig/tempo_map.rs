//! Exports what was followed as a MIDI file of tempi and markers.

use std::path::PathBuf;

use egui::{Align2, Rect, vec2};

use crate::editor::browser::Purpose;
use crate::editor::errands::Pending;
use crate::editor::pages::{Route, Scene};
use crate::editor::theme::*;
use crate::prepare;

#[derive(Default)]
pub(super) struct TempoMap {
    saving: Pending<Option<PathBuf>>,
    saved_as: Option<PathBuf>,
}

impl TempoMap {
    pub(super) fn collect(&mut self, scene: &mut Scene, is_shown: bool) {
        if let Some(saved_as) = self.saving.collect() {
            scene.routes.extend((saved_as.is_some() && is_shown).then_some(Route::EndBrowsing));
            self.saved_as = saved_as;
        }
        self.saved_as.take_if(|_| !is_shown);
    }

    pub(super) fn export(&mut self, folder: PathBuf, scene: &mut Scene) {
        let Some(song) = scene.snapshot.song.clone().filter(|_| !self.saving.is_waiting()) else { return };
        self.saving = scene.errands.run(move |shared| {
            let followed = shared.followed.lock().clone();
            let midi = followed.to_midi(&song).map_err(std::io::Error::other);
            let report =
                |cause: &_| shared.notify(format!("The tempo map cannot be saved in {}: {cause}", folder.display()));
            midi.and_then(|midi| prepare::save_tempo_map(&midi, &song.title, &folder)).inspect_err(report).ok()
        });
    }

    pub(super) fn show(&self, canvas: &Canvas, rect: Rect, scene: &mut Scene) {
        let [rect] = canvas.tiles(rect, [1.0]);
        if scene.snapshot.song.is_none() || scene.shared.followed.lock().is_empty() {
            let text = "Perform the song, or play a recording of it through this track. Then its tempi and markers can be exported here as a MIDI file.";
            return canvas.placeholder(rect, "Nothing has been followed yet", text);
        }
        let (rect, mut below) = rect.split_top_bottom_at_fraction(0.56);
        let text = "Export the take as a MIDI file of tempi and markers. Import that at the start of your project, and the grid falls on the beats that were played.";
        canvas.placeholder(
            rect.with_min_y(rect.bottom() - 150.0 * canvas.unit),
            "Fit your DAW's grid to this take",
            text,
        );
        let button =
            Rect::from_center_size(canvas.cut_top(&mut below, 44.0, 14.0).center(), vec2(200.0, 44.0) * canvas.unit);
        if canvas.button(button, "Export tempo map", Emphasis::Primary) {
            scene.go(Route::Browse(Purpose::TempoMap));
        }
        if let Some(path) = &self.saved_as {
            let text = format!("Saved as {}", path.file_name().unwrap_or_default().display());
            canvas.text(below, Align2::CENTER_TOP, &text, canvas.regular(14.0), GOOD);
        }
    }
}
