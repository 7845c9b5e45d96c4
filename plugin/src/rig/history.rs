//! Keeps what was followed on the host's timeline, for the tempo map.

use parking_lot::Mutex;
use souffleur_follow::{Estimate, Followed, GateState};

#[derive(Default)]
pub(crate) struct History {
    began_s: Option<f64>,
    has_rolled: bool,
    /// Until a run locks, the last one is kept: hosts start a new one as soon as a bounce has ended.
    has_locked: bool,
}

impl History {
    /// `playhead_s` is `None` unless the host's transport rolls.
    pub(crate) fn keep(&mut self, followed: &Mutex<Followed>, mut estimate: Estimate, playhead_s: Option<f64>) {
        let began_s = *self.began_s.get_or_insert(estimate.time_s);
        estimate.time_s = match playhead_s {
            Some(playhead_s) => playhead_s,
            None if self.has_rolled => return,
            None => estimate.time_s - began_s,
        };
        if playhead_s.is_some() && !self.has_rolled {
            (self.has_rolled, self.has_locked) = (true, false);
        }
        if !self.has_locked && estimate.state == GateState::Locked {
            self.has_locked = true;
            followed.lock().clear();
        }
        if self.has_locked {
            followed.lock().push(&estimate);
        }
    }
}
