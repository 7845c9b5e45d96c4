//! Colours, type and the few widgets that every view is drawn with.

use std::sync::Arc;

use egui::text::{LayoutJob, TextWrapping};
use egui::{Align2, Color32, CursorIcon, FontId, Galley, Painter, Pos2, Rect, Response, Sense, Ui};

use super::{DEFAULT_SIZE, fonts, mirror};

pub(super) const BACKGROUND: Color32 = Color32::from_rgb(12, 13, 17);
pub(super) const PANEL: Color32 = Color32::from_rgb(22, 24, 31);
pub(super) const RAISED: Color32 = Color32::from_rgb(38, 41, 52);
pub(super) const HOVERED: Color32 = Color32::from_rgb(56, 60, 76);
pub(super) const TEXT: Color32 = Color32::from_rgb(242, 242, 246);
pub(super) const MUTED: Color32 = Color32::from_rgb(150, 155, 173);
pub(super) const FAINT: Color32 = Color32::from_rgb(88, 93, 112);
/// Where we are: the sung syllable, the beat, the playhead.
pub(super) const LIMELIGHT: Color32 = Color32::from_rgb(255, 197, 66);
/// Where we last were sure to be.
pub(super) const DIMMED: Color32 = Color32::from_rgb(176, 142, 66);
pub(super) const GOOD: Color32 = Color32::from_rgb(74, 222, 150);
pub(super) const ALARM: Color32 = Color32::from_rgb(255, 112, 102);
/// The marks of cues.
pub(super) const CUE: Color32 = Color32::from_rgb(214, 140, 255);
pub(super) const COOL: Color32 = Color32::from_rgb(112, 165, 255);

/// True for the second click of a double-click. The first has changed what lies under the pointer.
pub(super) fn is_repeat_click(ui: &Ui) -> bool {
    ui.input(|input| input.pointer.button_double_clicked(egui::PointerButton::Primary))
}

/// Tells widgets apart by where they are.
pub(super) fn key_of(rect: Rect) -> usize {
    rect.left() as usize + 10_000 * rect.top().round() as usize
}

/// Draws in units that grow with the window, so that a larger window reads from further away.
pub(super) struct Canvas<'a> {
    pub ui: &'a Ui,
    pub painter: Painter,
    pub unit: f32,
    /// What is drawn will be flipped about this x, so clicks are looked for on the other side.
    pub mirror_x: Option<f32>,
}

#[derive(Clone, Copy, PartialEq)]
pub(super) enum Emphasis {
    Plain,
    Selected,
    Primary,
}

impl Emphasis {
    pub(super) fn selected_if(selected: bool) -> Self {
        if selected { Self::Selected } else { Self::Plain }
    }
}

impl<'a> Canvas<'a> {
    pub(super) fn unit_for(window: Rect) -> f32 {
        (window.size() / DEFAULT_SIZE).min_elem().clamp(0.75, 4.0)
    }

    pub(super) fn new(ui: &'a Ui, unit: f32) -> Self {
        Self { ui, painter: ui.painter().clone(), unit, mirror_x: None }
    }

    pub(super) fn clipped(&self, rect: Rect) -> Self {
        Self { painter: self.painter.with_clip_rect(rect), ..*self }
    }

    /// Whole sizes only, so that resizing does not fill the glyph atlas.
    pub(super) fn regular(&self, size: f32) -> FontId {
        FontId::proportional((size * self.unit).round().max(10.0))
    }

    pub(super) fn bold(&self, size: f32) -> FontId {
        FontId::new(self.regular(size).size, fonts::bold())
    }

    pub(super) fn fill(&self, rect: Rect, colour: Color32) {
        self.painter.rect_filled(rect, 7.0 * self.unit, colour);
    }

    /// At most `rows` rows; what does not fit ends in an ellipsis.
    pub(super) fn wrap(&self, text: &str, font: FontId, colour: Color32, width: f32, rows: usize) -> Arc<Galley> {
        let mut job = LayoutJob::simple_singleline(text.to_owned(), font, colour);
        job.wrap =
            TextWrapping { max_width: width.max(1.0), max_rows: rows, break_anywhere: rows == 1, ..Default::default() };
        self.painter.layout_job(job)
    }

    /// One row, within `rect`.
    pub(super) fn text(&self, rect: Rect, align: Align2, text: &str, font: FontId, colour: Color32) -> Rect {
        let galley = self.wrap(text, font, colour, rect.width(), 1);
        let placed = align.align_size_within_rect(galley.size(), rect);
        self.painter.galley(placed.min, galley, colour);
        placed
    }

    pub(super) fn caption(&self, rect: Rect, text: &str) {
        self.text(rect, Align2::LEFT_TOP, text, self.bold(11.5), MUTED);
    }

