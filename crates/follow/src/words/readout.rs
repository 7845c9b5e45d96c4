//! One word, its line's sequels and a confidence, out of the forecast.

use super::highlight::NEAR_WORDS;
use super::network::Sequel;
use super::trellis::Likelihoods;
use super::{SettledOnset, WordFollower, WordReading};
use crate::estimate::NextLines;

/// The newest frame is itself 20 ms old, and a word lit a moment early reads as on time.
const LEAD_FRAMES: usize = 4;
const SURE: f32 = 0.85;
/// Words prove a new place sooner than notes do.
const PROBATION_HASTE: f32 = 1.4;

/// While nothing fits well, a singer has more often gone on than jumped.
const EXPECTED_FAVOUR: f32 = 3.0;
const INCUMBENT_FAVOUR: f32 = 2.0;
/// A sequel of at least this chance is no leap.
const EXPECTED_SEQUEL: f32 = 0.01;
/// The model is surer than it has a right to be: real singers do things that it has no state for.
const CALIBRATION_POWER: f32 = 0.8;
const CALIBRATION_ODDS: f32 = 0.7;

/// A sequel of this chance is worth showing beside the likeliest, and one of that is worth turning to.
const SHOWN_SEQUEL: f32 = 0.15;
const TURNED_SEQUEL: f32 = 0.6;
/// The line is not left before its last word has begun with this probability.
const LAST_WORD_CHANCE: f32 = 0.7;
/// From the beginning of a line's last word to that of the next line, at the soonest: so much, and so much a syllable.
const TURN_S: f32 = 0.62;
const TURN_PER_SYLLABLE_S: f32 = 0.1;

impl WordFollower {
    #[inline(always)]
    pub(super) fn read(&mut self, onset: Option<SettledOnset>) -> WordReading {
        self.look_ahead();
        self.find_centre();
        let take = &mut self.take;
        take.highlight.update(&self.units, take.centre, &take.imminent);
        self.judge();
        let (take, lit) = (&self.take, self.take.highlight.words_begun);
        WordReading {
            position: self.units.position(lit),
            confidence: take.confidence,
            word_confidence: take.confidence.min(take.present.near(lit, 1)),
            next_lines: self.next_lines(),
            next_line_in_s: self.next_line_in_s(),
            onset,
        }
    }

    #[inline(always)]
    fn look_ahead(&mut self) {
        let (network, take) = (&self.network, &mut self.take);
        for &state in &take.weighty {
            take.forecast.seed(state, take.column.masses[state].map(|mass| mass * take.scale));
        }
        take.forecast.begin();
        for likelihoods in take.moments.unsettled() {
            take.forecast.step(network, likelihoods);
        }
        take.forecast.sum_by_word(network, &mut take.present);
        for _ in 0..LEAD_FRAMES {
            take.forecast.step(network, &Likelihoods::EVEN);
        }
        take.forecast.sum_by_word(network, &mut take.imminent);
    }

    /// Finds the few neighbouring words that hold most of the probability.
    fn find_centre(&mut self) {
        let (take, reckoned) = (&self.take, self.take.reckoning.expected());
        let is_expected = |count: u32| reckoned.contains(&count) || self.opens_a_sequel(count);
        let weight = |&(count, own): &(u32, f32)| {
            let favour = if count.abs_diff(take.centre) <= 3 { INCUMBENT_FAVOUR } else { 1.0 };
            favour * (own + take.present.near(count, 2)) * if is_expected(count) { EXPECTED_FAVOUR } else { 1.0 }
        };
        let weighed = take.present.iter().filter(|(_, mass)| *mass > 1e-3).map(|word| (word.0, weight(&word)));
        let Some((best, _)) = weighed.max_by(|a, b| a.1.total_cmp(&b.1)) else { return };
        if best.abs_diff(take.centre) > NEAR_WORDS {
            if is_expected(best) { self.take.probation.acquit() } else { self.take.probation.leap() }
        }
        self.take.centre = best;
    }

    /// Whether `count` is among the first words of a line that may well follow where the singer last surely was.
    fn opens_a_sequel(&self, count: u32) -> bool {
        let opens = |sequel: &Sequel| {
            let first = self.network.lines[sequel.line].words.start as u32 + 1;
            sequel.chance >= EXPECTED_SEQUEL && (first..first + NEAR_WORDS).contains(&count)
        };
        // The first word or two of the wrong sequel may have been believed.
        let sure = self.take.reckoning.sure_words_begun;
        [sure, sure.saturating_sub(2)].into_iter().any(|count| self.sequels_at(count).iter().any(opens))
    }

    fn sequels_at(&self, words_begun: u32) -> &[Sequel] {
        let line = self.network.lines.get(self.network.line_of(words_begun)).filter(|_| words_begun > 0);
        line.map_or(&[], |line| &line.sequels)
    }

    fn judge(&mut self) {
        let (units, take) = (&self.units, &mut self.take);
        let (lit, presence) = (take.highlight.words_begun, take.presence.chance);
        let line_of = |count: u32| units.lit(count).map(|unit| unit.line);
        let is_on_line = |count: u32| line_of(count) == line_of(lit) || count.abs_diff(lit) <= 2;
        let on_line = take.present.where_count(|count| {
            is_on_line(count) && Some(count) != take.awaited_in.filter(|it| it.abs_diff(lit) <= 2)
        });
        let chance = (on_line * take.forecast.coverage * (1.0 - take.fit.lost)).min(0.9999);
        let odds = (chance / (1.0 - chance)).powf(CALIBRATION_POWER) * CALIBRATION_ODDS;
        take.confidence = take.probation.temper(odds / (1.0 + odds), presence * PROBATION_HASTE);
        take.reckoning.step(presence, (take.confidence > SURE).then_some(lit));
        if take.confidence > SURE {
            take.awaited_in.take_if(|awaited| awaited.abs_diff(lit) > NEAR_WORDS);
        }
    }

    fn next_lines(&self) -> NextLines {
        let mut likely = self.sequels_at(self.take.highlight.words_begun).iter().filter(|it| it.chance >= SHOWN_SEQUEL);
        std::array::from_fn(|_| likely.next().map(|it| self.units.list[self.network.lines[it.line].words.start].line))
    }

    /// Nothing in the words says when the next line will come, and late is worse than early: this is the soonest.
    fn next_line_in_s(&self) -> Option<f32> {
        let (take, lit) = (&self.take, self.take.highlight.words_begun);
        let (unit, sequel) = (self.units.lit(lit)?, self.sequels_at(lit).first()?);
        let is_last = self.units.lit(lit + 1).is_none_or(|next| next.line != unit.line);
        let is_behind = |count: u32| count < lit && lit - count <= NEAR_WORDS;
        let has_begun = 1.0 - take.present.where_count(is_behind) >= LAST_WORD_CHANCE;
        let turn_s = TURN_S + TURN_PER_SYLLABLE_S * unit.syllables() as f32;
        (is_last && has_begun && sequel.chance >= TURNED_SEQUEL).then(|| (turn_s - take.highlight.lit_s).max(0.0))
    }
}
