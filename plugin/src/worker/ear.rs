//! Listens for the other songs of the set list.

use std::sync::Arc;
use std::sync::atomic::Ordering::Relaxed;

use souffleur_follow::{Engine, Estimate, GateState, Recogniser, Settings};

use super::Heard;
use crate::jobs;
use crate::shared::{Entry, Set, Shared};

/// Four seconds: how much longer than any other a song gets to lock, if somebody has just chosen it.
const CHANCE_FRAMES: u32 = 200;
const PART: &str = "The reader of the set list";

/// A song of the list that is being played, and an engine that is following it.
pub(super) struct Found {
    pub id: u64,
    pub engine: Engine,
    pub estimate: Estimate,
}

#[derive(Default)]
pub(super) struct Ear {
    /// Empty while songs do not change by ear.
    set: Set,
    /// `None` until every song has been prepared.
    recogniser: Option<Recogniser>,
    settings: Settings,
    /// The open song was chosen by hand, and has not locked since.
    is_chosen: bool,
    /// Another song that was heard in its place, and for how many frames.
    rival: Option<(Found, u32)>,
}

impl Ear {
    pub(super) fn listen_for(&mut self, shared: &Arc<Shared>, set: Set) {
        if !set.sounds_like(&self.set) {
            (self.recogniser, self.rival) = (None, None);
            let waiting: Vec<_> = set.entries.iter().filter(|entry| !entry.is_listed()).cloned().collect();
            if !waiting.is_empty() {
                jobs::spawn(shared, PART, move |shared| prepare(shared, &waiting));
            }
        }
        self.set = set;
    }

    pub(super) fn is_open(&self) -> bool {
        !self.set.entries.is_empty()
    }

    /// Forgets what has been heard, and expects the open song.
    pub(super) fn start_afresh(&mut self, by_hand: bool) {
        (self.is_chosen, self.rival) = (by_hand, None);
        self.recogniser.iter_mut().for_each(|recogniser| recogniser.select(self.set.current));
    }

    /// So that a bounce depends on nothing that was heard before it, and after a fault.
    pub(super) fn forget(&mut self) {
        (self.recogniser, self.rival, self.is_chosen) = (None, None, false);
    }

    pub(super) fn set_settings(&mut self, settings: Settings) {
        self.settings = settings;
        self.recogniser.iter_mut().for_each(|recogniser| recogniser.set_settings(settings));
    }

    /// `following` has heard this frame already.
    pub(super) fn hear(
        &mut self,
        shared: &Shared,
        heard: &Heard,
        following: Option<(&Engine, &Estimate)>,
    ) -> Option<Found> {
        let is_locked = |estimate: &Estimate| estimate.state == GateState::Locked;
        if following.is_some_and(|(_, estimate)| is_locked(estimate)) {
            self.is_chosen = false;
            if self.rival.is_some() {
                self.start_afresh(false);
            }
        }
        if let Some((mut rival, frames)) = self.rival.take() {
            rival.estimate = match &heard.vocal {
                Some(vocal) => rival.engine.step_apart(&heard.frame, vocal),
                None => rival.engine.step(&heard.frame),
            };
            match frames {
                CHANCE_FRAMES.. if is_locked(&rival.estimate) => {
                    self.is_chosen = false;
                    return Some(rival);
                }
                _ if frames >= 2 * CHANCE_FRAMES => self.start_afresh(true),
                _ => self.rival = Some((rival, frames + 1)),
            }
            return None;
        }
        let recognition = self.recogniser(shared)?.step(&heard.frame, heard.vocal.as_ref(), following)?;
        let id = self.set.entries[recognition.song].id;
        let found = Found { id, engine: recognition.engine, estimate: recognition.estimate };
        if self.is_chosen && following.is_some() && self.set.current != Some(recognition.song) {
            self.rival = Some((found, 0));
            return None;
        }
        self.is_chosen = false;
        Some(found)
    }

    fn recogniser(&mut self, shared: &Shared) -> Option<&mut Recogniser> {
        let entries = &self.set.entries;
        if self.recogniser.is_none() && !entries.is_empty() {
            // A bounce waits, so that it comes out the same each time.
            if shared.offline.load(Relaxed) {
                prepare(shared, entries);
            }
            if entries.iter().all(Entry::is_listed) {
                let songs = entries.iter().map(|entry| entry.listed().cloned()).collect();
                self.recogniser.insert(Recogniser::new(songs, self.settings)).select(self.set.current);
            }
        }
        self.recogniser.as_mut()
    }
}

fn prepare(shared: &Shared, entries: &[Entry]) {
    for entry in entries.iter().take_while(|_| !shared.jobs.is_closed()) {
        if shared.guard(PART, || _ = entry.listed()).is_none() {
            entry.leave_unlisted();
        }
    }
}
