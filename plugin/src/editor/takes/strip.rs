//! The words over the beats and the melody of the model take, in the take's own time. A word is dragged to its place.

use egui::{Align2, CursorIcon, Rect, Sense, pos2, vec2};
use souffleur_follow::Piece;
use souffleur_song::Quarters;

use crate::editor::theme::*;
use crate::editor::widgets::minutes_and_seconds;

/// From a whole verse down to the consonants of one word.
const UNITS_PER_S: [f32; 7] = [16.0, 28.0, 48.0, 80.0, 140.0, 240.0, 420.0];
const USUAL_ZOOM: usize = 3;
/// About the least that an audience notices.
const NUDGE_S: f64 = 0.02;
/// Neighbours take turns in these, so that quick words do not cover each other.
const LANES: usize = 3;
const LANE_UNITS: f32 = 26.0;
const WIDEST_WORD_UNITS: f32 = 180.0;
/// A melody of few notes does not get fat ones.
const FEWEST_KEYS: f32 = 14.0;

#[derive(Clone, Copy)]
pub(super) struct Move {
    pub word: usize,
    pub to: Quarters,
}

pub(super) struct Strip {
    zoom: usize,
    /// The time at the left edge. `None` until the strip is first shown.
    left_s: Option<f64>,
    selected: Option<usize>,
    /// The word in the hand, or just let go, and the time at which it is drawn until the song has the change.
    moved: Option<(usize, f64)>,
    /// How far after the word's start it was taken hold of.
    grip_s: Option<f64>,
    /// It pages along with the performers, until the user moves it.
    follows: bool,
}

impl Default for Strip {
    fn default() -> Self {
        Self { zoom: USUAL_ZOOM, left_s: None, selected: None, moved: None, grip_s: None, follows: true }
    }
}

/// Between places in the song, times in the take, and points on the screen.
#[derive(Clone, Copy)]
struct Axis<'a> {
    piece: &'a Piece,
    left_x: f32,
    left_s: f64,
    points_per_s: f64,
    length_s: f64,
}

impl Axis<'_> {
    fn time_s(self, place: Quarters) -> f64 {
        self.piece.recording_s(place).unwrap_or(self.length_s)
    }

    fn word_s(self, word: usize) -> Option<f64> {
        Some(self.time_s(self.piece.song().lyrics.words.get(word)?.start()?))
    }

    fn x_at(self, time_s: f64) -> f32 {
        self.left_x + ((time_s - self.left_s) * self.points_per_s) as f32
    }

    fn x(self, place: Quarters) -> f32 {
        self.x_at(self.time_s(place))
    }

    fn time_at(self, x: f32) -> f64 {
        self.left_s + f64::from(x - self.left_x) / self.points_per_s
    }
}

impl Strip {
    /// `now` is where the performers are, while that is sure. Nothing can be moved while `is_busy`.
    pub(super) fn show(
        &mut self,
        canvas: &Canvas,
        (tools, mut rect): (Rect, Rect),
        piece: &Piece,
        now: Option<Quarters>,
        is_busy: bool,
    ) -> Option<Move> {
        let length_s = piece.recording_s(piece.song().length).unwrap_or(0.0).max(1.0);
        let mut axis =
            Axis { piece, left_x: rect.left(), left_s: 0.0, points_per_s: self.points_per_s(canvas), length_s };
        self.selected = self.selected.filter(|&word| axis.word_s(word).is_some());
        self.moved = self.moved.filter(|_| is_busy || self.grip_s.is_some());
        axis.left_s = self.left_s.unwrap_or_else(|| axis.word_s(0).unwrap_or(0.0) - 1.5);
        let nudged = self.tools(canvas, tools, &mut axis, rect.width());
        let overview = canvas.cut_bottom(&mut rect, 16.0, 6.0);
        self.scroll(canvas, rect, overview, &mut axis, now);

        canvas.fill(rect, BACKGROUND);
        let inside = &canvas.clipped(rect.shrink2(vec2(2.0 * canvas.unit, 0.0)));
        let mut field = rect;
        let ruler = canvas.cut_bottom(&mut field, 20.0, 0.0);
        beats(inside, field, axis);
        clock(inside, ruler, axis);
        canvas.cut_top(&mut field, 22.0, 0.0);
        let lanes = canvas.cut_top(&mut field, LANES as f32 * LANE_UNITS, 4.0);
        melody(inside, field.shrink2(vec2(0.0, 6.0 * canvas.unit)), axis);
        let dropped = self.words(inside, lanes, field.bottom(), axis, is_busy);
        if let Some(now) = now {
            inside.painter.vline(axis.x(now), rect.y_range(), (2.0 * canvas.unit, LIMELIGHT));
        }

        let (word, time_s) = dropped.or(nudged).filter(|_| !is_busy)?;
        self.moved = Some((word, time_s));
        Some(Move { word, to: piece.place_at_recording_s(time_s.clamp(0.0, length_s))? })
    }

