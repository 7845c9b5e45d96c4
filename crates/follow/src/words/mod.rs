//! The lyric aligner.
//!
//! The trellis waits for the late ear, and settles the place as it was a moment ago. A forecast carries that on to the
//! present, through what has been heard since.
//!
//! As in the score follower, the lyrics compete with a rival (a garbage model) that hops from word to word at will, and
//! so fits any song in the language. The confidence is the lyrics' share of the probability on the lit line.

mod beam;
mod fit;
mod forecast;
mod form;
mod harmony;
mod highlight;
mod moments;
mod network;
pub(crate) mod offline;
mod readout;
mod reckoning;
mod rival;
pub(crate) mod scout;
mod searched;
mod settling;
mod singer;
mod sounds;
mod trellis;
mod units;
mod viterbi;
mod word_times;

use std::collections::VecDeque;

use souffleur_listen::Frame;
use souffleur_song::{Pronunciation, Song};

use self::fit::Fit;
use self::forecast::{Forecast, WordMasses};
use self::form::Form;
use self::harmony::{ByChord, Harmony};
use self::highlight::Highlight;
use self::moments::{Adaptation, Moment, Moments};
use self::network::Network;
use self::reckoning::Reckoning;
use self::rival::{RIVAL_WORDS, Rival};
use self::searched::Searched;
use self::trellis::{Column, Likelihoods};
use self::units::Units;
use self::viterbi::Viterbi;
use self::word_times::WordTimes;
use crate::Position;
use crate::ears::Hearing;
use crate::estimate::NextLines;
use crate::presence::Presence;
use crate::probation::Probation;

/// More of a voice than this was a singer, however little of it was understood.
const LONGEST_NOISE_S: f32 = 8.0;

#[derive(Clone, Copy)]
pub(crate) struct WordReading {
    pub position: Position,
    /// In the line, and in the word.
    pub confidence: f32,
    pub word_confidence: f32,
    pub next_lines: NextLines,
    pub next_line_in_s: Option<f32>,
    /// A word of the settled path has begun, if that path is to be trusted.
    pub onset: Option<SettledOnset>,
}

#[derive(Clone, Copy)]
pub(crate) struct SettledOnset {
    pub word: usize,
    pub frames_ago: usize,
}

pub(crate) struct WordFollower {
    units: Units,
    network: Network,
    rival_network: Network,
    form: Form,
    searched: Searched,
    take: Take,
}

/// Everything that a performance changes, but the form.
struct Take {
    moments: Moments,
    presence: Presence,
    adaptation: Adaptation,
    harmony: Harmony,

    // As of the settled moment.
    column: Column,
    /// Brings the column's mass to 1.
    scale: f32,
    rival: Rival,
    fit: Fit,
    pending_jump: f32,
    /// By the count of words begun.
    word_masses: Vec<f32>,
    /// The states that hold enough of the probability for the forecast.
    weighty: Vec<usize>,
    between_lines: f32,
    viterbi: Viterbi,
    /// The moments that the path has yet to decide, the newest last.
    undecided: VecDeque<Moment>,
    decided_words_begun: u32,
    word_times: WordTimes,

    // As of now.
    forecast: Forecast,
    present: WordMasses,
    imminent: WordMasses,
    centre: u32,
    highlight: Highlight,
    probation: Probation,
    /// The pause in which the singer is awaited, until they have come in.
    awaited_in: Option<u32>,
    reckoning: Reckoning,
    confidence: f32,
}

