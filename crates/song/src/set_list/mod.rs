//! The songs of one evening, in their order.

mod entry;
mod file;

use std::ops::RangeInclusive;
use std::sync::Arc;

use crate::Edition;

/// How set lists are named.
pub const SET_LIST_EXTENSION: &str = "setlist";

#[derive(Clone, Debug, Default, PartialEq)]
#[non_exhaustive]
pub struct SetList {
    pub title: String,
    pub entries: Vec<SetEntry>,
}

/// Cloning it is cheap.
#[derive(Clone, Debug, PartialEq)]
#[non_exhaustive]
pub struct SetEntry {
    /// With its own arrangement, cues and takes.
    pub edition: Result<Arc<Edition>, Arc<BrokenEntry>>,
    /// From the written key, within [`KEYS`](Self::KEYS). `None` finds it by ear.
    pub key_semitones: Option<i8>,
    /// The MIDI program that stands for it, from 0 to 127. `None` is its index.
    pub program: Option<u8>,
}

/// A song that is missing or cannot be read. It is saved again as it was found.
#[derive(Clone, Debug, PartialEq)]
pub struct BrokenEntry {
    title: String,
    cause: String,
    kept: serde_json::Value,
}

impl SetList {
    pub const MOST_SONGS: usize = 1_000;
    /// Escaped once more, a list of this size still fits the 256 MB that the plugin takes from a host.
    pub const MOST_BYTES: usize = 160 << 20;

    pub fn new(title: impl Into<String>, entries: Vec<SetEntry>) -> Self {
        Self { title: title.into(), entries }
    }
}

impl SetEntry {
    pub const KEYS: RangeInclusive<i8> = -6..=6;
    pub const PROGRAMS: RangeInclusive<u8> = 0..=127;

    /// Marks a file that could not be opened. `file` is saved as it is given, and tried again when the list is opened.
    pub fn missing(file: &str, cause: impl Into<String>) -> Self {
        entry::broken(serde_json::json!({ "file": file }), cause.into())
    }

    pub fn title(&self) -> &str {
        self.edition.as_ref().map_or_else(|broken| &broken.title, |edition| &edition.song.title)
    }

    /// Why the song cannot be followed. The text may quote a file.
    pub fn problem(&self) -> Option<&str> {
        self.edition.as_ref().err().map(|broken| broken.cause.as_str())
    }

    /// Its program when it stands at `index` in a list. Past the 128th, a song has only one of its own.
    pub fn program_at(&self, index: usize) -> Option<u8> {
        self.program.or(u8::try_from(index).ok()).filter(|program| Self::PROGRAMS.contains(program))
    }
}

impl From<Arc<Edition>> for SetEntry {
    fn from(edition: Arc<Edition>) -> Self {
        Self { edition: Ok(edition), key_semitones: None, program: None }
    }
}

impl From<Edition> for SetEntry {
    fn from(edition: Edition) -> Self {
        Arc::new(edition).into()
    }
}
