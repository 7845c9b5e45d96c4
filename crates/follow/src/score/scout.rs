//! A cheap guess at whether a passage of a score is being played, for choosing among many songs.
//!
//! It is the coarse filter of `search`, at several steady paces, against a rival that hops about the same passage.

use std::sync::Arc;

use souffleur_listen::{Frame, Voice, simd};

use super::events::Events;
use super::evidence::{ByKey, Calibration, Evidence, KEY_COUNT, MOST_SEMITONES};
use super::hearing::Hearing;
use super::lead::Lead;
use super::search::{BLOCK_FRAMES, BLOCK_S, Cell, ONSET_DOUBT, Sweep, cells_of};
use super::{ScoreFollower, fixed_key};
use crate::Settings;
use crate::beat::Beat;
use crate::presence::Presence;
use crate::recognise::{Entries, MOST_ODDS};

/// Written seconds for each real one, and their chances.
const SPEEDS: [(f32, f32); 3] = [(0.66, 0.2), (1.0, 0.6), (1.5, 0.2)];
const WRITTEN_KEY_CHANCE: f32 = 0.6;
const HOPS_PER_S: f32 = 4.0;
/// Most hops stay within about a second of the score, so that a chord which two songs share is no evidence.
const NEAR_HOP_SHARE: f32 = 0.6;
const NEAR_CELLS: usize = 16;
const HOP_CHANGE: f32 = 0.3;
/// The rival may also sit out, so that a long rest is no evidence for the song.
const RIVAL_RESTS_PER_S: f32 = 0.3;
/// Nepers, so that old evidence fades.
const HANDICAP_PER_S: f32 = 0.3;

/// What a score accounts for, which decides how the sound is weighed.
#[derive(Clone, Copy, PartialEq)]
pub(crate) struct Texture {
    melody_only: bool,
    has_voice: bool,
    is_sung_melody: bool,
    is_take: bool,
    is_solo_take: bool,
}

pub(crate) struct NotePassage {
    events: Events,
    cells: Vec<Cell>,
    pub texture: Texture,
}

impl ScoreFollower {
    /// From the first note on.
    pub(crate) fn passage(&self, length_s: f32) -> NotePassage {
        let events = self.events.opening(length_s);
        let texture = Texture {
            melody_only: events.melody_only,
            has_voice: events.has_voice,
            is_sung_melody: self.is_sung_melody(),
            is_take: events.is_take,
            is_solo_take: events.is_solo_take,
        };
        NotePassage { cells: cells_of(&events), events, texture }
    }
}

impl Texture {
    pub(crate) fn has_voice(self) -> bool {
        self.has_voice
    }
}

/// Hears for all the scores of one texture.
pub(crate) struct NoteEar {
    pub texture: Texture,
    hearing: Hearing,
    lead: Lead,
    coverage: f32,
    block: Evidence,
    /// The block's mean spectrum and chroma.
    typical: Evidence,
    block_frames: usize,
}

impl NoteEar {
    pub(crate) fn new(texture: Texture) -> Self {
        Self {
            texture,
            hearing: Hearing::new(),
            lead: Lead::new(texture.is_sung_melody),
            coverage: 1.0,
            block: Evidence::NONE,
            typical: Evidence::NONE,
            block_frames: 0,
        }
    }

    #[inline(always)]
    pub(crate) fn hear(
        &mut self,
        (band, vocal): (&Frame, Option<&Frame>),
        beat: &Beat,
        voice: (&Voice, &Presence),
        tuning_cents: Option<f32>,
    ) {
        if self.block_frames == BLOCK_FRAMES {
            (self.block, self.block_frames) = (Evidence::NONE, 0);
        }
        let both;
        let frame = match vocal {
            Some(vocal) if self.texture.is_sung_melody => vocal,
            Some(vocal) if self.texture.has_voice => {
                both = crate::engine::pitches_of_both(band, vocal);
                &both
            }
            _ => band,
        };
        self.hearing.track_tuning(frame, tuning_cents);
        let mut evidence = Evidence::NONE;
        self.hearing.listen(frame, beat, &mut evidence);
        if self.texture.is_take {
            self.coverage = self.lead.hear_for_take(&self.hearing, self.texture.is_solo_take, &mut evidence);
        }
        if self.texture.melody_only {
            self.coverage = self.lead.discount_band(self.hearing.purity(), &mut evidence);
        }
        if self.texture.has_voice {
            self.lead.hear_singer(voice, self.hearing.tuning_semitones, self.coverage, &mut evidence);
        }
        evidence.weigh(self.coverage);
        self.block.add(&evidence);
        self.block_frames += 1;
        if self.block_frames == BLOCK_FRAMES {
            self.typical.spectrum = self.block.spectrum.map(|sum| sum / BLOCK_FRAMES as f32);
            self.typical.chroma = self.block.chroma.map(|sum| sum / BLOCK_FRAMES as f32);
        }
    }
}

pub(crate) struct NoteScout {
    passage: Arc<NotePassage>,
    calibration: Calibration,
    /// For each cell: the odds of each speed against the rival.
    odds: Vec<[ByKey; SPEEDS.len()]>,
    total_odds: f32,
    rival: Vec<[ByKey; SPEEDS.len()]>,
    rival_speeds: [f32; SPEEDS.len()],
    rival_keys: ByKey,
    rival_stretches: Vec<ByKey>,
    rival_resting: f32,
    rival_mass: f32,
}

