//! Aligns lyrics with a whole recording: forward, backward, adapt to the singer, and again.

use souffleur_listen::{Voice, simd};

use super::WordFollower;
use super::highlight::NEAR_WORDS;
use super::network::{Dwell, Network, PAUSE};
use super::rival::Rival;
use super::singer::{Singer, Summary};
use super::sounds::Ear;
use super::trellis::{Column, Likelihoods, heaviest};
use crate::DT_S;
use crate::alignment::Placed;
use crate::ears::Chances;

/// The forward pass keeps one column in this many, and the way back computes the others again.
const CHECKPOINT_FRAMES: usize = 256;
/// Each half of the recording is heard with what the other half taught, so that no mistake can confirm itself.
const FOLD_FRAMES: usize = 400;
const PASSES: usize = 2;
const UNFINISHED_ODDS: f32 = 1e-3;
/// The evidence this far to either side decides the confidence.
const CONFIDENCE_REACH_FRAMES: usize = 200;

const CLARITY: f32 = 0.6;
const LEARNING_RATE: f32 = 0.001;
const JUMPS_PER_FRAME: f32 = 1e-7;

pub(crate) struct Recorded {
    chances: Chances,
    summary: Summary,
    presence: f32,
}

impl Recorded {
    pub(crate) fn new(voice: &Voice, presence: f32) -> Self {
        Self { chances: voice.phone_states, summary: voice.summary, presence }
    }
}

impl WordFollower {
    pub(crate) fn align(&self, recording: &[Recorded], voice_bias: f32) -> Vec<Placed> {
        simd::vectorised(
            #[inline(always)]
            || {
                let mut singers = [Singer::new(), Singer::new()];
                let mut passes_left = PASSES;
                loop {
                    let mut ear = Ear::new();
                    let frames: Vec<Likelihoods> = (0..)
                        .zip(recording)
                        .map(|(frame, heard)| {
                            let chances = singers[frame / FOLD_FRAMES % 2].adapted(&heard.chances, &heard.summary);
                            ear.likelihoods(&chances, voice_bias, CLARITY)
                        })
                        .collect();
                    let (path, fits) = best_path(&self.network, &frames);
                    passes_left -= 1;
                    if passes_left == 0 {
                        return self.describe(recording, &frames, &path, &fits);
                    }
                    singers = adapt(&self.network, recording, &path);
                }
            },
        )
    }

    fn describe(&self, recording: &[Recorded], frames: &[Likelihoods], path: &[usize], fits: &[f32]) -> Vec<Placed> {
        let mut rival = Rival::new(&self.rival_network);
        let (mut lead, mut sung_s) = (vec![0.0], vec![0.0]);
        for ((likelihoods, heard), fit) in frames.iter().zip(recording).zip(fits) {
            let gain = (fit / rival.step(&self.rival_network, likelihoods, heard.presence)).ln();
            lead.push(lead[lead.len() - 1] + f64::from(gain));
            sung_s.push(sung_s[sung_s.len() - 1] + f64::from(heard.presence * DT_S));
        }
        let describe = |(frame, &state): (usize, &usize)| {
            let state = &self.network.states[state];
            let reach_s = CONFIDENCE_REACH_FRAMES as f64 * f64::from(DT_S);
            let first = sung_s.partition_point(|&s| s < sung_s[frame] - reach_s);
            let last = sung_s.partition_point(|&s| s <= sung_s[frame] + reach_s) - 1;
            let is_word = usize::from(state.sound) != PAUSE && state.dwell != Dwell::AdLib;
            Placed {
                position: self.units.position(state.words_begun),
                sounding: is_word,
                confidence: 1.0 / (1.0 + (lead[first] - lead[last]).exp() as f32),
            }
        };
        path.iter().enumerate().map(describe).collect()
    }
}

