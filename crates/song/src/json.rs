//! What song files and set lists share: their text, their version and their layout.

use std::borrow::Cow;
use std::io::{self, Write};
use std::sync::Arc;

use base64::prelude::{BASE64_STANDARD, Engine};
use serde::{Deserialize, Deserializer, Serialize, Serializer};
use serde_json::ser::Formatter;

use crate::error::{Problem, Result};

/// UTF-8, unless an editor has left the byte order mark of another encoding.
pub(crate) fn lossy_text(bytes: &[u8]) -> Cow<'_, str> {
    encoding_rs::UTF_8.decode(bytes).0
}

/// As [`lossy_text`], but refuses what is not valid. `what` is the kind of file.
pub(crate) fn text<'a>(bytes: &'a [u8], what: &str) -> Result<Cow<'a, str>> {
    let (text, _, is_damaged) = encoding_rs::UTF_8.decode(bytes);
    if is_damaged {
        let line = crate::text::first_faulty_line(&text);
        return Err(Problem::malformed(format!("{what} must be saved as UTF-8")).at(format!("line {line}")));
    }
    Ok(text)
}

pub(crate) fn check_version(version: u64, newest: u64, what: &str) -> Result<()> {
    if version > newest {
        return Err(Problem::unsupported(format!(
            "it is {what} of version {version}, and this release reads up to version {newest}; update Souffleur"
        )));
    }
    Ok(())
}

/// Appends `value`, indented as if it stood inside `depth` brackets.
pub(crate) fn write(bytes: &mut Vec<u8>, value: &impl Serialize, depth: usize) {
    let mut serializer = serde_json::Serializer::with_formatter(bytes, Layout { depth, ..Layout::default() });
    value.serialize(&mut serializer).expect("a song has only text keys, and a vector takes any bytes");
}

pub(crate) fn to_base64<S: Serializer>(bytes: &[u8], serializer: S) -> std::result::Result<S::Ok, S::Error> {
    serializer.serialize_str(&BASE64_STANDARD.encode(bytes))
}

pub(crate) fn from_base64<'de, D: Deserializer<'de>>(deserializer: D) -> std::result::Result<Arc<[u8]>, D::Error> {
    let text = Cow::<str>::deserialize(deserializer)?;
    BASE64_STANDARD.decode(text.as_bytes()).map(Into::into).map_err(serde::de::Error::custom)
}

/// Indents, but keeps each item of a list on one line.
#[derive(Default)]
struct Layout {
    depth: usize,
    open_lists: usize,
    is_empty: bool,
}

impl Layout {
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
