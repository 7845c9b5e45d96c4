//! Two coarse filters over the score, in every key: all of it, or of a long one what the [`Patrol`] chooses.
//!
//! `jumped` holds the chance that the performers have gone somewhere that no particle is. `wandering` may leap
//! anywhere at any moment, so it fits any music in the style of this score about equally well. It is the rival
//! that the particles must beat to be believed.

use std::ops::Range;

use souffleur_listen::simd;

use super::events::Events;
use super::evidence::{ByKey, Evidence};
use crate::DT_S;
use crate::patrol::Patrol;

pub(super) const BLOCK_FRAMES: usize = 4;
pub(super) const BLOCK_S: f32 = BLOCK_FRAMES as f32 * DT_S;
/// A block moves on by up to this many cells.
const LONGEST_STEP: usize = 3;
/// Longer rests are searched as if they were this long; nothing in them tells one moment from another.
const LONGEST_EVENT_S: f32 = 12.0;
/// 40 s, so that a score of 20 minutes is searched whole.
const TILE_CELLS: usize = 500;
/// A visit then lasts about a second.
const TILES_PER_BLOCK: usize = 2;

const WANDERS_PER_S: f32 = 2.0;
const WANDERING_KEY_CHANGE: f32 = 0.3;
pub(super) const ONSET_DOUBT: f32 = 0.25;

pub(super) struct Cell {
    place_s: f64,
    event: u32,
    presence: f32,
    has_onset: bool,
}

impl Cell {
    /// `sustain` carries an event's fit from its first cell to the others.
    #[inline(always)]
    pub(super) fn likelihood(
        &self,
        events: &Events,
        block: &Evidence,
        onset_scale: f32,
        rest: f32,
        sustain: &mut ByKey,
    ) -> ByKey {
        let mut likelihood: ByKey = [1.0; _];
        if self.has_onset {
            let event = &events.list[self.event as usize];
            *sustain = block.sustain::<16>(events, event, 0);
            let onset: ByKey = block.onset(events, event, 0);
            // The onset may as well have fallen in the block before or after.
            likelihood = onset.map(|onset| ONSET_DOUBT + onset * onset_scale);
        }
        for (likelihood, sustain) in likelihood.iter_mut().zip(&*sustain) {
            *likelihood *= self.presence * sustain + (1.0 - self.presence) * rest;
        }
        likelihood
    }
}

/// One for each `cell_s` written seconds.
pub(super) fn cells_of(events: &Events, cell_s: f32) -> Vec<Cell> {
    let mut cells = Vec::new();
    let mut into_s = cell_s / 2.0;
    for (index, event) in events.list.iter().enumerate().skip(1) {
        let searched_s = event.length_s.min(LONGEST_EVENT_S);
        let mut has_onset = true;
        while into_s < searched_s {
            // The cut comes out of the middle of a long rest, so that its end still leads into the next note.
            let skipped_s = if into_s > searched_s / 2.0 { event.length_s - searched_s } else { 0.0 };
            let place_s = event.start_s + f64::from(into_s + skipped_s);
            cells.push(Cell { place_s, event: index as u32, presence: event.presence(into_s + skipped_s), has_onset });
            has_onset = false;
            into_s += cell_s;
        }
        into_s -= searched_s;
    }
    cells
}

pub(super) struct Search {
    cells: Vec<Cell>,
    jumped: Vec<ByKey>,
    wandering: Vec<ByKey>,
    jumped_mass: f32,
    wandering_mass: f32,
    wandering_keys: ByKey,
    best_cell: usize,
    /// Both filters are empty outside its ranges.
    patrol: Patrol,
    /// Where other evidence last put the performers.
    pub suggested_s: f64,
}

/// What moves between the filters in one block.
pub(super) struct Flow {
    /// Multiplies what `jumped` already holds.
    pub keep: f32,
    /// New mass, to be spread evenly over the score.
    pub inflow: ByKey,
    pub key_prior: ByKey,
    pub pace: f32,
}

pub(super) struct Proposal {
    pub place_s: f64,
    pub key: u8,
    pub mass: f32,
}