#[inline(always)]
fn adapt(network: &Network, recording: &[Recorded], path: &[usize]) -> [Singer; 2] {
    let mut singers = [Singer::new(), Singer::new()];
    let mut order: Vec<usize> = (0..recording.len()).collect();
    fastrand::Rng::with_seed(1).shuffle(&mut order);
    for frame in order {
        let (heard, sound) = (&recording[frame], usize::from(network.states[path[frame]].sound));
        singers[1 - frame / FOLD_FRAMES % 2].learn(&heard.chances, &heard.summary, sound, LEARNING_RATE);
    }
    singers
}

/// Moves `column` on by a frame, and returns the frame's likelihood, which is also the column's new mass.
#[inline(always)]
fn forward(network: &Network, column: &mut Column, mass: f32, likelihoods: &Likelihoods) -> f32 {
    column.enter(&network.entries, JUMPS_PER_FRAME * mass);
    column.step(network, 0..network.states.len(), likelihoods, mass.recip()).max(1e-20)
}

/// The state in each frame, and each frame's likelihood.
#[inline(always)]
fn best_path(network: &Network, frames: &[Likelihoods]) -> (Vec<usize>, Vec<f32>) {
    let mut column = Column::new(network);
    column.wait_in(0);
    let (mut checkpoints, mut fits, mut mass) = (Vec::new(), Vec::new(), 1.0);
    for (frame, likelihoods) in frames.iter().enumerate() {
        if frame % CHECKPOINT_FRAMES == 0 {
            checkpoints.push((column.masses.clone(), mass));
        }
        mass = forward(network, &mut column, mass, likelihoods);
        fits.push(mass);
    }

    // Most recordings end with the song.
    let mut future = Column::new(network);
    future.masses.fill([UNFINISHED_ODDS; _]);
    future.masses[network.states.len().saturating_sub(3)..].fill([1.0; _]);
    let mut path = Vec::with_capacity(frames.len());
    let (mut pasts, mut posterior) = (vec![Vec::new(); CHECKPOINT_FRAMES], Vec::new());
    for (block, checkpoint) in frames.chunks(CHECKPOINT_FRAMES).zip(checkpoints).rev() {
        (column.masses, mass) = checkpoint;
        for (likelihoods, past) in block.iter().zip(&mut pasts) {
            mass = forward(network, &mut column, mass, likelihoods);
            past.clone_from(&column.masses);
        }
        for (likelihoods, past) in block.iter().zip(&pasts).rev() {
            posterior.clear();
            posterior.extend(past.iter().zip(&future.masses).map(|(past, future)| simd::dot(past, future)));
            path.push(median_state(network, &posterior, path.last().copied()));
            future.step_back(network, likelihoods, JUMPS_PER_FRAME);
        }
    }
    path.reverse();
    (path, fits)
}

/// The likeliest state of the median word near the likeliest state. `later` is the next frame's.
#[inline(always)]
fn median_state(network: &Network, posterior: &[f32], later: Option<usize>) -> usize {
    let around = |state: usize| {
        let count = network.states[state].words_begun;
        network.states_of(count.saturating_sub(NEAR_WORDS)..count + NEAR_WORDS + 1)
    };
    let holds = |state: &usize| simd::sum(&posterior[around(*state)]) > 0.3 * simd::sum(posterior);
    let near = around(later.filter(holds).unwrap_or_else(|| heaviest(posterior)));
    let mut remaining = 0.5 * simd::sum(&posterior[near.clone()]);
    let median = near.clone().find(|&state| {
        remaining -= posterior[state];
        remaining <= 0.0
    });
    let mut count = network.states[median.unwrap_or(near.start)].words_begun;
    // A word or two backwards is wavering, not a repeat.
    if let Some(later_count) = later.map(|state| network.states[state].words_begun).filter(|later| later + 1 >= count) {
        count = count.min(later_count);
    }
    let word = network.states_of(count..count + 1);
    word.start + heaviest(&posterior[word])
}
