//! What is saved in the host's project, beside the parameters.

use std::collections::BTreeMap;
use std::path::PathBuf;
use std::sync::Arc;

use souffleur_follow::Piece;
use souffleur_song::{Edition, SetEntry, Song};

use super::{Entry, Set};
use crate::rig::Rig;

#[derive(Default)]
pub(crate) struct Document {
    /// The open song. With a set list it is the current entry's too.
    pub edition: Option<Arc<Edition>>,
    /// `edition` as it is followed: arranged, and timed by its takes.
    pub piece: Option<Piece>,
    /// That of `piece`.
    pub song: Option<Arc<Song>>,
    /// A take is in `edition`, and comes into `piece` once the performers have stopped.
    pub awaits_rest: bool,
    /// The user has looked at the guesses of this song.
    pub guesses_seen: bool,
    /// As the user typed it. `None` for a song from a file.
    pub lyrics_text: Option<String>,
    pub set: Set,
    pub window_size: Option<[f32; 2]>,
    /// The chorus project that is open. It is a file of its own, read when its view is first shown.
    pub chorus: Option<PathBuf>,
    /// Changed through [`Shared::change_rig`](super::Shared::change_rig).
    pub rig: Rig,
    /// State that we could not read. It is saved in place of ours until the user opens a song.
    pub unread: Option<BTreeMap<String, String>>,
    /// The same as the host gave it, or a stream that never got as far as `unread`.
    pub kept: Option<Kept>,
    /// The [`Entry::id`] that the open song has, or would have in a list.
    pub open_id: u64,
    pub(super) awaited_piece: Option<Piece>,
    ids_given: u64,
}

#[derive(Clone)]
pub(crate) enum Kept {
    Whole(Arc<Vec<u8>>),
    /// The stream failed, or was too large even to hold. Saving fails, so that the host keeps what it has.
    Incomplete,
}

/// A song as it was when some slow work on it began.
#[derive(Clone)]
pub(crate) struct Draft {
    pub id: u64,
    /// `None` if there is no song yet.
    pub edition: Option<Arc<Edition>>,
    pub lyrics_text: Option<String>,
}

impl Document {
    pub(crate) fn draft(&self) -> Draft {
        Draft { id: self.open_id, edition: self.edition.clone(), lyrics_text: self.lyrics_text.clone() }
    }

    /// `None` if the song has been closed.
    pub(crate) fn draft_of(&self, id: u64) -> Option<Draft> {
        if id == self.open_id {
            return Some(self.draft());
        }
        let entry = &self.set.entries[self.set.index_of(id)?];
        Some(Draft { id, edition: entry.edition().cloned(), lyrics_text: entry.lyrics_text.clone() })
    }

    pub(super) fn new_id(&mut self) -> u64 {
        self.ids_given += 1;
        self.ids_given
    }

    pub(super) fn new_entry(&mut self, song: SetEntry) -> Entry {
        Entry::new(self.new_id(), song)
    }

    /// The newest piece of `edition`.
    fn latest_piece(&self) -> Option<Piece> {
        self.awaited_piece.clone().or_else(|| self.piece.clone())
    }

    /// Makes a song that is open without a list the first of one.
    pub(super) fn begin_set(&mut self) {
        if let Some(edition) = self.edition.clone().filter(|_| self.set.entries.is_empty()) {
            self.set.entries.push(Entry::new(self.open_id, edition.into()));
            self.set.current = Some(0);
            self.write_back();
        }
    }

    /// Puts the open song into its entry.
    pub(crate) fn write_back(&mut self) {
        let piece = self.latest_piece();
        let entry = self.set.current.and_then(|index| self.set.entries.get_mut(index));
        if let (Some(entry), Some(edition)) = (entry, &self.edition) {
            entry.set_edition(edition.clone(), piece);
            (entry.lyrics_text, entry.guesses_seen) = (self.lyrics_text.clone(), self.guesses_seen);
        }
    }

    /// Opens an entry, or nothing. The worker has yet to be told.
    pub(super) fn turn_to(&mut self, index: Option<usize>) {
        let entry = index.and_then(|index| self.set.entries.get(index)).cloned();
        self.set.current = index.filter(|_| entry.is_some());
        self.open_id = entry.as_ref().map(|entry| entry.id).unwrap_or_else(|| self.new_id());
        let piece = entry.as_ref().and_then(|entry| entry.piece().cloned());
        self.edition = entry.as_ref().and_then(Entry::edition).filter(|_| piece.is_some()).cloned();
        (self.lyrics_text, self.guesses_seen) =
            entry.map(|entry| (entry.lyrics_text, entry.guesses_seen)).unwrap_or_default();
        self.follow(piece);
    }

    pub(super) fn follow(&mut self, piece: Option<Piece>) {
        self.song = piece.as_ref().map(|piece| piece.song().clone());
        (self.piece, self.awaited_piece, self.awaits_rest) = (piece, None, false);
    }
}
