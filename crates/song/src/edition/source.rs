//! A file that is kept with its song, so that it can be read again in another way.

use std::borrow::Cow;
use std::fs::File;
use std::path::Path;
use std::sync::Arc;

use base64::prelude::{BASE64_STANDARD, Engine};
use serde::{Deserialize, Deserializer, Serialize, Serializer};

use crate::error::Problem;
use crate::read::read_bounded;
use crate::{ReadError, ReadErrorKind};

#[derive(Clone, Debug, PartialEq, Serialize, Deserialize)]
pub struct Source {
    /// Appears in errors. An [`Edition`](crate::Edition) keeps it without its folder.
    pub name: String,
    #[serde(rename = "base64", serialize_with = "encode", deserialize_with = "decode")]
    pub bytes: Arc<[u8]>,
}

impl Source {
    pub fn new(name: &str, bytes: &[u8]) -> Self {
        Self { name: name.to_owned(), bytes: bytes.into() }
    }

    pub fn from_file(path: &Path) -> Result<Self, ReadError> {
        let name = path.display().to_string();
        match File::open(path).and_then(read_bounded) {
            Ok(bytes) => Ok(Self { name, bytes: bytes.into() }),
            Err(error) => Err(Problem::new(ReadErrorKind::Unreadable, error).in_file(&name)),
        }
    }

    /// Song files are passed around, and the user's folders are nobody's business.
    pub(super) fn forget_folder(&mut self) {
        if let Some(name) = Path::new(&self.name).file_name() {
            self.name = name.to_string_lossy().into_owned();
        }
    }
}

pub(crate) fn encode<S: Serializer>(bytes: &[u8], serializer: S) -> Result<S::Ok, S::Error> {
    serializer.serialize_str(&BASE64_STANDARD.encode(bytes))
}

pub(crate) fn decode<'de, D: Deserializer<'de>>(deserializer: D) -> Result<Arc<[u8]>, D::Error> {
    let text = Cow::<str>::deserialize(deserializer)?;
    BASE64_STANDARD.decode(text.as_bytes()).map(Into::into).map_err(serde::de::Error::custom)
}
