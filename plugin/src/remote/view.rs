//! The follower as a thread outside the audio sees it.

use std::sync::Arc;
use std::sync::atomic::Ordering::Relaxed;

use souffleur_follow::{Estimate, GateState, Place};
use souffleur_song::{Pronunciation, Song};

use crate::params::Parameters;
use crate::shared::Shared;
use crate::worker::LONGEST_CARRY_S;

/// Without news from the worker for this long, the host has stopped sending audio.
const NO_AUDIO_S: f64 = 1.0;

#[derive(Clone)]
pub(super) struct Source {
    pub shared: Arc<Shared>,
    pub params: Arc<Parameters>,
}

#[derive(Default)]
pub(super) struct View {
    pub song: Option<Arc<Song>>,
    pub pronunciations: Arc<[Pronunciation]>,
    pub estimate: Estimate,
    pub place: Place,
    /// Why the follower is not listening.
    halt: Option<&'static str>,
    /// How far `place` is ahead of `estimate`.
    pub ahead_s: f64,
}

impl View {
    /// Moves to `lead_s` from now. True if the song has changed.
    pub(super) fn update(&mut self, source: &Source, lead_s: f64) -> bool {
        let snapshot = source.shared.snapshot.lock();
        let (song, taken) = (snapshot.song.clone(), snapshot.taken);
        (self.pronunciations, self.estimate) = (snapshot.pronunciations.clone(), snapshot.estimate);
        drop(snapshot);
        let is_new = song.as_ref().map(Arc::as_ptr) != self.song.as_ref().map(Arc::as_ptr);
        if is_new {
            (self.song, self.place) = (song, Place::default());
        }

        let (inputs, age_s) = (&source.params.inputs, taken.map_or(0.0, |taken| taken.elapsed().as_secs_f64()));
        self.halt = match self.song {
            None => Some("no-song"),
            Some(_) if !inputs.follow.value() => Some("off"),
            Some(_) if age_s > NO_AUDIO_S || source.shared.stalled.load(Relaxed) => Some("no-audio"),
            Some(_) if source.shared.is_holding() => Some("held"),
            Some(_) => None,
        };
        self.ahead_s = if self.is_live() { age_s.min(LONGEST_CARRY_S) + lead_s } else { 0.0 };
        if let Some(song) = &self.song {
            self.place = self.place.moved_to(song, &self.estimate, self.ahead_s);
            if self.is_live() {
                self.place = self.place.cueing(song, &self.estimate, self.ahead_s, inputs.line_lead_s());
            }
        }
        is_new
    }

    pub(super) fn is_live(&self) -> bool {
        self.halt.is_none()
    }

    pub(super) fn is_locked(&self) -> bool {
        self.is_live() && self.estimate.state == GateState::Locked
    }

    pub(super) fn state(&self) -> &'static str {
        self.halt.unwrap_or(self.estimate.state.name())
    }
}
