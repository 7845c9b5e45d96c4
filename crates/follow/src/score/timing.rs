//! When the next onset is due: a Kalman filter over phase and pace, with heavy tails for what musicians really do.

use super::events::Event;
use crate::DT_S;

/// Real seconds for each written second: a little beyond twice and half the written tempo.
const PACE_RANGE: (f32, f32) = (0.36, 3.2);

/// How far one onset strays from the pulse.
const JITTER_S: f32 = 0.02;
/// The share by which the pace drifts in a second.
const PACE_DRIFT: f32 = 0.04;
/// How far the pulse itself slips in a second.
const PHASE_DRIFT_S: f32 = 0.045;
const UNWRITTEN_HOLDS_PER_S: f32 = 0.04;

#[derive(Clone, Copy)]
pub(super) struct Timing {
    /// Negative once the onset is late.
    pub due_s: f32,
    pub pace: f32,
    phase_variance: f32,
    covariance: f32,
    pace_variance: f32,
    /// Scales all noise: small for a band with a drummer, large for rubato. Learnt from the surprises so far.
    looseness: f32,
    per_spread_s: f32,
    /// The chance that this event is held for as long as the performers like.
    hold_chance: f32,
    /// The chance that the onset is still to come.
    survival: f32,
}

impl Timing {
    /// At an onset, with a pace known to within the share `doubt`.
    pub(super) fn new(pace: f32, doubt: f32) -> Self {
        Self {
            due_s: 0.0,
            pace,
            phase_variance: 0.03 * 0.03,
            covariance: 0.0,
            pace_variance: (doubt * pace).powi(2),
            looseness: 1.0,
            per_spread_s: 1.0,
            hold_chance: 0.0,
            survival: 1.0,
        }
    }

    /// The same, with a phase known only as well as the coarse search knows it.
    pub(super) fn vague(self) -> Self {
        Self { phase_variance: 0.07 * 0.07, ..self }
    }

    fn jitter_variance(&self) -> f32 {
        0.012 * 0.012 + JITTER_S.powi(2) * self.looseness
    }

    /// Looks ahead over the last `written_s` of `event`.
    pub(super) fn expect(&mut self, event: &Event, written_s: f32) {
        let real_s = written_s * self.pace;
        let pace_drift = self.looseness * (PACE_DRIFT * self.pace).powi(2) * real_s.min(4.0);
        self.phase_variance += written_s
            * (2.0 * self.covariance + written_s * (self.pace_variance + pace_drift / 3.0))
            + self.looseness * PHASE_DRIFT_S.powi(2) * real_s;
        self.covariance += written_s * (self.pace_variance + pace_drift / 2.0);
        self.pace_variance += pace_drift;
        self.due_s = (self.due_s + real_s).max(0.4 * real_s);
        self.per_spread_s = (self.phase_variance + self.jitter_variance()).sqrt().recip();
        self.hold_chance = if event.fermata { 0.7 } else { (UNWRITTEN_HOLDS_PER_S * real_s).min(0.05) };
        self.survival = self.survival_at(self.due_s);
    }

    fn survival_at(&self, due_s: f32) -> f32 {
        // Student's t with four degrees of freedom, in a form that keeps its precision far into the tail.
        let z = due_s * self.per_spread_s;
        let u = z / (4.0 + z * z).sqrt();
        let in_time = 0.25 * (1.0 + u) * (1.0 + u) * (2.0 - u);
        let held = (1.0 - due_s.min(0.0) / 2.5).powi(-2);
        (1.0 - self.hold_chance) * in_time + self.hold_chance * held
    }

    /// Lets one frame pass, and returns the chance that the onset falls in it.
    pub(super) fn advance(&mut self) -> f32 {
        self.due_s -= DT_S;
        let before = self.survival;
        self.survival = self.survival_at(self.due_s - DT_S / 2.0);
        (1.0 - self.survival / before).clamp(1e-6, 0.95)
    }

    pub(super) fn chance_within(&self, ahead_s: f32) -> f32 {
        (1.0 - self.survival_at(self.due_s - DT_S / 2.0 - ahead_s) / self.survival).clamp(0.0, 1.0)
    }

    /// Learns from an onset in this frame.
    pub(super) fn observe_onset(&mut self) {
        let late_s = -self.due_s;
        let jitter = self.jitter_variance();
        let surprise = (late_s * self.per_spread_s).powi(2);
        let trust = 5.0 / (4.0 + surprise);
        // A great surprise is a breath or a slip: it moves the phase, and hardly the pace.
        let variance = (self.phase_variance + jitter) / trust.min(1.0);
        self.pace = (self.pace + self.covariance / variance * late_s).clamp(PACE_RANGE.0, PACE_RANGE.1);
        self.pace_variance = (self.pace_variance - self.covariance * self.covariance / variance).max(1e-6);
        self.covariance *= jitter / variance;
        self.phase_variance = jitter * (1.0 - jitter / variance);
        self.due_s = -late_s * jitter / variance;
        let change = 1.0 + 0.08 * (trust * surprise - 0.8);
        self.looseness = (self.looseness * change).clamp(0.1, 4.0);
    }

    /// The timing with which to start again after a stop.
    pub(super) fn resumed(&self) -> Self {
        let doubt = (self.pace_variance.sqrt() / self.pace).max(0.08);
        Self { looseness: self.looseness.max(0.5), ..Self::new(self.pace, doubt) }
    }

    /// Leans towards a pace heard in the band's pulse, for the part of the event still to come.
    pub(super) fn lean_towards(&mut self, pace: f32, share: f32) {
        let pace = (self.pace + share * (pace - self.pace)).clamp(PACE_RANGE.0, PACE_RANGE.1);
        self.due_s *= pace / self.pace;
        self.pace = pace;
        self.survival = self.survival_at(self.due_s - DT_S / 2.0);
    }

    /// Becomes a blend with `share` of `other`, which is at the same onset.
    pub(super) fn blend(&mut self, other: &Self, share: f32) {
        let mix = |own: f32, theirs: f32| own + share * (theirs - own);
        let (phase_gap, pace_gap) = (other.due_s - self.due_s, other.pace - self.pace);
        let between = share * (1.0 - share);
        self.phase_variance = mix(self.phase_variance, other.phase_variance) + between * phase_gap * phase_gap;
        self.covariance = mix(self.covariance, other.covariance) + between * phase_gap * pace_gap;
        self.pace_variance = mix(self.pace_variance, other.pace_variance) + between * pace_gap * pace_gap;
        self.due_s = mix(self.due_s, other.due_s);
        self.pace = mix(self.pace, other.pace);
        self.looseness = mix(self.looseness, other.looseness);
    }
}