impl NoteScout {
    pub(crate) fn new(passage: Arc<NotePassage>) -> Self {
        Self {
            calibration: Calibration::new(&passage.events),
            odds: vec![[[0.0; _]; _]; passage.cells.len()],
            total_odds: 0.0,
            rival: vec![[[0.0; _]; _]; passage.cells.len()],
            rival_speeds: [0.0; _],
            rival_keys: [0.0; _],
            rival_stretches: vec![[0.0; _]; passage.cells.len().div_ceil(NEAR_CELLS)],
            rival_resting: 1.0,
            rival_mass: 1.0,
            passage,
        }
    }

    /// Returns the odds that the passage is being played.
    #[inline(always)]
    pub(crate) fn step(&mut self, ears: &mut [NoteEar], entries: Entries, settings: &Settings) -> f32 {
        let NotePassage { events, cells, texture } = &*self.passage;
        let ear = ears.iter_mut().find(|ear| ear.texture == *texture && ear.block_frames == BLOCK_FRAMES);
        let Some(NoteEar { block, typical, coverage, .. }) = ear.filter(|_| !cells.is_empty()) else {
            return self.total_odds / self.rival_mass;
        };
        let any_key = key_prior(None);
        let keys = key_prior(fixed_key(settings));
        let mut likely_keys = any_key.map(|chance| chance * HOP_CHANGE);
        simd::add_scaled(&mut likely_keys, (1.0 - HOP_CHANGE) / self.rival_mass, &self.rival_keys);
        let total = simd::sum(&likely_keys);
        let likely_keys = likely_keys.map(|share| share / total);
        block.baseline = BLOCK_FRAMES as f32 * self.calibration.baseline(events, typical, &likely_keys, *coverage);

        let per_cell = 1.0 / cells.len() as f32;
        let (hop, switch) = (HOPS_PER_S * BLOCK_S, RIVAL_RESTS_PER_S * BLOCK_S);
        let resting = self.rival_resting / self.rival_mass;
        let landing = (hop * (1.0 - NEAR_HOP_SHARE) * (1.0 - resting) + switch * resting) * per_cell;
        let stay = (1.0 - hop - switch) / self.rival_mass;
        let mut rivals = SPEEDS.map(|(speed, _)| Sweep::new(steady_steps(speed), stay, [0.0; _]));
        let speed_shares: [f32; SPEEDS.len()] = std::array::from_fn(|index| {
            (HOP_CHANGE * SPEEDS[index].1 + (1.0 - HOP_CHANGE) * self.rival_speeds[index] / self.rival_mass) / total
        });

        let keep = (-HANDICAP_PER_S * BLOCK_S).exp() / self.rival_mass.max(self.total_odds / MOST_ODDS);
        let mut sweeps = SPEEDS.map(|(speed, chance)| {
            let inflow = keys.map(|key| key * chance * BLOCK_S * entries.anywhere_per_s * per_cell);
            let start = keys.map(|key| key * chance * BLOCK_S * entries.at_start_per_s / keep);
            Sweep::new(steady_steps(speed), keep, inflow).after(start)
        });

        let (rest, onset_scale) = (block.rest(), (1.0 - ONSET_DOUBT) / self.calibration.ordinary_onset());
        let mut sustain = [0.0; _];
        (self.rival_keys, self.rival_speeds) = ([0.0; _], [0.0; _]);
        let stretches =
            cells.chunks(NEAR_CELLS).zip(self.odds.chunks_mut(NEAR_CELLS)).zip(self.rival.chunks_mut(NEAR_CELLS));
        for (((cells, odds), rival), near) in stretches.zip(&mut self.rival_stretches) {
            let mut inflow = likely_keys.map(|share| share * landing);
            simd::add_scaled(&mut inflow, hop * NEAR_HOP_SHARE / self.rival_mass / cells.len() as f32, near);
            for (sweep, share) in rivals.iter_mut().zip(speed_shares) {
                (sweep.inflow, sweep.total) = (inflow.map(|mass| mass * share), [0.0; _]);
            }
            for ((cell, odds), rival) in cells.iter().zip(odds).zip(rival) {
                let likelihood = cell.likelihood(events, block, onset_scale, rest, &mut sustain);
                for speed in 0..SPEEDS.len() {
                    rivals[speed].update(&mut rival[speed], &likelihood);
                    sweeps[speed].update(&mut odds[speed], &likelihood);
                }
            }
            *near = [0.0; _];
            for (sweep, mass) in rivals.iter().zip(&mut self.rival_speeds) {
                simd::add_scaled(near, 1.0, &sweep.total);
                *mass += simd::sum(&sweep.total);
            }
            simd::add_scaled(&mut self.rival_keys, 1.0, near);
        }
        self.calibration.learn_onsets(events, block, &likely_keys, BLOCK_FRAMES);
        self.rival_resting = (resting + switch * (1.0 - 2.0 * resting)) * rest;
        self.rival_mass = (simd::sum(&self.rival_keys) + self.rival_resting).max(1e-12);
        self.total_odds = sweeps.iter().map(|sweep| simd::sum(&sweep.total)).sum();
        self.total_odds / self.rival_mass
    }
}

fn key_prior(fixed: Option<u8>) -> ByKey {
    let (likeliest, chance) = fixed.map_or((MOST_SEMITONES as u8, WRITTEN_KEY_CHANCE), |key| (key, 1.0));
    let mut prior = [0.0; _];
    prior[..KEY_COUNT].fill((1.0 - chance) / (KEY_COUNT - 1) as f32);
    prior[usize::from(likeliest)] = chance;
    prior
}

/// The chances of moving on by 0, 1, 2 or 3 cells.
fn steady_steps(speed: f32) -> [f32; 4] {
    let chances: [f32; 4] = std::array::from_fn(|cells| simd::exp(-(cells as f32 - speed).powi(2) * 2.0) + 0.003);
    let total: f32 = chances.iter().sum();
    chances.map(|chance| chance / total)
}
