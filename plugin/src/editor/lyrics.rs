//! The line being sung, between the one before and the one to come.

use egui::{Color32, FontId, Rect, pos2, vec2};
use souffleur_follow::Target;

use super::cue_marks::{self, CueMarks};
use super::theme::*;
use super::typeset::{Inks, Measure, Words};

/// A line is set in the largest of these sizes that fits.
const SIZES: [f32; 10] = [68.0, 60.0, 52.0, 46.0, 40.0, 34.0, 28.0, 23.0, 18.0, 14.0];
/// One slightly smaller row reads better than two large ones.
const LARGEST_BROKEN_SIZE: f32 = 46.0;
/// With this much height, in units, one more line to come is shown.
const ROOM_FOR_FOUR_LINES: f32 = 350.0;
/// Lines in smaller type than this, such as the one just sung, go without their chords.
const SMALLEST_WITH_CHORDS: f32 = 34.0;
const MIDDLE_SLOT: usize = 1;
pub(super) const SUNG: Color32 = Color32::from_rgb(134, 122, 98);

/// `looked_at` takes the current line's place while the user looks ahead.
pub(super) fn show(
    canvas: &Canvas,
    rect: Rect,
    words: Words,
    looked_at: Option<usize>,
    cues: &CueMarks,
) -> Option<Target> {
    let current = words.current_line();
    let middle = looked_at.unwrap_or(current);
    let roomy = rect.height() >= ROOM_FOR_FOUR_LINES * canvas.unit;
    let (rect, later) = rect.split_top_bottom_at_fraction(if roomy { 0.81 } else { 1.0 });
    let (before, rest) = rect.split_top_bottom_at_fraction(if roomy { 0.2 } else { 0.15 });
    let (now, next) = rest.split_top_bottom_at_fraction(if roomy { 0.64 } else { 0.62 });
    // After an early turn, the line above is the one that is still being sung.
    let last = words.place.sung_line(words.song).filter(|&sung| sung != middle && looked_at.is_none());
    let mut slots = vec![
        (before, last.or(middle.checked_sub(1)), if roomy { 28.0 } else { 23.0 }, FAINT),
        (now, Some(middle), SIZES[0], MUTED),
    ];
    let choices: Vec<usize> = words.choices.into_iter().flatten().filter(|_| looked_at.is_none()).collect();
    if choices.len() > 1 {
        let mut room = next.union(later);
        let height = room.height() / canvas.unit / choices.len() as f32;
        slots.extend(choices.iter().map(|&line| (canvas.cut_top(&mut room, height, 0.0), Some(line), 34.0, MUTED)));
    } else {
        let first = choices.first().copied().unwrap_or(middle + 1);
        slots.extend([(next, Some(first), 40.0, MUTED), (later, roomy.then_some(first + 1), 34.0, FAINT)]);
    }
    let inks = Inks { sung: SUNG, now: if words.locked { LIMELIGHT } else { DIMMED }, to_come: TEXT };
    let mut clicked = None;
    for (slot, (rect, line, largest, colour)) in slots.into_iter().enumerate() {
        let Some(line) = line else { continue };
        let measure = Measure {
            room: rect.size() - vec2(44.0 * canvas.unit, 0.0),
            sizes: &SIZES[SIZES.partition_point(|&size| size > largest)..],
            largest_broken: LARGEST_BROKEN_SIZE,
            with_chords: largest >= SMALLEST_WITH_CHORDS,
        };
        let style = |index, font: &FontId| {
            if line == current && (slot == MIDDLE_SLOT || looked_at.is_some()) {
                words.light(index, font, inks)
            } else {
                words.plain(index, font, colour)
            }
        };
        let (canvas, rows) = (canvas.clipped(rect), words.set(canvas, line, &measure, style));
        if choices.len() > 1 && slot > MIDDLE_SLOT + 1 {
            rows.mark_as_choice(&canvas, rect);
        } else if cues.is_on_line(words.song, line) {
            let left = rect.center().x - rows.width() / 2.0;
            cue_marks::diamond(&canvas, pos2(left - 15.0 * canvas.unit, rect.center().y), 6.0, CUE);
        }
        clicked = clicked.or(rows.show(&canvas, rect, words.said));
    }
    clicked.map(Target::Word)
}
