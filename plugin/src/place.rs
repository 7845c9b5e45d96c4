//! An estimate carried forward in time, and counted as a musician counts. Nothing here allocates.

use souffleur_follow::{Estimate, GateState};
use souffleur_song::{BarPosition, Quarters, Song};

/// Further than this, a guess from the tempo alone is worse than standing still.
pub(crate) const LONGEST_CARRY_S: f64 = 0.5;
/// A new estimate may lie a little behind where the last was carried to. Waiting for it, instead of stepping back,
/// keeps bar and line from flickering at their edges.
const JITTER: Quarters = Quarters(0.125);

#[derive(Clone, Copy, Debug, Default, PartialEq)]
pub(crate) struct Place {
    pub quarter: Option<Quarters>,
    pub word: Option<usize>,
    /// Index into the word's `Pronunciation::phrases`.
    pub phrase: Option<usize>,
    cue: Option<Cue>,
}

/// A line that is shown before it is sung. It stays if the singer is late, or the follower has second thoughts.
#[derive(Clone, Copy, Debug, PartialEq)]
struct Cue {
    line: usize,
    /// The word that was being sung when it was given.
    word: Option<usize>,
}

impl Cue {
    /// False once the singer has gone back, gone past the line, or been sent somewhere.
    fn stands(self, song: &Song, estimate: &Estimate) -> bool {
        let word = estimate.held.word;
        let went_back = word.map_or(0, |word| word + 1) < self.word.unwrap_or(0);
        let went_past = word.and_then(|word| song.lyrics.line_of_word(word)) > Some(self.line);
        estimate.state != GateState::Waiting && !went_back && !went_past && self.line < song.lyrics.lines.len()
    }
}

impl Place {
    /// Where the performers are `ahead_s` after `estimate`, given that this place was shown last.
    pub(crate) fn moved_to(self, song: &Song, estimate: &Estimate, ahead_s: f64) -> Self {
        let cue = self.cue.filter(|cue| cue.stands(song, estimate));
        let Some(held) = estimate.held.quarter else {
            return Self { quarter: None, word: estimate.held.word, phrase: estimate.held.phrase, cue };
        };
        let carried = Quarters((held.0 + f64::from(estimate.quarters_per_s) * ahead_s).min(song.length.0).max(0.0));
        let quarter = self.quarter.filter(|&last| last > carried && last - carried < JITTER).unwrap_or(carried);
        let passed = song.lyrics.word_at(quarter);
        let word = if passed > song.lyrics.word_at(held) { passed.max(estimate.held.word) } else { estimate.held.word };
        Self { quarter: Some(quarter), word, phrase: None, cue }
    }

    /// Moves on to the next line, if that is due within `lead_s` of `ahead_s` after `estimate`.
    pub(crate) fn cueing(self, song: &Song, estimate: &Estimate, ahead_s: f64, lead_s: f64) -> Self {
        let word = estimate.held.word;
        let line = word.and_then(|word| song.lyrics.line_of_word(word)).map_or(0, |line| line + 1);
        // With words alone a line is due at once all through a pause, which no lead at all must not act on.
        let due = estimate.next_line_in_s.is_some_and(|in_s| lead_s > 0.0 && f64::from(in_s) < ahead_s + lead_s)
            || self.sung_line(song) == Some(line);
        let is_new = self.cue.is_none_or(|cue| cue.line < line) && line < song.lyrics.lines.len();
        if due && is_new && estimate.state == GateState::Locked {
            Self { cue: Some(Cue { line, word }), ..self }
        } else {
            self
        }
    }

    pub(crate) fn bar(self, song: &Song) -> Option<BarPosition> {
        song.bar_at(self.quarter?)
    }

    /// The line to show and send.
    pub(crate) fn line(self, song: &Song) -> Option<usize> {
        self.sung_line(song).max(self.cue.map(|cue| cue.line))
    }

    pub(crate) fn sung_line(self, song: &Song) -> Option<usize> {
        song.lyrics.line_of_word(self.word?)
    }

    pub(crate) fn section(self, song: &Song) -> Option<usize> {
        if let Some(quarter) = self.quarter {
            return song.section_at(quarter);
        }
        let line = self.line(song)?;
        song.sections.partition_point(|section| section.first_line <= line).checked_sub(1)
    }

    /// From 0 at the start to 1 at the end: by the score if there is one, else by the words.
    pub(crate) fn progress(self, song: &Song) -> f64 {
        match (self.quarter, self.word) {
            (Some(quarter), _) if song.length.0 > 0.0 => quarter.0 / song.length.0,
            (_, Some(word)) => (word + 1) as f64 / song.lyrics.words.len().max(1) as f64,
            _ => 0.0,
        }
    }
}

#[cfg(test)]
mod tests {
    use super::*;
    use crate::testing::{self, locked_at};

    #[test]
    fn carrying_crosses_into_the_next_bar_and_line_but_not_past_the_end() {
        let song = testing::song();
        let place = Place::default().moved_to(&song, &locked_at(7.5), 0.25);
        assert_eq!(place.quarter, Some(Quarters(8.0)));
        assert_eq!((place.bar(&song).unwrap().number, place.line(&song)), (3, Some(1)));
        assert_eq!(place.moved_to(&song, &locked_at(31.9), 0.5).progress(&song), 1.0);
    }

    #[test]
    fn jitter_is_waited_out_and_a_jump_back_is_taken() {
        let song = testing::song();
        let place = Place::default().moved_to(&song, &locked_at(8.0), 0.0);
        assert_eq!(place.moved_to(&song, &locked_at(7.95), 0.0), place);
        assert_eq!(place.moved_to(&song, &locked_at(7.0), 0.0).line(&song), Some(0));
    }

    #[test]
    fn a_line_that_was_cued_stays_until_the_singer_goes_elsewhere() {
        use GateState::{Locked, Unsure, Waiting};
        let (song, mut place) = (testing::song(), Place::default());
        for (step, (word, in_s, state, line)) in [
            (3, Some(0.5), Locked, 0),
            (3, Some(0.3), Locked, 1),
            (3, Some(0.9), Locked, 1),
            (3, None, Unsure, 1),
            (4, Some(3.0), Locked, 1),
            (3, Some(0.9), Locked, 1),
            (0, Some(3.0), Locked, 0),
            (7, Some(0.1), Locked, 2),
            (7, None, Waiting, 1),
            (15, Some(0.1), Locked, 3),
        ]
        .into_iter()
        .enumerate()
        {
            let mut estimate = Estimate::default();
            (estimate.held.word, estimate.next_line_in_s, estimate.state) = (Some(word), in_s, state);
            place = place.moved_to(&song, &estimate, 0.0).cueing(&song, &estimate, 0.0, 0.4);
            assert_eq!(place.line(&song), Some(line), "step {step}");
        }
    }

    #[test]
    fn words_alone_give_line_section_and_progress() {
        let song = testing::song();
        let place = Place { word: Some(11), ..Place::default() };
        assert_eq!((place.line(&song), place.section(&song), place.bar(&song)), (Some(2), Some(1), None));
        assert_eq!(place.progress(&song), 0.75);
    }
}
