//! What is done with a moment once both ears have heard it.

use souffleur_listen::{FRAME_S, VOICE_DELAY_S};

use super::WordFollower;
use super::forecast::{LEAST_MASS, total};
use super::moments::Moment;
use super::network::Entry;
use super::trellis::Likelihoods;
use super::units::Unit;
use crate::DT_S;

/// How long before the end of its frame a moment lies.
pub(super) const DELAY_FRAMES: usize = (VOICE_DELAY_S / FRAME_S).round() as usize;
/// What is left of the chances of a jump, and of a departure from the page, with a singer who cannot be made out.
const OBSCURE_JUMP_SHARE: f32 = 0.01;
const OBSCURE_DEPARTURE_SHARE: f32 = 0.05;
const JUMPS_PER_S: f32 = 0.0001;
const JUMPS_PER_S_BETWEEN_LINES: f32 = 0.0002;
const SLIPS_PER_S: f32 = 0.001;
/// Words that could not be made out were most likely sung all the same.
const SLIPS_PER_LOST_S: f32 = 0.01;
const FRESH_STARTS_PER_S: f32 = 0.02;
const FRESH_STARTS_PER_LOST_S: f32 = 0.5;
const RESUMPTIONS_PER_LOST_S: f32 = 0.03;
const BELIEVED_WORDS: u32 = 2;
const LEARNING_CONFIDENCE: f32 = 0.8;
const LEARNING_RATE: f32 = 0.0002;

impl WordFollower {
    /// Returns the word that the settled path has just begun, if any.
    #[inline(always)]
    pub(super) fn settle(&mut self, moment: Moment) -> Option<usize> {
        self.advance(&moment.likelihoods, self.take.presence.chance);
        if self.form.set_boldness(OBSCURE_DEPARTURE_SHARE.powf(1.0 - self.take.fit.clarity())) {
            self.form.give_sequels(&mut self.network);
        }
        let heaviest = self.sum_up();
        let take = &mut self.take;
        let decided = take.viterbi.step(&self.network, &moment.likelihoods, heaviest);
        take.undecided.push_back(moment);
        let (state, moment) = (&self.network.states[decided?], take.undecided.pop_front()?);
        let (count, before) = (state.words_begun, std::mem::replace(&mut take.decided_words_begun, state.words_begun));
        let is_sure = take.confidence >= LEARNING_CONFIDENCE;
        let (sound, ended) = (usize::from(state.sound), self.units.lit(before).filter(|_| count != before));
        let ends_line = |unit: &Unit| self.units.lit(before + 1).is_none_or(|next| next.line != unit.line);
        let slowness = ended.and_then(|unit| take.word_times.end_word(unit.syllables(), ends_line(unit)));
        take.word_times.count(state);
        if !is_sure {
            return None;
        }
        take.adaptation.learn(&moment, sound, LEARNING_RATE);
        if let Some(slowness) = slowness {
            self.expect_again(before, slowness);
        }
        let unit = self.units.lit(count).filter(|_| count == before + 1)?;
        let line = self.network.line_of(count);
        let words = &self.network.lines[line].words;
        if count as usize > words.start.midpoint(words.end) && self.form.note_sung(line) {
            self.form.give_sequels(&mut self.network);
        }
        (unit.phrase.unwrap_or(0) == 0).then_some(unit.word)
    }

    /// Wherever the line of the word with which `count` have begun is printed, that word will be as slow.
    fn expect_again(&mut self, count: u32, slowness: f32) {
        let line = self.network.line_of(count);
        let place = count as usize - self.network.lines[line].words.start;
        for twin in self.form.twins(line) {
            let words = &self.network.lines[twin].words;
            if place <= words.len() {
                self.network.set_slowness((words.start + place) as u32, slowness);
            }
        }
    }

    #[inline(always)]
    fn advance(&mut self, likelihoods: &Likelihoods, presence: f32) {
        let (network, take) = (&self.network, &mut self.take);
        let boldness = OBSCURE_JUMP_SHARE.powf(1.0 - take.fit.clarity());
        let jumps_per_s = boldness * (JUMPS_PER_S + JUMPS_PER_S_BETWEEN_LINES * take.between_lines);
        let jump = std::mem::take(&mut take.pending_jump) + jumps_per_s * DT_S;
        let slip = (boldness * SLIPS_PER_S + SLIPS_PER_LOST_S * take.fit.lost) * DT_S * presence;
        // Chatter before the song can fit some of the words, and must not use up the chance of the start.
        if let Some(words_begun) = take.awaited_in {
            let fresh_start = (FRESH_STARTS_PER_S + FRESH_STARTS_PER_LOST_S * take.fit.lost) * DT_S * presence;
            take.column
                .enter(&[Entry { state: network.pause_after(words_begun), share: 1.0 }], fresh_start / take.scale);
        }
        // After talk, the song mostly goes on where it was left. The talk's first words may have been believed.
        if take.awaited_in.is_none() {
            let line = network.line_of(take.reckoning.sure_words_begun.saturating_sub(BELIEVED_WORDS));
            let pause = network.pause_after(network.lines.get(line).map_or(0, |line| line.words.end as u32));
            let resumption = RESUMPTIONS_PER_LOST_S * take.fit.lost * DT_S * presence;
            take.column.enter(&[Entry { state: pause, share: 1.0 }], resumption / take.scale);
        }
        let (searched, expected, column) = (&mut self.searched, take.reckoning.expected(), &mut take.column);
        searched.look_around(network, column, &take.word_masses, [take.centre, take.reckoning.sure_words_begun]);
        searched.enter(network, column, 0..u32::MAX, jump / take.scale);
        searched.enter(network, column, expected, slip / take.scale);
        let likelihood = searched.step(network, column, likelihoods, take.scale / (1.0 + jump + slip)).max(1e-20);
        take.scale = likelihood.recip();

        let rival_odds = take.rival.step(&self.rival_network, likelihoods, presence) / likelihood;
        take.fit.step(rival_odds, presence, take.confidence >= LEARNING_CONFIDENCE);
    }

    /// Sums the column by word, and returns its heaviest state.
    #[inline(always)]
    fn sum_up(&mut self) -> usize {
        let (network, take) = (&self.network, &mut self.take);
        take.word_masses.fill(0.0);
        take.weighty.clear();
        for count in self.searched.counts().iter().cloned().flatten() {
            let states = network.states_of(count as u32..count as u32 + 1);
            take.word_masses[count] = take.column.mass_in(states.clone()) * take.scale;
            if take.word_masses[count] > LEAST_MASS {
                take.weighty
                    .extend(states.filter(|&state| total(&take.column.masses[state]) * take.scale > LEAST_MASS));
            }
        }
        let mass = |state: &usize| total(&take.column.masses[*state]);
        let pauses = take.weighty.iter().filter(|&&state| network.states[state].dwell.is_between_lines());
        take.between_lines = pauses.map(mass).sum::<f32>() * take.scale;
        take.weighty.iter().copied().max_by(|a, b| mass(a).total_cmp(&mass(b))).unwrap_or(0)
    }
}
