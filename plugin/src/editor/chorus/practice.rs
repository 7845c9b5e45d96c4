//! One take's pitch against another's, and against the spread of all.

use std::ops::Range;

use egui::{Align2, Color32, CursorIcon, Rangef, Rect, Sense, pos2, remap, vec2};
use souffleur_chorus::{Consensus, Prepared};
use souffleur_listen::FRAME_S;

use super::desk::Desk;
use crate::editor::pages::Scene;
use crate::editor::theme::*;
use crate::editor::widgets::minutes_and_seconds;

const SPANS_S: [f64; 5] = [2.0, 4.0, 8.0, 16.0, 32.0];
const NOTE_NAMES: [&str; 12] = ["C", "", "D", "", "E", "F", "", "G", "", "A", "", "B"];
/// Further off, it is nearer to another note.
const IN_TUNE_SEMITONES: f32 = 0.5;
const BAND: Color32 = HOVERED;

pub(super) struct Plot {
    /// The take that the chosen one is held against.
    pub rival: Option<usize>,
    /// `None` until it is first shown.
    from_s: Option<f64>,
    zoom: usize,
}

impl Default for Plot {
    fn default() -> Self {
        Self { rival: None, from_s: None, zoom: 2 }
    }
}

struct Axes {
    rect: Rect,
    times_s: Range<f64>,
    keys: Rangef,
}

impl Axes {
    fn x(&self, time_s: f64) -> f32 {
        remap(time_s as f32, self.times_s.start as f32..=self.times_s.end as f32, self.rect.x_range())
    }

    fn y(&self, key: f32) -> f32 {
        remap(key, self.keys, self.rect.bottom()..=self.rect.top())
    }

    /// The `values` that are in sight, each with its x.
    fn in_sight<'a, T: Copy>(&'a self, values: &'a [T]) -> impl Iterator<Item = (f32, T)> + 'a {
        let frames = (self.times_s.start / FRAME_S) as usize..(self.times_s.end / FRAME_S) as usize + 2;
        frames.map_while(|frame| Some((self.x(frame as f64 * FRAME_S), *values.get(frame)?)))
    }

    fn trace(&self, canvas: &Canvas, keys: &[Option<f32>], colour: Color32) {
        let points = self.in_sight(keys).map(|(x, key)| Some(pos2(x, self.y(key?))));
        canvas.trace(points, self.y(0.0) - self.y(3.0) + self.x(FRAME_S) - self.x(0.0), colour);
    }

    fn grid(&self, canvas: &Canvas) {
        let (unit, is_roomy) = (canvas.unit, self.y(0.0) - self.y(1.0) > 11.0 * canvas.unit);
        for key in self.keys.min.ceil() as i32..=self.keys.max as i32 {
            let (name, y) = (NOTE_NAMES[key.rem_euclid(12) as usize], self.y(key as f32));
            if !name.is_empty() {
                canvas.painter.hline(self.rect.x_range(), y, (1.0, if name == "C" { RAISED } else { PANEL }));
            }
            if name == "C" || name == "G" || is_roomy && !name.is_empty() {
                let label = Rect::from_center_size(pos2(self.rect.left() - 16.0 * unit, y), vec2(26.0, 12.0) * unit);
                let name = format!("{name}{}", key.div_euclid(12) - 1);
                canvas.text(label, Align2::LEFT_CENTER, &name, canvas.regular(11.0), MUTED);
            }
        }
        let step = ((self.times_s.end - self.times_s.start) / 8.0).max(1.0) as usize;
        for second in (self.times_s.start.ceil() as usize..=self.times_s.end as usize).filter(|s| s % step == 0) {
            let corner = pos2(self.x(second as f64) + 3.0 * unit, self.rect.top());
            let (label, time) = (Rect::from_min_size(corner, vec2(40.0, 18.0) * unit), second as f64);
            canvas.painter.vline(self.x(time), self.rect.y_range(), (1.0, PANEL));
            if label.right() < self.rect.right() {
                canvas.text(label, Align2::LEFT_CENTER, &minutes_and_seconds(time), canvas.regular(11.0), FAINT);
            }
        }
    }
}

