//! The lyric aligner.
//!
//! As in the score follower, the lyrics sung in order compete with a rival that hops from word to word at will, and
//! so fits any song in the language. The confidence is the lyrics' share of the probability near the lit word.

mod harmony;
mod highlight;
mod network;
pub(crate) mod offline;
mod readout;
mod reckoning;
mod rival;
pub(crate) mod scout;
mod searched;
mod singer;
mod sounds;
mod trellis;
mod units;

use std::collections::VecDeque;

use souffleur_listen::{Frame, Voice};
use souffleur_song::{Pronunciation, Song};

use self::harmony::{ByChord, Harmony};
use self::highlight::Highlight;
use self::network::{Entry, Network};
use self::reckoning::Reckoning;
use self::rival::{RIVAL_WORDS, Rival};
use self::searched::{Searched, Snapshot};
use self::singer::{Chances, Singer, Summary};
use self::sounds::Ear;
use self::trellis::{Column, Likelihoods};
use self::units::Units;
use crate::presence::Presence;
use crate::probation::Probation;
use crate::{DT_S, Position};

/// A frame's phone is settled once this many more have been heard.
const SETTLING_FRAMES: usize = 25;
/// More of a voice than this was a singer, however little of it was understood.
const LONGEST_NOISE_S: f32 = 8.0;

const HARMLESS_OBSCURITY: f32 = 0.05;
const OBSCURITY_RANGE: f32 = 0.2;
const OBSCURE_JUMP_SHARE: f32 = 0.01;
const JUMPS_PER_S: f32 = 0.0002;
const JUMPS_PER_S_BETWEEN_LINES: f32 = 0.0005;
const SLIPS_PER_S: f32 = 0.001;
/// Words that could not be made out were most likely sung all the same.
const SLIPS_PER_LOST_S: f32 = 0.02;
const FRESH_STARTS_PER_S: f32 = 0.02;
const FRESH_STARTS_PER_LOST_S: f32 = 0.5;
const LOSSES_PER_S: f32 = 0.005;
const RETURNS_PER_LOST_S: f32 = 0.05;
const OBSCURITY_MEMORY_S: f32 = 15.0;
const LEARNING_CONFIDENCE: f32 = 0.8;
const LEARNING_RATE: f32 = 0.00012;

#[derive(Clone, Copy)]
pub(crate) struct WordReading {
    pub position: Position,
    pub confidence: f32,
    pub next_line_in_s: Option<f32>,
}

struct Heard {
    snapshot: Snapshot,
    chances: Chances,
    summary: Summary,
}

pub(crate) struct WordFollower {
    units: Units,
    network: Network,
    rival_network: Network,
    searched: Searched,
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
    harmony: Harmony,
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
    reckoning: Reckoning,
    confidence: f32,
}

impl Take {
    fn new(network: &Network, rival_network: &Network) -> Self {
        let mut column = Column::new(network);
        column.wait_in(0);
        Self {
            forecast: column.clone(),
            column,
            scale: 1.0,
            rival: Rival::new(rival_network),
            lost: 0.0,
            obscurity: 0.0,
            pending_jump: 0.0,
            singer: Singer::new(),
            harmony: Harmony::default(),
            ear: Ear::new(),
            glimpsing_ear: Ear::new(),
            history: VecDeque::new(),
            glimpses: VecDeque::new(),
            word_masses: vec![0.0; network.counts()],
            centre: 0,
            between_lines: 1.0,
            highlight: Highlight::new(),
            probation: Probation::default(),
            awaited_in: Some(0),
            reckoning: Reckoning::new(0),
            confidence: 0.0,
        }
    }

    /// With a singer whose words are hard to make out, the order of the song is a better guide than the sounds.
    fn clarity(&self) -> f32 {
        1.0 - ((self.obscurity - HARMLESS_OBSCURITY) / OBSCURITY_RANGE).clamp(0.0, 1.0)
    }
}

impl WordFollower {
    pub(crate) fn new(song: &Song, pronunciations: &[Pronunciation]) -> Self {
        let units = Units::new(song, pronunciations);
        let network = Network::new(&units, usize::MAX);
        let rival_network = Network::new(&units, RIVAL_WORDS);
        Self {
            take: Take::new(&network, &rival_network),
            searched: Searched::new(&network),
            units,
            network,
            rival_network,
        }
    }

    pub(crate) fn search_everywhere(&mut self) {
        self.searched = Searched::everywhere(&self.network);
    }

    pub(crate) fn restart(&mut self) {
        self.take = Take::new(&self.network, &self.rival_network);
        self.searched.restart(&self.network);
    }

    /// Waits just before `word`.
    pub(crate) fn relocate(&mut self, word: usize) {
        self.wait_after(self.units.count_before(word));
    }

    /// What was heard so far was only noise. It changes nothing once the singer has been found.
    pub(crate) fn wait_afresh(&mut self) {
        if let Some(words_begun) = self.take.awaited_in.filter(|_| self.take.reckoning.unsure_sung_s < LONGEST_NOISE_S)
        {
            self.wait_after(words_begun);
        }
    }

