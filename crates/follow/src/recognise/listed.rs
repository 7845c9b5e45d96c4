//! A song on the list, with as much of it as the first stage needs.

use std::sync::Arc;

use crate::score::scout::NotePassage;
use crate::words::scout::WordPassage;
use crate::{Piece, Settings};

/// Written seconds from the first note: room to be recognised after a first line that was hard to hear.
const OPENING_S: f32 = 30.0;
const OPENING_WORDS: usize = 48;

/// A song made ready to be recognised. Making one takes some milliseconds; a clone is cheap.
#[derive(Clone)]
pub struct Listed {
    pub(super) piece: Piece,
    key_semitones: Option<i8>,
    /// `None` for a song with neither notes nor words.
    pub(super) opening: Option<Passage>,
}

#[derive(Clone)]
pub(super) enum Passage {
    Notes(Arc<NotePassage>),
    Words(Arc<WordPassage>),
}

impl Listed {
    /// With `key_semitones`, the song is known only in that key.
    pub fn new(piece: Piece, key_semitones: Option<i8>) -> Self {
        Self { opening: passage(&piece, OPENING_S, OPENING_WORDS), piece, key_semitones }
    }

    pub(super) fn whole(&self) -> Option<Passage> {
        passage(&self.piece, f32::INFINITY, usize::MAX)
    }

    pub(super) fn settings(&self, settings: &Settings) -> Settings {
        Settings { key_semitones: self.key_semitones.or(settings.key_semitones), ..*settings }
    }
}

/// Notes carry the phones of their syllables, so a song that has both needs no passage of words.
fn passage(piece: &Piece, length_s: f32, most_words: usize) -> Option<Passage> {
    let song = piece.song();
    let pronunciations = souffleur_song::pronounce(&song.lyrics);
    if !song.notes.is_empty() {
        return Some(Passage::Notes(Arc::new(NotePassage::new(piece, &pronunciations, length_s))));
    }
    (!pronunciations.is_empty()).then(|| Passage::Words(Arc::new(WordPassage::new(song, &pronunciations, most_words))))
}
