//! How the lyrics fare against the rival: whether this is the song, and how well its singer is made out.

use crate::DT_S;

const LOSSES_PER_S: f32 = 0.005;
const RETURNS_PER_LOST_S: f32 = 0.05;
const PROVEN_RETURNS_PER_LOST_S: f32 = 0.2;
/// Nepers that the rival loses for each second of singing, once the song has proved to be this one. A passage that
/// fits badly is then more often slurred, or printed wrongly, than another song.
const CREDIT_PER_S: f32 = 1.4;
/// Seconds of singing.
const PROVING_S: f32 = 6.0;
const DISPROVING_S: f32 = 30.0;
const OBSCURITY_MEMORY_S: f32 = 20.0;
const HARMLESS_OBSCURITY: f32 = 0.05;
const OBSCURITY_RANGE: f32 = 0.2;

#[derive(Default)]
pub(super) struct Fit {
    /// The chance that what is sung is not on the page.
    pub lost: f32,
    /// The same, for a song without any standing.
    misfit: f32,
    /// How much of the recent singing has been a misfit.
    obscurity: f32,
    /// From 0 to 1: how well the singing has proved that this is the song.
    standing: f32,
}

impl Fit {
    /// `rival_odds` is the rival's likelihood of this frame over the lyrics'. `presence` is the chance that it was sung.
    pub(super) fn step(&mut self, rival_odds: f32, presence: f32, is_sure: bool) {
        let sung_s = presence * DT_S;
        let after = |lost: f32, standing: f32| {
            let returns_per_s = RETURNS_PER_LOST_S + PROVEN_RETURNS_PER_LOST_S * standing;
            let odds = rival_odds * (-CREDIT_PER_S * standing * sung_s).exp();
            let lost = lost + sung_s * (LOSSES_PER_S * (1.0 - lost) - returns_per_s * lost);
            lost * odds / (lost * odds + (1.0 - lost))
        };
        (self.lost, self.misfit) = (after(self.lost, self.standing), after(self.misfit, 0.0));
        self.obscurity += (self.misfit - self.obscurity) * sung_s / OBSCURITY_MEMORY_S;
        self.standing +=
            sung_s * if is_sure { (1.0 - self.standing) / PROVING_S } else { -self.standing / DISPROVING_S };
    }

    /// From 1 down to 0 with a singer whose words are hard to make out. The order of the song is then a better guide
    /// than the sounds.
    pub(super) fn clarity(&self) -> f32 {
        1.0 - ((self.obscurity - HARMLESS_OBSCURITY) / OBSCURITY_RANGE).clamp(0.0, 1.0)
    }
}

#[cfg(test)]
mod tests {
    use super::*;

    fn after(mut fit: Fit, rival_gain_per_s: f32, seconds: f32) -> Fit {
        for _ in 0..(seconds / DT_S) as usize {
            fit.step((rival_gain_per_s * DT_S).exp(), 1.0, fit.lost < 0.1 && rival_gain_per_s < 0.0);
        }
        fit
    }

    #[test]
    fn a_proven_song_outlasts_a_slurred_passage_but_not_other_words() {
        let proven = || after(Fit::default(), -3.0, 30.0);
        let slurred = after(proven(), 1.0, 10.0);
        assert!(slurred.lost < 0.05 && slurred.clarity() < 0.7);
        assert!(after(Fit::default(), 0.8, 10.0).lost > 0.8);
        assert!(after(proven(), 5.0, 3.0).lost > 0.9);
    }
}
