//! The parts of a form. Each works with the mouse alone.

use std::ops::RangeInclusive;

use egui::text::LayoutJob;
use egui::{
    Align2, Color32, CursorIcon, FontId, Rect, Response, ScrollArea, Sense, TextEdit, Ui, UiBuilder, pos2, vec2,
};
use souffleur_song::Song;

use super::theme::*;

/// A button that is held down repeats after this long, at this rate.
const REPEAT_AFTER_S: f64 = 0.4;
const REPEATS_PER_S: f64 = 18.0;
/// How far a number is dragged for each step.
const DRAG_UNITS_PER_STEP: f32 = 3.0;

pub(super) fn counted(count: usize, noun: &str) -> String {
    format!("{count} {noun}{}", if count == 1 { "" } else { "s" })
}

pub(super) fn minutes_and_seconds(time_s: f64) -> String {
    format!("{}:{:02}", time_s as u64 / 60, time_s as u64 % 60)
}

pub(super) fn signed(number: i8) -> String {
    match number {
        0 => "±0".into(),
        ..0 => format!("−{}", number.unsigned_abs()),
        _ => format!("+{number}"),
    }
}

pub(super) fn part_name(song: &Song, part: usize) -> String {
    match song.parts[part].name.as_str() {
        "" => format!("Part {}", part + 1),
        name => name.to_owned(),
    }
}

/// One line of typing, on a ground that the caller has drawn. While it is empty it shows the `hint`.
pub(super) fn text_field(
    ui: &mut Ui,
    unit: f32,
    rect: Rect,
    (hint, font): (&str, FontId),
    text: &mut String,
    most_chars: usize,
) -> Response {
    let inside = rect.shrink2(vec2(8.0 * unit, 0.0));
    if text.is_empty() {
        Canvas::new(ui, unit).text(inside, Align2::LEFT_CENTER, hint, font.clone(), FAINT);
    }
    let field = TextEdit::singleline(text).id(ui.make_persistent_id(hint)).char_limit(most_chars).font(font);
    let field = field.text_color(TEXT).frame(egui::Frame::NONE).margin(0.0).align(Align2::LEFT_CENTER);
    ui.new_child(UiBuilder::new().max_rect(inside)).add_sized(inside.size(), field)
}

pub(super) fn scrolling(ui: &mut Ui, unit: f32, rect: Rect, name: &str) -> (ScrollArea, Ui) {
    let mut area = ui.new_child(UiBuilder::new().max_rect(rect));
    area.spacing_mut().item_spacing.y = 0.0;
    area.spacing_mut().scroll.bar_width = 12.0 * unit;
    (ScrollArea::vertical().id_salt(name).auto_shrink(false), area)
}

/// Draws those of `count` rows that are in sight.
pub(super) fn list(
    ui: &mut Ui,
    unit: f32,
    rect: Rect,
    name: &str,
    (count, row_units): (usize, f32),
    mut row: impl FnMut(&Canvas, Rect, usize),
) {
    let (scroll, mut area) = scrolling(ui, unit, rect, name);
    scroll.show_rows(&mut area, row_units * unit, count, |ui, rows| {
        for index in rows {
            let (rect, _) = ui.allocate_exact_size(vec2(ui.available_width(), row_units * unit), Sense::hover());
            row(&Canvas::new(ui, unit), rect, index);
        }
    });
}

