//! The songs, one to a row. A click selects one and leaves the follower alone; only **Go** changes the song.

use egui::{Align2, CursorIcon, Rect, Sense, Ui, vec2};

use super::{details, next_in, title_of};
use crate::editor::theme::*;
use crate::editor::widgets::{counted, scrolling};
use crate::shared::{Entry, Set, SetChange};

const ROW_UNITS: f32 = 52.0;
/// For each point that a dragged song is held beyond the list's edge.
const SCROLL_POINTS_PER_S: f32 = 24.0;

#[derive(Default)]
pub(super) struct Rows {
    /// An id, which outlasts a move. Until the first click, the selection is the song that is on.
    selected: Option<u64>,
    /// Where the selection last was, so that its neighbour takes over when it is removed.
    selected_at: usize,
    dragged: Option<u64>,
    to_reveal: Option<usize>,
    /// The song that was last scrolled to for being on.
    revealed_current: Option<usize>,
    offset: f32,
}

impl Rows {
    /// For a list that is not empty.
    pub(super) fn selected(&mut self, set: &Set) -> usize {
        let found = match self.selected {
            Some(id) => set.entries.iter().position(|entry| entry.id == id),
            None => set.current,
        };
        self.selected_at = found.unwrap_or(self.selected_at).min(set.entries.len() - 1);
        self.selected = self.selected.map(|_| set.entries[self.selected_at].id);
        self.selected_at
    }

    pub(super) fn select(&mut self, set: &Set, at: usize) {
        self.selected = Some(set.entries[at].id);
        self.reveal(at);
    }

    pub(super) fn reveal(&mut self, at: usize) {
        self.to_reveal = Some(at);
    }

    pub(super) fn reveal_current(&mut self) {
        (self.revealed_current, self.selected, self.dragged) = (None, None, None);
    }

    pub(super) fn show(&mut self, ui: &mut Ui, unit: f32, rect: Rect, set: &Set) -> Option<SetChange> {
        let (height, next) = (ROW_UNITS * unit, next_in(set));
        let (pointer, is_down, step_s) =
            ui.input(|input| (input.pointer.latest_pos(), input.pointer.primary_down(), input.stable_dt));
        let dragged = self.dragged.and_then(|id| set.entries.iter().position(|entry| entry.id == id)).zip(pointer);

        let mut offset = self.offset;
        if std::mem::replace(&mut self.revealed_current, set.current) != set.current {
            self.to_reveal = self.to_reveal.or(set.current);
        }
        if let Some(top) = self.to_reveal.take().map(|at| at as f32 * height) {
            // With the song after it.
            offset = offset.max(top + 2.0 * height - rect.height()).min(top);
        }
        if let Some((_, pointer)) = dragged {
            offset += (pointer.y - rect.y_range().shrink(0.4 * height).clamp(pointer.y)) * SCROLL_POINTS_PER_S * step_s;
        }
        offset = offset.min(set.entries.len() as f32 * height - rect.height()).max(0.0);

        let mut change = None;
        let (scroll, mut list) = scrolling(ui, unit, rect, "set list");
        let scroll = if offset == self.offset { scroll } else { scroll.vertical_scroll_offset(offset) };
        let shown = scroll.show_rows(&mut list, height, set.entries.len(), |ui, rows| {
            for at in rows {
                let (rect, _) = ui.allocate_exact_size(vec2(ui.available_width(), height), Sense::hover());
                let is_gone_to = self.row(&Canvas::new(ui, unit), rect.shrink(2.0 * unit), set, at, next == Some(at));
                change = change.take().or(is_gone_to.then_some(SetChange::Select(at)));
            }
        });
        self.offset = shown.state.clamped_offset().y;

        if let Some((from, pointer)) = dragged {
            let top = rect.top() - self.offset;
            let to = (((rect.y_range().clamp(pointer.y) - top) / height) as usize).min(set.entries.len() - 1);
            if to != from {
                let y = top + (to + usize::from(to > from)) as f32 * height;
                ui.painter().hline(rect.x_range(), rect.y_range().clamp(y), (3.0 * unit, LIMELIGHT));
                change = change.or((!is_down).then_some(SetChange::Move { from, to }));
            }
            ui.ctx().set_cursor_icon(CursorIcon::Grabbing);
            ui.ctx().request_repaint();
        }
        self.dragged = self.dragged.filter(|_| is_down);
        change
    }