    /// `key` tells widgets of the same `label` apart.
    pub(super) fn clickable(&self, rect: Rect, label: &str, key: usize) -> Response {
        let rect = rect.intersect(self.painter.clip_rect());
        let rect = self.mirror_x.map_or(rect, |axis| mirror::flipped(rect, axis));
        let response = self.ui.interact(rect, self.ui.make_persistent_id((label, key)), Sense::click());
        response.on_hover_cursor(CursorIcon::PointingHand)
    }

    pub(super) fn button(&self, rect: Rect, label: &str, emphasis: Emphasis) -> bool {
        self.button_response(rect, label, emphasis).clicked()
    }

    pub(super) fn button_response(&self, rect: Rect, label: &str, emphasis: Emphasis) -> Response {
        let response = self.clickable(rect, label, key_of(rect));
        let (fill, ink) = match (emphasis, response.hovered()) {
            (Emphasis::Primary, false) => (LIMELIGHT, BACKGROUND),
            (Emphasis::Primary, true) => (LIMELIGHT.lerp_to_gamma(TEXT, 0.3), BACKGROUND),
            (Emphasis::Selected, _) => (HOVERED, LIMELIGHT),
            (Emphasis::Plain, false) => (RAISED, TEXT),
            (Emphasis::Plain, true) => (HOVERED, TEXT),
        };
        self.fill(rect, fill);
        self.text(rect.shrink(4.0), Align2::CENTER_CENTER, label, self.bold(14.0), ink);
        response
    }

    /// Marks the text in `rect` as unpronounceable.
    pub(super) fn squiggle(&self, rect: Rect) {
        let step = (0.07 * rect.height()).max(2.0);
        let point = |index: usize| rect.left_bottom() + step * egui::vec2(index as f32, -((index % 2) as f32));
        self.painter.line((0..=(rect.width() / step) as usize).map(point).collect(), (0.5 * step, ALARM));
    }

    /// A line through `points`, broken at each `None` and at steps longer than `longest_step`.
    pub(super) fn trace(&self, points: impl Iterator<Item = Option<Pos2>>, longest_step: f32, colour: Color32) {
        let points: Vec<_> = points.collect();
        let joined = |a: &Option<Pos2>, b: &Option<Pos2>| a.zip(*b).is_some_and(|(a, b)| a.distance(b) <= longest_step);
        for run in points.chunk_by(joined).filter(|run| run.len() > 1) {
            self.painter.line(run.iter().flatten().copied().collect(), (1.5 * self.unit, colour));
        }
    }

    /// A level from 0 to 1 in a trough.
    pub(super) fn meter(&self, rect: Rect, level: f32, colour: Color32) {
        self.fill(rect, RAISED);
        if level > 0.0 {
            self.fill(rect.with_max_x(rect.left() + rect.width() * level.min(1.0)), colour);
        }
    }

    /// Each of these cuts a piece of `size` units off `rect`, and a `gap` after it.
    pub(super) fn cut_top(&self, rect: &mut Rect, size: f32, gap: f32) -> Rect {
        let piece = rect.with_max_y(rect.top() + size * self.unit);
        rect.min.y = piece.bottom() + gap * self.unit;
        piece
    }

    pub(super) fn cut_bottom(&self, rect: &mut Rect, size: f32, gap: f32) -> Rect {
        let piece = rect.with_min_y(rect.bottom() - size * self.unit);
        rect.max.y = piece.top() - gap * self.unit;
        piece
    }

    pub(super) fn cut_left(&self, rect: &mut Rect, size: f32, gap: f32) -> Rect {
        let piece = rect.with_max_x(rect.left() + size * self.unit);
        rect.min.x = piece.right() + gap * self.unit;
        piece
    }

    pub(super) fn cut_right(&self, rect: &mut Rect, size: f32, gap: f32) -> Rect {
        let piece = rect.with_min_x(rect.right() - size * self.unit);
        rect.max.x = piece.left() - gap * self.unit;
        piece
    }

    /// Panels side by side, as wide as their `weights`. Gives the inside of each.
    pub(super) fn tiles<const N: usize>(&self, rect: Rect, weights: [f32; N]) -> [Rect; N] {
        let gap = 8.0 * self.unit;
        let per_weight = (rect.width() - gap * (N - 1) as f32) / weights.iter().sum::<f32>();
        let mut left = rect.left();
        weights.map(|weight| {
            let tile =
                Rect::from_min_max(Pos2::new(left, rect.top()), Pos2::new(left + weight * per_weight, rect.bottom()));
            left = tile.right() + gap;
            self.fill(tile, PANEL);
            tile.shrink(12.0 * self.unit)
        })
    }
}
