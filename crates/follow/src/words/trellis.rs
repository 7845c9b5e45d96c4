//! One column of the trellis: the probability of each state and pace, moved on frame by frame.
//!
//! Paths that meet are added, where Viterbi would keep the best: the sums are what a confidence is made of.

use std::ops::Range;

use souffleur_listen::simd;

use super::harmony::ByChord;
use super::network::{ByPace, DWELL_COUNT, Entry, Link, Network, PACE_COUNT, SOUND_COUNT, State, exit_chances};

/// The chance, at each word, of going one pace faster, and that of going slower.
pub(super) const PACE_CHANGE: f32 = 0.03;

/// How well a frame fits each sound and each chord.
#[derive(Clone)]
pub(super) struct Likelihoods {
    pub sounds: [f32; SOUND_COUNT],
    pub chords: ByChord,
    /// Up to 1: multiplies the chance of leaving a state. A sound that goes on unchanged is seldom a new phone.
    pub stir: f32,
}

impl Likelihoods {
    pub(super) const EVEN: Self = Self { sounds: [1.0; _], chords: [1.0; _], stir: 1.0 };

    #[inline(always)]
    pub(super) fn stirred(&self, exits: &[ByPace; DWELL_COUNT]) -> [ByPace; DWELL_COUNT] {
        exits.map(|exit| exit.map(|chance| chance * self.stir))
    }

    #[inline(always)]
    pub(super) fn of(&self, state: &State) -> f32 {
        self.sounds[usize::from(state.sound)] * self.chords[usize::from(state.chord)]
    }
}

pub(super) const PACE_PRIOR: ByPace = [0.15, 0.4, 0.3, 0.15];

#[derive(Clone)]
pub(super) struct Column {
    pub masses: Vec<ByPace>,
    leaving: Vec<ByPace>,
    exits: [ByPace; DWELL_COUNT],
}

impl Column {
    pub(super) fn new(network: &Network) -> Self {
        let empty = vec![[0.0; _]; network.states.len()];
        Self { masses: empty.clone(), leaving: empty, exits: exit_chances() }
    }

    pub(super) fn wait_in(&mut self, state: usize) {
        self.masses.fill([0.0; _]);
        self.masses[state] = PACE_PRIOR;
    }

    /// Moves `states`, of which there are some, on by a frame as if there were no others, and multiplies by `scale`.
    /// Returns their mass.
    #[inline(always)]
    pub(super) fn step(
        &mut self,
        network: &Network,
        states: Range<usize>,
        likelihoods: &Likelihoods,
        scale: f32,
    ) -> f32 {
        let (masses, leaving) = (&mut self.masses[states.clone()], &mut self.leaving[states.clone()]);
        let (first, [within_words, into_words]) = (states.start, network.links_into(&states));
        let (lines, states) = (network.lines_in(&states), &network.states[states]);
        let (mut previous, exits) = ([0.0; PACE_COUNT], likelihoods.stirred(&self.exits));
        for ((mass, leaving), state) in masses.iter_mut().zip(&mut *leaving).zip(states) {
            let (old, exit) = (*mass, exits[state.dwell as usize]);
            let left: ByPace = std::array::from_fn(|pace| old[pace] * exit[pace] * state.haste);
            *mass = std::array::from_fn(|pace| old[pace] - left[pace] + state.from_previous * previous[pace]);
            (*leaving, previous) = (left, left);
        }
        let mut follow = |link: &Link, change: fn(ByPace) -> ByPace| {
            if let Some(&source) = leaving.get((link.from as usize).wrapping_sub(first)) {
                let (mass, arriving) = (&mut masses[link.to as usize - first], change(source));
                *mass = std::array::from_fn(|pace| mass[pace] + link.chance * arriving[pace]);
            }
        };
        within_words.iter().for_each(|link| follow(link, std::convert::identity));
        into_words.iter().for_each(|link| follow(link, change_pace));
        for line in lines {
            let mut left = [0.0; PACE_COUNT];
            for exit in &line.exits {
                if let Some(source) = leaving.get((exit.from as usize).wrapping_sub(first)) {
                    simd::add_scaled(&mut left, exit.chance, source);
                }
            }
            for sequel in &line.sequels {
                for way in &network.lines[sequel.line].starts {
                    let to = (way.to as usize).wrapping_sub(first);
                    if let Some(mass) = masses.get_mut(to) {
                        simd::add_scaled(mass, sequel.chance * way.chance, &arriving(&states[to], left));
                    }
                }
            }
        }
        for (mass, state) in masses.iter_mut().zip(states) {
            let likelihood = likelihoods.of(state) * scale;
            // Flushed before it can become a denormal.
            *mass = mass.map(|mass| mass * likelihood).map(|mass| if mass > 1e-25 { mass } else { 0.0 });
        }
        simd::sum(masses.as_flattened())
    }

