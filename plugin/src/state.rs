//! Our part of the host's project: one versioned JSON text among the framework's fields, and the set list's file in
//! another.

use std::borrow::Cow;
use std::collections::BTreeMap;

use serde::{Deserialize, Serialize};
use souffleur_follow::GateState;
use souffleur_song::{Edition, ReadError, SetList, Setup, Song};

use crate::rig::Rig;
use crate::shared::Shared;

const FIELD: &str = "souffleur";
const SET_FIELD: &str = "set_list";
const VERSION: u32 = 1;

#[derive(Serialize, Deserialize)]
struct Saved<'a> {
    version: u32,
    /// In its own order, which `setup` may change.
    song: Option<Cow<'a, Song>>,
    setup: Option<Cow<'a, Setup>>,
    #[serde(default)]
    guesses_seen: bool,
    lyrics_text: Option<Cow<'a, str>>,
    window_size: Option<[f32; 2]>,
    #[serde(default)]
    rig: Rig,
    /// Which song of the set list is on. `song` and `setup` repeat it, for releases that know no lists.
    #[serde(default, skip_serializing_if = "Option::is_none")]
    current: Option<usize>,
    /// One for each song of the set list.
    #[serde(default, skip_serializing_if = "Vec::is_empty")]
    listed: Vec<Listed>,
    /// The path of the open chorus project.
    #[serde(default, skip_serializing_if = "Option::is_none")]
    chorus: Option<String>,
}

/// What the editor knows of a song, beside what the list holds.
#[derive(Default, Serialize, Deserialize)]
#[serde(default)]
struct Listed {
    lyrics_text: Option<String>,
    guesses_seen: bool,
}

#[derive(Debug, thiserror::Error)]
enum Unreadable {
    #[error("it holds no part of ours")]
    Foreign,
    #[error("it is of version {0}, and this release reads version {VERSION}")]
    Version(u32),
    #[error("it is damaged ({0})")]
    Malformed(#[from] serde_json::Error),
    #[error("its song is damaged ({0})")]
    Song(String),
    #[error("{0}")]
    Set(#[from] ReadError),
}

pub(crate) fn save(shared: &Shared) -> BTreeMap<String, String> {
    let mut document = shared.document.lock();
    document.write_back();
    if let Some(unread) = &document.unread {
        return unread.clone();
    }
    let (edition, lyrics_text) = (document.edition.clone(), document.lyrics_text.clone().map(Cow::Owned));
    let saved = Saved {
        version: VERSION,
        song: edition.as_ref().map(|edition| Cow::Borrowed(&edition.song)),
        setup: edition.as_ref().map(|edition| Cow::Borrowed(&edition.setup)),
        guesses_seen: document.guesses_seen,
        lyrics_text,
        window_size: document.window_size,
        rig: document.rig.clone(),
        current: document.set.current,
        listed: (document.set.entries.iter())
            .map(|entry| Listed { lyrics_text: entry.lyrics_text.clone(), guesses_seen: entry.guesses_seen })
            .collect(),
        chorus: document.chorus.as_ref().map(|path| path.to_string_lossy().into_owned()),
    };
    let list = document.set.to_list();
    drop(document);
    let mut fields = BTreeMap::new();
    match serde_json::to_string(&saved) {
        Ok(text) => _ = fields.insert(FIELD.into(), text),
        Err(error) => shared.notify(format!("The song could not be saved: {error}")),
    }
    match (!list.entries.is_empty()).then(|| list.to_file()) {
        Some(Ok(bytes)) => _ = fields.insert(SET_FIELD.into(), String::from_utf8_lossy(&bytes).into_owned()),
        Some(Err(_)) => shared.notify(format!(
            "Only the open song was saved: the set list is over {} songs or {} MB. Remove some songs or \
             takes, and save again.",
            SetList::MOST_SONGS,
            SetList::MOST_BYTES >> 20
        )),
        None => {}
    }
    fields
}

pub(crate) fn load(shared: &Shared, fields: &BTreeMap<String, String>) {
    match shared.guard("The reader of saved state", || restore(shared, parse(fields)?, fields.get(SET_FIELD))) {
        Some(Ok(())) => return,
        Some(Err(cause)) => shared.notify(format!(
            "The state in this project cannot be read: {cause}. It is kept as it is until you open a song."
        )),
        None => {}
    }
    shared.document.lock().unread = Some(fields.clone());
}

fn restore(shared: &Shared, saved: Saved, list: Option<&String>) -> Result<(), Unreadable> {
    let list = list.map(|text| SetList::from_bytes("its set list", text.as_bytes())).transpose()?;
    let (mut lyrics_text, mut guesses_seen) = (saved.lyrics_text.map(Cow::into_owned), saved.guesses_seen);
    let was_unread = shared.document.lock().unread.is_some();
    // Hosts restore the state for an undo too, which must not cost the performers their place.
    if let Some(list) = list.filter(|list| !list.entries.is_empty()) {
        let is_locked = shared.snapshot.lock().estimate.state == GateState::Locked;
        shared.restore_set(list, saved.current, is_locked);
        let mut document = shared.document.lock();
        for (entry, listed) in document.set.entries.iter_mut().zip(saved.listed) {
            (entry.lyrics_text, entry.guesses_seen) = (listed.lyrics_text, listed.guesses_seen);
        }
        if let Some(open) = document.set.current_entry().filter(|_| document.set.current != saved.current) {
            (lyrics_text, guesses_seen) = (open.lyrics_text.clone(), open.guesses_seen);
        }
        document.lyrics_text = lyrics_text;
    } else {
        let setup = saved.setup.unwrap_or_default().into_owned();
        let edition = saved.song.map(|song| Edition { song: song.into_owned(), setup });
        shared.restore_song(edition, lyrics_text).map_err(|error| Unreadable::Song(error.to_string()))?;
    }
    if was_unread {
        *shared.notice.lock() = None;
    }
    let mut document = shared.document.lock();
    (document.window_size, document.guesses_seen) = (saved.window_size, guesses_seen);
    (document.rig, document.chorus) = (saved.rig, saved.chorus.map(Into::into));
    drop(document);
    shared.rewire();
    Ok(())
}

fn parse(fields: &BTreeMap<String, String>) -> Result<Saved<'static>, Unreadable> {
    #[derive(Deserialize)]
    struct Header {
        version: u32,
    }

    let text = fields.get(FIELD).ok_or(Unreadable::Foreign)?;
    let Header { version } = serde_json::from_str(text)?;
    if version != VERSION {
        return Err(Unreadable::Version(version));
    }
    let saved: Saved = serde_json::from_str(text)?;
    if let Some(song) = &saved.song {
        song.validate().map_err(|error| Unreadable::Song(error.to_string()))?;
    }
    Ok(saved)
}

#[cfg(test)]
mod tests {
    use super::*;
    use crate::testing;

