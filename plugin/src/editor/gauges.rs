//! The row of readings: gate and confidence, bar and beat, tempo, key and input level.
//! Without a score, the line and the voice take the place of bar and key.

use egui::{Align2, Rect, pos2};
use souffleur_follow::{GateState, Place};
use souffleur_song::Song;

use super::now::Status;
use super::theme::*;
use super::widgets::signed;
use crate::shared::Snapshot;
use crate::sung::{self, Trail};

const METER_FLOOR_DB: f32 = -60.0;
const METER_FALL_DB_PER_S: f32 = 30.0;
const CLIP_HOLD_S: f32 = 2.0;
/// Four seconds.
const VOICE_FRAMES: usize = 200;
const FEWEST_VOICE_KEYS: f32 = 10.0;
const NO_VALUE: &str = "–";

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
        let words_alone = snapshot.song.as_deref().filter(|song| song.notes.is_empty());
        let weights = if words_alone.is_some() { [2.4, 1.9, 1.5, 2.9, 1.3] } else { [2.6, 2.8, 1.7, 1.5, 1.4] };
        let [gate, count, tempo, key, input] = canvas.tiles(rect, weights);
        let estimate = &snapshot.estimate;
        show_gate(canvas, gate, status, estimate.confidence, threshold);
        let bpm = (estimate.tempo_bpm > 0.0).then(|| format!("{:.0}", estimate.tempo_bpm));
        reading(canvas, tempo, "TEMPO", bpm.as_deref(), "bpm");
        self.show_input(canvas, input);
        if let Some(song) = words_alone {
            show_line(canvas, count, song, snapshot, place);
            return show_voice(canvas, key, &snapshot.trail, matches!(status, Status::Gate(_)));
        }

        show_bar(canvas, count, snapshot, place, status == Status::Gate(GateState::Locked));
        let heard = matches!(status, Status::Gate(GateState::Locked | GateState::Unsure));
        let semitones = signed(estimate.key_semitones);
        reading(canvas, key, "KEY", heard.then_some(&semitones), "");
        if heard {
            let cents = format!("{} ct", signed(estimate.tuning_cents.round() as i8));
            canvas.text(key, Align2::RIGHT_TOP, &cents, canvas.regular(11.5), MUTED);
        }
    }

    fn show_input(&self, canvas: &Canvas, mut rect: Rect) {
        canvas.caption(rect, "INPUT");
        let (text, colour) = match self.level_db {
            _ if self.clip_left_s > 0.0 => ("Clipping".into(), ALARM),
            0.0 => ("Silent".into(), FAINT),
            level_db => (format!("{} dB", (level_db + METER_FLOOR_DB).round() as i32).replace('-', "−"), GOOD),
        };
        canvas.meter(canvas.cut_bottom(&mut rect, 7.0, 8.0), self.level_db / -METER_FLOOR_DB, colour);
        canvas.text(rect, Align2::LEFT_BOTTOM, &text, canvas.bold(19.0), if colour == GOOD { TEXT } else { colour });
    }
}

fn show_gate(canvas: &Canvas, mut rect: Rect, status: Status, confidence: f32, threshold: f32) {
    let (name, colour) = status.name_and_colour();
    let caption = match status {
        Status::NoSong | Status::Off | Status::Held => "FOLLOWER",
        Status::Paused => "RECORDING",
        Status::NoAudio => "THE HOST SENDS NOTHING",
        Status::Stalled => "AUDIO STILL PASSES",
        Status::Gate(_) => "CONFIDENCE",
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

fn show_line(canvas: &Canvas, rect: Rect, song: &Song, snapshot: &Snapshot, place: Place) {
    let line = place.line(song).unwrap_or(0);
    canvas.caption(rect, "LINE");
    if let Some(said) = song.lyrics.lines.get(line).and_then(|line| snapshot.pronunciations.get(line.words.start)) {
        canvas.text(rect, Align2::RIGHT_TOP, said.sung_language.name(), canvas.regular(11.5), MUTED);
    }
    let number = canvas.text(rect, Align2::LEFT_BOTTOM, &(line + 1).to_string(), canvas.bold(46.0), TEXT);
    let rest = rect.with_min_x(number.right() + 8.0 * canvas.unit).with_max_y(rect.bottom() - 7.0 * canvas.unit);
    canvas.text(rest, Align2::LEFT_BOTTOM, &format!("of {}", song.lyrics.lines.len()), canvas.bold(19.0), MUTED);
}

fn show_voice(canvas: &Canvas, mut rect: Rect, trail: &Trail, live: bool) {
    let name = trail.back().copied().flatten().filter(|_| live).map(|sung| sung::note_name(sung.key));
    let label = canvas.cut_left(&mut rect, 78.0, 4.0);
    canvas.caption(label, "VOICE");
    let (name, colour) = name.as_deref().map_or((NO_VALUE, FAINT), |name| (name, TEXT));
    canvas.text(
        label.with_max_y(label.bottom() - 4.0 * canvas.unit),
        Align2::LEFT_BOTTOM,
        name,
        canvas.bold(34.0),
        colour,
    );

    let recent = || trail.iter().rev().take(VOICE_FRAMES).map(|sung| sung.map(|sung| sung.key));
    let (low, high) = recent().flatten().fold((f32::MAX, 0.0), |(low, high), key| (key.min(low), key.max(high)));
    let key_height = rect.height() / (high - low).max(FEWEST_VOICE_KEYS);
    let points = recent().enumerate().map(|(age, key)| {
        let x = rect.right() - rect.width() * age as f32 / VOICE_FRAMES as f32;
        Some(pos2(x, rect.center().y - (key? - (low + high) / 2.0) * key_height))
    });
    canvas.trace(points, 3.0 * key_height + canvas.unit, if live { COOL } else { FAINT });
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