    /// The transpose of [`Self::enter`] with `jump`, then [`Self::step`]: takes the likelihood of all that follows a
    /// frame back to before it, and scales it to a sum of 1.
    #[inline(always)]
    pub(super) fn step_back(&mut self, network: &Network, likelihoods: &Likelihoods, jump: f32) {
        for (mass, state) in self.masses.iter_mut().zip(&network.states) {
            *mass = mass.map(|mass| mass * likelihoods.of(state));
        }
        for (leaving, state) in self.leaving.iter_mut().zip(&network.states) {
            *leaving = [0.0; _];
            network.each_way_out(state, 0.0, |to, chance| {
                simd::add_scaled(leaving, chance, &arriving(&network.states[to], self.masses[to]));
            });
        }
        let exits = likelihoods.stirred(&self.exits);
        for ((mass, leaving), state) in self.masses.iter_mut().zip(&self.leaving).zip(&network.states) {
            let exit = exits[state.dwell as usize].map(|chance| chance * state.haste);
            *mass = std::array::from_fn(|pace| mass[pace] + exit[pace] * (leaving[pace] - mass[pace]));
        }
        let landing = |entry: &Entry| entry.share * simd::dot(&self.masses[entry.state], &PACE_PRIOR);
        let jumped = jump * network.entries.iter().map(landing).sum::<f32>() + 1e-25;
        let scale = self.mass_in(0..network.states.len()).max(1e-25).recip();
        self.masses.as_flattened_mut().iter_mut().for_each(|mass| *mass = (*mass + jumped) * scale);
    }

    /// Spreads `mass` over `entries` by their shares.
    #[inline(always)]
    pub(super) fn enter(&mut self, entries: &[Entry], mass: f32) {
        self.add_by_share(entries, mass / entries.iter().map(|entry| entry.share).sum::<f32>());
    }

    #[inline(always)]
    pub(super) fn add_by_share(&mut self, entries: &[Entry], scale: f32) {
        for entry in entries {
            simd::add_scaled(&mut self.masses[entry.state], entry.share * scale, &PACE_PRIOR);
        }
    }

    #[inline(always)]
    pub(super) fn mass_in(&self, states: Range<usize>) -> f32 {
        simd::sum(self.masses[states].as_flattened())
    }
}

/// The pace may change on the way into a word.
#[inline(always)]
pub(super) fn arriving(state: &State, masses: ByPace) -> ByPace {
    if state.starts_word { change_pace(masses) } else { masses }
}

#[inline(always)]
fn change_pace(masses: ByPace) -> ByPace {
    let change = PACE_CHANGE;
    let [a, b, c, d] = masses;
    let (slower, faster) = ([b, c, d, d], [a, a, b, c]);
    std::array::from_fn(|pace| (1.0 - 2.0 * change) * masses[pace] + change * (slower[pace] + faster[pace]))
}

#[inline(always)]
pub(super) fn heaviest(masses: &[f32]) -> usize {
    let most = masses.iter().map(|mass| mass.to_bits()).max().unwrap_or(0);
    masses.iter().position(|mass| mass.to_bits() == most).unwrap_or(0)
}
