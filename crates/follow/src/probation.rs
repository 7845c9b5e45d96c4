use crate::DT_S;

const SHORTEST_WAIT_S: f32 = 0.25;
const WAIT_PER_LEAP_S: f32 = 0.2;
const LONGEST_WAIT_S: f32 = 3.0;
const UNSETTLING_PER_S: f32 = 8.0;
/// Talk lengthens the wait as this many leaps would.
const UNSETTLED_LEAPS: f32 = 6.0;

/// Holds the confidence down after a leap, until the new place has gone on fitting for a while.
///
/// Some passage of a long song fits any few notes or syllables. A follower that has been leaping about is probably
/// hearing another song, so each recent leap lengthens the wait.
#[derive(Default)]
pub(crate) struct Probation {
    doubt: f32,
    recent_leaps: f32,
}

impl Probation {
    pub(crate) fn leap(&mut self) {
        // Flickering between two places within a moment is one leap.
        self.recent_leaps += (4.0 * (1.0 - self.doubt)).min(1.0);
        self.doubt = 1.0;
    }

    /// Before the song is under way, a frame held `share` of a sound that might pass for its first notes, such as talk.
    pub(crate) fn unsettle(&mut self, share: f32) {
        self.doubt += (1.0 - self.doubt) * share * UNSETTLING_PER_S * DT_S;
        self.recent_leaps += (UNSETTLED_LEAPS - self.recent_leaps).max(0.0) * share * DT_S;
    }

    /// The follower is back where it was expected.
    pub(crate) fn acquit(&mut self) {
        self.doubt = self.doubt.min(0.3);
    }

    /// `progress` is from 0, while nothing happens that could prove the place wrong, to 1.
    pub(crate) fn temper(&mut self, confidence: f32, progress: f32) -> f32 {
        self.recent_leaps = (self.recent_leaps * (1.0 - DT_S / 20.0)).max(1e-6);
        let wait_s = (SHORTEST_WAIT_S + WAIT_PER_LEAP_S * self.recent_leaps).min(LONGEST_WAIT_S);
        self.doubt = (self.doubt * (1.0 - DT_S / wait_s * progress * (0.3 + 0.7 * confidence))).max(1e-6);
        confidence * (1.0 - self.doubt)
    }
}
