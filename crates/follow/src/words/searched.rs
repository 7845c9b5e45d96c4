//! The states that are kept up to date: all of them, or of very long lyrics what the [`Patrol`] chooses.

use std::ops::Range;

use souffleur_listen::simd;

use super::network::Network;
use super::trellis::{Column, Likelihoods};
use crate::patrol::Patrol;

/// Lyrics of 1,500 words are searched whole.
const TILE_WORDS: usize = 51;
/// A visit then lasts nearly two seconds.
const TURN_FRAMES: u32 = 4;

/// A column that it works on is empty outside its states.
pub(super) struct Searched {
    /// Over the counts of words begun.
    patrol: Patrol,
    states: Vec<Range<usize>>,
    frames_to_turn: u32,
    /// The count of words begun that other evidence last gave.
    pub suggested: u32,
}

impl Searched {
    pub(super) fn new(network: &Network) -> Self {
        Self::by(Patrol::new(network.counts(), TILE_WORDS, 1), network)
    }

    pub(super) fn everywhere(network: &Network) -> Self {
        Self::by(Patrol::whole(network.counts()), network)
    }

    fn by(patrol: Patrol, network: &Network) -> Self {
        let mut searched = Self { patrol, states: Vec::new(), frames_to_turn: 0, suggested: 0 };
        searched.restart(network);
        searched
    }

    /// For a new column, which may wait anywhere: the next frame has a turn.
    pub(super) fn restart(&mut self, network: &Network) {
        self.patrol.restart();
        (self.frames_to_turn, self.suggested) = (0, 0);
        self.find_states(network);
    }

    fn find_states(&mut self, network: &Network) {
        self.states = self.counts().iter().map(|counts| states_of(network, counts)).collect();
    }

    pub(super) fn counts(&self) -> &[Range<usize>] {
        self.patrol.ranges()
    }

    /// Chooses the states of this frame. `word_masses` are by the count of words begun.
    pub(super) fn look_around(&mut self, network: &Network, column: &mut Column, word_masses: &[f32], near: [u32; 2]) {
        if self.frames_to_turn == 0 && !self.patrol.is_whole() {
            let believed = [near[0], near[1], self.suggested].map(|count| count as usize);
            for counts in self.patrol.turn(believed, |counts| simd::sum(&word_masses[counts])) {
                column.masses[states_of(network, &counts)].fill([0.0; _]);
            }
            self.find_states(network);
            self.frames_to_turn = TURN_FRAMES;
        }
        self.frames_to_turn = self.frames_to_turn.saturating_sub(1);
    }

    /// Spreads `mass` over the beginnings of the searched words among `counts`.
    #[inline(always)]
    pub(super) fn enter(&self, network: &Network, column: &mut Column, counts: Range<u32>, mass: f32) {
        let parts = self.patrol.within(counts.start as usize..counts.end as usize);
        let parts = parts.map(|counts| network.entries_in(states_of(network, &counts)));
        let total: f32 = parts.clone().flatten().map(|entry| entry.share).sum();
        for entries in parts {
            column.add_by_share(entries, mass / total);
        }
    }

    /// Moves `column` on by a frame, multiplies it by `scale`, and returns its mass.
    #[inline(always)]
    pub(super) fn step(&self, network: &Network, column: &mut Column, likelihoods: &Likelihoods, scale: f32) -> f32 {
        let mut mass = 0.0;
        for states in &self.states {
            mass += column.step(network, states.clone(), likelihoods, scale);
        }
        mass
    }
}

fn states_of(network: &Network, counts: &Range<usize>) -> Range<usize> {
    network.states_of(counts.start as u32..counts.end as u32)
}
