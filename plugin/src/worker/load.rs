//! Whether the worker keeps up with both ears.

use std::time::Duration;

use souffleur_listen::FRAME_S;

/// Two seconds.
const MEMORY_FRAMES: f64 = 100.0;
/// Of the time that there is. The rest is needed to catch up after the host has been busy.
const MOST_SHARE: f64 = 0.75;
/// One long wait, for a disk or a sleeping machine, says nothing about the next frames.
const LONGEST_COUNTED: Duration = Duration::from_millis(200);

pub(super) const FALLEN_BACK: &str = "This computer could not keep up, so Souffleur has gone over to Light for this \
    song. It follows words less surely.";

#[derive(Default)]
pub(super) struct Load {
    share: f64,
    pub is_too_high: bool,
}

impl Load {
    /// `spent` is by the clock, so it includes waiting for a processor. True when the load has just become too high.
    pub(super) fn count_frame(&mut self, spent: Duration) -> bool {
        self.share += (spent.min(LONGEST_COUNTED).as_secs_f64() / FRAME_S - self.share) / MEMORY_FRAMES;
        self.share > MOST_SHARE && !std::mem::replace(&mut self.is_too_high, true)
    }
}

#[cfg(test)]
mod tests {
    use super::*;

    fn alarms(spent_ms: impl Fn(u64) -> u64) -> usize {
        let mut load = Load::default();
        (0..1000).filter(|&frame| load.count_frame(Duration::from_millis(spent_ms(frame)))).count()
    }

    #[test]
    fn heavy_blocks_and_single_stalls_are_borne_and_a_lasting_overload_is_told_once() {
        assert_eq!(alarms(|frame| if frame % 12 < 2 { 50 } else { 3 }), 0);
        assert_eq!(alarms(|frame| if frame % 300 == 0 { 5000 } else { 1 }), 0);
        assert_eq!(alarms(|frame| if frame % 12 < 2 { 110 } else { 3 }), 1);
    }
}
