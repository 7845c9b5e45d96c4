//! From pieces that match the backing to a line-up: which to believe, and where one gives way to the next.

use std::ops::Range;

use super::line_up::{LineUp, Stretch};
use super::{Line, Piece};

pub(super) const STEP_S: f64 = 0.016;
/// How far from where it was found a piece may really end.
const REACH_S: f64 = 3.0;
/// Two pieces with less between them meet at one cut.
const LEAST_GAP_S: f64 = 4.0;
/// The next two are shares of the surest piece's quality. Music that only resembles the backing has less, and is
/// rarely in the backing's order.
const LEAST_QUALITY_IN_ORDER: f32 = 0.45;
const LEAST_QUALITY_OUT_OF_ORDER: f32 = 0.8;

/// `likeness` says how well a line fits the take for `STEP_S` from a time.
pub(super) fn join(
    mut pieces: Vec<Piece>,
    semitones: i8,
    coherent: bool,
    length_s: f64,
    likeness: &dyn Fn(Line, f64) -> f32,
) -> Option<LineUp> {
    let surest = pieces.iter().max_by(|a, b| a.evidence().total_cmp(&b.evidence()))?.clone();
    pieces.retain(|piece| {
        let least = if in_order(piece, &surest) { LEAST_QUALITY_IN_ORDER } else { LEAST_QUALITY_OUT_OF_ORDER };
        piece.quality >= least * surest.quality
    });
    let same_s = if coherent { 0.0005 } else { 0.025 };
    pieces.dedup_by(|next, last| {
        let same = (next.line.backing_s(next.take_s.start) - last.line.backing_s(next.take_s.start)).abs() < same_s;
        if same {
            let (take_s, heard_s) = (last.take_s.start..next.take_s.end, last.heard_s + next.heard_s);
            *last = Piece { take_s, heard_s, ..if next.evidence() > last.evidence() { next } else { &*last }.clone() };
        }
        same
    });
    let first_long = pieces.iter().find(|piece| piece.evidence() > 0.3 * surest.evidence() && in_order(piece, &surest));
    let offset_s = first_long.unwrap_or(&surest).line.offset_s();
    for index in 1..pieces.len() {
        let (last, next) = (&pieces[index - 1], &pieces[index]);
        let from_s = (last.take_s.end - REACH_S).max(last.take_s.start);
        let to_s = (next.take_s.start + REACH_S).min(next.take_s.end);
        let (end_s, start_s) = if next.take_s.start - last.take_s.end < LEAST_GAP_S {
            let cut_s = turn(from_s..to_s, |take_s| likeness(last.line, take_s) - likeness(next.line, take_s));
            (cut_s, cut_s)
        } else {
            let middle_s = last.take_s.end.midpoint(next.take_s.start);
            let fit = |piece: &Piece| {
                let (line, steps) = (piece.line, steps(piece.take_s.clone()).step_by(8));
                let (sum, count) = steps.fold((0.0, 0.0), |(sum, count), at| (sum + likeness(line, at), count + 1.0));
                move |take_s| likeness(line, take_s) - 0.5 * sum / count
            };
            let (last, next) = (fit(last), fit(next));
            (turn(from_s..middle_s, last), turn(middle_s..to_s, |take_s| -next(take_s)))
        };
        (pieces[index - 1].take_s.end, pieces[index].take_s.start) = (end_s, start_s);
    }
    // Someone may sing before the backing comes in, and after it has died away.
    pieces.first_mut()?.take_s.start = 0.0;
    pieces.last_mut()?.take_s.end = length_s;
    pieces.sort_by(|a, b| b.evidence().total_cmp(&a.evidence()));
    let stretches = pieces.iter().map(|piece| Stretch {
        take_from_s: piece.take_s.start,
        take_to_s: piece.take_s.end,
        moved_s: piece.line.offset_s() - offset_s,
        speed: piece.line.speed,
    });
    Some(LineUp { offset_s, semitones, stretches: stretches.collect() })
}

fn in_order(a: &Piece, b: &Piece) -> bool {
    let (early, late) = if a.take_s.start < b.take_s.start { (a, b) } else { (b, a) };
    let overlap_s = early.line.backing_s(early.take_s.end) - late.line.backing_s(late.take_s.start);
    a.line == b.line || overlap_s < REACH_S
}

fn steps(take_s: Range<f64>) -> impl Iterator<Item = f64> {
    (0..((take_s.end - take_s.start) / STEP_S) as usize).map(move |step| take_s.start + step as f64 * STEP_S)
}

/// Where `lead` turns from mostly positive to mostly negative.
fn turn(take_s: Range<f64>, lead: impl Fn(f64) -> f32) -> f64 {
    let (mut sum, mut best) = (0.0, (0.0, take_s.start));
    for at_s in steps(take_s) {
        sum += lead(at_s);
        if sum > best.0 {
            best = (sum, at_s + STEP_S);
        }
    }
    best.1
}