    fn saved_song() -> BTreeMap<String, String> {
        let (shared, _) = Shared::new();
        shared.set_song(Some(testing::song()));
        shared.document.lock().window_size = Some([800.0, 500.0]);
        save(&shared)
    }

    #[test]
    fn the_song_and_the_window_size_come_back() {
        let (shared, _) = Shared::new();
        load(&shared, &saved_song());
        assert_eq!(*shared.notice.lock(), None);
        let document = shared.document.lock();
        assert_eq!((&document.song, document.window_size), (&Some(testing::song()), Some([800.0, 500.0])));
    }

    #[test]
    fn the_saved_sample_remembers_its_chorus_project() {
        let sample: serde_json::Value =
            serde_json::from_str(include_str!("../../tests/data/state-1-chorus.json")).unwrap();
        let mut fields = serde_json::from_value(sample["fields"].clone()).unwrap();
        for _ in 0..2 {
            let (shared, _) = Shared::new();
            load(&shared, &fields);
            assert_eq!(shared.document.lock().chorus, Some("/choir/Amazing Grace.chorus".into()));
            fields = save(&shared);
        }
        assert!(!saved_song()[FIELD].contains("chorus"));
    }

    #[test]
    fn restoring_the_same_song_leaves_the_follower_alone() {
        let (shared, commands) = Shared::new();
        load(&shared, &saved_song());
        load(&shared, &saved_song());
        assert_eq!(commands.len(), 1);
    }

    #[test]
    fn unreadable_state_is_reported_and_kept_until_a_song_is_opened() {
        let good = &saved_song()[FIELD];
        for (field, text, cause) in [
            (FIELD, good.replace("\"version\":1", "\"version\":2"), "version 2"),
            (FIELD, good[..good.len() / 2].into(), "it is damaged"),
            (FIELD, good.replace("\"end\":4}", "\"end\":4000}"), "song is damaged"),
            (FIELD, good.replace("\"order\":null", "\"order\":[9]"), "names no section"),
            ("other", good.clone(), "no part of ours"),
        ] {
            let (shared, _) = Shared::new();
            let fields = BTreeMap::from([(field.to_owned(), text)]);
            load(&shared, &fields);
            assert!(shared.notice.lock().as_ref().is_some_and(|notice| notice.contains(cause)), "{cause}");
            assert_eq!(save(&shared), fields);
            shared.set_song(Some(testing::song()));
            assert!(parse(&save(&shared)).is_ok());
        }
    }
}
