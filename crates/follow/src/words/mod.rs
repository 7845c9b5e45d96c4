//! The lyric aligner.
//!
//! As in the score follower, the lyrics sung in order compete with a rival that hops from word to word at will, and
//! so fits any song in the language. The confidence is the lyrics' share of the probability near the lit word.

mod highlight;
mod network;
pub(crate) mod offline;
mod singer;
mod sounds;
mod trellis;
mod units;

use std::collections::VecDeque;
use std::ops::Range;

use souffleur_listen::{Voice, simd};
use souffleur_song::{Pronunciation, Song};

use self::highlight::{Highlight, NEAR_WORDS};
use self::network::{Dwell, Network};
use self::singer::{Chances, Singer, Summary};
use self::sounds::Ear;
use self::trellis::{Column, Likelihoods, heaviest, predecessor};
use self::units::Units;
use crate::presence::Presence;
use crate::probation::Probation;
use crate::{DT_S, Position};

/// Enough words to hold the sounds of the language.
const RIVAL_WORDS: usize = 120;
/// A frame's phone is settled once this many more have been heard.
const SETTLING_FRAMES: usize = 25;

#[derive(Clone, Copy)]
pub(crate) struct WordReading {
    pub position: Position,
    pub confidence: f32,
    pub next_line_in_s: Option<f32>,
}

/// The likelihood of the voice as some other song.
#[derive(Clone)]
struct Rival {
    column: Column,
    scale: f32,
}

impl Rival {
    fn new(network: &Network) -> Self {
        let mut column = Column::new(network);
        column.wait_in(0);
        Self { column, scale: 1.0 }
    }

    #[inline(always)]
    fn step(&mut self, network: &Network, likelihoods: &Likelihoods, presence: f32) -> f32 {
        let hop = 3.0 * DT_S * presence.max(0.01);
        self.column.enter(&network.entries, hop / self.scale);
        self.column.step(network, 0..network.states.len(), likelihoods, self.scale / (1.0 + hop));
        let likelihood = self.column.mass_in(0..network.states.len()).max(1e-20);
        self.scale = likelihood.recip();
        likelihood * (1.0 * DT_S * presence).exp()
    }
}

struct Heard {
    masses: Vec<f32>,
    chances: Chances,
    summary: Summary,
}

pub(crate) struct WordFollower {
    units: Units,
    network: Network,
    rival_network: Network,
    take: Take,
}

/// Everything that a performance changes.
struct Take {
    column: Column,
    /// Brings the column's mass to 1.
    scale: f32,
    /// A copy of part of the column, run on to the present.
    forecast: Column,
    rival: Rival,
    lost: f32,
    /// From 0 to 1: how much of the recent singing has fitted no part of the lyrics.
    obscurity: f32,
    pending_jump: f32,
    singer: Singer,
    ear: Ear,
    glimpsing_ear: Ear,
    /// Newest last.
    history: VecDeque<Heard>,
    glimpses: VecDeque<Likelihoods>,
    /// By the count of words begun.
    word_masses: Vec<f32>,
    centre: u32,
    between_lines: f32,
    highlight: Highlight,
    probation: Probation,
    /// The pause in which the singer is awaited, until they have come in.
    awaited_in: Option<u32>,
    sure_words_begun: u32,
    unsure_sung_s: f32,
    confidence: f32,
}

impl Take {
    fn new(network: &Network, rival_network: &Network) -> Self {
        let mut column = Column::new(network);
        column.wait_in(0);
        let counts = network.states.last().map_or(0, |state| state.words_begun) as usize + 1;
        Self {
            forecast: column.clone(),
            column,
            scale: 1.0,
            rival: Rival::new(rival_network),
            lost: 0.0,
            obscurity: 0.0,
            pending_jump: 0.0,
            singer: Singer::new(),
            ear: Ear::new(),
            glimpsing_ear: Ear::new(),
            history: VecDeque::new(),
            glimpses: VecDeque::new(),
            word_masses: vec![0.0; counts],
            centre: 0,
            between_lines: 1.0,
            highlight: Highlight::default(),
            probation: Probation::default(),
            awaited_in: Some(0),
            sure_words_begun: 0,
            unsure_sung_s: 0.0,
            confidence: 0.0,
        }
    }

    /// With a singer whose words are hard to make out, the order of the song is a better guide than the sounds.
    fn clarity(&self) -> f32 {
        1.0 - ((self.obscurity - 0.1) / 0.2).clamp(0.0, 1.0)
    }

