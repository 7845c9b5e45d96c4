//! Our own song file: JSON, with a line for each note and word.

use std::borrow::Cow;

use serde::{Deserialize, Serialize};

use super::{Edition, Setup};
use crate::error::{Problem, Result, within};
use crate::formats::Format;
use crate::{Choices, Song, WriteError, json, limits};

pub(crate) const FORMAT: Format = Format { name: "Souffleur song", recognises, read };

const VERSION: u64 = 1;

#[derive(Serialize, Deserialize)]
struct Stored<'a> {
    souffleur_song: u64,
    song: Cow<'a, Song>,
    #[serde(default)]
    setup: Cow<'a, Setup>,
}

/// A JSON object that has our key.
pub(super) fn recognises(bytes: &[u8]) -> bool {
    let head = json::lossy_text(&bytes[..bytes.len().min(256)]);
    let is_object = head.trim_start().strip_prefix('{').is_some_and(|rest| rest.trim_start().starts_with('"'));
    is_object && json::lossy_text(bytes).contains("\"souffleur_song\"")
}

pub(super) fn parse(bytes: &[u8]) -> Result<Edition> {
    #[derive(Deserialize)]
    struct Header {
        souffleur_song: u64,
    }

    within(bytes.len(), limits::FILE_BYTES, "bytes")?;
    let text = json::text(bytes, "a song file")?;
    let Header { souffleur_song: version } = serde_json::from_str(&text).map_err(Problem::malformed)?;
    json::check_version(version, VERSION, "a song file")?;
    let stored: Stored = serde_json::from_str(&text).map_err(Problem::malformed)?;
    let edition = Edition { song: stored.song.into_owned(), setup: stored.setup.into_owned() };
    edition.song.validate()?;
    edition.setup.validate_takes()?;
    edition.arranged()?;
    Ok(edition)
}

/// The song as it is arranged.
fn read(bytes: &[u8], _: &Choices) -> Result<Song> {
    Ok(parse(bytes)?.arranged()?)
}

impl Edition {
    /// The bytes of a song file.
    pub fn to_file(&self) -> std::result::Result<Vec<u8>, WriteError> {
        let stored =
            Stored { souffleur_song: VERSION, song: Cow::Borrowed(&self.song), setup: Cow::Borrowed(&self.setup) };
        let mut bytes = Vec::new();
        json::write(&mut bytes, &stored, 0);
        bytes.push(b'\n');
        if bytes.len() > limits::FILE_BYTES { Err(WriteError::TooLarge) } else { Ok(bytes) }
    }
}