    fn wait_after(&mut self, words_begun: u32) {
        let pause = self.network.pause_after(words_begun);
        let singer = self.take.singer.clone();
        self.take = Take {
            singer,
            centre: words_begun,
            awaited_in: Some(words_begun),
            reckoning: Reckoning::new(words_begun),
            ..Take::new(&self.network, &self.rival_network)
        };
        self.take.column.wait_in(pause);
        self.searched.restart(&self.network);
        self.take.highlight.words_begun = words_begun;
    }

    pub(crate) fn hint_jump(&mut self) {
        self.take.pending_jump = 0.5;
    }

    /// Other evidence says, with probability `chance`, that `word` is about to be sung.
    pub(crate) fn suggest(&mut self, word: usize, chance: f32) {
        let count = self.units.count_before(word);
        self.searched.suggested = count;
        self.searched.enter(&self.network, &mut self.take.column, count..count + 2, chance / self.take.scale);
    }

    #[inline(always)]
    pub(crate) fn step(&mut self, frame: &Frame, voice: &Voice, presence: &Presence) -> WordReading {
        let chances = self.take.singer.adapted(&voice.phone_states, &voice.summary);
        let mut likelihoods = self.take.ear.likelihoods(&chances, presence.bias, self.take.clarity());
        if !self.units.chords.is_empty() {
            likelihoods.chords = self.hear_chords(frame);
        }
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
    fn hear_chords(&mut self, frame: &Frame) -> ByChord {
        let take = &mut self.take;
        let mut expected = [0.0; _];
        for count in self.searched.counts().iter().cloned().flatten().filter(|&count| count > 0) {
            expected[usize::from(self.units.list[count - 1].chord)] += take.word_masses[count];
        }
        take.harmony.listen(&self.units.chords, frame, &expected, (1.0 - take.lost) * (1.0 - take.between_lines))
    }

    #[inline(always)]
    fn advance(&mut self, likelihoods: &Likelihoods, presence: f32) {
        let (network, take) = (&self.network, &mut self.take);
        let boldness = OBSCURE_JUMP_SHARE.powf(1.0 - take.clarity());
        let jumps_per_s = boldness * (JUMPS_PER_S + JUMPS_PER_S_BETWEEN_LINES * take.between_lines);
        let jump = std::mem::take(&mut take.pending_jump) + jumps_per_s * DT_S;
        let slip = (boldness * SLIPS_PER_S + SLIPS_PER_LOST_S * take.lost) * DT_S * presence;
        // Chatter before the song can fit some of the words, and must not use up the chance of the start.
        if let Some(words_begun) = take.awaited_in {
            let fresh_start = (FRESH_STARTS_PER_S + FRESH_STARTS_PER_LOST_S * take.lost) * DT_S * presence;
            take.column
                .enter(&[Entry { state: network.pause_after(words_begun), share: 1.0 }], fresh_start / take.scale);
        }
        let (searched, expected, column) = (&mut self.searched, take.reckoning.expected(), &mut take.column);
        searched.look_around(network, column, &take.word_masses, [take.centre, take.reckoning.sure_words_begun]);
        searched.enter(network, column, 0..u32::MAX, jump / take.scale);
        searched.enter(network, column, expected, slip / take.scale);
        let likelihood = searched.step(network, column, likelihoods, take.scale / (1.0 + jump + slip)).max(1e-20);
        take.scale = likelihood.recip();

        let lost = take.lost + DT_S * presence * (LOSSES_PER_S * (1.0 - take.lost) - RETURNS_PER_LOST_S * take.lost);
        let lost_mass = lost * take.rival.step(&self.rival_network, likelihoods, presence);
        take.lost = lost_mass / (lost_mass + (1.0 - lost) * likelihood);
        take.obscurity += (take.lost - take.obscurity) * presence * DT_S / OBSCURITY_MEMORY_S;
    }

    #[inline(always)]
    fn remember_and_adapt(&mut self, voice: &Voice) {
        let take = &mut self.take;
        let mut snapshot = Snapshot::default();
        if take.history.len() == SETTLING_FRAMES {
            if take.confidence > LEARNING_CONFIDENCE {
                let newest = take.history[SETTLING_FRAMES - 1].snapshot.heaviest();
                let earlier = take.history.iter().rev().skip(1);
                let settled = earlier
                    .fold(newest, |state, heard| take.column.predecessor(&self.network, &heard.snapshot.masses, state));
                let (oldest, sound) = (&take.history[0], usize::from(self.network.states[settled].sound));
                take.singer.learn(&oldest.chances, &oldest.summary, sound, LEARNING_RATE);
            }
            snapshot = take.history.pop_front().map_or(snapshot, |oldest| oldest.snapshot);
        }
        snapshot.retake(&take.column, &self.searched);
        take.history.push_back(Heard { snapshot, chances: voice.phone_states, summary: voice.summary });
    }
}