    fn points_per_s(&self, canvas: &Canvas) -> f64 {
        f64::from(UNITS_PER_S[self.zoom] * canvas.unit)
    }

    /// The zoom, and the selected word with its fine steps. Gives the time that a step asks for.
    fn tools(&mut self, canvas: &Canvas, mut rect: Rect, axis: &mut Axis, width: f32) -> Option<(usize, f64)> {
        let selected = self.selected.and_then(|word| Some((word, axis.word_s(word)?)));
        let mut button = |is_possible, width, gap, label, emphasis| {
            canvas.button_if(is_possible, canvas.cut_right(&mut rect, width, gap), label, emphasis)
        };
        self.zoom += usize::from(button(self.zoom + 1 < UNITS_PER_S.len(), 76.0, 4.0, "Zoom +", Emphasis::Plain));
        self.zoom -= usize::from(button(self.zoom > 0, 76.0, 4.0, "Zoom −", Emphasis::Plain));
        self.follows ^= button(true, 100.0, 16.0, "Scroll along", Emphasis::selected_if(self.follows));
        let is_later = button(selected.is_some(), 74.0, 4.0, "Later →", Emphasis::Plain);
        let is_earlier = button(selected.is_some(), 84.0, 10.0, "← Earlier", Emphasis::Plain);

        // Zooming keeps the selected word, or else the middle, where it is on the screen.
        let in_sight = |x: &f32| (axis.left_x..axis.left_x + width).contains(x);
        let pivot_x = selected.map(|(_, at_s)| axis.x_at(at_s)).filter(in_sight).unwrap_or(axis.left_x + width / 2.0);
        let pivot_s = axis.time_at(pivot_x);
        axis.points_per_s = self.points_per_s(canvas);
        axis.left_s += pivot_s - axis.time_at(pivot_x);

        let words = &axis.piece.song().lyrics.words;
        let Some((word, at_s)) = self.moved.filter(|&(word, _)| word < words.len()).or(selected) else {
            let hint =
                if words.is_empty() { "Add the words under Lyrics." } else { "Drag a word to where it is sung." };
            canvas.text(rect, Align2::LEFT_CENTER, hint, canvas.regular(14.0), MUTED);
            return None;
        };
        let time = format!("{}.{:02}", minutes_and_seconds(at_s), (at_s.fract() * 100.0) as u8);
        canvas.text(canvas.cut_left(&mut rect, 66.0, 0.0), Align2::LEFT_CENTER, &time, canvas.bold(14.0), LIMELIGHT);
        canvas.text(rect, Align2::LEFT_CENTER, &words[word].text, canvas.bold(14.0), TEXT);
        (is_earlier || is_later).then_some((word, at_s + if is_later { NUDGE_S } else { -NUDGE_S }))
    }