impl Take {
    fn new(network: &Network, rival_network: &Network, words_begun: u32) -> Self {
        let (mut column, pause) = (Column::new(network), network.pause_after(words_begun));
        column.wait_in(pause);
        Self {
            moments: Moments::new(),
            presence: Presence::new(),
            adaptation: Adaptation::new(),
            harmony: Harmony::default(),
            column,
            scale: 1.0,
            rival: Rival::new(rival_network),
            fit: Fit::default(),
            pending_jump: 0.0,
            word_masses: vec![0.0; network.counts()],
            weighty: vec![pause],
            between_lines: 1.0,
            viterbi: Viterbi::waiting_in(network, pause),
            undecided: VecDeque::new(),
            decided_words_begun: words_begun,
            word_times: WordTimes::new(),
            forecast: Forecast::new(network),
            present: WordMasses::default(),
            imminent: WordMasses::default(),
            centre: words_begun,
            highlight: Highlight::new(words_begun),
            probation: Probation::default(),
            awaited_in: Some(words_begun),
            reckoning: Reckoning::new(words_begun),
            confidence: 0.0,
        }
    }
}

impl WordFollower {
    pub(crate) fn new(song: &Song, pronunciations: &[Pronunciation]) -> Self {
        let units = Units::new(song, pronunciations);
        let (mut network, form) = (Network::loose(&units), Form::new(song, &units));
        form.give_sequels(&mut network);
        let rival_network = Network::strict(&units, RIVAL_WORDS);
        Self {
            take: Take::new(&network, &rival_network, 0),
            searched: Searched::new(&network),
            units,
            network,
            rival_network,
            form,
        }
    }

    pub(crate) fn search_everywhere(&mut self) {
        self.searched = Searched::everywhere(&self.network);
    }

    pub(crate) fn restart(&mut self) {
        self.wait_after(0);
    }

    /// Waits just before `word`.
    pub(crate) fn relocate(&mut self, word: usize) {
        self.wait_for_the_same_singer(self.units.count_before(word));
    }

    /// What was heard so far was only noise. It changes nothing once the singer has been found.
    pub(crate) fn wait_afresh(&mut self) {
        if let Some(words_begun) = self.take.awaited_in.filter(|_| self.take.reckoning.unsure_sung_s < LONGEST_NOISE_S)
        {
            self.wait_for_the_same_singer(words_begun);
        }
    }

    fn wait_for_the_same_singer(&mut self, words_begun: u32) {
        let before = self.wait_after(words_begun);
        (self.take.adaptation, self.take.presence) = (before.adaptation, before.presence);
    }

    /// Returns the take that it ends.
    fn wait_after(&mut self, words_begun: u32) -> Take {
        self.form.begin_at(self.network.line_of(words_begun + 1));
        self.form.give_sequels(&mut self.network);
        for (count, unit) in (1..).zip(&self.units.list) {
            self.network.set_slowness(count, unit.slowness);
        }
        self.searched.restart(&self.network);
        std::mem::replace(&mut self.take, Take::new(&self.network, &self.rival_network, words_begun))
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
    pub(crate) fn step(&mut self, frame: &Frame, hearing: Hearing, voice_sensitivity: f32) -> WordReading {
        let chords = if self.units.chords.is_empty() { Likelihoods::EVEN.chords } else { self.hear_chords(frame) };
        let take = &mut self.take;
        take.moments.hear(hearing, chords, &take.adaptation);
        take.moments.weigh(take.presence.bias, take.fit.clarity());
        let mut onset = None;
        while let Some(moment) = self.take.moments.settle(hearing.lag_frames()) {
            self.take.presence.step_by_silence(moment.silence, voice_sensitivity);
            onset = self.settle(moment).or(onset);
        }
        let frames_ago = hearing.lag_frames() + viterbi::LAG_FRAMES + settling::DELAY_FRAMES;
        self.read(onset.map(|word| SettledOnset { word, frames_ago }))
    }

    #[inline(always)]
    fn hear_chords(&mut self, frame: &Frame) -> ByChord {
        let take = &mut self.take;
        let mut expected = [0.0; _];
        for (count, mass) in take.present.iter().filter(|&(count, _)| count > 0) {
            expected[usize::from(self.units.list[count as usize - 1].chord)] += mass;
        }
        take.harmony.listen(&self.units.chords, frame, &expected, (1.0 - take.fit.lost) * (1.0 - take.between_lines))
    }
}