impl Search {
    pub(super) fn new(events: &Events) -> Self {
        let cells = cells_of(events, BLOCK_S);
        let empty = vec![[0.0; _]; cells.len()];
        Self {
            patrol: Patrol::new(cells.len(), TILE_CELLS, TILES_PER_BLOCK),
            suggested_s: 0.0,
            cells,
            jumped: empty.clone(),
            wandering: empty,
            jumped_mass: 0.0,
            wandering_mass: 0.0,
            wandering_keys: [0.0; _],
            best_cell: 0,
        }
    }

    pub(super) fn clear(&mut self) {
        for cells in self.patrol.ranges() {
            self.jumped[cells.clone()].fill([0.0; _]);
            self.wandering[cells.clone()].fill([0.0; _]);
        }
        self.patrol.restart();
        self.suggested_s = 0.0;
        (self.jumped_mass, self.wandering_mass, self.wandering_keys, self.best_cell) = (0.0, 0.0, [0.0; _], 0);
    }

    pub(super) fn search_everywhere(&mut self) {
        self.patrol = Patrol::whole(self.cells.len());
    }

    /// Chooses the cells of the next block.
    #[inline(always)]
    pub(super) fn look_around(&mut self, place_s: f64, sure_place_s: f64, is_sure: bool) {
        self.patrol.is_sure = is_sure;
        let believed = [place_s, sure_place_s, self.suggested_s].map(|place_s| self.cells_in(0.0..place_s).end);
        for cells in self.patrol.turn(believed, |cells| simd::sum(self.jumped[cells].as_flattened())) {
            // The rival must not lose by what is no longer searched.
            let left = self.wandering_mass - simd::sum(self.wandering[cells.clone()].as_flattened());
            self.wandering_mass = left.max(1e-3 * self.wandering_mass);
            self.jumped[cells.clone()].fill([0.0; _]);
            self.wandering[cells].fill([0.0; _]);
        }
    }

    pub(super) fn jumped_mass(&self) -> f32 {
        self.jumped_mass
    }

    /// The key that the music seems to be in, wherever it is.
    pub(super) fn wandering_keys(&self) -> &ByKey {
        &self.wandering_keys
    }

    /// Moves both filters on by a block. Returns the block's likelihood under `wandering`.
    #[inline(always)]
    pub(super) fn step(&mut self, events: &Events, block: &Evidence, ordinary_onset: f32, flow: &Flow) -> f32 {
        let per_cell = 1.0 / self.patrol.ranges().iter().map(Range::len).sum::<usize>().max(1) as f32;
        let leap = if self.wandering_mass > 0.0 { WANDERS_PER_S * BLOCK_S } else { 1.0 };
        let mut leap_inflow = flow.key_prior.map(|prior| prior * WANDERING_KEY_CHANGE);
        simd::add_scaled(&mut leap_inflow, 1.0 - WANDERING_KEY_CHANGE, &self.wandering_keys);
        let leap_scale = leap * per_cell / simd::sum(&leap_inflow);
        let steps = step_chances(flow.pace);
        let mut jumped = Sweep::new(steps, flow.keep, flow.inflow.map(|mass| mass * per_cell));
        let stay = (1.0 - leap) / self.wandering_mass.max(f32::MIN_POSITIVE);
        let mut wandering = Sweep::new(steps, stay, leap_inflow.map(|share| share * leap_scale));

        let (rest, onset_scale) = (block.rest(), (1.0 - ONSET_DOUBT) / ordinary_onset);
        let mut best = (0, 0.0);
        for cells in self.patrol.ranges() {
            // A range may begin in the middle of an event.
            let mut sustain = block.sustain::<16>(events, &events.list[self.cells[cells.start].event as usize], 0);
            (jumped.behind, wandering.behind) = Default::default();
            let masses = self.jumped[cells.clone()].iter_mut().zip(&mut self.wandering[cells.clone()]);
            for ((index, cell), (if_jumped, if_wandering)) in cells.clone().zip(&self.cells[cells.clone()]).zip(masses)
            {
                let likelihood = cell.likelihood(events, block, onset_scale, rest, &mut sustain);
                jumped.update(if_jumped, &likelihood);
                wandering.update(if_wandering, &likelihood);
                if if_jumped.iter().fold(false, |any, &mass| any | (mass > best.1)) {
                    best = (index, if_jumped.iter().copied().fold(0.0, f32::max));
                }
            }
        }
        self.best_cell = best.0;
        self.jumped_mass = simd::sum(&jumped.total);
        self.wandering_mass = simd::sum(&wandering.total);
        self.wandering_keys = wandering.total.map(|mass| mass / self.wandering_mass.max(f32::MIN_POSITIVE));
        self.wandering_mass
    }

