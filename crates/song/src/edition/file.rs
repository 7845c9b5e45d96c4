//! Our own song file: JSON, with a line for each note and word.

use std::borrow::Cow;
use std::io::{self, Write};

use serde::{Deserialize, Serialize};
use serde_json::ser::Formatter;

use super::{Edition, Setup};
use crate::error::{Problem, Result, within};
use crate::formats::Format;
use crate::{Choices, Song, WriteError, limits};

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
    let head = text(&bytes[..bytes.len().min(256)]);
    let is_object = head.trim_start().strip_prefix('{').is_some_and(|rest| rest.trim_start().starts_with('"'));
    is_object && text(bytes).contains("\"souffleur_song\"")
}

/// UTF-8, unless an editor has left the byte order mark of another encoding.
fn text(bytes: &[u8]) -> Cow<'_, str> {
    encoding_rs::UTF_8.decode(bytes).0
}

pub(super) fn parse(bytes: &[u8]) -> Result<Edition> {
    #[derive(Deserialize)]
    struct Header {
        souffleur_song: u64,
    }

    within(bytes.len(), limits::FILE_BYTES, "bytes")?;
    let (text, _, is_damaged) = encoding_rs::UTF_8.decode(bytes);
    if is_damaged {
        return Err(Problem::malformed("a song file must be saved as UTF-8"));
    }
    let Header { souffleur_song: version } = serde_json::from_str(&text).map_err(Problem::malformed)?;
    if version > VERSION {
        return Err(Problem::unsupported(format!(
            "it is a song file of version {version}, and this release reads up to version {VERSION}; update Souffleur"
        )));
    }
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
        let mut serializer = serde_json::Serializer::with_formatter(&mut bytes, Layout::default());
        stored.serialize(&mut serializer).expect("a song has only text keys, and a vector takes any bytes");
        bytes.push(b'\n');
        if bytes.len() > limits::FILE_BYTES { Err(WriteError::TooLarge) } else { Ok(bytes) }
    }
}

/// Indents, but keeps each item of a list on one line.
#[derive(Default)]
pub(crate) struct Layout {
    depth: usize,
    open_lists: usize,
    is_empty: bool,
}

impl Layout {
    pub(crate) fn at_depth(depth: usize) -> Self {
        Self { depth, ..Self::default() }
    }

    fn open<W: ?Sized + Write>(&mut self, out: &mut W, bracket: &[u8]) -> io::Result<()> {
        (self.depth, self.is_empty) = (self.depth + 1, true);
        out.write_all(bracket)
    }

    fn item<W: ?Sized + Write>(&mut self, out: &mut W, first: bool, inline: bool) -> io::Result<()> {
        self.is_empty = false;
        out.write_all(if first { b"" } else { b"," })?;
        if inline { out.write_all(if first { b"" } else { b" " }) } else { write!(out, "\n{:1$}", "", 2 * self.depth) }
    }

    fn close<W: ?Sized + Write>(&mut self, out: &mut W, bracket: &[u8]) -> io::Result<()> {
        self.depth -= 1;
        self.item(out, true, self.is_empty || self.open_lists > 0)?;
        out.write_all(bracket)
    }
}

impl Formatter for Layout {
    fn begin_array<W: ?Sized + Write>(&mut self, out: &mut W) -> io::Result<()> {
        self.open_lists += 1;
        self.open(out, b"[")
    }

    fn begin_array_value<W: ?Sized + Write>(&mut self, out: &mut W, first: bool) -> io::Result<()> {
        self.item(out, first, self.open_lists > 1)
    }

    fn end_array<W: ?Sized + Write>(&mut self, out: &mut W) -> io::Result<()> {
        self.open_lists -= 1;
        self.close(out, b"]")
    }

    fn begin_object<W: ?Sized + Write>(&mut self, out: &mut W) -> io::Result<()> {
        self.open(out, b"{")
    }

    fn begin_object_key<W: ?Sized + Write>(&mut self, out: &mut W, first: bool) -> io::Result<()> {
        self.item(out, first, self.open_lists > 0)
    }

    fn begin_object_value<W: ?Sized + Write>(&mut self, out: &mut W) -> io::Result<()> {
        out.write_all(b": ")
    }

    fn end_object<W: ?Sized + Write>(&mut self, out: &mut W) -> io::Result<()> {
        self.close(out, b"}")
    }
}
