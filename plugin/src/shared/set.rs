//! The set list as an instance holds it.

use std::sync::{Arc, OnceLock};

use souffleur_follow::{Listed, Piece};
use souffleur_song::{Edition, SetEntry, SetList};

/// No entries is no list. With one, the open song is always among them.
#[derive(Clone, Default)]
pub(crate) struct Set {
    pub title: String,
    pub entries: Vec<Entry>,
    pub current: Option<usize>,
}

#[derive(Clone)]
pub(crate) struct Entry {
    /// It stays through every edit and move, so that slow work finds its song again.
    pub id: u64,
    pub song: SetEntry,
    pub lyrics_text: Option<String>,
    pub guesses_seen: bool,
    /// Both are costly, so each is made once, by whichever thread first needs it.
    piece: Arc<OnceLock<Result<Piece, String>>>,
    listed: Arc<OnceLock<Option<Listed>>>,
}

#[derive(Clone)]
pub(crate) enum SetChange {
    /// The open song becomes a list of one.
    Begin,
    Select(usize),
    Move {
        from: usize,
        to: usize,
    },
    Remove(usize),
    /// Takes back a `Remove`.
    Insert(usize, Entry),
    /// Takes back a `Close`, or the opening of another list.
    Restore(Set),
    Duplicate(usize),
    Key(usize, Option<i8>),
    Program(usize, Option<u8>),
    Title(String),
    /// The open song stays.
    Close,
}

impl Set {
    pub(crate) fn to_list(&self) -> SetList {
        SetList::new(self.title.clone(), self.entries.iter().map(|entry| entry.song.clone()).collect())
    }

    pub(crate) fn program_of(&self, index: usize) -> Option<u8> {
        self.entries.get(index)?.song.program_at(index)
    }

    /// A song that was given the number goes before one that only stands there.
    pub(crate) fn with_program(&self, program: u8) -> Option<usize> {
        let given = self.entries.iter().position(|entry| entry.song.program == Some(program));
        given.or(Some(program.into()).filter(|&index| self.program_of(index) == Some(program)))
    }

    pub(crate) fn index_of(&self, id: u64) -> Option<usize> {
        self.entries.iter().position(|entry| entry.id == id)
    }

    pub(crate) fn current_entry(&self) -> Option<&Entry> {
        self.entries.get(self.current?)
    }

    /// Whether a recogniser that was made for one serves for the other.
    pub(crate) fn sounds_like(&self, other: &Self) -> bool {
        let alike =
            |(ours, theirs): (&Entry, &Entry)| ours.id == theirs.id && Arc::ptr_eq(&ours.listed, &theirs.listed);
        self.entries.len() == other.entries.len() && self.entries.iter().zip(&other.entries).all(alike)
    }
}

impl Entry {
    pub(super) fn new(id: u64, song: SetEntry) -> Self {
        Self { id, song, lyrics_text: None, guesses_seen: false, piece: Arc::default(), listed: Arc::default() }
    }

    pub(crate) fn title(&self) -> &str {
        self.song.title()
    }

    pub(crate) fn edition(&self) -> Option<&Arc<Edition>> {
        self.song.edition.as_ref().ok()
    }

    /// Why it cannot be followed.
    pub(crate) fn problem(&self) -> Option<&str> {
        self.song.problem().or_else(|| self.piece.get()?.as_ref().err().map(String::as_str))
    }

    /// May take a while the first time.
    pub(crate) fn piece(&self) -> Option<&Piece> {
        let edition = self.edition()?;
        self.piece.get_or_init(|| Piece::new(edition).map_err(|cause| cause.to_string())).as_ref().ok()
    }

    /// Likewise.
    pub(crate) fn listed(&self) -> Option<&Listed> {
        self.listed.get_or_init(|| Some(Listed::new(self.piece()?.clone(), self.song.key_semitones))).as_ref()
    }

    pub(crate) fn is_listed(&self) -> bool {
        self.listed.get().is_some()
    }

    /// For a song whose preparation has hit a fault.
    pub(crate) fn leave_unlisted(&self) {
        self.listed.get_or_init(|| None);
    }

    /// Keeps what has been prepared, as far as it still holds.
    pub(super) fn change_to(&mut self, song: SetEntry) {
        let same_piece = match (&self.song.edition, &song.edition) {
            (Ok(old), Ok(new)) => Arc::ptr_eq(old, new) || followed_part(old) == followed_part(new),
            (old, new) => old.is_err() && new.is_err(),
        };
        if !same_piece {
            self.piece = Arc::default();
        }
        if !same_piece || song.key_semitones != self.song.key_semitones {
            self.listed = Arc::default();
        }
        self.song = song;
    }

    pub(super) fn set_edition(&mut self, edition: Arc<Edition>, piece: Option<Piece>) {
        let mut song = self.song.clone();
        song.edition = Ok(edition);
        self.change_to(song);
        if let Some(piece) = piece {
            drop(self.piece.set(Ok(piece)));
        }
    }
}

/// What the follower depends on.
pub(crate) fn followed_part(edition: &Edition) -> impl PartialEq + use<'_> {
    (&edition.song, &edition.setup.order, &edition.setup.takes, &edition.setup.merged_takes)
}
