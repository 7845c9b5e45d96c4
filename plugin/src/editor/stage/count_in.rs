//! How long it is until the singer comes in.

use egui::{Align2, Color32, Rect, pos2};
use souffleur_follow::{Estimate, Place};
use souffleur_song::Song;

use crate::editor::theme::*;

/// A shorter rest is a breath, and needs no counting.
const SHORTEST_REST_BEATS: f64 = 2.0;
const MOST_LAMPS: u32 = 8;

#[derive(Clone, Copy, Debug, PartialEq)]
pub(crate) enum CountIn {
    Bars(usize),
    /// The last bar or so. `left` includes the beat that is sounding.
    Beats {
        left: u32,
        of: u32,
    },
    /// Without a score, from the times in the lyrics.
    Seconds(u32),
}

impl CountIn {
    /// For a follower that is locked. `None` while there is no rest, or no telling how long it is.
    pub(crate) fn of(song: &Song, place: Place, estimate: &Estimate) -> Option<Self> {
        let words = &song.lyrics.words;
        let Some(now) = place.quarter else {
            let line_is_over =
                place.sung_line(song).is_none_or(|line| Some(song.lyrics.lines[line].words.end - 1) == place.word);
            let in_s =
                estimate.next_line_in_s.filter(|&in_s| in_s >= 1.0 && line_is_over && estimate.pitch_hz.is_none());
            return in_s.map(|in_s| Self::Seconds(in_s.round() as u32));
        };
        let last = song.lyrics.word_at(now);
        let entry = words.get(last.map_or(0, |last| last + 1))?.start()?;
        let rest_start = last.and_then(|last| words[last].syllables.last()).map(|last| last.end).unwrap_or_default();
        let at = song.bar_at(now)?;
        let bar = &song.bars[at.index];
        let beat = bar.beat_length().0;
        if now < rest_start || (entry - rest_start).0 < SHORTEST_REST_BEATS * beat {
            return None;
        }
        let of = (4.0 * f64::from(bar.beats) / f64::from(bar.beat_unit.max(1)) / beat).round() as u32;
        let of = if of < 3 { 4 } else { of.min(MOST_LAMPS) };
        // From the start of this beat, so that the count changes on the beat also before an entry that is off it.
        let left = ((entry - now).0 / beat + at.beat_phase - 1e-6).ceil() as u32;
        let bars = song.bar_at(entry)?.index - at.index;
        Some(if left <= of || bars == 0 { Self::Beats { left, of } } else { Self::Bars(bars) })
    }

    pub(super) fn show(self, canvas: &Canvas, rect: Rect, ink: Color32) {
        let text = match self {
            Self::Bars(1) => "1 bar".into(),
            Self::Bars(bars) => format!("{bars} bars"),
            Self::Seconds(seconds) => format!("about {seconds} s"),
            Self::Beats { left, of } => {
                let step = 30.0 * canvas.unit;
                let first_x = rect.center().x - 0.5 * step * (of as f32 + 0.4);
                for lamp in 0..of {
                    let centre = pos2(first_x + step * (lamp as f32 + 1.4), rect.center().y);
                    canvas.painter.circle_filled(centre, 0.36 * step, if lamp < left { ink } else { RAISED });
                }
                let number = Rect::from_x_y_ranges(first_x - step..=first_x + step, rect.y_range());
                canvas.text(number, Align2::CENTER_CENTER, &left.to_string(), canvas.bold(42.0), ink);
                return;
            }
        };
        canvas.text(rect, Align2::CENTER_CENTER, &text, canvas.bold(36.0), ink);
    }
}

#[cfg(test)]
mod tests {
    use souffleur_song::Quarters;

    use super::*;
    use crate::testing;

    #[test]
    fn a_rest_is_counted_in_bars_and_then_on_the_beat_and_a_breath_is_not() {
        let mut song = Song::clone(&testing::song());
        song.lyrics.words.drain(2..8);
        song.lyrics.words[2].syllables[0].start = Quarters(15.5);
        song.lyrics.words[2].syllables[0].end = Quarters(17.0);
        let beats = |left| Some(CountIn::Beats { left, of: 4 });
        let bars = |left| Some(CountIn::Bars(left));
        for (quarter, count) in [
            (3.9, None),
            (4.0, bars(2)),
            (11.9, bars(1)),
            (12.0, beats(4)),
            (12.9, beats(4)),
            (15.2, beats(1)),
            (15.5, None),
            (17.5, None),
        ] {
            let estimate = testing::locked_at(quarter);
            assert_eq!(
                CountIn::of(&song, Place::default().moved_to(&song, &estimate, 0.0), &estimate),
                count,
                "{quarter}"
            );
        }
    }
}