impl Canvas<'_> {
    pub(super) fn label_units(&self, label: &str) -> f32 {
        self.wrap(label, self.bold(14.0), TEXT, f32::INFINITY, 1).size().x / self.unit
    }

    pub(super) fn tab(&self, rect: Rect, label: &str, is_chosen: bool) -> bool {
        let response = self.clickable(rect, label, key_of(rect));
        let ink = if is_chosen || response.hovered() { TEXT } else { MUTED };
        let text = self.text(rect, Align2::CENTER_CENTER, label, self.bold(14.0), ink);
        if is_chosen {
            let x = text.x_range().expand(4.0 * self.unit);
            self.fill(Rect::from_x_y_ranges(x, rect.bottom() - 3.0 * self.unit..=rect.bottom()), LIMELIGHT);
        }
        response.clicked()
    }

    /// A button that is greyed out unless it `is_possible`.
    pub(super) fn button_if(&self, is_possible: bool, rect: Rect, label: &str, emphasis: Emphasis) -> bool {
        if !is_possible {
            self.fill(rect, RAISED.gamma_multiply(0.5));
            self.text(rect.shrink(4.0), Align2::CENTER_CENTER, label, self.bold(14.0), FAINT);
        }
        is_possible && self.button(rect, label, emphasis)
    }

    /// A word on a tinted ground. It takes its room from the left of `rect`.
    pub(super) fn badge(&self, rect: &mut Rect, label: &str, colour: Color32) {
        let text = self.wrap(label, self.bold(11.5), colour, f32::INFINITY, 1);
        let place = self.cut_left(rect, text.size().x / self.unit + 14.0, 4.0);
        self.fill(
            Rect::from_center_size(place.center(), vec2(place.width(), 20.0 * self.unit)),
            colour.gamma_multiply(0.16),
        );
        self.painter.galley(place.center() - text.size() / 2.0, text, colour);
    }

    /// A switch with its label. True if it was clicked.
    pub(super) fn switch(&self, mut rect: Rect, label: &str, is_on: bool) -> bool {
        let response = self.clickable(rect, label, key_of(rect));
        let track = Rect::from_center_size(self.cut_left(&mut rect, 34.0, 10.0).center(), vec2(34.0, 18.0) * self.unit);
        let off = if response.hovered() { FAINT } else { HOVERED };
        self.painter.rect_filled(track, 9.0 * self.unit, if is_on { LIMELIGHT } else { off });
        let knob = pos2(track.center().x + if is_on { 8.0 } else { -8.0 } * self.unit, track.center().y);
        self.painter.circle_filled(knob, 6.5 * self.unit, if is_on { BACKGROUND } else { MUTED });
        self.text(rect, Align2::LEFT_CENTER, label, self.bold(15.0), if is_on { TEXT } else { MUTED });
        response.clicked()
    }

    /// A number between a − and a +, which repeat while held. The number itself can be dragged.
    pub(super) fn stepper(
        &self,
        mut rect: Rect,
        value: usize,
        range: RangeInclusive<usize>,
        text: &str,
        ink: Color32,
    ) -> usize {
        self.fill(rect, BACKGROUND);
        let (less, more) = (self.cut_left(&mut rect, 30.0, 0.0), self.cut_right(&mut rect, 30.0, 0.0));
        let mut steps = self.presses(more, "+") - self.presses(less, "−");
        let id = self.ui.make_persistent_id(("number", key_of(rect)));
        let drag = self.ui.interact(rect, id, Sense::drag()).on_hover_cursor(CursorIcon::ResizeHorizontal);
        if let Some(total) = drag.total_drag_delta() {
            let steps_in = |x: f32| (x / (DRAG_UNITS_PER_STEP * self.unit)) as isize;
            steps += steps_in(total.x) - steps_in(total.x - drag.drag_delta().x);
        }
        self.text(rect, Align2::CENTER_CENTER, text, self.bold(14.0), ink);
        if steps == 0 { value } else { value.saturating_add_signed(steps).clamp(*range.start(), *range.end()) }
    }

    pub(super) fn number(&self, rect: Rect, value: &mut u8, range: RangeInclusive<u8>, text: &str, ink: Color32) {
        let range = usize::from(*range.start())..=usize::from(*range.end());
        *value = self.stepper(rect, usize::from(*value), range, text, ink) as u8;
    }

    pub(super) fn channel(&self, rect: Rect, channel: &mut u8) {
        self.number(rect, channel, 1..=16, &format!("Channel {channel}"), TEXT);
    }

    /// 1 for a click, and again and again while the button is held.
    fn presses(&self, rect: Rect, label: &str) -> isize {
        let response = self.button_response(rect, label, Emphasis::Plain);
        let (id, now_s) = (response.id.with("repeat"), self.ui.input(|input| input.time));
        // egui lets go of a button once the press is too long to be a click.
        let pressed_at = self.ui.input(|input| input.pointer.press_origin().filter(|_| input.pointer.primary_down()));
        if !pressed_at.is_some_and(|at| response.interact_rect.contains(at)) {
            let repeats = self.ui.data_mut(|data| data.remove_temp::<isize>(id)).unwrap_or(0);
            return isize::from(response.clicked() && repeats == 0);
        }
        let held_s = self.ui.input(|input| input.pointer.press_start_time()).map_or(0.0, |start_s| now_s - start_s);
        let due = ((held_s - REPEAT_AFTER_S) * REPEATS_PER_S).max(0.0) as isize;
        self.ui.data_mut(|data| due - std::mem::replace(data.get_temp_mut_or_default(id), due))
    }

    /// Running text. It takes its room from the top of `rect`.
    pub(super) fn paragraph(&self, rect: &mut Rect, text: &str, colour: Color32) {
        let galley = self.wrap(text, self.regular(14.0), colour, rect.width(), 5);
        let place = self.cut_top(rect, galley.size().y / self.unit, 10.0);
        self.painter.galley(place.min, galley, colour);
    }

    /// Running text with each row centred. It takes its room from the top of `rect`.
    pub(super) fn centred(&self, rect: &mut Rect, text: &str, font: FontId, colour: Color32) {
        let mut job = LayoutJob::simple(text.to_owned(), font, colour, rect.width().max(1.0));
        (job.halign, job.wrap.max_rows) = (egui::Align::Center, 4);
        let galley = self.painter.layout_job(job);
        self.painter.galley(self.cut_top(rect, galley.size().y / self.unit, 16.0).center_top(), galley, colour);
    }

    /// A message on a tinted ground, which is `cut` from `rect` and given back. Its right end is left for buttons.
    pub(super) fn banner(
        &self,
        rect: &mut Rect,
        cut: fn(&Self, &mut Rect, f32, f32) -> Rect,
        message: &str,
        tint: Color32,
        buttons_units: f32,
    ) -> Rect {
        let text = self.wrap(message, self.regular(15.0), TEXT, rect.width() - (28.0 + buttons_units) * self.unit, 4);
        let banner = cut(self, rect, text.size().y / self.unit + 24.0, 8.0);
        self.fill(banner, BACKGROUND.lerp_to_gamma(tint, 0.28));
        self.painter.galley(banner.min + vec2(14.0, 12.0) * self.unit, text, TEXT);
        banner
    }

    /// In place of a list that is empty.
    pub(super) fn placeholder(&self, rect: Rect, heading: &str, text: &str) {
        let (above, below) = rect.split_top_bottom_at_fraction(0.46);
        self.text(above, Align2::CENTER_BOTTOM, heading, self.bold(20.0), TEXT);
        let size = vec2((0.9 * rect.width()).min(460.0 * self.unit), below.height());
        let mut column = Align2::CENTER_TOP.align_size_within_rect(size, below).translate(vec2(0.0, 8.0 * self.unit));
        self.centred(&mut column, text, self.regular(14.0), MUTED);
    }
}
