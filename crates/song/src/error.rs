use std::fmt;

use crate::InvalidSong;

/// Why a song could not be read. Its text quotes the file, so it may hold any character.
#[derive(Clone, Debug, PartialEq, Eq)]
#[non_exhaustive]
pub struct ReadError {
    pub file: String,
    pub kind: ReadErrorKind,
    /// Where in the file, in the format's own terms. `None` when the cause is the file as a whole.
    pub place: Option<String>,
    pub cause: String,
}

#[derive(Clone, Copy, Debug, PartialEq, Eq)]
#[non_exhaustive]
pub enum ReadErrorKind {
    /// The system could not give us the bytes.
    Unreadable,
    /// It breaks the rules of its format.
    Malformed,
    /// It is in a format, or uses a feature, that we do not read.
    Unsupported,
    /// It exceeds one of the [`limits`](crate::limits).
    TooLarge,
    /// It holds nothing to follow.
    Empty,
}

impl fmt::Display for ReadError {
    fn fmt(&self, out: &mut fmt::Formatter<'_>) -> fmt::Result {
        let verdict = match self.kind {
            ReadErrorKind::Unreadable => "cannot be read",
            ReadErrorKind::Malformed => "is damaged",
            ReadErrorKind::Unsupported => "is not supported",
            ReadErrorKind::TooLarge => "is too large",
            ReadErrorKind::Empty => "is empty",
        };
        write!(out, "{} {verdict}", self.file)?;
        if let Some(place) = &self.place {
            write!(out, " ({place})")?;
        }
        write!(out, ": {}", self.cause)
    }
}

impl std::error::Error for ReadError {}

/// A [`ReadError`] before it is known which file it is in.
#[derive(Debug)]
pub(crate) struct Problem {
    kind: ReadErrorKind,
    place: Option<String>,
    cause: String,
}

pub(crate) type Result<T> = std::result::Result<T, Problem>;

impl Problem {
    pub(crate) fn new(kind: ReadErrorKind, cause: impl fmt::Display) -> Self {
        Self { kind, place: None, cause: cause.to_string() }
    }

    pub(crate) fn malformed(cause: impl fmt::Display) -> Self {
        Self::new(ReadErrorKind::Malformed, cause)
    }

    pub(crate) fn unsupported(cause: impl fmt::Display) -> Self {
        Self::new(ReadErrorKind::Unsupported, cause)
    }

    pub(crate) fn too_large(limit: usize, things: &str) -> Self {
        Self::new(ReadErrorKind::TooLarge, format!("it has more than {limit} {things}"))
    }

    /// Adds a place that contains the one already named.
    pub(crate) fn at(mut self, place: impl fmt::Display) -> Self {
        self.place = Some(self.place.map_or_else(|| place.to_string(), |inner| format!("{place}, {inner}")));
        self
    }

    pub(crate) fn in_file(self, file: &str) -> ReadError {
        ReadError { file: file.to_owned(), kind: self.kind, place: self.place, cause: self.cause }
    }
}

impl From<InvalidSong> for Problem {
    fn from(invalid: InvalidSong) -> Self {
        match invalid {
            InvalidSong::TooLarge { limit, things } => Self::too_large(limit, things),
            broken => Self::malformed(broken),
        }
    }
}

pub(crate) fn within(count: usize, limit: usize, things: &str) -> Result<()> {
    if count > limit { Err(Problem::too_large(limit, things)) } else { Ok(()) }
}
