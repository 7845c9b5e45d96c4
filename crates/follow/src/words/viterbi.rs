//! The settled path: streaming Viterbi decoding on a beam, with a fixed lag and bounded memory.

use std::collections::VecDeque;

use super::beam::Beam;
use super::network::{ByPace, DWELL_COUNT, Network, PACE_COUNT, exit_chances};
use super::trellis::{Likelihoods, PACE_CHANGE, PACE_PRIOR};

/// A frame's state is decided once this many more have been heard.
pub(super) const LAG_FRAMES: usize = 25;
const MOST_STATES: usize = 128;
/// Against the best path.
const LEAST_SCORE: f32 = 1e-6;
const JUMP_SCORE: f32 = 1e-4;

/// The best path into one state, at each pace.
#[derive(Clone, Copy, Default)]
struct Paths {
    scores: ByPace,
    /// In the frame before: the token's index times [`PACE_COUNT`], plus the pace.
    sources: [u16; PACE_COUNT],
}

impl Paths {
    #[inline(always)]
    fn offer(&mut self, pace: usize, score: f32, source: usize) {
        if score > self.scores[pace] {
            (self.scores[pace], self.sources[pace]) = (score, source as u16);
        }
    }

    #[inline(always)]
    fn best(&self) -> f32 {
        self.scores.into_iter().fold(0.0, f32::max)
    }
}

pub(super) struct Viterbi {
    beam: Beam<Paths>,
    /// The newest last. There is always one.
    frames: VecDeque<Vec<(usize, Paths)>>,
    /// Where the best path ends, in the form of a source, and its score.
    best: (usize, f32),
    exits: [ByPace; DWELL_COUNT],
}

impl Viterbi {
    pub(super) fn waiting_in(network: &Network, state: usize) -> Self {
        let first = vec![(state, Paths { scores: PACE_PRIOR, ..Paths::default() })];
        Self { beam: Beam::new(network.states.len()), frames: [first].into(), best: (0, 1.0), exits: exit_chances() }
    }

    /// Returns the state of [`LAG_FRAMES`] ago. A beam cannot search, so the best path may jump to `suggested`.
    #[inline(always)]
    pub(super) fn step(&mut self, network: &Network, likelihoods: &Likelihoods, suggested: usize) -> Option<usize> {
        let (scale, exits) = (self.best.1.recip(), likelihoods.stirred(&self.exits));
        for (token, (index, paths)) in self.frames[self.frames.len() - 1].iter().enumerate() {
            let (state, first) = (&network.states[*index], token * PACE_COUNT);
            let exit = exits[state.dwell as usize].map(|exit| exit * state.haste);
            let left: ByPace = std::array::from_fn(|pace| scale * paths.scores[pace] * exit[pace]);
            let own = self.beam.token(*index);
            (0..PACE_COUNT).for_each(|pace| own.offer(pace, scale * paths.scores[pace] - left[pace], first + pace));
            network.each_way_out(state, LEAST_SCORE / left.into_iter().fold(1e-20, f32::max), |to, chance| {
                let next = self.beam.token(to);
                for (pace, left) in left.into_iter().enumerate() {
                    next.offer(pace, chance * left, first + pace);
                    if network.states[to].starts_word {
                        for other in [pace.saturating_sub(1), (pace + 1).min(PACE_COUNT - 1)] {
                            next.offer(other, chance * left * PACE_CHANGE, first + pace);
                        }
                    }
                }
            });
        }
        let landing = self.beam.token(suggested);
        (0..PACE_COUNT).for_each(|pace| landing.offer(pace, JUMP_SCORE * PACE_PRIOR[pace], self.best.0));
        let mut best_score = 0.0_f32;
        for (state, paths) in &mut self.beam.tokens {
            paths.scores = paths.scores.map(|score| score * likelihoods.of(&network.states[*state]));
            best_score = best_score.max(paths.best());
        }
        let is_full = self.frames.len() > LAG_FRAMES;
        let mut frame = self.frames.pop_front_if(|_| is_full).unwrap_or_default();
        self.beam.prune_into(&mut frame, LEAST_SCORE * best_score, MOST_STATES, Paths::best);
        let end = frame.iter().flat_map(|(_, paths)| paths.scores).position(|score| score == best_score);
        self.best = (end.unwrap_or(0), best_score);
        self.frames.push_back(frame);
        is_full.then(|| self.trace_back())
    }

    fn trace_back(&self) -> usize {
        let later = self.frames.range(1..).rev();
        let oldest = later.fold(self.best.0, |at, frame| frame[at / PACE_COUNT].1.sources[at % PACE_COUNT].into());
        self.frames[0][oldest / PACE_COUNT].0
    }
}

#[cfg(test)]
mod tests {
    use super::*;
    use crate::words::network::PAUSE;
    use crate::words::units::Units;

    fn network_of(text: &str) -> Network {
        let song = souffleur_song::read_lyrics(text).unwrap();
        Network::strict(&Units::new(&song, &souffleur_song::pronounce(&song.lyrics)), usize::MAX)
    }

    /// Three frames of each state of the phones, or of a pause for "sil".
    fn sung(phones: &str) -> Vec<usize> {
        let index = |name| souffleur_listen::PHONE_NAMES.iter().position(|known| *known == name).unwrap();
        phones
            .split(' ')
            .map(index)
            .flat_map(|phone| [[(2 * phone).saturating_sub(1); 3], [2 * phone; 3]])
            .flatten()
            .collect()
    }

    fn heard(sound: usize, odds: f32) -> Likelihoods {
        let mut likelihoods = Likelihoods::EVEN;
        likelihoods.sounds[sound] = odds;
        likelihoods
    }

    #[test]
    fn decides_each_frame_after_the_lag_and_overrules_a_misheard_one() {
        let network = network_of("see moon");
        let sounds = [sung("sil s i m u n"), vec![PAUSE; 2 * LAG_FRAMES]].concat();
        let (mut viterbi, mut path) = (Viterbi::waiting_in(&network, 0), Vec::new());
        for (frame, &sound) in sounds.iter().enumerate() {
            // For a moment, "ee" sounds like the next word.
            let likelihoods = if frame == 16 { heard(sounds[18], 100.0) } else { heard(sound, 30.0) };
            path.extend(viterbi.step(&network, &likelihoods, 0).map(|state| usize::from(network.states[state].sound)));
            assert!(viterbi.frames.len() <= LAG_FRAMES + 1 && viterbi.frames.iter().all(|it| it.len() <= MOST_STATES));
        }
        assert_eq!(path.len(), sounds.len() - LAG_FRAMES);
        assert_eq!((&path[..16], &path[18..]), (&sounds[..16], &sounds[18..path.len()]));
    }

    #[test]
    fn jumps_to_where_the_sums_point() {
        let network = network_of("la la la\nla la la\nla la la\nla la la\nsee moon");
        let see = network.states_of(13..14).start;
        let mut viterbi = Viterbi::waiting_in(&network, 0);
        let sounds = [sung("s i m u n"), vec![PAUSE; LAG_FRAMES]].concat();
        let path = sounds.iter().filter_map(|&sound| viterbi.step(&network, &heard(sound, 30.0), see));
        let mut words: Vec<u32> = path.map(|state| network.states[state].words_begun).collect();
        words.dedup();
        assert_eq!(words, [13, 14]);
    }
}
