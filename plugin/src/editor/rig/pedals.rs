//! MIDI learn: which key, controller or program change does what.

use egui::{Align2, Rect, vec2};

use super::key_name;
use crate::editor::theme::*;
use crate::rig::{Action, Trigger};
use crate::shared::Shared;

pub(super) fn show(canvas: &Canvas, rect: Rect, shared: &Shared) {
    let [mut rect] = canvas.tiles(rect, [1.0]);
    canvas.caption(canvas.cut_top(&mut rect, 20.0, 0.0), "HANDS-FREE CONTROL");
    let text =
        "Send a pedal's or a keyboard's MIDI to this track, click Learn, and press it. CC 120 to 127 are never taken.";
    canvas.paragraph(&mut rect, text, MUTED);
    let (pedals, learning) = (shared.document.lock().rig.pedals.clone(), shared.learning());
    let row_units = rect.height() / canvas.unit / Action::ALL.len() as f32;
    for action in Action::ALL {
        let row = canvas.cut_top(&mut rect, row_units, 0.0);
        canvas.painter.hline(row.x_range(), row.top(), (1.0, RAISED));
        let mut row = Rect::from_center_size(row.center(), vec2(row.width(), 32.0 * canvas.unit));
        let is_learning = learning == Some(action);
        let triggers: Vec<_> =
            pedals.iter().filter(|pedal| pedal.action == action).map(|pedal| describe(pedal.trigger)).collect();

        let (label, emphasis) = if is_learning { ("Cancel", Emphasis::Primary) } else { ("Learn", Emphasis::Plain) };
        if canvas.button(canvas.cut_right(&mut row, 88.0, 6.0), label, emphasis) {
            shared.learn((!is_learning).then_some(action));
        }
        let forget = canvas.cut_right(&mut row, 88.0, 6.0);
        if !triggers.is_empty() && canvas.button(forget, "Forget", Emphasis::Plain) {
            shared.change_rig(|rig| rig.pedals.retain(|pedal| pedal.action != action));
        }
        canvas.text(canvas.cut_left(&mut row, 200.0, 0.0), Align2::LEFT_CENTER, name(action), canvas.bold(16.0), TEXT);
        let (text, ink) = match triggers.is_empty() {
            _ if is_learning => ("Press the pedal now…".into(), LIMELIGHT),
            true => ("No pedal".into(), FAINT),
            false => (triggers.join("; "), COOL),
        };
        canvas.text(row, Align2::LEFT_CENTER, &text, canvas.regular(15.0), ink);
    }
}

fn name(action: Action) -> &'static str {
    match action {
        Action::NextLine => "Next line",
        Action::PreviousLine => "Previous line",
        Action::NextSection => "Next section",
        Action::PreviousSection => "Previous section",
        Action::Hold => "Hold",
        Action::Restart => "Restart",
        Action::NextSong => "Next song",
        Action::PreviousSong => "Previous song",
        Action::LearnTake => "Learn this take",
    }
}

fn describe(trigger: Trigger) -> String {
    match trigger {
        Trigger::Note { channel, key } => format!("Note {}, channel {channel}", key_name(key)),
        Trigger::Control { channel, controller } => format!("CC {controller}, channel {channel}"),
        Trigger::Program { channel, program } => format!("Program {program}, channel {channel}"),
    }
}
