use std::fs::File;
use std::io::{self, Read};
use std::path::Path;

use crate::error::{Problem, Result, within};
use crate::formats::{FORMATS, text::read_text};
use crate::text::normalise;
use crate::{Choices, ReadError, ReadErrorKind, Song, limits};

/// How song files are usually named, for a file browser. The readers themselves go by content.
pub const EXTENSIONS: &[&str] = &[
    "mid",
    "midi",
    "kar",
    "rmi",
    "musicxml",
    "xml",
    "mxl",
    "txt",
    "lrc",
    "srt",
    "vtt",
    "cho",
    "chordpro",
    "chopro",
    "chord",
    "crd",
    "pro",
    "onsong",
    "sng",
    "show",
    "usr",
    "rtf",
    "docx",
    "pdf",
    "ttml",
    "dfxp",
    "ass",
    "ssa",
    "yrc",
    "qrc",
    "souffleur",
];

pub fn read_file(path: &Path) -> std::result::Result<Song, ReadError> {
    read_bytes(&path.display().to_string(), &file_bytes(path, limits::FILE_BYTES)?)
}

/// `name` appears in errors, and gives the title of a song that has none.
pub fn read_bytes(name: &str, bytes: &[u8]) -> std::result::Result<Song, ReadError> {
    read_bytes_with(name, bytes, &Choices::default())
}

pub fn read_bytes_with(name: &str, bytes: &[u8], choices: &Choices) -> std::result::Result<Song, ReadError> {
    let mut song = read(bytes, choices).map_err(|problem| problem.in_file(name))?;
    if song.title.is_empty() {
        song.title = Path::new(name).file_stem().unwrap_or_default().to_string_lossy().into_owned();
    }
    Ok(song)
}

/// Reads pasted text, in any of the text formats. The song has a title only if the text gives one.
pub fn read_lyrics(text: &str) -> std::result::Result<Song, ReadError> {
    within(text.len(), limits::FILE_BYTES, "bytes")
        .and_then(|()| read_text(&normalise(text.into()), &Choices::default()))
        .and_then(checked)
        .map_err(|problem| problem.in_file("The text"))
}

pub(crate) fn file_bytes(path: &Path, limit: usize) -> std::result::Result<Vec<u8>, ReadError> {
    File::open(path)
        .and_then(|file| read_bounded(file, limit))
        .map_err(|error| Problem::new(ReadErrorKind::Unreadable, error).in_file(&path.display().to_string()))
}

/// Stops one byte past the limit, which is enough to refuse the file.
pub(crate) fn read_bounded(source: impl Read, limit: usize) -> io::Result<Vec<u8>> {
    let mut bytes = Vec::new();
    source.take(limit as u64 + 1).read_to_end(&mut bytes)?;
    Ok(bytes)
}

fn read(bytes: &[u8], choices: &Choices) -> Result<Song> {
    if bytes.is_empty() {
        return Err(Problem::new(ReadErrorKind::Empty, "it has no content"));
    }
    within(bytes.len(), limits::FILE_BYTES, "bytes")?;
    let format = FORMATS.iter().find(|format| (format.recognises)(bytes)).ok_or_else(|| {
        if bytes.starts_with(b"\xD0\xCF\x11\xE0") {
            return Problem::unsupported("it is an Office file of the old kind (.doc); save it as .docx, RTF or text");
        }
        let names: Vec<_> = FORMATS.iter().map(|format| format.name).collect();
        Problem::unsupported(format!("its content is none of {}", names.join(", ")))
    })?;
    checked((format.read)(bytes, choices)?)
}

fn checked(song: Song) -> Result<Song> {
    if song.notes.is_empty() && song.lyrics.words.is_empty() {
        return Err(Problem::new(ReadErrorKind::Empty, "it holds neither notes nor words"));
    }
    song.validate()?;
    Ok(song)
}
