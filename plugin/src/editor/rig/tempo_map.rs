//! Exports what was followed as a MIDI file of tempi and markers.

use std::path::PathBuf;

use egui::{Align2, Rect, vec2};

use crate::editor::browser::Purpose;
use crate::editor::pages::{Route, Scene};
use crate::editor::saving::Saving;
use crate::editor::theme::*;
use crate::prepare;

#[derive(Default)]
pub(super) struct TempoMap {
    pub saving: Saving,
}

impl TempoMap {
    pub(super) fn export(&mut self, folder: PathBuf, scene: &mut Scene) {
        let Some(song) = scene.snapshot.song.clone() else { return };
        self.saving.start("The tempo map", folder, scene, move |shared, folder| {
            let followed = shared.followed.lock().clone();
            prepare::save_tempo_map(&followed.to_midi(&song).map_err(std::io::Error::other)?, &song.title, folder)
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
        if let Some(text) = self.saving.report() {
            canvas.text(below, Align2::CENTER_TOP, &text, canvas.regular(14.0), GOOD);
        }
    }
}
