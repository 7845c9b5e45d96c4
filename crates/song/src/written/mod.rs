//! A score as it stands on the page. [`order`] finds which bars are played when, and [`unfold`] lays them end to end.

mod jumps;
mod order;
mod repeats;
mod rows;
mod split;
mod tongue;
mod unfold;
mod verse_number;
mod verses;

use crate::error::Result;
use crate::{Fermata, Guess, Note, Part, Quarters, Song, StackedLyrics, TempoChange, Topic};
pub(crate) use jumps::{Back, JumpSigns};
pub(crate) use split::{InnerBarLine, split_at_signs};
pub(crate) use verse_number::split_verse_number;

/// Two places closer than this are one: divisions of a quarter do not add up exactly.
pub(crate) const SAME_PLACE: f64 = 1e-4;

#[derive(Default)]
pub(crate) struct WrittenScore {
    pub(crate) title: String,
    pub(crate) parts: Vec<Part>,
    pub(crate) bars: Vec<WrittenBar>,
    pub(crate) guesses: Vec<Guess>,
}

/// One bar of all parts. Its places count from its own start.
#[derive(Default)]
pub(crate) struct WrittenBar {
    pub(crate) number: u32,
    pub(crate) beats: u8,
    pub(crate) beat_unit: u8,
    pub(crate) length: Quarters,
    pub(crate) missing: Quarters,
    pub(crate) signs: RepeatSigns,
    pub(crate) inner_line: Option<InnerBarLine>,
    pub(crate) jumps: JumpSigns,
    pub(crate) notes: Vec<WrittenNote>,
    /// The notes of the part whose lyrics are shown, in order.
    pub(crate) sung: Vec<SungNote>,
    pub(crate) tempi: Vec<TempoChange>,
    pub(crate) fermatas: Vec<Fermata>,
    pub(crate) rehearsal_mark: Option<(Quarters, String)>,
}

#[derive(Clone, Default)]
pub(crate) struct RepeatSigns {
    pub(crate) opens: bool,
    pub(crate) closes: bool,
    /// How often the passage that closes here is played, if the score says.
    pub(crate) times: Option<usize>,
    /// A count that is printed over the bar, such as "4x".
    pub(crate) times_in_words: Option<usize>,
    /// Whether the repeat that closes here is taken again after a D.C. or D.S., if the score says.
    pub(crate) after_jump: Option<bool>,
    /// The passes on which the bar is played, if it is under an ending's bracket.
    pub(crate) ending: Vec<usize>,
}

#[derive(Clone)]
pub(crate) struct WrittenNote {
    pub(crate) note: Note,
    pub(crate) tied_to_next: bool,
}

#[derive(Clone)]
pub(crate) struct SungNote {
    pub(crate) start: Quarters,
    pub(crate) length: Quarters,
    pub(crate) syllables: Vec<WrittenSyllable>,
}

#[derive(Clone, Default)]
pub(crate) struct WrittenSyllable {
    /// From 1.
    pub(crate) verse: usize,
    pub(crate) text: String,
    /// A hyphen follows.
    pub(crate) word_goes_on: bool,
    pub(crate) ends_line: bool,
    /// Another singer takes over here.
    pub(crate) begins_turn: bool,
}

impl WrittenBar {
    fn has_stacked_lyrics(&self) -> bool {
        self.sung.iter().any(|note| note.syllables.iter().any(|syllable| syllable.verse != note.syllables[0].verse))
    }
}

impl WrittenScore {
    pub(crate) fn verse_count(&self) -> usize {
        rows::verse_count(&self.bars)
    }

    pub(crate) fn into_song(mut self, stacked_lyrics: Option<StackedLyrics>) -> Result<Song> {
        rows::choose_rows(&mut self.bars, stacked_lyrics, &mut self.guesses);
        let order = order::playing_order(&self.bars, &mut self.guesses)?;
        let (written, sung) = (rows::verse_count(&self.bars), order.iter().map(|visit| visit.verse).max().unwrap_or(1));
        if sung < written {
            let text = format!("The lyrics have {written} rows, but the written repeats lead through only {sung}.");
            self.guesses.push(Guess::new(Topic::Order, text));
        }
        unfold::unfold(self, &order)
    }
}
