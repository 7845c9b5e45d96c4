//! The file of a set list: JSON, with each song laid out as in a song file.

use std::fs::File;
use std::io::Read;
use std::path::Path;

use serde::Deserialize;
use serde_json::Value;

use super::SetList;
use super::entry::{self, Opener};
use crate::error::{Problem, Result, within};
use crate::read::file_bytes;
use crate::{Edition, ReadError, Source, WriteError, json};

const VERSION: u64 = 1;
/// Within this, a list has named itself, unless a program has sorted its keys.
const HEAD_BYTES: u64 = 4096;

impl SetList {
    /// Whether the file is a set list, by its extension or by how it begins.
    pub fn is_at(path: &Path) -> bool {
        let names_itself = |file: File| {
            let mut head = Vec::new();
            drop(file.take(HEAD_BYTES).read_to_end(&mut head));
            let head = json::lossy_text(&head);
            head.trim_start().starts_with('{') && head.contains("\"souffleur_set_list\"")
        };
        path.extension().is_some_and(|extension| extension.eq_ignore_ascii_case(super::SET_LIST_EXTENSION))
            || (path.is_file() && File::open(path).is_ok_and(names_itself))
    }

    /// Reads a list, and the songs that it names relative to its folder. A song that fails is marked.
    pub fn open(path: &Path) -> std::result::Result<Self, ReadError> {
        Self::open_with(path, |song, lyrics| {
            let open = || {
                let lyrics = lyrics.map(Source::from_file).transpose()?;
                Edition::open_with(Source::from_file(song)?, |setup| {
                    setup.lyrics_source = lyrics.or(setup.lyrics_source.take());
                })
            };
            open().map_err(|error| error.to_string())
        })
    }

    /// As [`open`](Self::open), for a caller that can open more, such as recordings. `open` gets the path of a song
    /// and that of its lyrics.
    pub fn open_with(
        path: &Path,
        mut open: impl FnMut(&Path, Option<&Path>) -> std::result::Result<Edition, String>,
    ) -> std::result::Result<Self, ReadError> {
        let (name, bytes) = (path.display().to_string(), file_bytes(path, Self::MOST_BYTES)?);
        let locate = |file: &str| match path.with_file_name("").join(file) {
            // A pipe or a device might never end.
            found if found.exists() && !found.is_file() => Err(format!("{} is not a file", found.display())),
            found => Ok(found),
        };
        let mut list =
            parse(&bytes, &mut |song, lyrics| open(&locate(song)?, lyrics.map(locate).transpose()?.as_deref()))
                .map_err(|problem| problem.in_file(&name))?;
        if list.title.is_empty() {
            list.title = path.file_stem().unwrap_or_default().to_string_lossy().into_owned();
        }
        Ok(list)
    }

    /// Touches no disk: a song that is only named is marked as missing. `name` appears in errors.
    pub fn from_bytes(name: &str, bytes: &[u8]) -> std::result::Result<Self, ReadError> {
        parse(bytes, &mut |file, _| Err(format!("{file} could not be read when the list was opened")))
            .map_err(|problem| problem.in_file(name))
    }

    /// The bytes of a file that holds every song whole, and what is broken as it was found.
    pub fn to_file(&self) -> std::result::Result<Vec<u8>, WriteError> {
        let title = Value::from(self.title.as_str());
        let mut bytes =
            format!("{{\n  \"souffleur_set_list\": {VERSION},\n  \"title\": {title},\n  \"songs\": [").into_bytes();
        for (index, song) in self.entries.iter().enumerate() {
            bytes.extend_from_slice(if index == 0 { b"\n    " } else { b",\n    " });
            entry::write(song, &mut bytes);
        }
        bytes.extend_from_slice(b"\n  ]\n}\n");
        let fits = bytes.len() <= Self::MOST_BYTES && self.entries.len() <= Self::MOST_SONGS;
        if fits { Ok(bytes) } else { Err(WriteError::TooLarge) }
    }
}

fn parse(bytes: &[u8], open: &mut Opener) -> Result<SetList> {
    #[derive(Deserialize)]
    #[serde(expecting = "a set list")]
    struct Header {
        souffleur_set_list: u64,
    }

    #[derive(Deserialize)]
    struct Stored {
        souffleur_set_list: u64,
        #[serde(default)]
        title: String,
        songs: Vec<Value>,
    }

    within(bytes.len(), SetList::MOST_BYTES, "bytes")?;
    let text = json::text(bytes, "a set list")?;
    let stored = serde_json::from_str::<Stored>(&text);
    // A later version may have another shape.
    let version = match &stored {
        Ok(stored) => stored.souffleur_set_list,
        Err(_) => serde_json::from_str::<Header>(&text).map_err(Problem::malformed)?.souffleur_set_list,
    };
    json::check_version(version, VERSION, "a set list")?;
    let Stored { title, songs, .. } = stored.map_err(Problem::malformed)?;
    within(songs.len(), SetList::MOST_SONGS, "songs")?;
    Ok(SetList { title, entries: songs.into_iter().map(|song| entry::read(song, open)).collect() })
}
