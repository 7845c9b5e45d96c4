//! A score as it stands on the page. [`order`] finds which bars are played when, and [`unfold`] lays them end to end.

mod order;
mod unfold;
mod verses;

use crate::error::Result;
use crate::{Fermata, Note, Part, Quarters, Song, TempoChange};

/// Two places closer than this are one: divisions of a quarter do not add up exactly.
pub(crate) const SAME_PLACE: f64 = 1e-4;

#[derive(Default)]
pub(crate) struct WrittenScore {
    pub(crate) title: String,
    pub(crate) parts: Vec<Part>,
    pub(crate) bars: Vec<WrittenBar>,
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
    /// The passes on which the bar is played, if it is under an ending's bracket.
    pub(crate) ending: Vec<usize>,
}

pub(crate) struct WrittenNote {
    pub(crate) note: Note,
    pub(crate) tied_to_next: bool,
}

pub(crate) struct SungNote {
    pub(crate) start: Quarters,
    pub(crate) length: Quarters,
    pub(crate) syllables: Vec<WrittenSyllable>,
}

pub(crate) struct WrittenSyllable {
    /// From 1.
    pub(crate) verse: usize,
    pub(crate) text: String,
    /// A hyphen follows.
    pub(crate) word_goes_on: bool,
    pub(crate) ends_line: bool,
}

impl WrittenScore {
    pub(crate) fn into_song(self) -> Result<Song> {
        let order = order::playing_order(&self.bars)?;
        unfold::unfold(self, &order)
    }
}
