//! The input parameters, each with a slider, steps and a way back to its default.

use egui::{Align2, CursorIcon, Rect, Sense, pos2, vec2};
use nice_plug::prelude::{Param, ParamSetter};

use super::theme::*;
use crate::params::Inputs;

pub(super) fn set<P: Param>(setter: &ParamSetter, param: &P, value: P::Plain) {
    setter.begin_set_parameter(param);
    setter.set_parameter(param, value);
    setter.end_set_parameter(param);
}

pub(super) fn show(canvas: &Canvas, rect: Rect, inputs: &Inputs, setter: &ParamSetter) {
    let [threshold, voice, line_lead, key, tuning, lead] = canvas.tiles(rect, [1.0, 1.0, 1.08, 0.9, 0.97, 1.08]);
    control(canvas, threshold, &inputs.threshold, setter, "Confidence to lock", 49.0);
    control(canvas, voice, &inputs.voice_sensitivity, setter, "To a faint voice", 20.0);
    control(canvas, line_lead, &inputs.line_lead_ms, setter, "Changes the line early", 40.0);
    control(canvas, key, &inputs.key, setter, "From the score", 13.0);
    control(canvas, tuning, &inputs.tuning, setter, "From A = 440 Hz", 101.0);
    control(canvas, lead, &inputs.lead_ms, setter, "Sends outputs early", 100.0);
}

/// The buttons cross the whole range in `steps` clicks.
fn control<P: Param>(canvas: &Canvas, mut rect: Rect, param: &P, setter: &ParamSetter, hint: &str, steps: f32) {
    let value = param.unmodulated_normalized_value();
    let mut heading = canvas.cut_top(&mut rect, 16.0, 0.0);
    if (value - param.default_normalized_value()).abs() > 1e-4 {
        let reset =
            canvas.cut_right(&mut heading, 44.0, 0.0).translate(vec2(4.0 * canvas.unit, 0.0)).expand(3.0 * canvas.unit);
        if canvas.button(reset, "Reset", Emphasis::Plain) {
            set(setter, param, param.default_plain_value());
        }
    }
    canvas.caption(heading, &param.name().to_uppercase());
    canvas.text(canvas.cut_bottom(&mut rect, 16.0, 2.0), Align2::LEFT_BOTTOM, hint, canvas.regular(12.0), MUTED);
    slider(canvas, canvas.cut_bottom(&mut rect, 22.0, 2.0), param, setter);

    canvas.cut_top(&mut rect, 8.0, 0.0);
    let buttons =
        [(canvas.cut_left(&mut rect, 26.0, 0.0), "−", -1.0), (canvas.cut_right(&mut rect, 26.0, 0.0), "+", 1.0)];
    for (button, label, direction) in buttons {
        if canvas.button(button, label, Emphasis::Plain) {
            set(setter, param, param.preview_plain((value + direction / steps).clamp(0.0, 1.0)));
        }
    }
    canvas.text(rect, Align2::CENTER_CENTER, &param.normalized_value_to_string(value, true), canvas.bold(19.0), TEXT);
}

fn slider(canvas: &Canvas, rect: Rect, param: &impl Param, setter: &ParamSetter) {
    let track = Rect::from_center_size(rect.center(), vec2(rect.width() - 12.0 * canvas.unit, 4.0 * canvas.unit));
    let response = canvas.ui.interact(rect, canvas.ui.make_persistent_id(param.name()), Sense::click_and_drag());
    if response.drag_started() || response.clicked() {
        setter.begin_set_parameter(param);
    }
    if let Some(pointer) = response.interact_pointer_pos().filter(|_| response.dragged() || response.clicked()) {
        setter.set_parameter_normalized(param, ((pointer.x - track.left()) / track.width()).clamp(0.0, 1.0));
    }
    if response.drag_stopped() || response.clicked() {
        setter.end_set_parameter(param);
    }
    let value = param.unmodulated_normalized_value();
    canvas.meter(track, value, LIMELIGHT);
    canvas.painter.circle_filled(pos2(track.left() + value * track.width(), track.center().y), 6.0 * canvas.unit, TEXT);
    response.on_hover_cursor(CursorIcon::ResizeHorizontal);
}
