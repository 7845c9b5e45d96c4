//! The second stage: a song's own engine and gate, from a little before the song seems to have begun.

use super::memory::{Memory, Moment};
use crate::ears::Hearing;
use crate::{DT_S, Engine, Estimate, GateState};

pub(super) struct Trial {
    pub song: usize,
    pub engine: Engine,
    pub estimate: Estimate,
    /// The next moment to be heard.
    pub cursor: u64,
    pub locked_s: f32,
}

impl Trial {
    pub(super) fn new(song: usize, engine: Engine, cursor: u64) -> Self {
        Self { song, engine, estimate: Estimate::default(), cursor, locked_s: 0.0 }
    }

    /// Hears at most `most_frames` of the moments before `end`.
    pub(super) fn catch_up(&mut self, memory: &mut Memory, end: u64, most_frames: usize) {
        for _ in 0..most_frames {
            if self.cursor >= end {
                return;
            }
            let Some(Moment { band, vocal, voice, late }) = memory.read(&mut self.cursor) else { return };
            let hearing = voice.as_ref().map(|quick| Hearing { quick, late: late.as_deref() });
            self.estimate = self.engine.step_with_voice(band, vocal.as_deref(), hearing);
            self.locked_s = if self.estimate.state == GateState::Locked { self.locked_s + DT_S } else { 0.0 };
        }
    }
}