/// The whole song's, so that the plot holds still. Stray frames are left out.
fn compass(consensus: &Consensus) -> Option<Rangef> {
    let mut keys: Vec<_> = consensus.keys().iter().flatten().copied().collect();
    let stray = keys.len().checked_sub(1)? / 100;
    let low = *keys.select_nth_unstable_by(stray, f32::total_cmp).1;
    let high = *keys.select_nth_unstable_by(stray, |a, b| b.total_cmp(a)).1;
    Some(Rangef::new(low - 2.5, high + 2.5))
}

fn keys_of(prepared: &Prepared, take: Option<usize>) -> Option<&[Option<f32>]> {
    Some(prepared.consensus().take_keys(prepared.consensus_index(take?)?))
}

/// Of the frames in which both sing.
fn share_in_tune(keys: &[Option<f32>], shared: &[Option<f32>]) -> Option<f32> {
    let errors = keys.iter().zip(shared).filter_map(|(key, shared)| Some(((*key)? - (*shared)?).abs()));
    let (near, all) = errors.fold((0, 0), |(near, all), error| (near + u32::from(error <= IN_TUNE_SEMITONES), all + 1));
    (all > 0).then(|| near as f32 / all as f32)
}

impl Desk {
    pub(super) fn show_plot(&mut self, canvas: &Canvas, mut rect: Rect, scene: &Scene) {
        let Some(prepared) = self.work.prepared.clone() else {
            return canvas.placeholder(rect, "No pitch yet", "It is drawn once the takes are prepared.");
        };
        let consensus = prepared.consensus();
        let Some(keys) = compass(consensus) else {
            return canvas.placeholder(rect, "No pitch", "No singing was heard in the takes.");
        };
        self.singer = self.singer.or_else(|| prepared.takes.iter().position(Result::is_ok));
        self.legend(canvas, canvas.cut_top(&mut rect, 34.0, 8.0), &prepared);
        canvas.cut_left(&mut rect, 30.0, 0.0);
        let words = canvas.cut_bottom(&mut rect, 36.0, 2.0);
        let axes = Axes { rect, times_s: self.move_plot(canvas, rect, &prepared, scene), keys };
        canvas.fill(rect, BACKGROUND);
        axes.grid(canvas);

        let (inside, width) = (canvas.clipped(rect), axes.x(FRAME_S) - axes.x(0.0));
        let mut band = egui::Mesh::default();
        for (x, spread) in axes.in_sight(consensus.spread()) {
            let Some((low, high)) = spread else { continue };
            let heights = Rangef::new(axes.y(high), axes.y(low)).expand(2.0 * canvas.unit);
            band.add_colored_rect(Rect::from_x_y_ranges(Rangef::point(x).expand(width / 2.0), heights), BAND);
        }
        inside.painter.add(band);
        for (take, colour) in [(self.plot.rival, GOOD), (self.singer, LIMELIGHT)] {
            keys_of(&prepared, take).into_iter().for_each(|keys| axes.trace(&inside, keys, colour));
        }
        inside.painter.vline(axes.x(self.transport.position_s), rect.y_range(), (1.5 * canvas.unit, TEXT));
        self.words_under_plot(&canvas.clipped(words), words, &axes, consensus);
    }

