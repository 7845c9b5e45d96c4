//! The last few seconds, to be heard again by whoever starts late.

use std::collections::VecDeque;

use souffleur_listen::{Frame, LateVoice, Voice};

/// 16 s.
const MOST_MOMENTS: usize = 800;

pub(super) struct Moment {
    pub band: Frame,
    pub vocal: Option<Box<Frame>>,
    /// `None` until some voice model has heard it.
    pub voice: Option<Voice>,
    /// What the current song's late ear gave in this frame, if it has one.
    pub late: Option<Vec<LateVoice>>,
}

/// Moments are numbered from the first that was ever kept.
#[derive(Default)]
pub(super) struct Memory {
    moments: VecDeque<Moment>,
    first: u64,
}

impl Memory {
    pub(super) fn keep(&mut self, moment: Moment) {
        if self.moments.len() == MOST_MOMENTS {
            self.moments.pop_front();
            self.first += 1;
        }
        self.moments.reserve_exact(MOST_MOMENTS - self.moments.len());
        self.moments.push_back(moment);
    }

    pub(super) fn forget(&mut self) {
        self.first = self.end();
        self.moments.clear();
    }

    pub(super) fn end(&self) -> u64 {
        self.first + self.moments.len() as u64
    }

    /// The moment at `cursor`, or the oldest if that one is gone. The cursor moves past it.
    pub(super) fn read(&mut self, cursor: &mut u64) -> Option<&mut Moment> {
        *cursor = (*cursor).max(self.first);
        let moment = self.moments.get_mut((*cursor - self.first) as usize)?;
        *cursor += 1;
        Some(moment)
    }
}
