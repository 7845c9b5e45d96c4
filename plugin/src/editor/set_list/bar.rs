//! For the main and the stage view: which song of the set is on, and which comes next.

use egui::{Align2, Color32, Rect};

use super::{next_in, title_of};
use crate::editor::now::Status;
use crate::editor::pages::Scene;
use crate::editor::theme::*;
use crate::rig::Action;
use crate::shared::Command;

pub(in crate::editor) const HEIGHT_UNITS: f32 = 30.0;
const BUTTON_UNITS: f32 = 80.0;

/// What is left of `rect` between the [`buttons`].
pub(in crate::editor) fn between_buttons(canvas: &Canvas, rect: Rect) -> Rect {
    rect.shrink2(egui::vec2((BUTTON_UNITS + 12.0) * canvas.unit, 0.0))
}

pub(in crate::editor) fn buttons(canvas: &Canvas, mut rect: Rect, scene: &mut Scene) {
    let earlier = &scene.set.entries[..scene.set.current.unwrap_or(0)];
    let has_previous = earlier.iter().any(|entry| entry.problem().is_none());
    for (place, label, action, is_possible) in [
        (canvas.cut_left(&mut rect, BUTTON_UNITS, 0.0), "← Song", Action::PreviousSong, has_previous),
        (canvas.cut_right(&mut rect, BUTTON_UNITS, 0.0), "Song →", Action::NextSong, next_in(scene.set).is_some()),
    ] {
        if canvas.button_if(is_possible, place, label, Emphasis::Plain) {
            scene.shared.send(Command::Act(action));
        }
    }
}

/// In type of `size` units.
pub(in crate::editor) fn songs(canvas: &Canvas, rect: Rect, scene: &Scene, size: f32, ink: Color32) {
    let (set, gap) = (scene.set, 0.6 * size * canvas.unit);
    let is_listening = scene.snapshot.listens_for_song && matches!(scene.now.status, Status::Gate(_) | Status::NoSong);
    let mut middle = egui::Rangef::point(rect.center().x).expand(gap);
    if is_listening {
        let text = "Listening for a song";
        let place = canvas.text(rect, Align2::CENTER_CENTER, text, canvas.bold(0.85 * size), COOL);
        let phase = canvas.ui.input(|input| input.time * 3.0).sin() as f32;
        let lamp = place.left_center() - egui::vec2(gap, 0.0);
        canvas.painter.circle_filled(lamp, 0.25 * size * canvas.unit, COOL.gamma_multiply(0.65 + 0.35 * phase));
        middle = place.x_range().expand(2.5 * gap);
    }
    let (mut left, right) = (rect.with_max_x(middle.min), rect.with_min_x(middle.max));
    if let Some(current) = set.current {
        let count = format!("{} of {}", current + 1, set.entries.len());
        left.min.x = canvas.text(left, Align2::LEFT_CENTER, &count, canvas.bold(size), LIMELIGHT).right() + gap;
        canvas.text(left, Align2::LEFT_CENTER, title_of(&set.entries[current]), canvas.bold(size), ink);
    }
    let next = next_in(set).map_or("Last song".into(), |next| format!("Next: {}", title_of(&set.entries[next])));
    canvas.text(right, Align2::RIGHT_CENTER, &next, canvas.bold(size), ink);
}
