//! The input parameters, each with a slider, steps and a way back to its default.

use egui::{Align2, CursorIcon, Rect, Sense, pos2, vec2};
use nice_plug::prelude::{BoolParam, Param, ParamSetter};

use super::theme::*;
use crate::params::Inputs;

const RESET_UNITS: f32 = 44.0;

pub(super) fn set<P: Param>(setter: &ParamSetter, param: &P, value: P::Plain) {
    setter.begin_set_parameter(param);
    setter.set_parameter(param, value);
    setter.end_set_parameter(param);
}

pub(super) fn show(canvas: &Canvas, mut rect: Rect, inputs: &Inputs, setter: &ParamSetter) {
    let light = canvas.cut_bottom(&mut rect, 26.0, 6.0);
    let [threshold, voice, line_lead, key, tuning, lead] = canvas.tiles(rect, [1.0, 1.0, 1.08, 0.9, 0.97, 1.08]);
    control(canvas, threshold, &inputs.threshold, setter, "Needed to lock", 49.0);
    control(canvas, voice, &inputs.voice_sensitivity, setter, "To a faint voice", 20.0);
    control(canvas, line_lead, &inputs.line_lead_ms, setter, "Shows lines early", 40.0);
    control(canvas, key, &inputs.key, setter, "Semitones", 13.0);
    control(canvas, tuning, &inputs.tuning, setter, "From 440 Hz", 101.0);
    control(canvas, lead, &inputs.lead_ms, setter, "Sends early", 100.0);
    switch(
        canvas,
        light,
        &inputs.light,
        setter,
        "For a weak computer: takes less processor time, and follows words less surely",
    );
}

fn switch(canvas: &Canvas, mut rect: Rect, param: &BoolParam, setter: &ParamSetter, hint: &str) {
    let (button, is_on) = (canvas.cut_left(&mut rect, 64.0, 10.0), param.value());
    if canvas.button(button, param.name(), Emphasis::selected_if(is_on)) {
        set(setter, param, !is_on);
    }
    canvas.text(rect, Align2::LEFT_CENTER, hint, canvas.regular(12.0), MUTED);
}

/// The buttons cross the whole range in `steps` clicks.
fn control<P: Param>(canvas: &Canvas, mut rect: Rect, param: &P, setter: &ParamSetter, hint: &str, steps: f32) {
    let value = param.unmodulated_normalized_value();
    let (mut heading, foot) = (canvas.cut_top(&mut rect, 16.0, 0.0), canvas.cut_bottom(&mut rect, 16.0, 2.0));
    let (name, is_changed) = (param.name().to_uppercase(), (value - param.default_normalized_value()).abs() > 1e-4);
    let width_of = |text: &str, size| canvas.wrap(text, canvas.bold(size), TEXT, f32::INFINITY, 1).size().x;
    // In a small window the way back takes the place of the hint.
    let is_below = is_changed && width_of(&name, 11.5) > heading.width() - RESET_UNITS * canvas.unit;
    if is_changed {
        let reset = if is_below {
            foot
        } else {
            canvas.cut_right(&mut heading, RESET_UNITS, 0.0).translate(vec2(4.0 * canvas.unit, 0.0))
        };
        if canvas.button(reset.expand(3.0 * canvas.unit), "Reset", Emphasis::Plain) {
            set(setter, param, param.default_plain_value());
        }
    }
    canvas.caption(heading, &name);
    if !is_below {
        canvas.text(foot, Align2::LEFT_BOTTOM, hint, canvas.regular(12.0), MUTED);
    }
    slider(canvas, canvas.cut_bottom(&mut rect, 22.0, 2.0), param, setter);

    canvas.cut_top(&mut rect, 8.0, 0.0);
    let buttons =
        [(canvas.cut_left(&mut rect, 26.0, 0.0), "−", -1.0), (canvas.cut_right(&mut rect, 26.0, 0.0), "+", 1.0)];
    for (button, label, direction) in buttons {
        if canvas.button(button, label, Emphasis::Plain) {
            set(setter, param, param.preview_plain((value + direction / steps).clamp(0.0, 1.0)));
        }
    }
    let text = param.normalized_value_to_string(value, true);
    let size = [19.0, 16.0].into_iter().find(|&size| width_of(&text, size) < rect.width()).unwrap_or(13.0);
    canvas.text(rect, Align2::CENTER_CENTER, &text, canvas.bold(size), TEXT);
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
