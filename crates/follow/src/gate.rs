use crate::{DT_S, GateState};

/// A locked gate lets go only when the odds have fallen to this share of those that lock it.
const RELEASE_ODDS: f32 = 0.25;
/// Confidence must stay up this long, so that one lucky frame does not flash a wrong line.
const FRAMES_TO_LOCK: u32 = 3;
/// How long a gate for words stays locked without any confidence at all. It stays longer with some.
const PATIENCE_S: f32 = 0.35;

/// Turns a confidence into a state that does not flicker.
#[derive(Default)]
pub(crate) struct Gate {
    state: GateState,
    confident_frames: u32,
    /// The frames of doubt that have gone by while it stayed locked, each by how deep the doubt was.
    doubt_frames: f32,
}

impl Gate {
    /// Locked, but only because the doubt is young. The place should hold meanwhile.
    pub(crate) fn is_wavering(&self) -> bool {
        self.doubt_frames > 0.0
    }

    /// `is_read` by a singer, to whom a moment's doubt is better not shown.
    pub(crate) fn step(&mut self, confidence: f32, threshold: f32, is_read: bool) -> GateState {
        let release = RELEASE_ODDS * threshold / (RELEASE_ODDS * threshold + 1.0 - threshold);
        let confident = confidence >= threshold && confidence > 0.0;
        self.confident_frames = if confident { self.confident_frames.saturating_add(1) } else { 0 };
        self.doubt_frames = if confidence < release { self.doubt_frames + 1.0 - confidence / release } else { 0.0 };
        let patience_frames = if is_read { PATIENCE_S / DT_S } else { 0.0 };
        if self.confident_frames >= FRAMES_TO_LOCK {
            self.state = GateState::Locked;
        } else if self.state == GateState::Locked && self.doubt_frames > patience_frames {
            self.state = GateState::Unsure;
        }
        self.state
    }
}

#[cfg(test)]
mod tests {
    use super::*;

    fn after(gate: &mut Gate, confidences: &[f32]) -> GateState {
        confidences.iter().fold(GateState::Waiting, |_, &confidence| gate.step(confidence, 0.8, false))
    }

    #[test]
    fn a_singer_is_not_shown_a_moments_doubt_but_is_shown_a_lasting_one() {
        let mut gate = Gate::default();
        let mut after = |confidence, frames| (0..frames).map(|_| gate.step(confidence, 0.8, true)).last().unwrap();
        assert_eq!(after(0.9, 3), GateState::Locked);
        assert_eq!(after(0.0, 10), GateState::Locked);
        assert_eq!(after(0.7, 1), GateState::Locked);
        assert_eq!(after(0.0, 10), GateState::Locked);
        assert_eq!(after(0.0, 40), GateState::Unsure);
    }

    #[test]
    fn locks_and_lets_go_at_different_confidences() {
        let mut gate = Gate::default();
        assert_eq!(after(&mut gate, &[0.1, 0.99, 0.7, 0.7]), GateState::Waiting);
        assert_eq!(after(&mut gate, &[0.9; 3]), GateState::Locked);
        assert_eq!(after(&mut gate, &[0.6; 50]), GateState::Locked);
        assert_eq!(after(&mut gate, &[0.4]), GateState::Unsure);
        assert_eq!(after(&mut gate, &[0.7; 50]), GateState::Unsure);
        assert_eq!(after(&mut gate, &[0.9; 3]), GateState::Locked);
    }
}
