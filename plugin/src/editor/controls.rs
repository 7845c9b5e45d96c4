//! The row of buttons that steer the follower, and those that only look ahead.

use egui::{Align2, Rect};

use super::pages::Scene;
use super::settings;
use super::theme::*;
use crate::rig::Action;
use crate::shared::Command;

pub(super) const HEIGHT_UNITS: f32 = 32.0;
const WAY_BACK_UNITS: f32 = 124.0;

/// Gives the room that is left in the middle.
pub(super) fn show(canvas: &Canvas, mut rect: Rect, scene: &mut Scene) -> Rect {
    let following = scene.inputs.follow.value();
    let label = if following { "Follow on" } else { "Follow off" };
    if canvas.button(canvas.cut_left(&mut rect, 94.0, 16.0), label, Emphasis::selected_if(following)) {
        settings::set(scene.setter, &scene.inputs.follow, !following);
    }
    let Some(song) = scene.snapshot.song.as_deref() else { return rect };
    let is_held = scene.shared.is_holding();
    for (action, label, width, gap) in [
        (Action::PreviousSection, "← Section", 90.0, 4.0),
        (Action::PreviousLine, "← Line", 70.0, 4.0),
        (Action::NextLine, "Line →", 70.0, 4.0),
        (Action::NextSection, "Section →", 90.0, 16.0),
        (Action::Hold, "Hold", 60.0, 4.0),
        (Action::Restart, "Restart", 74.0, 16.0),
    ] {
        let emphasis = if action == Action::Hold && is_held { Emphasis::Primary } else { Emphasis::Plain };
        if canvas.button(canvas.cut_left(&mut rect, width, gap), label, emphasis) {
            scene.shared.send(if action == Action::Restart { Command::Restart } else { Command::Act(action) });
            if action != Action::Hold {
                scene.look_ahead.come_back();
            }
        }
    }

    for (label, step) in [("▼", 1.0), ("▲", -1.0)] {
        if canvas.button(canvas.cut_right(&mut rect, 36.0, 4.0), label, Emphasis::Plain) {
            scene.look_ahead.step(song, scene.now.place, step);
        }
    }
    let way_back = canvas.cut_right(&mut rect, WAY_BACK_UNITS, 0.0);
    if scene.look_ahead.position().is_none() {
        let label = way_back.shrink(6.0 * canvas.unit);
        canvas.text(label, Align2::RIGHT_CENTER, "Look ahead", canvas.regular(14.0), MUTED);
    } else if canvas.button(way_back, "Back to now", Emphasis::Primary) {
        scene.look_ahead.come_back();
    }
    rect
}
