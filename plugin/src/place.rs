//! An estimate carried forward in time, and counted as a musician counts. Nothing here allocates.

use souffleur_follow::Estimate;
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
}

impl Place {
    /// Where the performers are `ahead_s` after `estimate`, given that this place was shown last.
    pub(crate) fn moved_to(self, song: &Song, estimate: &Estimate, ahead_s: f64) -> Self {
        let Some(held) = estimate.held.quarter else { return Self { quarter: None, word: estimate.held.word } };
        let carried = Quarters((held.0 + f64::from(estimate.quarters_per_s) * ahead_s).min(song.length.0).max(0.0));
        let quarter = self.quarter.filter(|&last| last > carried && last - carried < JITTER).unwrap_or(carried);
        let passed = song.lyrics.word_at(quarter);
        let word = if passed > song.lyrics.word_at(held) { passed.max(estimate.held.word) } else { estimate.held.word };
        Self { quarter: Some(quarter), word }
    }

    pub(crate) fn bar(self, song: &Song) -> Option<BarPosition> {
        song.bar_at(self.quarter?)
    }

    pub(crate) fn line(self, song: &Song) -> Option<usize> {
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
    fn words_alone_give_line_section_and_progress() {
        let song = testing::song();
        let place = Place { quarter: None, word: Some(11) };
        assert_eq!((place.line(&song), place.section(&song), place.bar(&song)), (Some(2), Some(1), None));
        assert_eq!(place.progress(&song), 0.75);
    }
}
