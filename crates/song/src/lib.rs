//! What is to be performed: notes, bars, sections and lyrics, with repeats unfolded.

mod lyrics;
mod song;
mod units;

pub use lyrics::{Line, Lyrics, Syllable, Word};
pub use song::{Bar, BarPosition, Fermata, Note, Part, Section, Song, TempoChange};
pub use units::Quarters;
