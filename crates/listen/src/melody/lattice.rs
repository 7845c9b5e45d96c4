//! Dynamic programming over pitch, with Gaussian steps and rests.
//!
//! Each pitch has a sung and a resting state, so that a rest keeps a best guess and the next note starts near the last.

use crate::{LOWEST_SUNG_KEY, PITCH_STATE_COUNT, PITCH_STEPS_PER_SEMITONE, simd};

pub(super) type Pitches = [f32; PITCH_STATE_COUNT];

/// The deviation of one frame's step, in states: 60 cents in 20 ms covers vibrato and most glides.
const STEP_DEVIATION: f32 = 2.4;
/// Further than this, a Gaussian step costs more than a leap.
const REACH: usize = 10;
/// Costs are negative natural logarithms.
const LEAP_COST: f32 = 9.0;
const LEAP_IN_REST_COST: f32 = 4.0;
const SWITCH_COST: f32 = 1.5;
/// What stands out during a rest is mostly the band, so it moves the guess less.
const REST_FIT_WEIGHT: f32 = 0.5;
const IMPOSSIBLE: f32 = -1e9;

/// What one frame says.
#[derive(Clone, Copy)]
pub(super) struct Evidence {
    /// The logarithm of each pitch's likelihood, give or take a constant.
    pub(super) fit: Pitches,
    /// The log odds that a pitch is being sung.
    pub(super) voicing: f32,
}

#[derive(Clone, Copy, Debug, PartialEq)]
pub(super) struct State {
    pub(super) pitch: usize,
    pub(super) sung: bool,
}

/// The score of the best path into each state at one frame. The best of all is near 0.
#[derive(Clone, Copy)]
pub(super) struct Column {
    sung: Pitches,
    resting: Pitches,
}

impl Column {
    pub(super) const START: Self = Self { sung: [-SWITCH_COST; _], resting: [0.0; _] };

    #[inline(always)]
    pub(super) fn advance(&mut self, evidence: &Evidence) {
        let (sung, resting) = (spread(&self.sung, LEAP_COST), spread(&self.resting, LEAP_IN_REST_COST));
        let best_fit = simd::largest(&evidence.fit);
        let best = simd::largest(&sung).max(simd::largest(&resting));
        for pitch in 0..PITCH_STATE_COUNT {
            let fit = evidence.fit[pitch] - best_fit;
            self.sung[pitch] = sung[pitch].max(resting[pitch] - SWITCH_COST) - best + fit + evidence.voicing;
            self.resting[pitch] = resting[pitch].max(sung[pitch] - SWITCH_COST) - best + REST_FIT_WEIGHT * fit;
        }
    }

    #[inline(always)]
    pub(super) fn best(&self) -> State {
        let sung = simd::largest(&self.sung) > simd::largest(&self.resting);
        State { pitch: peak(if sung { &self.sung } else { &self.resting }), sung }
    }

    /// The state in this column from which the best path goes on to `next`.
    #[inline(always)]
    pub(super) fn before(&self, next: State) -> State {
        let mut best = (f32::MIN, next);
        for (sung, scores, leap_cost) in [(true, &self.sung, LEAP_COST), (false, &self.resting, LEAP_IN_REST_COST)] {
            let near = next.pitch.saturating_sub(REACH)..PITCH_STATE_COUNT.min(next.pitch + REACH + 1);
            let switch_cost = if sung == next.sung { 0.0 } else { SWITCH_COST };
            for pitch in near.chain([peak(scores)]) {
                let score = scores[pitch] - step_cost(pitch.abs_diff(next.pitch)).min(leap_cost) - switch_cost;
                if score > best.0 {
                    best = (score, State { pitch, sung });
                }
            }
        }
        best.1
    }
}

#[inline(always)]
fn step_cost(steps: usize) -> f32 {
    (steps * steps) as f32 * (0.5 / (STEP_DEVIATION * STEP_DEVIATION))
}

/// The best score with which each pitch can be reached in one frame.
#[inline(always)]
fn spread(scores: &Pitches, leap_cost: f32) -> Pitches {
    let mut padded = [IMPOSSIBLE; PITCH_STATE_COUNT + 2 * REACH];
    padded[REACH..][..PITCH_STATE_COUNT].copy_from_slice(scores);
    let mut reached = [simd::largest(scores) - leap_cost; PITCH_STATE_COUNT];
    for shift in 0..=2 * REACH {
        let cost = step_cost(shift.abs_diff(REACH));
        for (reached, from) in reached.iter_mut().zip(&padded[shift..][..PITCH_STATE_COUNT]) {
            *reached = if from - cost > *reached { from - cost } else { *reached };
        }
    }
    reached
}

#[inline(always)]
fn peak(scores: &Pitches) -> usize {
    let best = simd::largest(scores);
    scores.iter().position(|&score| score == best).unwrap_or(0)
}

pub(super) fn state_hz(state: f32) -> f32 {
    440.0 * ((LOWEST_SUNG_KEY as f32 + state / PITCH_STEPS_PER_SEMITONE as f32 - 69.0) / 12.0).exp2()
}

/// The frequency between states: the centre of the likelihood around `pitch`.
pub(super) fn refined_hz(fit: &Pitches, pitch: usize) -> f32 {
    let (mut moment, mut mass) = (0.0, 0.0);
    for (state, value) in fit.iter().enumerate().take(pitch + 3).skip(pitch.saturating_sub(2)) {
        let weight = simd::exp(value - fit[pitch]);
        moment += weight * state as f32;
        mass += weight;
    }
    state_hz(moment / mass)
}
