//! The first stage: one scout for each song, all fed by the same few ears.

use souffleur_listen::{Voice, simd};

use super::Entries;
use super::listed::{Listed, Passage};
use super::memory::{Memory, Moment};
use crate::Settings;
use crate::beat::Beat;
use crate::ears::Ears;
use crate::presence::Presence;
use crate::score::scout::{NoteEar, NoteScout};
use crate::words::scout::{WordEar, WordScout};

/// Below these odds a scout has found nothing.
const IDLE_ODDS: f32 = 0.05;

enum Filter {
    Notes(Box<NoteScout>),
    Words(Box<WordScout>),
}

impl Filter {
    /// Songs share chords and rhythms far more than they share words, so notes overstate their case.
    fn trust(&self) -> f32 {
        match self {
            Self::Notes(_) => 0.45,
            Self::Words(_) => 1.0,
        }
    }
}

pub(super) struct Scout {
    pub song: usize,
    filter: Filter,
    entries: Entries,
    /// The log odds that the song is being played.
    pub nepers: f32,
    /// The moment at which they began to rise.
    pub risen_at: u64,
    /// It searches one whole song after another, for a song whose opening was missed or left out.
    pub is_roving: bool,
}

impl Scout {
    pub(super) fn new(song: usize, passage: Passage, entries: Entries, now: u64) -> Self {
        let filter = match passage {
            Passage::Notes(passage) => Filter::Notes(Box::new(NoteScout::new(passage))),
            Passage::Words(passage) => Filter::Words(Box::new(WordScout::new(passage))),
        };
        Self { song, filter, entries, nepers: f32::NEG_INFINITY, risen_at: now, is_roving: false }
    }
}

pub(super) struct Scouts {
    pub list: Vec<Scout>,
    /// The next moment to be heard.
    pub cursor: u64,
    /// When the roving scout moves on.
    pub roves_at: u64,
    /// Runs only on moments that the current engine's ears have not heard.
    pub ears: Ears,
    needs_voice: bool,
    beat: Beat,
    presence: Presence,
    note_ears: Vec<NoteEar>,
    word_ear: Option<WordEar>,
}

impl Scouts {
    /// With ears for all of `songs`, and no scout yet.
    pub(super) fn new(songs: &[Option<Listed>], cursor: u64) -> Self {
        let (mut note_ears, mut lyrics) = (Vec::<NoteEar>::new(), Vec::new());
        for passage in songs.iter().flatten().filter_map(|listed| listed.opening.as_ref()) {
            match passage {
                Passage::Notes(notes) if note_ears.iter().any(|ear| ear.texture() == notes.texture) => {}
                Passage::Notes(notes) => note_ears.push(NoteEar::new(notes.texture)),
                Passage::Words(words) => lyrics.push(&**words),
            }
        }
        let has_words = songs.iter().flatten().any(|listed| !listed.piece.song().lyrics.words.is_empty());
        Self {
            list: Vec::new(),
            cursor,
            roves_at: cursor + super::WAKING_FRAMES,
            ears: Ears::default(),
            needs_voice: has_words || note_ears.iter().any(|ear| ear.texture().has_voice),
            beat: Beat::new(),
            presence: Presence::new(),
            note_ears,
            word_ear: WordEar::new(&lyrics),
        }
    }

    /// Hears the next moment, if there is one.
    pub(super) fn step(&mut self, memory: &mut Memory, songs: &[Option<Listed>], settings: &Settings) {
        let Some(Moment { band, vocal, voice, .. }) = memory.read(&mut self.cursor) else { return };
        let vocal = vocal.as_deref();
        let voice = &*voice.get_or_insert_with(|| match self.needs_voice {
            true => self.ears.hear(vocal.unwrap_or(band), false).quick.clone(),
            false => Voice::default(),
        });
        self.presence.step(voice, settings.voice_sensitivity);
        simd::vectorised(
            #[inline(always)]
            || {
                self.beat.step(band);
                for ear in &mut self.note_ears {
                    ear.hear((band, vocal), &self.beat, (voice, &self.presence), settings.tuning_cents);
                }
                if let Some(ear) = &mut self.word_ear {
                    ear.hear(voice, &self.presence);
                }
                for scout in &mut self.list {
                    let odds = match (&mut scout.filter, &songs[scout.song], &self.word_ear) {
                        (Filter::Notes(notes), Some(listed), _) => {
                            notes.step(&mut self.note_ears, scout.entries, &listed.settings(settings))
                        }
                        (Filter::Words(words), _, Some(ear)) => words.step(ear, scout.entries),
                        _ => 0.0,
                    };
                    scout.nepers = odds.ln() * scout.filter.trust();
                    if odds < IDLE_ODDS {
                        scout.risen_at = self.cursor;
                    }
                }
            },
        );
    }
}