    /// By the wheel, by dragging the ground, by the `overview` of the whole take, or with the performers.
    fn scroll(&mut self, canvas: &Canvas, rect: Rect, overview: Rect, axis: &mut Axis, now: Option<Quarters>) {
        let (ui, span_s, was_s) = (canvas.ui, f64::from(rect.width()) / axis.points_per_s, axis.left_s);
        let ground = ui.interact(rect, ui.make_persistent_id("take strip"), Sense::drag());
        let wheel =
            if ground.contains_pointer() { ui.input(|input| input.smooth_scroll_delta()) } else { vec2(0.0, 0.0) };
        axis.left_s -= f64::from(ground.drag_delta().x + wheel.x + wheel.y) / axis.points_per_s;
        let bar = ui.interact(overview, ui.make_persistent_id("take overview"), Sense::click_and_drag());
        if let Some(pointer) = bar.interact_pointer_pos() {
            axis.left_s = f64::from((pointer.x - overview.left()) / overview.width()) * axis.length_s - span_s / 2.0;
        }
        self.follows &= axis.left_s == was_s && self.grip_s.is_none();
        let now_s = now.filter(|_| self.follows).map(|now| axis.time_s(now));
        if let Some(now_s) = now_s.filter(|now_s| !(0.0..0.85 * span_s).contains(&(now_s - axis.left_s))) {
            axis.left_s = now_s - 0.15 * span_s;
        }
        // The margins leave room for the first and the last word.
        axis.left_s = axis.left_s.min(axis.length_s - 0.9 * span_s).max(-0.01 * span_s);
        self.left_s = Some(axis.left_s);

        canvas.fill(overview, BACKGROUND);
        let x = |time_s: f64| overview.left() + overview.width() * (time_s / axis.length_s).clamp(0.0, 1.0) as f32;
        let thumb = Rect::from_x_y_ranges(x(axis.left_s)..=x(axis.left_s + span_s), overview.y_range());
        canvas.fill(thumb.expand2(vec2(canvas.unit, 0.0)), if bar.hovered() { FAINT } else { HOVERED });
        for line in &axis.piece.song().lyrics.lines {
            if let Some((from_s, to_s)) =
                axis.word_s(line.words.start).zip(axis.word_s(line.words.end.saturating_sub(1)))
            {
                canvas.painter.hline(x(from_s)..=x(to_s) + 1.0, overview.center().y, (3.0 * canvas.unit, MUTED));
            }
        }
    }

    /// Each is a flag whose pole stands on its start. Gives the word that was let go, and its new time.
    fn words(&mut self, canvas: &Canvas, lanes: Rect, foot_y: f32, axis: Axis, is_busy: bool) -> Option<(usize, f64)> {
        let (ui, unit, words) = (canvas.ui, canvas.unit, &axis.piece.song().lyrics.words);
        let before = |x: f32| words.partition_point(|word| word.start().is_some_and(|start| axis.x(start) < x));
        let in_sight = before(lanes.left() - WIDEST_WORD_UNITS * unit)..before(lanes.right());
        let (mut dropped, mut is_held) = (None, false);
        let mut flags = Vec::new();
        for word in in_sight {
            let Some(own_s) = axis.word_s(word) else { continue };
            let mut at_s = self.moved.filter(|&(moved, _)| moved == word).map_or(own_s, |(_, at_s)| at_s);
            let room = axis.word_s(word + LANES).map_or(f32::INFINITY, |next_s| axis.x_at(next_s) - axis.x_at(own_s));
            let width = (canvas.label_units(&words[word].text) + 13.0).min(WIDEST_WORD_UNITS) * unit;
            let size = vec2(width.min(room - 2.0).max(4.0), (LANE_UNITS - 3.0) * unit);
            let top = lanes.top() + (word % LANES) as f32 * LANE_UNITS * unit;
            let flag = |at_s| Rect::from_min_size(pos2(axis.x_at(at_s), top), size);

            let id = ui.make_persistent_id(("take word", word));
            let response = ui.interact(flag(at_s).intersect(lanes), id, Sense::drag());
            let pointer_s = |at: egui::Pos2| axis.time_at(lanes.x_range().clamp(at.x));
            if response.drag_started() && !is_busy {
                self.selected = Some(word);
                self.grip_s = ui.input(|input| input.pointer.press_origin()).map(|at| pointer_s(at) - own_s);
            }
            let is_handled = response.dragged() || response.drag_stopped();
            if let Some((grip_s, pointer)) = self.grip_s.zip(response.interact_pointer_pos()).filter(|_| is_handled) {
                // It stops at its neighbours.
                let earliest_s =
                    word.checked_sub(1).and_then(|before| axis.word_s(before)).filter(|&at_s| at_s <= own_s);
                let latest_s = axis.word_s(word + 1).filter(|&at_s| at_s >= own_s);
                at_s =
                    (pointer_s(pointer) - grip_s).min(latest_s.unwrap_or(axis.length_s)).max(earliest_s.unwrap_or(0.0));
                self.moved = Some((word, at_s));
                is_held = response.dragged();
                // A click only selects.
                let has_moved = (axis.x_at(at_s) - axis.x_at(own_s)).abs() > 1.5;
                dropped = (response.drag_stopped() && has_moved).then_some((word, at_s));
            }
            flags.push((word, flag(at_s), response.on_hover_cursor(CursorIcon::ResizeHorizontal).hovered()));
        }
        self.grip_s = self.grip_s.filter(|_| is_held);

        flags.sort_by_key(|&(word, ..)| self.selected == Some(word));
        for &(word, flag, _) in &flags {
            let colour = if self.selected == Some(word) { LIMELIGHT } else { FAINT };
            canvas.painter.vline(flag.left() + 0.5 * unit, flag.center().y..=foot_y, (unit.max(1.0), colour));
        }
        for (word, flag, is_hovered) in flags {
            let (fill, ink) = match is_hovered {
                _ if self.selected == Some(word) => (LIMELIGHT, BACKGROUND),
                true => (FAINT, TEXT),
                false => (HOVERED, TEXT),
            };
            canvas.painter.rect_filled(flag, egui::CornerRadius { sw: 0, ..(5.0 * unit).into() }, fill);
            if flag.width() > 20.0 * unit {
                let label = flag.shrink2(vec2(5.0 * unit, 0.0));
                canvas.text(label, Align2::CENTER_CENTER, &words[word].text, canvas.bold(14.0), ink);
            }
        }
        dropped
    }
}

