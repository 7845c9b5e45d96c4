use crate::GateState;

/// A locked gate lets go only when the odds have fallen to this share of those that lock it.
const RELEASE_ODDS: f32 = 0.25;
/// Confidence must stay up this long, so that one lucky frame does not flash a wrong line.
const FRAMES_TO_LOCK: u32 = 3;

/// Turns a confidence into a state that does not flicker.
#[derive(Default)]
pub(crate) struct Gate {
    state: GateState,
    confident_frames: u32,
}

impl Gate {
    pub(crate) fn step(&mut self, confidence: f32, threshold: f32) -> GateState {
        let release = RELEASE_ODDS * threshold / (RELEASE_ODDS * threshold + 1.0 - threshold);
        let confident = confidence >= threshold && confidence > 0.0;
        self.confident_frames = if confident { self.confident_frames.saturating_add(1) } else { 0 };
        if self.confident_frames >= FRAMES_TO_LOCK {
            self.state = GateState::Locked;
        } else if self.state == GateState::Locked && confidence < release {
            self.state = GateState::Unsure;
        }
        self.state
    }
}

#[cfg(test)]
mod tests {
    use super::*;

    fn after(gate: &mut Gate, confidences: &[f32]) -> GateState {
        confidences.iter().fold(GateState::Waiting, |_, &confidence| gate.step(confidence, 0.8))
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
