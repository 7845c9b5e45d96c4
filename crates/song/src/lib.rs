//! What is to be performed: notes, bars, sections and lyrics, with repeats unfolded.
//!
//! [`read_file`] tells a file's format by its content. It gives either a [`Song`] that passes [`Song::validate`], or
//! an error that names the file, the place and the cause. The [`limits`] bound the time and memory that it takes.
//! [`pronounce`] gives the phones of its words from embedded lexicons, and marks what it cannot read.

mod arrange;
mod chord;
mod cue;
mod edition;
mod error;
mod formats;
mod join;
mod json;
mod language;
pub mod limits;
mod lyrics;
mod pronounce;
mod read;
mod reading;
mod set_list;
mod setting;
mod song;
mod take;
mod text;
mod units;
mod validate;
mod write;
mod written;

pub use arrange::Passage;
pub use cue::{Anchor, Cue, CueMessage, Mark, OscArgument};
pub use edition::{Accompanist, Edition, SONG_FILE_EXTENSION, Setup, Source};
pub use error::{ReadError, ReadErrorKind};
pub use language::Language;
pub use lyrics::{Chord, Line, Lyrics, Syllable, Word};
pub use pronounce::{Coverage, Phone, Phrase, Pronunciation, SungLanguage, pronounce};
pub use read::{EXTENSIONS, read_bytes, read_bytes_with, read_file, read_lyrics};
pub use reading::{Choices, Encoding, Guess, StackedLyrics, Topic};
pub use set_list::{BrokenEntry, SET_LIST_EXTENSION, SetEntry, SetList};
pub use song::{Bar, BarPosition, Fermata, Note, Part, Section, Song, TempoChange};
pub use take::{MergedTakes, Packed, ScoreTiming, Take, TakenWord};
pub use text::decode_text;
pub use units::Quarters;
pub use validate::InvalidSong;
pub use write::WriteError;
