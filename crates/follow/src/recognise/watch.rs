//! How the current song is going, and so whether another may take its place.

use souffleur_song::Quarters;

use crate::{DT_S, Engine, Estimate, GateState, Position};

/// A follower that has been locked and moving for this long did not lock by chance.
const FIRM_S: f32 = 5.0;
const MOST_GRIP_S: f32 = 20.0;
/// A follower that stands still for longer may have been left behind.
const STALL_S: f32 = 4.0;
/// For each second of grip: how long a doubt must last, and how many more nepers another song must bring.
const PATIENCE: f32 = 0.25;
const NEPERS_PER_GRIP_S: f32 = 0.3;
/// Last notes and words are held, slowed or cut short, and the follower may never reach them.
const LAST_QUARTERS: Quarters = Quarters(2.0);
const LAST_WORDS: usize = 2;

#[derive(Default)]
pub(super) struct Watch {
    /// Rises while the song is followed, and falls while it is not.
    grip_s: f32,
    stalled_s: f32,
    unlocked_s: f32,
    held: Position,
    is_locked_inside: bool,
    pub has_begun: bool,
    pub has_ended: bool,
}

impl Watch {
    pub(super) fn just_recognised() -> Self {
        Self { grip_s: 2.0 * FIRM_S, has_begun: true, ..Self::default() }
    }

    pub(super) fn step(&mut self, following: Option<(&Engine, &Estimate)>) {
        let locked = following.filter(|(_, estimate)| estimate.state == GateState::Locked);
        let is_at_end = locked.is_some_and(|(engine, estimate)| is_at_end(engine, &estimate.held));
        self.is_locked_inside = locked.is_some() && !is_at_end;
        self.unlocked_s = if self.is_locked_inside { 0.0 } else { self.unlocked_s + DT_S };
        self.stalled_s += DT_S;
        if let Some((_, estimate)) = locked {
            if estimate.quarters_per_s > 0.0 || estimate.held.word != self.held.word {
                self.stalled_s = 0.0;
            }
            self.held = estimate.held;
        }
        let is_going = self.is_locked_inside && self.stalled_s < STALL_S;
        self.grip_s = (self.grip_s + if is_going { DT_S } else { -DT_S }).clamp(0.0, MOST_GRIP_S);
        if is_at_end {
            (self.grip_s, self.has_ended) = (0.0, true);
        } else if self.grip_s > FIRM_S {
            (self.has_begun, self.has_ended) = (true, false);
        }
    }

    /// The song is under way, and there is no need to listen for another.
    pub(super) fn is_firm(&self) -> bool {
        self.grip_s > FIRM_S && self.stalled_s < STALL_S
    }

    pub(super) fn lets_go(&self) -> bool {
        !self.is_locked_inside && self.unlocked_s >= PATIENCE * self.grip_s
    }

    /// Nepers against any other song.
    pub(super) fn reluctance(&self) -> f32 {
        NEPERS_PER_GRIP_S * self.grip_s
    }
}

fn is_at_end(engine: &Engine, held: &Position) -> bool {
    let song = &engine.song;
    match held.quarter {
        Some(quarter) => quarter + LAST_QUARTERS >= song.notes.last().map_or(song.length, |last| last.start),
        None => held.word.is_some_and(|word| word + LAST_WORDS >= song.lyrics.words.len()),
    }
}