    /// True if the song is to be gone to.
    fn row(&mut self, canvas: &Canvas, mut rect: Rect, set: &Set, at: usize, is_next: bool) -> bool {
        let (entry, unit, is_on) = (&set.entries[at], canvas.unit, set.current == Some(at));
        let response = canvas.clickable(rect, "song", at);
        let ground = match response.contains_pointer() {
            _ if self.selected_at == at => RAISED,
            true => PANEL.lerp_to_gamma(RAISED, 0.5),
            false => PANEL,
        };
        canvas.fill(rect, if is_on { ground.lerp_to_gamma(LIMELIGHT, 0.12) } else { ground });
        if self.selected_at == at {
            canvas.painter.rect_stroke(rect, 7.0 * unit, (1.0, FAINT), egui::StrokeKind::Inside);
        }
        let number = canvas.cut_left(&mut rect, 44.0, 0.0);
        let grip = canvas.ui.interact(number, canvas.ui.make_persistent_id(("grip", entry.id)), Sense::drag());
        if grip.on_hover_cursor(CursorIcon::Grab).drag_started() {
            (self.dragged, self.selected) = (Some(entry.id), Some(entry.id));
        }
        if response.clicked() {
            self.selected = Some(entry.id);
        }
        let ink = if is_on { LIMELIGHT } else { MUTED };
        canvas.text(number, Align2::CENTER_CENTER, &(at + 1).to_string(), canvas.bold(15.0), ink);

        let mut rect = rect.with_max_x(rect.right() - 8.0 * unit);
        let go = canvas.cut_right(&mut rect, 52.0, 8.0).shrink2(vec2(0.0, 9.0 * unit));
        if is_on {
            canvas.text(go, Align2::CENTER_CENTER, "NOW", canvas.bold(13.0), LIMELIGHT);
        } else if is_next {
            canvas.text(canvas.cut_right(&mut rect, 44.0, 4.0), Align2::CENTER_CENTER, "NEXT", canvas.bold(13.0), COOL);
        }
        describe(canvas, rect.shrink2(vec2(0.0, 3.0 * unit)), entry);
        !is_on && entry.problem().is_none() && canvas.button(go, "Go", Emphasis::Plain)
    }
}

/// The title, and under it what the song is known by, or why it cannot be followed.
fn describe(canvas: &Canvas, rect: Rect, entry: &Entry) {
    let (upper, mut lower) = rect.split_top_bottom_at_fraction(0.5);
    let ink = if entry.problem().is_some() { MUTED } else { TEXT };
    canvas.text(upper, Align2::LEFT_CENTER, title_of(entry), canvas.bold(16.0), ink);
    if let Some(problem) = entry.problem() {
        // The folders would leave no room for the cause. The whole message is beside the list.
        let name_at = problem.find(&format!("{}{}", std::path::MAIN_SEPARATOR, entry.title()));
        canvas.text(
            lower,
            Align2::LEFT_CENTER,
            &problem[name_at.map_or(0, |at| at + 1)..],
            canvas.regular(13.0),
            ALARM,
        );
        return;
    }
    let Some(edition) = entry.edition() else { return };
    let takes = edition.setup.takes.len();
    for (is_known, label, colour) in [
        (!edition.song.notes.is_empty(), "Score".into(), COOL),
        (!edition.song.lyrics.words.is_empty(), "Words".into(), MUTED),
        (takes > 0, counted(takes, "take"), GOOD),
        (entry.song.key_semitones.is_some(), format!("Key {}", details::key_name(entry.song.key_semitones)), LIMELIGHT),
    ] {
        if is_known {
            canvas.badge(&mut lower, &label, colour);
        }
    }
}
