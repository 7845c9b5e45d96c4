//! A cheap guess at whether a passage of a score is being played, for choosing among many songs.
//!
//! It is the coarse filter of `search`, at several steady paces, against a rival that hops about the same passage.

use std::sync::Arc;

use souffleur_listen::{Frame, Voice, simd};
use souffleur_song::Pronunciation;

use super::ear::{Ear, Texture};
use super::events::Events;
use super::evidence::{ByKey, Calibration, Evidence, WRITTEN_KEY, WRITTEN_KEY_CHANCE, keys_around};
use super::fixed_key;
use super::search::{Cell, ONSET_DOUBT, Sweep, cells_of};
use super::timeline::Timeline;
use crate::beat::Beat;
use crate::presence::Presence;
use crate::recognise::{Entries, MOST_ODDS};
use crate::{DT_S, Piece, Settings};

/// Coarser than the follower's search: the cost goes with the inverse square of this.
const BLOCK_FRAMES: usize = 6;
const BLOCK_S: f32 = BLOCK_FRAMES as f32 * DT_S;
/// Written seconds for each real one, and their chances.
const SPEEDS: [(f32, f32); 3] = [(0.66, 0.2), (1.0, 0.6), (1.5, 0.2)];
const HOPS_PER_S: f32 = 4.0;
/// Most hops stay within about a second of the score, so that a chord which two songs share is no evidence.
const NEAR_HOP_SHARE: f32 = 0.6;
const NEAR_CELLS: usize = 11;
const HOP_CHANGE: f32 = 0.3;
/// The rival may also sit out, so that a long rest is no evidence for the song.
const RIVAL_RESTS_PER_S: f32 = 0.3;
/// Nepers, so that old evidence fades.
const HANDICAP_PER_S: f32 = 0.5;
/// While no note, hit or voice is heard there is nothing to recognise, and a scout that has found nothing sleeps.
const SLEEP_AFTER_S: f32 = 2.0;
const IDLE_LEVEL: f32 = 0.3;

pub(crate) struct NotePassage {
    events: Events,
    cells: Vec<Cell>,
    pub texture: Texture,
}

impl NotePassage {
    /// From the first note on.
    pub(crate) fn new(piece: &Piece, pronunciations: &[Pronunciation], length_s: f32) -> Self {
        let events = Events::of_piece(piece, pronunciations, &Timeline::new(piece.song())).opening(length_s);
        Self { cells: cells_of(&events, BLOCK_S), texture: Texture::of(&events), events }
    }
}

/// Hears for all the scores of one texture.
pub(crate) struct NoteEar {
    ear: Ear,
    block: Evidence,
    /// The block's mean spectrum and chroma.
    typical: Evidence,
    block_frames: usize,
    /// Since the last note, hit or voice.
    idle_s: f32,
}

impl NoteEar {
    pub(crate) fn new(texture: Texture) -> Self {
        Self { ear: Ear::new(texture), block: Evidence::NONE, typical: Evidence::NONE, block_frames: 0, idle_s: 0.0 }
    }

    pub(crate) fn texture(&self) -> Texture {
        self.ear.texture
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
        let frame = self.texture().frame_of_notes(band, vocal);
        self.ear.hearing.track_tuning(&frame, tuning_cents);
        let evidence = self.ear.hear(&frame, beat, self.texture().has_voice.then_some(voice));
        self.idle_s = if evidence.busy.max(voice.1.chance) < IDLE_LEVEL { self.idle_s + DT_S } else { 0.0 };
        self.block.add(&evidence);
        self.block_frames += 1;
        if self.block_frames == BLOCK_FRAMES {
            self.typical.spectrum = self.block.spectrum.map(|sum| sum / BLOCK_FRAMES as f32);
            self.typical.chroma = self.block.chroma.map(|sum| sum / BLOCK_FRAMES as f32);
        }
    }
}

/// The cells among which the rival's near hops go. It is laid out as it is read, since the scouts outgrow the cache.
#[derive(Clone, Default)]
#[repr(C, align(64))]
struct Stretch {
    rival_keys: ByKey,
    rival: [[ByKey; NEAR_CELLS]; SPEEDS.len()],
    /// Against the rival.
    odds: [[ByKey; NEAR_CELLS]; SPEEDS.len()],
}

pub(crate) struct NoteScout {
    passage: Arc<NotePassage>,
    calibration: Calibration,
    stretches: Vec<Stretch>,
    total_odds: f32,
    rival_speeds: [f32; SPEEDS.len()],
    rival_keys: ByKey,
    rival_resting: f32,
    rival_mass: f32,
}