    /// The counts of words that can have begun without a jump since we were last sure.
    fn expected(&self) -> Range<u32> {
        self.sure_words_begun.saturating_sub(2)..self.sure_words_begun + 4 + (3.0 * self.unsure_sung_s.min(20.0)) as u32
    }
}

impl WordFollower {
    pub(crate) fn new(song: &Song, pronunciations: &[Pronunciation]) -> Self {
        let units = Units::new(song, pronunciations);
        let network = Network::new(&units, usize::MAX);
        let rival_network = Network::new(&units, RIVAL_WORDS);
        Self { take: Take::new(&network, &rival_network), units, network, rival_network }
    }

    pub(crate) fn restart(&mut self) {
        self.take = Take::new(&self.network, &self.rival_network);
    }

    /// Waits just before `word`.
    pub(crate) fn relocate(&mut self, word: usize) {
        self.wait_after(self.units.count_before(word));
    }

    /// What was heard so far was only noise. It changes nothing once the singer has been found.
    pub(crate) fn wait_afresh(&mut self) {
        if let Some(words_begun) = self.take.awaited_in {
            self.wait_after(words_begun);
        }
    }

    fn wait_after(&mut self, words_begun: u32) {
        let before = &self.network.states[..self.network.states_of(0..words_begun + 1).end];
        let pause =
            before.iter().rposition(|state| matches!(state.dwell, Dwell::Break | Dwell::WordPause)).unwrap_or(0);
        let singer = self.take.singer.clone();
        self.take = Take {
            singer,
            centre: words_begun,
            awaited_in: Some(words_begun),
            sure_words_begun: words_begun,
            ..Take::new(&self.network, &self.rival_network)
        };
        self.take.column.wait_in(pause);
        self.take.highlight.words_begun = words_begun;
    }

    pub(crate) fn hint_jump(&mut self) {
        self.take.pending_jump = 0.5;
    }

    /// Other evidence says, with probability `chance`, that `word` is about to be sung.
    pub(crate) fn suggest(&mut self, word: usize, chance: f32) {
        let count = self.units.count_before(word);
        let entries = self.network.entries_in(self.network.states_of(count..count + 2));
        self.take.column.enter(entries, chance / self.take.scale);
    }

    #[inline(always)]
    pub(crate) fn step(&mut self, voice: &Voice, presence: &Presence) -> WordReading {
        let chances = self.take.singer.adapted(&voice.phone_states, &voice.summary);
        let likelihoods = self.take.ear.likelihoods(&chances, presence.bias, self.take.clarity());
        self.advance(&likelihoods, presence.chance);
        self.remember_and_adapt(voice);
        let clarity = self.take.clarity();
        let glimpse = self.take.singer.adapted(&voice.newest_phone_states, &voice.summary);
        if self.take.glimpses.len() == souffleur_listen::VOICE_LOOK_AHEAD_FRAMES {
            self.take.glimpses.pop_front();
        }
        self.take.glimpses.push_back(self.take.glimpsing_ear.likelihoods(&glimpse, presence.bias, clarity));
        self.find_centre();
        self.light_word();
        self.judge(presence.chance);
        let position = self.units.position(self.take.highlight.words_begun);
        WordReading { position, confidence: self.take.confidence, next_line_in_s: self.next_line_in_s() }
    }

    #[inline(always)]
    fn advance(&mut self, likelihoods: &Likelihoods, presence: f32) {
        let (network, take) = (&self.network, &mut self.take);
        let boldness = 0.01_f32.powf(1.0 - take.clarity());
        let jumps_per_s = boldness * (0.0002 + 0.0005 * take.between_lines);
        let jump = std::mem::take(&mut take.pending_jump) + jumps_per_s * DT_S;
        let slip = boldness * 0.001 * DT_S * presence;
        take.column.enter(&network.entries, jump / take.scale);
        take.column.enter(network.entries_in(network.states_of(take.expected())), slip / take.scale);
        take.column.step(network, 0..network.states.len(), likelihoods, take.scale / (1.0 + jump + slip));
        let likelihood = take.column.mass_in(0..network.states.len()).max(1e-20);
        take.scale = likelihood.recip();

        let lost = take.lost + DT_S * presence * (0.005 * (1.0 - take.lost) - 0.05 * take.lost);
        let lost_mass = lost * take.rival.step(&self.rival_network, likelihoods, presence);
        take.lost = lost_mass / (lost_mass + (1.0 - lost) * likelihood);
        take.obscurity += (take.lost - take.obscurity) * presence * DT_S / 15.0;
    }

