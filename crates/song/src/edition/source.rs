//! A file that is kept with its song, so that it can be read again in another way.

use std::path::Path;
use std::sync::Arc;

use serde::{Deserialize, Serialize};

use crate::read::file_bytes;
use crate::{ReadError, json, limits};

#[derive(Clone, Debug, PartialEq, Serialize, Deserialize)]
pub struct Source {
    /// Appears in errors. An [`Edition`](crate::Edition) keeps it without its folder.
    pub name: String,
    #[serde(rename = "base64", serialize_with = "json::to_base64", deserialize_with = "json::from_base64")]
    pub bytes: Arc<[u8]>,
}

impl Source {
    pub fn new(name: &str, bytes: &[u8]) -> Self {
        Self { name: name.to_owned(), bytes: bytes.into() }
    }

    pub fn from_file(path: &Path) -> Result<Self, ReadError> {
        Ok(Self { name: path.display().to_string(), bytes: file_bytes(path, limits::FILE_BYTES)?.into() })
    }

    /// Song files are passed around, and the user's folders are nobody's business.
    pub(super) fn forget_folder(&mut self) {
        if let Some(name) = Path::new(&self.name).file_name() {
            self.name = name.to_string_lossy().into_owned();
        }
    }
}
