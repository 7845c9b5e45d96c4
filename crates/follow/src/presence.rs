//! Voice or no voice: a two-state hidden Markov model, with a bias that adapts to the song.
//!
//! Each mix shifts the network's log-odds: a saxophone raises them in the breaks, a wall of guitars lowers them in
//! the verses. Otsu's threshold on all that has been heard finds the valley between the two.

use souffleur_listen::Voice;

use crate::DT_S;

const BINS: usize = 48;
const LOG_ODDS_RANGE: f32 = 6.0;
const MEMORY_S: f32 = 90.0;
/// Nepers of bias at either end of the user's range.
const SENSITIVITY_RANGE: f32 = 3.0;
const SWITCHES_PER_S: f32 = 0.5;
const FRAMES_PER_UPDATE: u32 = 25;

/// The network is mostly right, so the bias goes only part of the way.
const BIAS_SHARE: f32 = 0.5;

pub(crate) struct Presence {
    histogram: [f32; BINS],
    frames: u32,
    song_bias: f32,
    /// Added to the network's log-odds of a voice.
    pub bias: f32,
    /// The chance that someone is singing.
    pub chance: f32,
}

impl Presence {
    pub(crate) fn new() -> Self {
        Self { histogram: [0.0; _], frames: 0, song_bias: 0.0, bias: 0.0, chance: 0.0 }
    }

    pub(crate) fn step(&mut self, voice: &Voice, sensitivity: f32) {
        self.step_by_silence(voice.phone_states[0], sensitivity);
    }

    /// `silence` is the network's chance of it.
    pub(crate) fn step_by_silence(&mut self, silence: f32, sensitivity: f32) {
        let log_odds = (((1.0 - silence).max(0.0) + 1e-4) / (silence + 1e-4)).ln();
        self.histogram[(((log_odds / LOG_ODDS_RANGE + 1.0) * 0.5 * BINS as f32) as usize).min(BINS - 1)] += 1.0;
        self.frames = self.frames.wrapping_add(1);
        if self.frames.is_multiple_of(FRAMES_PER_UPDATE) {
            self.song_bias = -BIAS_SHARE * self.valley().clamp(-3.0, 3.0);
            let keep = 1.0 - FRAMES_PER_UPDATE as f32 * DT_S / MEMORY_S;
            self.histogram.iter_mut().for_each(|count| *count = *count * keep + 1e-6);
        }
        self.bias = self.song_bias + sensitivity.clamp(-1.0, 1.0) * SENSITIVITY_RANGE;

        let expected = self.chance + SWITCHES_PER_S * DT_S * (1.0 - 2.0 * self.chance);
        let voiced = expected * (0.5 * (log_odds + self.bias)).exp();
        self.chance = voiced / (voiced + 1.0 - expected);
    }

    /// The log-odds that best part voice from no voice; near 0 until both have been heard for some seconds.
    fn valley(&self) -> f32 {
        let centre = |bin: usize| ((bin as f32 + 0.5) * 2.0 / BINS as f32 - 1.0) * LOG_ODDS_RANGE;
        let total: f32 = self.histogram.iter().sum();
        let moment: f32 = self.histogram.iter().enumerate().map(|(bin, count)| centre(bin) * count).sum();
        let (mut below, mut below_moment, mut best) = (0.0, 0.0, (0.0, 0.0));
        for (bin, count) in self.histogram.iter().enumerate() {
            (below, below_moment) = (below + count, below_moment + centre(bin) * count);
            let above = total - below;
            if below < 1.0 || above < 1.0 {
                continue;
            }
            let (low, high) = (below_moment / below, (moment - below_moment) / above);
            let separation = below * above * (high - low).powi(2);
            if separation > best.0 {
                // An intro alone also splits in two, but not into halves on either side of even odds.
                let is_real = low < 0.0 && high > 1.0;
                let trust = if is_real { (below.min(above) * DT_S / 10.0).min(1.0) } else { 0.0 };
                best = (separation, trust * 0.5 * (low + high));
            }
        }
        best.1
    }
}

#[cfg(test)]
mod tests {
    use super::*;

    fn hear(presence: &mut Presence, log_odds: f32, frames: usize, sensitivity: f32) -> f32 {
        let mut voice = Voice::default();
        voice.phone_states[0] = 1.0 / (1.0 + log_odds.exp());
        (0..frames).for_each(|_| presence.step(&voice, sensitivity));
        presence.chance
    }

    #[test]
    fn learns_that_this_band_sounds_a_little_like_a_voice() {
        let mut presence = Presence::new();
        assert!(hear(&mut presence, 0.4, 100, 0.0) > 0.8);
        for _ in 0..8 {
            assert!(hear(&mut presence, 5.5, 200, 0.0) > 0.99);
            hear(&mut presence, -0.5, 200, 0.0);
        }
        assert!(hear(&mut presence, 0.4, 100, 0.0) < 0.2);
    }

    #[test]
    fn sensitivity_decides_a_doubtful_sound() {
        assert!(hear(&mut Presence::new(), 0.0, 50, 0.5) > 0.9);
        assert!(hear(&mut Presence::new(), 0.0, 50, -0.5) < 0.1);
    }
}
