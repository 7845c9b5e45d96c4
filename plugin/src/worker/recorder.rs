//! Keeps what is heard, and knows for which song, so that it can be learnt as a take.

use std::sync::Arc;

use souffleur_follow::Tape;
use souffleur_listen::{Frame, simd};

use super::Heard;
use crate::shared::Shared;
use crate::takes;

/// Until a new song has locked or has had this long, "this take" still means the song before it.
const SHORTEST_SONG_S: f64 = 30.0;

#[derive(Default)]
struct Reel {
    tape: Tape,
    open_id: u64,
    has_locked: bool,
}

#[derive(Default)]
pub(super) struct Recorder {
    reel: Reel,
    before: Option<Reel>,
}

impl Recorder {
    pub(super) fn hear(&mut self, heard: &Heard, is_locked: bool) {
        match &heard.vocal {
            Some(vocal) => self.reel.tape.push(&together(&heard.frame, vocal)),
            None => self.reel.tape.push(&heard.frame),
        }
        self.reel.has_locked |= is_locked;
        if is_locked || self.reel.tape.length_s() > SHORTEST_SONG_S {
            self.before = None;
        }
    }

    /// The tape `runs_on` if what it holds may be the new song.
    pub(super) fn turn_to(&mut self, open_id: u64, runs_on: bool) {
        if runs_on || open_id == self.reel.open_id {
            self.reel.open_id = open_id;
            return;
        }
        let reel = std::mem::replace(&mut self.reel, Reel { open_id, ..Reel::default() });
        if reel.has_locked || reel.tape.length_s() > SHORTEST_SONG_S {
            self.before = Some(reel);
        }
    }

    pub(super) fn length_s(&self) -> f64 {
        self.before.as_ref().unwrap_or(&self.reel).tape.length_s()
    }

    pub(super) fn learn(&mut self, shared: &Arc<Shared>) {
        self.before.take_if(|before| shared.document.lock().draft_of(before.open_id).is_none());
        let reel = self.before.as_ref().unwrap_or(&self.reel);
        takes::add_tape(shared, reel.open_id, reel.tape.clone());
    }
}

/// As far as a tape keeps it.
fn together(band: &Frame, vocal: &Frame) -> Frame {
    let mut sum = *band;
    simd::add_scaled(&mut sum.samples, 1.0, &vocal.samples);
    sum
}
