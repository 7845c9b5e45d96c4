//! The score and the sung pitch scrolling past the playhead, over the follower's particles.

use egui::{Align2, Color32, Rect, pos2, vec2};
use souffleur_follow::{Particle, Place, Target};
use souffleur_song::{Note, Quarters, Song};

use super::cue_marks::CueMarks;
use super::theme::*;
use crate::shared::Snapshot;
use crate::sung::Trail;

const UNITS_PER_QUARTER: f32 = 38.0;
/// What is to come matters more than what has been.
const PLAYHEAD_FRACTION: f32 = 0.3;
/// A melody of few notes does not get fat ones.
const FEWEST_KEYS: f32 = 14.0;
const PART_COLOURS: [Color32; 4] =
    [COOL, Color32::from_rgb(98, 190, 180), Color32::from_rgb(168, 140, 240), Color32::from_rgb(220, 134, 176)];

/// `looked_at` takes the playhead's usual place while the user looks ahead.
pub(super) fn show(
    canvas: &Canvas,
    rect: Rect,
    song: &Song,
    place: Place,
    looked_at: Option<Quarters>,
    snapshot: &Snapshot,
    cues: &CueMarks,
) -> Option<Target> {
    canvas.fill(rect, PANEL);
    let canvas = &canvas.clipped(rect.shrink2(vec2(4.0 * canvas.unit, 0.0)));
    let now = place.quarter.unwrap_or_default();
    let origin = rect.left() + PLAYHEAD_FRACTION * rect.width();
    let scale = UNITS_PER_QUARTER * canvas.unit;
    let x = |quarter: Quarters| origin + (quarter - looked_at.unwrap_or(now)).0 as f32 * scale;
    let playhead = x(now);

    let target = bars(canvas, rect, song, x);
    cues.show_on_roll(canvas, rect, song, x);
    let mut field = rect;
    canvas.cut_top(&mut field, 22.0, 0.0);
    let lane = canvas.cut_bottom(&mut field, 16.0, 2.0);
    let y = notes(canvas, field, song, now, x);
    cloud(canvas, lane.shrink(3.0 * canvas.unit), &snapshot.particles, x);
    canvas.painter.vline(playhead, rect.y_range(), (2.0 * canvas.unit, LIMELIGHT));
    sung_pitch(canvas, &snapshot.trail, playhead, x, y);
    target
}

/// A line where the follower was locked, and a dot at the playhead whenever someone sings.
fn sung_pitch(canvas: &Canvas, trail: &Trail, playhead: f32, x: impl Fn(Quarters) -> f32, y: impl Fn(f32) -> f32) {
    let points = trail.iter().map(|sung| {
        let (key, x) = (sung.as_ref()?.written_key, x(sung.as_ref()?.quarter?));
        (x <= playhead + 2.0).then(|| pos2(x, y(key)))
    });
    canvas.trace(points, 14.0 * canvas.unit, TEXT);
    if let Some(Some(sung)) = trail.back() {
        canvas.painter.circle_filled(pos2(playhead, y(sung.written_key)), 3.5 * canvas.unit, TEXT);
    }
}

fn bars(canvas: &Canvas, rect: Rect, song: &Song, x: impl Fn(Quarters) -> f32) -> Option<Target> {
    let mut target = None;
    let first = song.bars.partition_point(|bar| x(bar.start) <= rect.left()).saturating_sub(1);
    for (index, bar) in song.bars.iter().enumerate().skip(first).take_while(|(_, bar)| x(bar.start) < rect.right()) {
        let end = song.bars.get(index + 1).map_or(song.length, |next| next.start);
        let area = Rect::from_x_y_ranges(x(bar.start)..=x(end), rect.y_range());
        let response = canvas.clickable(area, "bar", index);
        if response.hovered() {
            canvas.painter.rect_filled(area, 0.0, RAISED.gamma_multiply(0.5));
        }
        target = target.or(response.clicked().then_some(Target::Quarter(bar.start)));
        canvas.painter.vline(area.left(), rect.y_range(), (1.0, HOVERED));
        let label = area.shrink2(vec2(6.0, 4.0) * canvas.unit);
        canvas.text(label, Align2::LEFT_TOP, &bar.number.to_string(), canvas.bold(12.0), MUTED);
    }
    target
}

/// Gives the height at which a key is drawn.
fn notes<X: Fn(Quarters) -> f32>(
    canvas: &Canvas,
    field: Rect,
    song: &Song,
    now: Quarters,
    x: X,
) -> impl Fn(f32) -> f32 + use<X> {
    let (low, high) = song.notes.iter().fold((u8::MAX, 0), |(low, high), note| (note.key.min(low), note.key.max(high)));
    let (low, high) = (f32::from(low), f32::from(high));
    let key_height = field.height() / (high - low + 1.0).max(FEWEST_KEYS);
    let thickness = key_height.max(2.5 * canvas.unit);
    let y = move |key: f32| field.center().y - (key - (low + high) / 2.0) * key_height;
    let begun = song.notes.partition_point(|note| x(note.start) < field.right());
    let visible = |note: &&Note| x(note.end()) > field.left();
    for note in song.notes[..begun].iter().filter(visible) {
        let y = y(f32::from(note.key));
        let left = x(note.start);
        let right = (x(note.end()) - 1.5).max(left + 2.0);
        let colour = PART_COLOURS[usize::from(note.part) % PART_COLOURS.len()];
        let colour = match (note.start <= now, note.end() <= now) {
            (true, true) => colour.gamma_multiply(0.3),
            (true, false) => LIMELIGHT,
            _ => colour.gamma_multiply(0.85),
        };
        let shape = Rect::from_x_y_ranges(left..=right, y - thickness / 2.0..=y + thickness / 2.0);
        canvas.painter.rect_filled(shape, 2.0 * canvas.unit, colour);
    }
    y
}

/// Faster particles lie higher, and heavier ones are brighter. Those out of sight gather at the edges.
fn cloud(canvas: &Canvas, lane: Rect, particles: &[Particle], x: impl Fn(Quarters) -> f32) {
    let heaviest = particles.iter().map(|particle| particle.weight).fold(f32::MIN_POSITIVE, f32::max);
    let mean_bpm = particles.iter().map(|particle| particle.weight * particle.tempo_bpm).sum::<f32>().max(1.0);
    for particle in particles {
        let faster = (4.0 * (particle.tempo_bpm / mean_bpm - 1.0)).clamp(-1.0, 1.0);
        let centre = pos2(lane.x_range().clamp(x(particle.quarter)), lane.center().y - faster * lane.height() / 2.0);
        let strength = (particle.weight / heaviest).clamp(0.0, 1.0).sqrt();
        if centre.is_finite() && strength.is_finite() {
            canvas.painter.circle_filled(centre, 1.8 * canvas.unit, GOOD.gamma_multiply(0.1 + 0.5 * strength));
        }
    }
}