    #[inline(always)]
    fn remember_and_adapt(&mut self, voice: &Voice) {
        let take = &mut self.take;
        let mut masses = Vec::new();
        if take.history.len() == SETTLING_FRAMES {
            if take.confidence > 0.8 {
                let newest = heaviest(&take.history[SETTLING_FRAMES - 1].masses);
                let earlier = take.history.iter().rev().skip(1);
                let settled = earlier.fold(newest, |state, heard| predecessor(&self.network, &heard.masses, state));
                let (oldest, sound) = (&take.history[0], usize::from(self.network.states[settled].sound));
                take.singer.learn(&oldest.chances, &oldest.summary, sound, 0.0003);
            }
            masses = take.history.pop_front().map_or(masses, |oldest| oldest.masses);
        }
        take.column.sum_paces_into(&mut masses);
        take.history.push_back(Heard { masses, chances: voice.phone_states, summary: voice.summary });
    }

    /// Finds the few neighbouring words that hold most of the probability.
    #[inline(always)]
    fn find_centre(&mut self) {
        let take = &mut self.take;
        take.word_masses.fill(0.0);
        take.between_lines = 0.0;
        for (state, mass) in self.network.states.iter().zip(&take.history[take.history.len() - 1].masses) {
            take.word_masses[state.words_begun as usize] += mass * take.scale;
            take.between_lines += if state.is_between_lines() { mass * take.scale } else { 0.0 };
        }
        let mut best = (take.centre, 0.0);
        for (count, &own) in (0_u32..).zip(&take.word_masses).filter(|(_, own)| **own > 1e-3) {
            let favour = if count.abs_diff(take.centre) <= 3 { 4.0 } else { 1.0 };
            let mass = favour * (own + mass_near(&take.word_masses, count, 2));
            if mass > best.1 {
                best = (count, mass);
            }
        }
        if best.0.abs_diff(take.centre) > NEAR_WORDS {
            if take.expected().contains(&best.0) { take.probation.acquit() } else { take.probation.leap() }
        }
        take.centre = best.0;
    }

    /// Makes up for the voice model's look-ahead with its first impressions of the frames in between.
    #[inline(always)]
    fn light_word(&mut self) {
        const REACH: u32 = 4;
        let (network, take) = (&self.network, &mut self.take);
        let first = take.centre.saturating_sub(REACH);
        let states = network.states_of(first..take.centre + REACH + 2);
        take.forecast.masses[states.clone()].copy_from_slice(&take.column.masses[states.clone()]);
        let unheard = std::iter::repeat_n(&[1.0; _], 3.0 as usize);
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

    fn judge(&mut self, presence: f32) {
        let take = &mut self.take;
        let lit = take.highlight.words_begun;
        let waiting = take
            .awaited_in
            .filter(|count| count.abs_diff(lit) <= 2)
            .map_or(0.0, |count| take.word_masses[count as usize]);
        // A word is lit ahead of the evidence, but the evidence must then follow.
        let behind: f32 = take.word_masses[lit.saturating_sub(2) as usize..lit as usize].iter().sum();
        let overdue = (take.highlight.lit_s / 0.4).min(1.0) * 0.8;
        let near = (mass_near(&take.word_masses, lit, 2.0 as u32) - waiting - overdue * behind).clamp(0.0, 1.0);
        // The model is surer than it has a right to be: real singers do things that it has no state for.
        let chance = (near * (1.0 - take.lost)).min(0.9999);
        let odds = (chance / (1.0 - chance)).powf(0.8) * 0.7;
        take.confidence = take.probation.temper(odds / (1.0 + odds), presence * 0.7);
        take.unsure_sung_s += presence * DT_S;
        if take.confidence > 0.85 {
            (take.sure_words_begun, take.unsure_sung_s, take.awaited_in) = (lit, 0.0, None);
        }
    }

    /// Nothing in the words says when the next line will come; but once this one is over, it may at any moment.
    fn next_line_in_s(&self) -> Option<f32> {
        let lit = self.take.highlight.words_begun;
        let is_over = self.take.centre == lit && self.take.between_lines > 0.9;
        (is_over && (1..self.units.list.len()).contains(&(lit as usize))).then_some(0.0)
    }
}

fn mass_near(word_masses: &[f32], count: u32, reach: u32) -> f32 {
    word_masses.iter().take((count + reach + 1) as usize).skip(count.saturating_sub(reach) as usize).sum()
}