impl NoteScout {
    pub(crate) fn new(passage: Arc<NotePassage>) -> Self {
        Self {
            calibration: Calibration::new(&passage.events),
            stretches: vec![Stretch::default(); passage.cells.len().div_ceil(NEAR_CELLS)],
            total_odds: 0.0,
            rival_speeds: [0.0; _],
            rival_keys: [0.0; _],
            rival_resting: 1.0,
            rival_mass: 1.0,
            passage,
        }
    }

    /// Returns the odds that the passage is being played.
    #[inline(always)]
    pub(crate) fn step(&mut self, ears: &mut [NoteEar], entries: Entries, settings: &Settings) -> f32 {
        let NotePassage { events, cells, texture } = &*self.passage;
        let ear = ears.iter_mut().find(|ear| ear.texture() == *texture && ear.block_frames == BLOCK_FRAMES);
        let has_found_something = self.total_odds > self.rival_mass;
        let is_awake = |ear: &&mut NoteEar| !cells.is_empty() && (ear.idle_s < SLEEP_AFTER_S || has_found_something);
        let Some(NoteEar { block, typical, ear, .. }) = ear.filter(is_awake) else {
            return self.total_odds / self.rival_mass;
        };
        let any_key = keys_around(WRITTEN_KEY, WRITTEN_KEY_CHANCE);
        let keys = fixed_key(settings).map_or(any_key, |key| keys_around(key, 1.0));
        let mut likely_keys = any_key.map(|chance| chance * HOP_CHANGE);
        simd::add_scaled(&mut likely_keys, (1.0 - HOP_CHANGE) / self.rival_mass, &self.rival_keys);
        let total = simd::sum(&likely_keys);
        let likely_keys = likely_keys.map(|share| share / total);
        block.chords.calibrate(self.calibration.chords(), &likely_keys, BLOCK_FRAMES);
        block.baseline = BLOCK_FRAMES as f32 * self.calibration.baseline(events, typical, &likely_keys, ear.coverage);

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
        let mut likelihoods = [[0.0; _]; NEAR_CELLS];
        (self.rival_keys, self.rival_speeds) = ([0.0; _], [0.0; _]);
        for (cells, stretch) in cells.chunks(NEAR_CELLS).zip(&mut self.stretches) {
            let likelihoods = &mut likelihoods[..cells.len()];
            for (likelihood, cell) in likelihoods.iter_mut().zip(cells) {
                *likelihood = cell.likelihood(events, block, onset_scale, rest, &mut sustain);
            }
            let near_hop = hop * NEAR_HOP_SHARE / self.rival_mass / cells.len() as f32;
            let mut inflow = likely_keys.map(|share| share * landing);
            simd::add_scaled(&mut inflow, near_hop, &std::mem::take(&mut stretch.rival_keys));
            for (speed, (sweep, masses)) in rivals.iter_mut().zip(&mut stretch.rival).enumerate() {
                (sweep.inflow, sweep.total) = (inflow.map(|mass| mass * speed_shares[speed]), [0.0; _]);
                sweep.run(masses, likelihoods);
                simd::add_scaled(&mut stretch.rival_keys, 1.0, &sweep.total);
                self.rival_speeds[speed] += simd::sum(&sweep.total);
            }
            simd::add_scaled(&mut self.rival_keys, 1.0, &stretch.rival_keys);
            for (sweep, odds) in sweeps.iter_mut().zip(&mut stretch.odds) {
                sweep.run(odds, likelihoods);
            }
        }
        self.calibration.learn_onsets(events, block, &likely_keys, BLOCK_FRAMES);
        self.rival_resting = (resting + switch * (1.0 - 2.0 * resting)) * rest;
        self.rival_mass = (simd::sum(&self.rival_keys) + self.rival_resting).max(1e-12);
        self.total_odds = sweeps.iter().map(|sweep| simd::sum(&sweep.total)).sum();
        self.total_odds / self.rival_mass
    }
}

/// The chances of moving on by 0, 1, 2 or 3 cells.
fn steady_steps(speed: f32) -> [f32; 4] {
    let chances: [f32; 4] = std::array::from_fn(|cells| simd::exp(-(cells as f32 - speed).powi(2) * 2.0) + 0.003);
    let total: f32 = chances.iter().sum();
    chances.map(|chance| chance / total)
}
