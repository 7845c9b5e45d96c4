//! Carries the settled place on to the present: the forward algorithm, on a beam.

use souffleur_listen::simd;

use super::beam::Beam;
use super::network::{ByPace, DWELL_COUNT, Network, exit_chances};
use super::trellis::{Likelihoods, arriving};

/// Less than this cannot come to matter within the lag.
pub(super) const LEAST_MASS: f32 = 0.0001;
const MOST_STATES: usize = 96;
/// Of the least mass: what is worth passing on, since it may be added to in the frames to come.
const PASSED_SHARE: f32 = 0.1;

pub(super) struct Forecast {
    beam: Beam<ByPace>,
    states: Vec<(usize, ByPace)>,
    /// Brings their mass to 1.
    scale: f32,
    exits: [ByPace; DWELL_COUNT],
    /// The share of the settled probability that it began with.
    pub coverage: f32,
}

#[inline(always)]
pub(super) fn total([a, b, c, d]: &ByPace) -> f32 {
    (a + c) + (b + d)
}

impl Forecast {
    pub(super) fn new(network: &Network) -> Self {
        let beam = Beam::new(network.states.len());
        Self { beam, states: Vec::new(), scale: 1.0, exits: exit_chances(), coverage: 0.0 }
    }

    #[inline(always)]
    pub(super) fn seed(&mut self, state: usize, masses: ByPace) {
        *self.beam.token(state) = masses;
    }

    /// Forgets all but what has been seeded since the last step.
    #[inline(always)]
    pub(super) fn begin(&mut self) {
        self.coverage = self.prune(LEAST_MASS);
    }

    #[inline(always)]
    pub(super) fn step(&mut self, network: &Network, likelihoods: &Likelihoods) {
        let exits = likelihoods.stirred(&self.exits);
        for &(index, masses) in &self.states {
            let state = &network.states[index];
            let (masses, exit) = (masses.map(|mass| mass * self.scale), exits[state.dwell as usize]);
            let left: ByPace = std::array::from_fn(|pace| masses[pace] * exit[pace] * state.haste);
            let staying: ByPace = std::array::from_fn(|pace| masses[pace] - left[pace]);
            simd::add_scaled(self.beam.token(index), likelihoods.of(state), &staying);
            network.each_way_out(state, PASSED_SHARE * LEAST_MASS / total(&left), |to, chance| {
                let next = &network.states[to];
                simd::add_scaled(self.beam.token(to), chance * likelihoods.of(next), &arriving(next, left));
            });
        }
        let mass: f32 = self.beam.tokens.iter().map(|(_, masses)| total(masses)).sum();
        self.prune(PASSED_SHARE * LEAST_MASS * mass);
    }

    #[inline(always)]
    fn prune(&mut self, least: f32) -> f32 {
        self.beam.prune_into(&mut self.states, least, MOST_STATES, total);
        let mass: f32 = self.states.iter().map(|(_, masses)| total(masses)).sum();
        self.scale = mass.max(1e-20).recip();
        mass
    }

    /// The probability of each count of words begun.
    pub(super) fn sum_by_word(&self, network: &Network, masses: &mut WordMasses) {
        masses.0.clear();
        for (state, by_pace) in &self.states {
            let (count, mass) = (network.states[*state].words_begun, total(by_pace) * self.scale);
            match masses.0.iter_mut().find(|(known, _)| *known == count) {
                Some((_, sum)) => *sum += mass,
                None => masses.0.push((count, mass)),
            }
        }
    }
}

/// Probabilities by the count of words begun. The counts that it lacks have none.
#[derive(Default)]
pub(super) struct WordMasses(Vec<(u32, f32)>);

impl WordMasses {
    pub(super) fn iter(&self) -> impl Iterator<Item = (u32, f32)> {
        self.0.iter().copied()
    }

    pub(super) fn where_count(&self, is_wanted: impl Fn(u32) -> bool) -> f32 {
        self.iter().filter(|(count, _)| is_wanted(*count)).map(|(_, mass)| mass).sum()
    }

    pub(super) fn near(&self, centre: u32, reach: u32) -> f32 {
        self.where_count(|count| count.abs_diff(centre) <= reach)
    }
}
