//! The likelihood of the voice as some other song: it hops from word to word at will.

use super::network::Network;
use super::trellis::{Column, Likelihoods};
use crate::DT_S;

/// Enough words to hold the sounds of the language.
pub(super) const RIVAL_WORDS: usize = 120;

const HOPS_PER_S: f32 = 3.0;
/// Nepers for each second of singing, so that words which fit no better than any others lose.
const HANDICAP_PER_S: f32 = 1.2;

pub(super) struct Rival {
    column: Column,
    scale: f32,
}

impl Rival {
    pub(super) fn new(network: &Network) -> Self {
        let mut column = Column::new(network);
        column.wait_in(0);
        Self { column, scale: 1.0 }
    }

    #[inline(always)]
    pub(super) fn step(&mut self, network: &Network, likelihoods: &Likelihoods, presence: f32) -> f32 {
        let hop = HOPS_PER_S * DT_S * presence.max(0.01);
        self.column.enter(&network.entries, hop / self.scale);
        let scale = self.scale / (1.0 + hop);
        let likelihood = self.column.step(network, 0..network.states.len(), likelihoods, scale).max(1e-20);
        self.scale = likelihood.recip();
        likelihood * (HANDICAP_PER_S * DT_S * presence).exp()
    }
}
