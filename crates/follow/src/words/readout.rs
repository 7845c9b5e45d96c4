//! One word and one confidence out of the trellis.

use souffleur_listen::simd;

use super::WordFollower;
use super::highlight::NEAR_WORDS;
use super::trellis::Likelihoods;

/// The newest frame is itself 20 ms old, and a word lit a moment early reads as on time.
const LEAD_FRAMES: usize = 3;
const SURE: f32 = 0.85;

/// While nothing fits well, a singer has more often gone on than jumped.
const EXPECTED_FAVOUR: f32 = 10.0;
const INCUMBENT_FAVOUR: f32 = 4.0;
const GRACE_S: f32 = 0.4;
const OVERDUE_SHARE: f32 = 0.8;
const CALIBRATION_POWER: f32 = 0.8;
const CALIBRATION_ODDS: f32 = 0.7;

impl WordFollower {
    /// Finds the few neighbouring words that hold most of the probability.
    #[inline(always)]
    pub(super) fn find_centre(&mut self) {
        let take = &mut self.take;
        take.word_masses.fill(0.0);
        let (masses, scale) = (&take.history[take.history.len() - 1].snapshot.masses, take.scale);
        for count in self.searched.counts().iter().cloned().flatten() {
            let states = self.network.states_of(count as u32..count as u32 + 1);
            take.word_masses[count] = masses[states].iter().sum::<f32>() * scale;
        }
        let pauses = self.searched.states().iter().flat_map(|states| self.network.between_lines_in(states));
        take.between_lines = pauses.map(|&state| masses[state]).sum::<f32>() * scale;
        let (expected, mut best) = (take.reckoning.expected(), (take.centre, 0.0));
        for count in self.searched.counts().iter().cloned().flatten().filter(|&count| take.word_masses[count] > 1e-3) {
            let (own, count) = (take.word_masses[count], count as u32);
            let favour = if count.abs_diff(take.centre) <= 3 { INCUMBENT_FAVOUR } else { 1.0 };
            let favour = favour * if expected.contains(&count) { EXPECTED_FAVOUR } else { 1.0 };
            let mass = favour * (own + mass_near(&take.word_masses, count, 2));
            if mass > best.1 {
                best = (count, mass);
            }
        }
        if best.0.abs_diff(take.centre) > NEAR_WORDS {
            if expected.contains(&best.0) { take.probation.acquit() } else { take.probation.leap() }
        }
        take.centre = best.0;
    }

    /// Makes up for the voice model's look-ahead with its first impressions of the frames in between.
    #[inline(always)]
    pub(super) fn light_word(&mut self) {
        const REACH: u32 = 4;
        let (network, take) = (&self.network, &mut self.take);
        let first = take.centre.saturating_sub(REACH);
        let states = network.states_of(first..take.centre + REACH + 2);
        take.forecast.masses[states.clone()].copy_from_slice(&take.column.masses[states.clone()]);
        let unheard = std::iter::repeat_n(&Likelihoods::EVEN, LEAD_FRAMES);
        for likelihoods in take.glimpses.iter().chain(unheard) {
            take.forecast.step(network, states.clone(), likelihoods, 1.0);
        }
        let mut chances = [0.0; 2 * REACH as usize + 2];
        let scale = take.forecast.mass_in(states.clone()).max(1e-30).recip();
        for (state, masses) in network.states[states.clone()].iter().zip(&take.forecast.masses[states]) {
            chances[(state.words_begun - first) as usize] += simd::sum(masses) * scale;
        }
        take.highlight.update(&self.units, first, &chances);
    }

    pub(super) fn judge(&mut self, presence: f32) {
        let take = &mut self.take;
        let lit = take.highlight.words_begun;
        let waiting = take
            .awaited_in
            .filter(|count| count.abs_diff(lit) <= 2)
            .map_or(0.0, |count| take.word_masses[count as usize]);
        // A word is lit ahead of the evidence, but the evidence must then follow.
        let behind: f32 = take.word_masses[lit.saturating_sub(2) as usize..lit as usize].iter().sum();
        let overdue = (take.highlight.lit_s / GRACE_S).min(1.0) * OVERDUE_SHARE;
        let near = (mass_near(&take.word_masses, lit, 2) - waiting - overdue * behind).clamp(0.0, 1.0);
        // The model is surer than it has a right to be: real singers do things that it has no state for.
        let chance = (near * (1.0 - take.lost)).min(0.9999);
        let odds = (chance / (1.0 - chance)).powf(CALIBRATION_POWER) * CALIBRATION_ODDS;
        take.confidence = take.probation.temper(odds / (1.0 + odds), presence * 0.7);
        take.reckoning.step(presence, (take.confidence > SURE).then_some(lit));
        if take.confidence > SURE {
            take.awaited_in.take_if(|awaited| awaited.abs_diff(lit) > NEAR_WORDS);
        }
    }

    /// Nothing in the words says when the next line will come, but it is usually as soon as the last ones did.
    pub(super) fn next_line_in_s(&self) -> Option<f32> {
        let highlight = &self.take.highlight;
        let (lit, next) = (self.units.lit(highlight.words_begun)?, self.units.lit(highlight.words_begun + 1)?);
        (lit.line != next.line).then(|| (highlight.usual_turn_s - highlight.lit_s).max(0.0))
    }
}

fn mass_near(word_masses: &[f32], count: u32, reach: u32) -> f32 {
    word_masses.iter().take((count + reach + 1) as usize).skip(count.saturating_sub(reach) as usize).sum()
}
