//! One song as a set list stores it: whole, or as the name of a file.

use std::borrow::Cow;
use std::path::Path;
use std::sync::Arc;

use serde::{Deserialize, Serialize};
use serde_json::Value;

use super::{BrokenEntry, SetEntry};
use crate::{Cue, Edition, Setup, Song, json};

/// Opens a song's file, with that of its lyrics if there is one. The error names the file and the cause.
pub(super) type Opener<'a> = dyn FnMut(&str, Option<&str>) -> Result<Edition, String> + 'a;

#[derive(Default, Serialize, Deserialize)]
#[serde(default, expecting = "a song or the name of a file")]
struct Stored<'a> {
    #[serde(skip_serializing_if = "Option::is_none")]
    key: Option<i8>,
    #[serde(skip_serializing_if = "Option::is_none")]
    program: Option<u8>,
    song: Option<Cow<'a, Song>>,
    setup: Cow<'a, Setup>,
    // The rest is for lists that are written by hand.
    #[serde(skip_serializing)]
    file: Option<String>,
    #[serde(skip_serializing)]
    lyrics: Option<String>,
    #[serde(skip_serializing)]
    order: Option<Vec<SectionName>>,
    #[serde(skip_serializing)]
    cues: Option<Vec<Cue>>,
}

#[derive(Deserialize)]
#[serde(untagged, expecting = "`order` takes the names of sections, or their numbers from 1")]
enum SectionName {
    Number(usize),
    Name(String),
}

pub(super) fn read(value: Value, open: &mut Opener) -> SetEntry {
    let value = if value.is_string() { serde_json::json!({ "file": value }) } else { value };
    whole(&value, open).unwrap_or_else(|cause| broken(value, cause))
}

fn whole(value: &Value, open: &mut Opener) -> Result<SetEntry, String> {
    let damaged = |cause: &dyn std::fmt::Display| format!("the entry is damaged: {cause}");
    let stored = Stored::deserialize(value).map_err(|error| damaged(&error))?;
    if stored.key.is_some_and(|key| !SetEntry::KEYS.contains(&key)) {
        return Err(damaged(&"`key` is in semitones from -6 to 6"));
    }
    if stored.program.is_some_and(|program| !SetEntry::PROGRAMS.contains(&program)) {
        return Err(damaged(&"`program` is from 0 to 127"));
    }
    let mut edition = match (stored.song, &stored.file) {
        (Some(song), _) => Edition { song: song.into_owned(), setup: stored.setup.into_owned() },
        (None, Some(file)) => open(file, stored.lyrics.as_deref())?,
        (None, None) => return Err(damaged(&"it has neither `song` nor `file`")),
    };
    edition.song.validate().and_then(|()| edition.setup.validate_takes()).map_err(|error| damaged(&error))?;
    if let Some(order) = &stored.order {
        edition.setup.order = Some(find_sections(&edition.song, order)?);
    }
    if let Some(cues) = stored.cues {
        edition.setup.cues = cues;
    }
    edition.arranged().map_err(|error| damaged(&error))?;
    Ok(SetEntry { edition: Ok(Arc::new(edition)), key_semitones: stored.key, program: stored.program })
}

fn find_sections(song: &Song, order: &[SectionName]) -> Result<Vec<usize>, String> {
    let names: Vec<_> = song.passages().into_iter().map(|passage| passage.name).collect();
    let find = |section: &SectionName| {
        let (found, wanted) = match section {
            SectionName::Number(number) => (number.checked_sub(1).filter(|&at| at < names.len()), number.to_string()),
            SectionName::Name(wanted) => {
                (names.iter().position(|name| name.to_lowercase() == wanted.to_lowercase()), format!("\"{wanted}\""))
            }
        };
        found.ok_or_else(|| format!("`order` names section {wanted}, and the song has: {}", names.join(", ")))
    };
    order.iter().map(find).collect()
}

pub(super) fn broken(kept: Value, cause: String) -> SetEntry {
    let of_file = || Path::new(kept["file"].as_str()?).file_stem()?.to_str();
    let title = kept["song"]["title"].as_str().or_else(of_file).unwrap_or("Unreadable song").to_owned();
    let (key_semitones, program) = key_and_program(&kept);
    SetEntry { edition: Err(Arc::new(BrokenEntry { title, cause, kept })), key_semitones, program }
}

fn key_and_program(kept: &Value) -> (Option<i8>, Option<u8>) {
    let key = i8::deserialize(&kept["key"]).ok().filter(|key| SetEntry::KEYS.contains(key));
    (key, u8::deserialize(&kept["program"]).ok().filter(|program| SetEntry::PROGRAMS.contains(program)))
}

pub(super) fn write(entry: &SetEntry, bytes: &mut Vec<u8>) {
    // Inside the list's object, and its array of songs.
    const DEPTH: usize = 2;
    let (key, program) = (entry.key_semitones, entry.program);
    match &entry.edition {
        Ok(edition) => {
            let (song, setup) = (Some(Cow::Borrowed(&edition.song)), Cow::Borrowed(&edition.setup));
            json::write(bytes, &Stored { key, program, song, setup, ..Stored::default() }, DEPTH);
        }
        Err(broken) if key_and_program(&broken.kept) == (key, program) || !broken.kept.is_object() => {
            json::write(bytes, &broken.kept, DEPTH);
        }
        Err(broken) => {
            let mut changed = broken.kept.clone();
            (changed["key"], changed["program"]) = (key.into(), program.into());
            json::write(bytes, &changed, DEPTH);
        }
    }
}
