//! Where the performers are at the moment of drawing, and how far that can be trusted.

use std::sync::atomic::Ordering::Relaxed;
use std::time::Duration;

use egui::{Color32, Ui};
use souffleur_follow::{GateState, Place};

use super::theme::*;
use crate::params::Inputs;
use crate::shared::{Shared, Snapshot};
use crate::worker::LONGEST_CARRY_S;

/// Smooth enough for the roll.
const MOVING_REPAINT: Duration = Duration::from_millis(16);
/// Without news from the worker for this long, the host has stopped sending audio.
const NO_AUDIO_S: f64 = 1.0;

#[derive(Clone, Copy, Default, PartialEq)]
pub(super) enum Status {
    #[default]
    NoSong,
    Off,
    Held,
    Paused,
    NoAudio,
    Stalled,
    Gate(GateState),
}

impl Status {
    pub(super) fn name_and_colour(self) -> (&'static str, Color32) {
        match self {
            Self::NoSong => ("No song", FAINT),
            Self::Off => ("Off", MUTED),
            Self::Held => ("Held", LIMELIGHT),
            Self::Paused => ("Paused", MUTED),
            Self::NoAudio => ("No audio", MUTED),
            Self::Stalled => ("Stalled", ALARM),
            Self::Gate(GateState::Waiting) => ("Waiting", COOL),
            Self::Gate(GateState::Locked) => ("Locked", GOOD),
            Self::Gate(GateState::Unsure) => ("Unsure", ALARM),
        }
    }
}

#[derive(Clone, Copy, Default)]
pub(super) struct Now {
    pub place: Place,
    pub status: Status,
}

impl Now {
    pub(super) fn advanced(self, shared: &Shared, snapshot: &Snapshot, inputs: &Inputs, is_paused: bool) -> Self {
        let Some(song) = &snapshot.song else { return Self::default() };
        let age_s = snapshot.taken.map_or(0.0, |taken| taken.elapsed().as_secs_f64());
        let status = match snapshot.estimate.state {
            _ if !inputs.follow.value() => Status::Off,
            _ if is_paused => Status::Paused,
            _ if shared.stalled.load(Relaxed) => Status::Stalled,
            _ if age_s > NO_AUDIO_S => Status::NoAudio,
            _ if shared.is_holding() => Status::Held,
            state => Status::Gate(state),
        };
        let live = matches!(status, Status::Gate(_));
        let ahead_s = if live { age_s.min(LONGEST_CARRY_S) } else { 0.0 };
        let mut place = self.place.moved_to(song, &snapshot.estimate, ahead_s);
        if live {
            place = place.cueing(song, &snapshot.estimate, ahead_s, inputs.line_lead_s());
        }
        Self { place, status }
    }

    pub(super) fn is_locked(self) -> bool {
        self.status == Status::Gate(GateState::Locked)
    }

    /// Asks for the next frame soon, if the music moves.
    pub(super) fn keep_moving(self, ui: &Ui, Snapshot { estimate, .. }: &Snapshot) {
        if matches!(self.status, Status::Gate(_)) && (estimate.quarters_per_s > 0.0 || estimate.pitch_hz.is_some()) {
            ui.ctx().request_repaint_after(MOVING_REPAINT);
        }
    }
}
