//! The lines one under another, gliding up as they are sung.

use egui::{FontId, Rect, vec2};

use super::{Palette, TYPE_SCALES};
use crate::editor::controls;
use crate::editor::theme::*;
use crate::editor::typeset::{Measure, Words};

/// At a type scale of 1.
const TYPE_UNITS: f32 = 88.0;
/// Larger glyphs would soon fill the font's texture.
const LARGEST_TYPE_POINTS: f32 = 360.0;
/// A line that is too long tries these shares of the size.
const SHRINKS: [f32; 11] = [1.0, 0.9, 0.8, 0.7, 0.6, 0.5, 0.42, 0.35, 0.28, 0.21, 0.15];
/// Lines among which the singer may choose begin this far down that list, and leave room for an "or".
const CHOICE_SHRINKS: usize = 3;
const OR_UNITS: f32 = 50.0;
/// The scroll covers two thirds of its way in this time: quick enough to read on, slow enough for the eye to follow.
const GLIDE_S: f32 = 0.11;
/// A longer jump glides only this far, in lines.
const LONGEST_GLIDE: f32 = 2.0;
/// Between lines, of the size of the type. It is what tells a new line from a new row.
const LINE_GAP: f32 = 0.42;

#[derive(Default)]
pub(super) struct Scroll {
    /// The line at the top, with the share of it that has gone.
    top: Option<f32>,
}

impl Scroll {
    /// Gives the word that was clicked.
    pub(super) fn show(
        &mut self,
        canvas: &Canvas,
        rect: Rect,
        words: Words,
        looked_at: Option<f32>,
        type_scale: f32,
        palette: Palette,
    ) -> Option<usize> {
        let current = words.current_line();
        let top = self.glide(canvas, looked_at.unwrap_or(current as f32));
        let scale = type_scale.clamp(TYPE_SCALES[0], TYPE_SCALES[TYPE_SCALES.len() - 1]);
        let size = (TYPE_UNITS * scale).min(LARGEST_TYPE_POINTS / canvas.unit);
        let gap = LINE_GAP * size.min(TYPE_UNITS) * canvas.unit;
        // Two whole lines always fit, unless the user asks for larger type. Then the second still begins in sight.
        let share = 0.5 + 0.22 * (scale - 1.0).max(0.0);
        let under_buttons = (controls::HEIGHT_UNITS + 8.0) * canvas.unit;
        let measure = Measure {
            room: vec2(rect.width() - 16.0 * canvas.unit, share * (rect.height() - gap - under_buttons)),
            sizes: &SHRINKS.map(|shrink| shrink * size),
            largest_broken: size,
            with_chords: false,
        };

        let (canvas, first) = (canvas.clipped(rect), top as usize);
        let (mut y, mut clicked) = (rect.top(), None);
        let choices: Vec<usize> = words.choices.into_iter().flatten().filter(|_| looked_at.is_none()).collect();
        // All the choices share the room of one line.
        let choice_measure = Measure {
            room: (measure.room - vec2(2.0 * OR_UNITS * canvas.unit, 0.0)) / vec2(1.0, choices.len().max(1) as f32),
            sizes: &measure.sizes[CHOICE_SHRINKS..],
            ..measure
        };
        // `place` counts down the screen, and is the line's own index as far as the current one.
        for place in first.. {
            let below = place.checked_sub(current + 1);
            let line = match (below, &choices[..]) {
                (Some(below), [only]) => Some(only + below),
                (Some(below), [_, _, ..]) => choices.get(below).copied(),
                _ => Some(place),
            };
            let Some(line) = line.filter(|&line| line < words.song.lyrics.lines.len()) else { break };
            let is_choice = below.is_some() && choices.len() > 1;
            let is_near = below == Some(0) || is_choice || (looked_at.is_some() && place != current);
            let measure = if is_choice { &choice_measure } else { &measure };
            let rows = words.set(&canvas, line, measure, |index, font: &FontId| match place == current {
                true => words.light(index, font, palette.current),
                false => words.plain(index, font, if is_near { palette.next } else { palette.far }),
            });
            let height = rows.height();
            if place == first {
                y -= top.fract() * (height + gap);
            }
            // A later line comes into sight gradually as it rises, and is not left cut off at rest.
            let cut_off = (y + height - rect.bottom()).max(0.0) / (0.3 * size * canvas.unit);
            let mut faded = canvas.clipped(rect);
            faded.painter.set_opacity(if place > first + 1 && !is_choice && looked_at.is_none() {
                1.0 - cut_off
            } else {
                1.0
            });
            if faded.painter.opacity() > 0.0 {
                let row = Rect::from_x_y_ranges(rect.x_range(), y..=y + height);
                if is_choice && below > Some(0) {
                    rows.mark_as_choice(&faded, row);
                }
                clicked = clicked.or(rows.show(&faded, row, &[]));
            }
            y += height + if is_choice { gap / 3.0 } else { gap };
            if y >= rect.bottom() {
                break;
            }
        }
        clicked
    }

    fn glide(&mut self, canvas: &Canvas, goal: f32) -> f32 {
        // A frame that comes after a rest must not take the whole way at once.
        let elapsed_s = canvas.ui.input(|input| input.stable_dt).min(0.3 * GLIDE_S);
        let left =
            (self.top.unwrap_or(goal) - goal).clamp(-LONGEST_GLIDE, LONGEST_GLIDE) * (-elapsed_s / GLIDE_S).exp();
        if left.abs() < 0.002 {
            return *self.top.insert(goal);
        }
        canvas.ui.ctx().request_repaint();
        *self.top.insert(goal + left)
    }
}