fn beats(canvas: &Canvas, rect: Rect, axis: Axis) {
    let song = axis.piece.song();
    let first = song.bars.partition_point(|bar| axis.x(bar.start) <= rect.left()).saturating_sub(1);
    for (index, bar) in song.bars.iter().enumerate().skip(first).take_while(|(_, bar)| axis.x(bar.start) < rect.right())
    {
        let end = song.bars.get(index + 1).map_or(song.length, |next| next.start);
        let area = Rect::from_x_y_ranges(axis.x(bar.start)..=axis.x(end), rect.y_range());
        canvas.painter.vline(area.left(), rect.y_range(), (1.0, RAISED));
        let label = area.shrink(4.0 * canvas.unit);
        canvas.text(label, Align2::LEFT_TOP, &bar.number.to_string(), canvas.bold(12.0), MUTED);
        let beats = (1..bar.beats).map(|beat| bar.start + Quarters(f64::from(beat) * bar.beat_length().0));
        for beat in beats.take_while(|&beat| beat < end) {
            canvas.painter.vline(axis.x(beat), rect.top() + 22.0 * canvas.unit..=rect.bottom(), (1.0, PANEL));
        }
    }
}

fn clock(canvas: &Canvas, rect: Rect, axis: Axis) {
    canvas.painter.hline(rect.x_range(), rect.top(), (1.0, RAISED));
    let has_room = |step_s: &u32| f64::from(*step_s) * axis.points_per_s > f64::from(70.0 * canvas.unit);
    let step_s = [1, 2, 5].into_iter().find(has_room).unwrap_or(10);
    let last_s = axis.time_at(rect.right()).min(axis.length_s) as u32;
    for time_s in (axis.left_s as u32 / step_s * step_s..=last_s).step_by(step_s as usize).map(f64::from) {
        let x = axis.x_at(time_s);
        canvas.painter.vline(x, rect.top()..=rect.top() + 6.0 * canvas.unit, (1.0, FAINT));
        let label =
            Rect::from_min_size(pos2(x + 4.0 * canvas.unit, rect.top()), vec2(60.0 * canvas.unit, rect.height()));
        canvas.text(label, Align2::LEFT_CENTER, &minutes_and_seconds(time_s), canvas.regular(12.0), MUTED);
    }
}

fn melody(canvas: &Canvas, field: Rect, axis: Axis) {
    let notes = &axis.piece.song().notes;
    let (low, high) = notes.iter().fold((u8::MAX, 0), |(low, high), note| (note.key.min(low), note.key.max(high)));
    let (low, high) = (f32::from(low), f32::from(high));
    let key_height = field.height() / (high - low + 1.0).max(FEWEST_KEYS);
    let thickness = key_height.clamp(3.0 * canvas.unit, 8.0 * canvas.unit);
    let begun = notes.partition_point(|note| axis.x(note.start) < field.right());
    for note in notes[..begun].iter().rev().take_while(|note| axis.x(note.end()) > field.left()) {
        let (left, y) =
            (axis.x(note.start), field.center().y - (f32::from(note.key) - (low + high) / 2.0) * key_height);
        let right = (axis.x(note.end()) - 1.5).max(left + 2.0);
        canvas.fill(Rect::from_x_y_ranges(left..=right, y - thickness / 2.0..=y + thickness / 2.0), COOL);
    }
}
