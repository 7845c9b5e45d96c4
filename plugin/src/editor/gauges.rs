//! The row of readings: gate and confidence, bar and beat, tempo, key and input level.

use egui::{Align2, Rect, pos2};
use souffleur_follow::GateState;

use super::theme::*;
use crate::place::Place;
use crate::shared::Snapshot;

const METER_FLOOR_DB: f32 = -60.0;
const METER_FALL_DB_PER_S: f32 = 30.0;
const CLIP_HOLD_S: f32 = 2.0;
const NO_VALUE: &str = "–";

#[derive(Clone, Copy, PartialEq)]
pub(super) enum Status {
    NoSong,
    Off,
    NoAudio,
    Stalled,
    Gate(GateState),
}

#[derive(Default)]
pub(super) struct Gauges {
    /// Above the meter's floor.
    level_db: f32,
    clip_left_s: f32,
}

impl Gauges {
    pub(super) fn hear(&mut self, peak: f32, elapsed_s: f32) {
        let fallen = (self.level_db - METER_FALL_DB_PER_S * elapsed_s).max(0.0);
        self.level_db = fallen.max(20.0 * peak.min(1.0).log10() - METER_FLOOR_DB);
        self.clip_left_s = if peak >= 1.0 { CLIP_HOLD_S } else { (self.clip_left_s - elapsed_s).max(0.0) };
    }

    pub(super) fn show(
        &self,
        canvas: &Canvas,
        rect: Rect,
        snapshot: &Snapshot,
        place: Place,
        status: Status,
        threshold: f32,
    ) {
        let [gate, bar, tempo, key, input] = canvas.tiles(rect, [2.6, 2.8, 1.7, 1.5, 1.4]);
        let estimate = &snapshot.estimate;
        show_gate(canvas, gate, status, estimate.confidence, threshold);
        show_bar(canvas, bar, snapshot, place, status == Status::Gate(GateState::Locked));

        let bpm = (estimate.tempo_bpm > 0.0).then(|| format!("{:.0}", estimate.tempo_bpm));
        reading(canvas, tempo, "TEMPO", bpm.as_deref(), "bpm");

        let heard = matches!(status, Status::Gate(GateState::Locked | GateState::Unsure));
        let semitones =
            if estimate.key_semitones == 0 { "±0".into() } else { format!("{:+}", estimate.key_semitones) };
        reading(canvas, key, "KEY", heard.then_some(&semitones), "");
        if heard {
            let cents = format!("{:+} ct", estimate.tuning_cents.round() as i32);
            canvas.text(key, Align2::RIGHT_TOP, &cents, canvas.regular(11.5), MUTED);
        }
        self.show_input(canvas, input);
    }

    fn show_input(&self, canvas: &Canvas, mut rect: Rect) {
        canvas.caption(rect, "INPUT");
        let (text, colour) = match self.level_db {
            _ if self.clip_left_s > 0.0 => ("Clipping".into(), ALARM),
            0.0 => ("Silent".into(), FAINT),
            level_db => (format!("{} dB", (level_db + METER_FLOOR_DB).round() as i32), GOOD),
        };
        canvas.meter(canvas.cut_bottom(&mut rect, 7.0, 8.0), self.level_db / -METER_FLOOR_DB, colour);
        canvas.text(rect, Align2::LEFT_BOTTOM, &text, canvas.bold(19.0), if colour == GOOD { TEXT } else { colour });
    }
}

fn show_gate(canvas: &Canvas, mut rect: Rect, status: Status, confidence: f32, threshold: f32) {
    let (name, caption, colour) = match status {
        Status::NoSong => ("No song", "FOLLOWER", FAINT),
        Status::Off => ("Off", "FOLLOWER", MUTED),
        Status::NoAudio => ("No audio", "THE HOST SENDS NOTHING", MUTED),
        Status::Stalled => ("Stalled", "AUDIO STILL PASSES", ALARM),
        Status::Gate(GateState::Waiting) => ("Waiting", "CONFIDENCE", COOL),
        Status::Gate(GateState::Locked) => ("Locked", "CONFIDENCE", GOOD),
        Status::Gate(GateState::Unsure) => ("Unsure", "CONFIDENCE", ALARM),
    };
    canvas.caption(rect, caption);
    let live = matches!(status, Status::Gate(_));
    if live {
        canvas.text(rect, Align2::RIGHT_TOP, &format!("{:.0}%", 100.0 * confidence), canvas.regular(11.5), MUTED);
    }
    let meter = canvas.cut_bottom(&mut rect, 7.0, 5.0);
    canvas.meter(meter, if live { confidence } else { 0.0 }, colour);
    let mark = meter.y_range().expand(3.0 * canvas.unit);
    canvas.painter.vline(meter.left() + threshold * meter.width(), mark, (1.5 * canvas.unit, MUTED));
    canvas.text(rect, Align2::LEFT_BOTTOM, name, canvas.bold(34.0), colour);
}

fn show_bar(canvas: &Canvas, rect: Rect, snapshot: &Snapshot, place: Place, locked: bool) {
    let Some((song, at)) = snapshot.song.as_deref().and_then(|song| Some((song, place.bar(song)?))) else {
        return reading(canvas, rect, "BAR", None, "");
    };
    let (number, mut beat) = rect.split_left_right_at_fraction(0.5);
    reading(canvas, number, "BAR", Some(&at.number.to_string()), "");
    canvas.caption(beat, "BEAT");

    let bar = &song.bars[at.index];
    let metre = format!("{}/{}", bar.beats, bar.beat_unit);
    canvas.text(beat, Align2::RIGHT_TOP, &metre, canvas.regular(11.5), MUTED);
    let count = (4.0 * f64::from(bar.beats) / f64::from(bar.beat_unit.max(1)) / bar.beat_length().0).ceil() as u32;
    let count = count.max(at.beat);
    let lamps = canvas.cut_bottom(&mut beat, 7.0, 5.0);
    let width = lamps.width() / count as f32;
    for index in 0..count.min(64) {
        let left = lamps.left() + index as f32 * width;
        let lamp = Rect::from_min_max(pos2(left, lamps.top()), pos2(left + 0.86 * width, lamps.bottom()));
        let lit = if locked { LIMELIGHT.lerp_to_gamma(RAISED, 0.5 * at.beat_phase as f32) } else { MUTED };
        canvas.fill(lamp, if index + 1 == at.beat { lit } else { RAISED });
    }
    let colour = if locked { LIMELIGHT } else { MUTED };
    canvas.text(beat, Align2::LEFT_BOTTOM, &at.beat.to_string(), canvas.bold(34.0), colour);
}

fn reading(canvas: &Canvas, rect: Rect, caption: &str, value: Option<&str>, unit: &str) {
    canvas.caption(rect, caption);
    let Some(value) = value else {
        canvas.text(rect, Align2::LEFT_BOTTOM, NO_VALUE, canvas.bold(46.0), FAINT);
        return;
    };
    canvas.text(rect, Align2::RIGHT_TOP, unit, canvas.regular(11.5), MUTED);
    canvas.text(rect, Align2::LEFT_BOTTOM, value, canvas.bold(46.0), TEXT);
}