    /// Drags scroll it, clicks play, and it pages with the playhead. Gives what is in sight.
    fn move_plot(&mut self, canvas: &Canvas, rect: Rect, prepared: &Prepared, scene: &Scene) -> Range<f64> {
        let (span_s, now_s) = (SPANS_S[self.plot.zoom], self.transport.position_s);
        let first_s = || prepared.consensus().keys().iter().position(Option::is_some).unwrap_or(0) as f64 * FRAME_S;
        let mut from_s = self.plot.from_s.unwrap_or_else(|| first_s().max(now_s) - 0.5);
        let response = canvas.ui.interact(rect, canvas.ui.make_persistent_id("plot"), Sense::click_and_drag());
        let wheel =
            if response.hovered() { canvas.ui.input(|input| input.smooth_scroll_delta) } else { vec2(0.0, 0.0) };
        let s_per_point = span_s / f64::from(rect.width());
        from_s -= f64::from(response.drag_delta().x + wheel.x + wheel.y) * s_per_point;
        if let Some(pointer) = response.interact_pointer_pos().filter(|_| response.clicked()) {
            self.play_from(from_s + f64::from(pointer.x - rect.left()) * s_per_point, scene);
        } else if scene.shared.audition.is_playing()
            && !response.dragged()
            && !(from_s..from_s + span_s).contains(&now_s)
        {
            from_s = now_s - 0.05 * span_s;
        }
        response.on_hover_cursor(CursorIcon::Grab);
        from_s = from_s.min(prepared.length_s() - span_s).max(0.0);
        self.plot.from_s = Some(from_s);
        from_s..from_s + span_s
    }

    fn legend(&mut self, canvas: &Canvas, mut rect: Rect, prepared: &Prepared) {
        let zoom = self.plot.zoom;
        for (label, to) in [("+", zoom.checked_sub(1)), ("−", Some(zoom + 1).filter(|&to| to < SPANS_S.len()))] {
            let place = canvas.cut_right(&mut rect, 30.0, 4.0).shrink2(vec2(0.0, 3.0 * canvas.unit));
            if canvas.button_if(to.is_some(), place, label, Emphasis::Plain) {
                self.plot.zoom = to.unwrap_or(zoom);
            }
        }
        let entry = |take: Option<usize>, colour| {
            let share = keys_of(prepared, take).and_then(|keys| share_in_tune(keys, prepared.consensus().keys()));
            let detail = share.map_or("no pitch".into(), |share| format!("{:.0}% on the melody", 100.0 * share));
            let nobody = ("Compare".into(), "Click a singer's vs".into(), FAINT);
            take.map_or(nobody, |take| (self.work.project().take_name(take), detail, colour))
        };
        let everybody = ("Everybody".into(), "the middle 80%".into(), BAND);
        let width = rect.width() / canvas.unit / 3.0 - 6.0;
        for (name, detail, colour) in [entry(self.singer, LIMELIGHT), entry(self.plot.rival, GOOD), everybody] {
            let mut place = canvas.cut_left(&mut rect, width, 6.0);
            canvas.fill(canvas.cut_left(&mut place, 5.0, 7.0), colour);
            let (upper, lower) = place.split_top_bottom_at_fraction(0.55);
            canvas.text(upper, Align2::LEFT_CENTER, &name, canvas.bold(14.0), TEXT);
            canvas.text(lower, Align2::LEFT_CENTER, &detail, canvas.regular(11.5), MUTED);
        }
    }

    /// In two rows by turns, so that a short word has room.
    fn words_under_plot(&self, canvas: &Canvas, rect: Rect, axes: &Axes, consensus: &Consensus) {
        let (times, rows) = (consensus.words(), rect.split_top_bottom_at_fraction(0.5));
        for (index, (word, time)) in self.work.project().lyrics().lyrics.words.iter().zip(times).enumerate() {
            let (left, row) = (axes.x(time.start_s), if index % 2 == 0 { rows.0 } else { rows.1 });
            let right = times.get(index + 2).map_or(f32::INFINITY, |next| axes.x(next.start_s));
            if left < rect.right() && right > rect.left() {
                canvas.painter.vline(left, rect.top()..=row.bottom() - 3.0 * canvas.unit, (1.0, FAINT));
                let room = Rect::from_x_y_ranges(left + 3.0..=right.min(left + 2.0 * rect.width()), row.y_range());
                let ink = if time.heard { TEXT } else { MUTED };
                canvas.text(room, Align2::LEFT_CENTER, &word.text, canvas.regular(13.0), ink);
            }
        }
    }
}
