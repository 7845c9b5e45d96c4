//! Remembers where each particle came from, so that a whole recording can be aligned with hindsight.

use super::events::Events;
use crate::DT_S;

/// The moment at which a line of particles began an event.
#[derive(Clone, Copy)]
struct Onset {
    frame: u32,
    event: u32,
    pace: f32,
    parent: u32,
}

/// Live it stays empty, and costs nothing.
#[derive(Default)]
pub(super) struct Ancestry {
    onsets: Vec<Onset>,
    pub is_kept: bool,
    pub frame: u32,
}

impl Ancestry {
    /// Returns the id of the new onset; 0 stands for none.
    pub(super) fn record(&mut self, parent: u32, event: u32, pace: f32) -> u32 {
        if self.is_kept {
            self.onsets.push(Onset { frame: self.frame, event, pace, parent });
        }
        self.onsets.len() as u32
    }

    /// The place at the end of each frame, on the line that led to `id`. Onsets were heard `delay_s` late.
    pub(super) fn places_s(&self, id: u32, events: &Events, delay_s: f32) -> Vec<f64> {
        let line = self.line_of(id);
        let place_s = |frame: u32| {
            let heard = f64::from(frame as f32 + delay_s / DT_S);
            let next = line.partition_point(|onset| f64::from(onset.frame) <= heard);
            let Some(onset) = line[..next].last() else { return events.span_s().start };
            let event = &events.list[onset.event as usize];
            let own_frames = f64::from(event.length_s * onset.pace / DT_S);
            let following = line.get(next).filter(|following| following.event == onset.event + 1);
            let frames = following.map_or(own_frames, |following| f64::from(following.frame - onset.frame));
            // Beyond a long fermata it is a stop, in which nothing moves.
            let share = (heard - f64::from(onset.frame)) / frames.min(own_frames + 100.0);
            event.start_s + f64::from(event.length_s) * share.clamp(1e-4, 0.99)
        };
        (1..=self.frame).map(place_s).collect()
    }

    /// The onsets that led to `id`, earliest first.
    fn line_of(&self, id: u32) -> Vec<Onset> {
        let get = |id: u32| self.onsets.get((id as usize).checked_sub(1)?).copied();
        let mut line: Vec<Onset> = std::iter::successors(get(id), |onset| get(onset.parent)).collect();
        line.reverse();
        line
    }
}