    /// Hands over the best place in `jumped`, if it holds more than `least_mass`.
    pub(super) fn take_proposal(&mut self, least_mass: f32) -> Option<Proposal> {
        let masses = self.jumped.get(self.best_cell)?;
        let key = (0..masses.len()).max_by(|&a, &b| masses[a].total_cmp(&masses[b]))?;
        let near = self.best_cell.saturating_sub(1)..(self.best_cell + 2).min(self.cells.len());
        let mass: f32 = self.jumped[near.clone()].iter().map(|cell| cell[key]).sum();
        if mass <= least_mass {
            return None;
        }
        self.jumped[near].iter_mut().for_each(|cell| cell[key] = 0.0);
        self.jumped_mass = (self.jumped_mass - mass).max(0.0);
        Some(Proposal { place_s: self.cells[self.best_cell].place_s + f64::from(BLOCK_S) / 2.0, key: key as u8, mass })
    }

    fn cells_in(&self, places_s: Range<f64>) -> Range<usize> {
        let [first, end] = [places_s.start, places_s.end].map(|s| self.cells.partition_point(|cell| cell.place_s < s));
        first..end
    }

    pub(super) fn jumped_mass_in(&self, places_s: Range<f64>) -> f32 {
        simd::sum(self.jumped[self.cells_in(places_s)].as_flattened())
    }

    pub(super) fn add_mass(&mut self, places_s: Range<f64>, mass: ByKey) {
        let cells = self.cells_in(places_s);
        let share = 1.0 / cells.len().max(1) as f32;
        for cells in self.patrol.within(cells) {
            self.jumped[cells].iter_mut().for_each(|cell| simd::add_scaled(cell, share, &mass));
        }
    }
}

/// The chances of moving on by 0, 1, 2 or 3 cells: about the present pace, with room for any other.
pub(super) fn step_chances(pace: f32) -> [f32; LONGEST_STEP + 1] {
    let chances: [f32; _] = std::array::from_fn(|cells| (-(cells as f32 - 1.0 / pace).powi(2) * 1.5).exp() + 0.02);
    let total: f32 = chances.iter().sum();
    chances.map(|chance| chance / total)
}

/// Updates a filter in place, from its first cell to its last.
#[derive(Clone, Copy)]
pub(super) struct Sweep {
    steps: [f32; LONGEST_STEP + 1],
    pub inflow: ByKey,
    behind: [ByKey; LONGEST_STEP],
    pub total: ByKey,
}

impl Sweep {
    #[inline(always)]
    pub(super) fn new(steps: [f32; LONGEST_STEP + 1], keep: f32, inflow: ByKey) -> Self {
        Self { steps: steps.map(|chance| chance * keep), inflow, behind: [[0.0; _]; _], total: [0.0; _] }
    }

    /// As if `mass` lay just before the first cell.
    #[inline(always)]
    pub(super) fn after(mut self, mass: ByKey) -> Self {
        self.behind[0] = mass;
        self
    }

    /// [`Self::update`] for a run of cells, on a copy that can stay in registers.
    #[inline(always)]
    pub(super) fn run(&mut self, cells: &mut [ByKey], likelihoods: &[ByKey]) {
        let mut sweep = *self;
        for (cell, likelihood) in cells.iter_mut().zip(likelihoods) {
            sweep.update(cell, likelihood);
        }
        *self = sweep;
    }

    #[inline(always)]
    fn update(&mut self, cell: &mut ByKey, likelihood: &ByKey) {
        let (old, [one, two, three]) = (*cell, self.behind);
        let [stay, step, stride, leap] = self.steps;
        for key in 0..old.len() {
            let arrived = stay * old[key] + step * one[key] + stride * two[key] + leap * three[key] + self.inflow[key];
            let mass = arrived * likelihood[key];
            // Flushed before it can become a denormal.
            cell[key] = if mass > 1e-25 { mass } else { 0.0 };
            self.total[key] += cell[key];
        }
        self.behind = [old, one, two];
    }
}
