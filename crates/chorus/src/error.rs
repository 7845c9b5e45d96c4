use std::io;
use std::path::Path;

use souffleur_listen::AudioError;

use crate::Cancelled;

/// Its text quotes files and their names, so it may hold any character.
#[derive(Debug, thiserror::Error)]
#[non_exhaustive]
pub enum ChorusError {
    #[error("it was cancelled")]
    Cancelled,
    #[error(transparent)]
    Audio(#[from] AudioError),
    #[error("{file} cannot be read: {cause}")]
    Unreadable { file: String, cause: io::Error },
    #[error("{file} is damaged ({place}): {cause}")]
    Malformed { file: String, place: String, cause: String },
    #[error("{file} is not supported: {cause}")]
    Unsupported { file: String, cause: String },
    #[error("{file} cannot be written: {cause}")]
    Unwritable { file: String, cause: io::Error },
    /// The project lacks something that the work needs.
    #[error("{0}")]
    Incomplete(String),
}

pub(crate) type Result<T> = std::result::Result<T, ChorusError>;

impl ChorusError {
    pub(crate) fn unreadable(path: &Path, cause: io::Error) -> Self {
        Self::Unreadable { file: path.display().to_string(), cause }
    }

    pub(crate) fn malformed(path: &Path, place: impl ToString, cause: impl ToString) -> Self {
        Self::Malformed { file: path.display().to_string(), place: place.to_string(), cause: cause.to_string() }
    }

    pub(crate) fn unsupported(path: &Path, cause: impl ToString) -> Self {
        Self::Unsupported { file: path.display().to_string(), cause: cause.to_string() }
    }

    pub(crate) fn unwritable(path: &Path, cause: io::Error) -> Self {
        Self::Unwritable { file: path.display().to_string(), cause }
    }
}

impl From<Cancelled> for ChorusError {
    fn from(_: Cancelled) -> Self {
        Self::Cancelled
    }
}
