//! A cheap guess at whether a passage of lyrics is being sung, for choosing among many songs.

use std::sync::Arc;

use souffleur_listen::Voice;
use souffleur_song::{Pronunciation, Song};

use super::network::Network;
use super::rival::Rival;
use super::sounds::Ear;
use super::trellis::{Column, Likelihoods};
use super::units::{Unit, Units};
use crate::DT_S;
use crate::presence::Presence;
use crate::recognise::{Entries, MOST_ODDS};

/// More than one song's rival has, because a list may hold several languages.
const RIVAL_WORDS: usize = 200;
const CLARITY: f32 = 0.4;
/// Nepers, so that old evidence fades.
const HANDICAP_PER_S: f32 = 0.2;

pub(crate) struct WordPassage {
    network: Network,
    lines: Vec<Vec<Unit>>,
}

impl WordPassage {
    /// The lines that begin within the first `most_words`.
    pub(crate) fn new(song: &Song, pronunciations: &[Pronunciation], most_words: usize) -> Self {
        let units = Units::new(song, pronunciations);
        let lines = units.lines.iter().take_while(|(words, _)| words.start < most_words);
        Self {
            network: Network::strict(&units, most_words),
            lines: lines.map(|(words, _)| units.list[words.clone()].to_vec()).collect(),
        }
    }
}

/// Hears for all lyrics, and runs one rival that hops among lines from each of them.
pub(crate) struct WordEar {
    ear: Ear,
    network: Network,
    rival: Rival,
    likelihoods: Likelihoods,
    rival_likelihood: f32,
}

impl WordEar {
    pub(crate) fn new(passages: &[&WordPassage]) -> Option<Self> {
        let most_lines = passages.iter().map(|passage| passage.lines.len()).max().filter(|&most| most > 0)?;
        let lines = (0..most_lines).flat_map(|rank| passages.iter().filter_map(move |passage| passage.lines.get(rank)));
        let mut units = Units { list: Vec::new(), lines: Vec::new(), chords: Default::default() };
        for line in lines {
            if units.list.len() < RIVAL_WORDS {
                units.lines.push((units.list.len()..units.list.len() + line.len(), false));
                units.list.extend_from_slice(line);
            }
        }
        let network = Network::strict(&units, usize::MAX);
        let rival = Rival::new(&network);
        Some(Self { ear: Ear::new(), network, rival, likelihoods: Likelihoods::EVEN, rival_likelihood: 1.0 })
    }

    #[inline(always)]
    pub(crate) fn hear(&mut self, voice: &Voice, presence: &Presence) {
        self.likelihoods = self.ear.likelihoods(&voice.phone_states, presence.bias, CLARITY);
        self.rival_likelihood = self.rival.step(&self.network, &self.likelihoods, presence.chance);
    }
}

pub(crate) struct WordScout {
    passage: Arc<WordPassage>,
    /// Odds against the rival.
    column: Column,
    odds: f32,
}

impl WordScout {
    pub(crate) fn new(passage: Arc<WordPassage>) -> Self {
        Self { column: Column::new(&passage.network), odds: 0.0, passage }
    }

    /// Returns the odds that the passage is being sung.
    #[inline(always)]
    pub(crate) fn step(&mut self, ear: &WordEar, entries: Entries) -> f32 {
        let network = &self.passage.network;
        let Some(first) = network.entries.get(..1) else { return 0.0 };
        self.column.enter(first, entries.at_start_per_s * DT_S);
        if entries.anywhere_per_s > 0.0 {
            self.column.enter(&network.entries, entries.anywhere_per_s * DT_S);
        }
        let scale = (1.0 - HANDICAP_PER_S * DT_S) / ear.rival_likelihood / (self.odds / MOST_ODDS).max(1.0);
        self.odds = self.column.step(network, 0..network.states.len(), &ear.likelihoods, scale);
        self.odds
    }
}
