//! Decides which cues the performers have reached, and which they have jumped over.
//!
//! Places are quarters, or words for a song without a score. The pace turns them into seconds.

use std::sync::atomic::Ordering::Relaxed;

use super::PlacedCue;
use super::course::{JUST_BEFORE, Stride};

/// A follower that has leapt must stay this long before it is believed.
const SETTLE_S: f64 = 0.3;
/// How late a cue may come if the follower was on its way all the time, though not locked.
const PLAYED_THROUGH_S: f64 = 8.0;
/// Performers who are found this soon after the place where they were awaited have come in there.
const CAME_IN_S: f64 = 4.0;
/// A song that is recognised within this long was played from its start.
const JOINED_S: f64 = 30.0;
/// How far before the place where they were found performers are taken to have come in. Lines and sections are where
/// musicians do come in.
const BAR_REACH_S: f64 = 0.5;
const PHRASE_REACH_S: f64 = 2.0;
/// Going back by less than this is the follower's second thought, and no repeat.
const SHORTEST_REPEAT_S: f64 = 2.0;

pub(super) struct Progress {
    /// `None` unless locked.
    pub stride: Option<Stride>,
    pub guess: f64,
    pub pace: f64,
    /// A larger step is a leap.
    pub step_s: f64,
    pub tick_s: f64,
}

#[derive(Default)]
pub(super) struct Cues {
    ticks: u64,
    /// What fired before this tick belongs to another run.
    first_tick: u64,
    /// Everything up to here has fired or been jumped over.
    passed: f64,
    awaiting: bool,
    /// The song was recognised after it had begun.
    joined: bool,
    guess: f64,
    /// Where the guess has come from without a leap.
    guessed_from: f64,
    settled_s: f64,
}

impl Cues {
    pub(super) fn wait_at(&mut self, place: f64) {
        let (ticks, passed) = (self.ticks, place - JUST_BEFORE);
        *self = Self {
            ticks,
            first_tick: ticks,
            passed,
            awaiting: true,
            joined: false,
            guess: place,
            guessed_from: place,
            settled_s: 0.0,
        };
    }

    pub(super) fn join(&mut self) {
        self.wait_at(0.0);
        self.joined = true;
    }

    /// Gives each cue that is due in this tick, with its delay in samples.
    pub(super) fn step(&mut self, cues: &[PlacedCue], progress: &Progress, mut fire: impl FnMut(&PlacedCue, usize)) {
        let &Progress { stride, guess, pace, step_s, tick_s } = progress;
        self.ticks += 1;
        if (guess - std::mem::replace(&mut self.guess, guess)).abs() > step_s * pace {
            (self.guessed_from, self.settled_s) = (guess, 0.0);
        }
        self.settled_s = if stride.is_some() { self.settled_s + tick_s } else { 0.0 };
        let Some(stride) = stride else { return };

        let gap_s = (stride.from - self.passed) / pace;
        let on_the_way = self.guessed_from <= self.passed + step_s * pace;
        let longest_gap_s = if self.joined {
            JOINED_S
        } else if on_the_way {
            PLAYED_THROUGH_S
        } else if self.awaiting {
            CAME_IN_S
        } else {
            step_s
        };
        let (bars_from, phrases_from) = if (-step_s..=longest_gap_s).contains(&gap_s) {
            let passed = self.passed;
            self.passed = passed.max(stride.to);
            (passed, passed)
        } else if self.settled_s >= SETTLE_S {
            let found_at = self.guessed_from.clamp(stride.from - PHRASE_REACH_S * pace, stride.from);
            let left_at = if gap_s > 0.0 { self.passed } else { f64::NEG_INFINITY };
            self.passed = stride.to;
            ((found_at - BAR_REACH_S * pace).max(left_at), (found_at - PHRASE_REACH_S * pace).max(left_at))
        } else {
            return;
        };
        (self.awaiting, self.joined) = (false, false);

        let ahead = &cues[cues.partition_point(|cue| cue.at <= phrases_from)..];
        for cue in ahead.iter().take_while(|cue| cue.at <= stride.to).filter(|cue| !cue.is_bar || cue.at > bars_from) {
            let fired = cue.fired.load(Relaxed);
            let since_s = self.ticks.saturating_sub(fired) as f64 * tick_s - (stride.to - cue.at) / pace;
            if fired <= self.first_tick || since_s >= SHORTEST_REPEAT_S {
                cue.fired.store(self.ticks, Relaxed);
                fire(cue, stride.delay_of(cue.at));
            }
        }
    }
}
