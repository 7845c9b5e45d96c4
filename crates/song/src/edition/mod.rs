//! A song as its user has prepared it.

pub(crate) mod file;
mod source;

use std::collections::{BTreeSet, HashMap};

use serde::{Deserialize, Serialize};
pub use source::Source;

use crate::arrange::arrange;
use crate::join::join;
use crate::{Choices, Cue, Encoding, Guess, InvalidSong, MergedTakes, ReadError, Song, Take, Word, read_bytes_with};

/// How our own song files are named.
pub const SONG_FILE_EXTENSION: &str = "souffleur";

/// All that our own song file holds.
#[derive(Clone, Debug, Default, PartialEq)]
pub struct Edition {
    /// With the user's corrections, but in its own order: [`arranged`](Self::arranged) gives what is performed.
    pub song: Song,
    pub setup: Setup,
}

/// What a song was made from, and the order in which it is performed.
#[derive(Clone, Debug, Default, PartialEq, Serialize, Deserialize)]
#[serde(default)]
#[non_exhaustive]
pub struct Setup {
    /// Indices into [`Song::passages`]. `None` is the song's own order.
    pub order: Option<Vec<usize>>,
    /// For reading `source`.
    pub choices: Choices,
    /// For reading `lyrics_source`.
    pub lyrics_encoding: Option<Encoding>,
    /// As [`Choices::sung_lines`], for `lyrics_source`.
    #[serde(skip_serializing_if = "BTreeSet::is_empty")]
    pub lyrics_sung_lines: BTreeSet<usize>,
    /// `None` for words that were typed.
    pub source: Option<Source>,
    /// Separate lyrics for a score.
    pub lyrics_source: Option<Source>,
    #[serde(skip_serializing_if = "Vec::is_empty")]
    pub cues: Vec<Cue>,
    #[serde(skip_serializing_if = "Vec::is_empty")]
    pub accompaniment: Vec<Accompanist>,
    /// With these, the song itself may be empty.
    #[serde(skip_serializing_if = "Vec::is_empty")]
    pub takes: Vec<Take>,
    /// `None` with fewer than two takes.
    #[serde(skip_serializing_if = "Option::is_none")]
    pub merged_takes: Option<MergedTakes>,
}

/// A part of the score that is played out as MIDI notes.
#[derive(Clone, Copy, Debug, PartialEq, Eq, Serialize, Deserialize)]
pub struct Accompanist {
    /// Index into [`Song::parts`].
    pub part: u16,
    /// From 1.
    pub channel: u8,
}

impl Setup {
    /// The encoding of the file that the words come from.
    pub fn encoding(&self) -> Option<Encoding> {
        if self.lyrics_source.is_some() { self.lyrics_encoding } else { self.choices.encoding }
    }

    /// Has a line of the file that the words come from sung as it stands. `line` counts from 1.
    pub fn sing_line(&mut self, line: usize) {
        if self.lyrics_source.is_some() { &mut self.lyrics_sung_lines } else { &mut self.choices.sung_lines }
            .insert(line);
    }

    pub fn set_encoding(&mut self, encoding: Option<Encoding>) {
        *if self.lyrics_source.is_some() { &mut self.lyrics_encoding } else { &mut self.choices.encoding } = encoding;
    }
}

impl From<Song> for Edition {
    fn from(song: Song) -> Self {
        Self { song, setup: Setup::default() }
    }
}

impl Edition {
    /// Opens a file of any format.
    pub fn open(source: Source) -> Result<Self, ReadError> {
        Self::open_with(source, |_| {})
    }

    /// `adjust` changes the setup first: the one that is saved in a song file of our own, or else the default.
    pub fn open_with(source: Source, adjust: impl FnOnce(&mut Setup)) -> Result<Self, ReadError> {
        if file::recognises(&source.bytes) {
            let saved = file::parse(&source.bytes).map_err(|problem| problem.in_file(&source.name))?;
            return saved.read_again(adjust);
        }
        let mut setup = Setup { source: Some(source), ..Setup::default() };
        adjust(&mut setup);
        Self::default().read(setup)
    }

    /// Reads the kept files with the setup as `adjust` leaves it. What the user has done is carried over.
    pub fn read_again(&self, adjust: impl FnOnce(&mut Setup)) -> Result<Self, ReadError> {
        let mut setup = self.setup.clone();
        adjust(&mut setup);
        // Lines are counted in one file, and mean nothing in another.
        if setup.lyrics_source != self.setup.lyrics_source && setup.lyrics_sung_lines == self.setup.lyrics_sung_lines {
            setup.lyrics_sung_lines.clear();
        }
        if setup == self.setup { Ok(self.clone()) } else { self.read(setup) }
    }

    /// What the kept files give if they are read now, where that has other words or notes than this song: it was
    /// saved by an earlier release, or edited by hand. What the user has done is carried over.
    pub fn newer_reading(&self) -> Option<Self> {
        self.setup.source.as_ref()?;
        let lines = |song: &Song| song.lyrics.lines.iter().map(|line| song.lyrics.line_text(line)).collect::<Vec<_>>();
        let new = self.read(self.setup.clone()).ok()?;
        (lines(&new.song) != lines(&self.song) || new.song.notes != self.song.notes).then_some(new)
    }

    fn read(&self, mut setup: Setup) -> Result<Self, ReadError> {
        let read = |choices: &Choices| match &setup.source {
            Some(source) => read_bytes_with(&source.name, &source.bytes, choices),
            None => Ok(self.song.clone()),
        };
        let mut song = match &setup.lyrics_source {
            None => read(&setup.choices)?,
            Some(Source { name, bytes }) => {
                // The part that is to carry the words need have none of its own.
                let any_part = Choices { lyrics_part: None, ..setup.choices.clone() };
                let score = read(&setup.choices).or_else(|_| read(&any_part))?;
                let (encoding, sung_lines) = (setup.lyrics_encoding, setup.lyrics_sung_lines.clone());
                let text = read_bytes_with(name, bytes, &Choices { encoding, sung_lines, ..Choices::default() })?;
                let mut song = if score.notes.is_empty() && !setup.takes.is_empty() {
                    Song { title: score.title, guesses: Vec::new(), ..text.clone() }
                } else {
                    join(&score, &text, setup.choices.lyrics_part).map_err(|problem| problem.in_file(name))?
                };
                song.guesses.extend(text.guesses.into_iter().map(Guess::of_lyrics_file));
                song
            }
        };
        let language = self.song.lyrics.chosen_language().or(song.lyrics.chosen_language());
        song.parts.iter_mut().zip(&self.song.parts).for_each(|(part, was)| part.ignored = was.ignored);
        carry_corrections(&self.song.lyrics.words, &mut song.lyrics.words);
        song.lyrics.choose_language(language);
        setup.source.iter_mut().chain(&mut setup.lyrics_source).for_each(Source::forget_folder);
        Ok(self.with_song(song, setup))
    }

    /// Puts a revised song in this one's place. The arrangement stays if all of its sections can still be found,
    /// and the cues, the accompaniment and the takes stay.
    pub fn with_song(&self, song: Song, mut setup: Setup) -> Self {
        setup.order = self.setup.order.as_ref().and_then(|order| {
            let [old, new] = [&self.song, &song].map(|song| ranked(song.passages().into_iter().map(|p| p.name)));
            if old.len() == new.len() {
                return Some(order.clone());
            }
            let places: HashMap<_, _> = new.iter().zip(0..).collect();
            order.iter().map(|&passage| places.get(old.get(passage)?).copied()).collect()
        });
        (setup.cues, setup.accompaniment) = (self.setup.cues.clone(), self.setup.accompaniment.clone());
        (setup.takes, setup.merged_takes) = (self.setup.takes.clone(), self.setup.merged_takes.clone());
        let mut revised = Self { song, setup };
        if !self.setup.cues.is_empty()
            && let (Ok(old), Ok(new)) = (self.arranged(), revised.arranged())
        {
            crate::cue::follow_renaming(&mut revised.setup.cues, &old, &new);
        }
        revised
    }

    /// Indices into the [`passages`](Song::passages) of the song, as they are performed.
    pub fn order(&self) -> Vec<usize> {
        self.setup.order.clone().unwrap_or_else(|| (0..self.song.passages().len()).collect())
    }

    /// What is performed.
    pub fn arranged(&self) -> Result<Song, InvalidSong> {
        self.arranged_with_origins().map(|(song, _)| song)
    }

    /// Also gives, for each word that is performed, its index in [`song`](Self::song).
    pub fn arranged_with_origins(&self) -> Result<(Song, Vec<usize>), InvalidSong> {
        let (song, origins) = match &self.setup.order {
            Some(order) => arrange(&self.song, order)?,
            None => (self.song.clone(), (0..self.song.lyrics.words.len()).collect()),
        };
        if song.notes.is_empty() && song.lyrics.words.is_empty() && self.setup.takes.is_empty() {
            return Err(InvalidSong::Empty);
        }
        Ok((song, origins))
    }
}

/// Each name, with the count of its earlier uses.
fn ranked(names: impl Iterator<Item = String>) -> Vec<(String, usize)> {
    let mut uses = HashMap::new();
    names.map(|name| (name.clone(), *uses.entry(name).and_modify(|count| *count += 1).or_insert(0))).collect()
}

/// A correction goes to the same use of the same word: the third "read" stays the third.
fn carry_corrections(old: &[Word], new: &mut [Word]) {
    if old.iter().all(|word| word.pronunciation.is_none()) {
        return;
    }
    let [before, after] = [old, new].map(|words| ranked(words.iter().map(Word::spelling)));
    let corrections: HashMap<_, _> = before.iter().zip(old).map(|(key, word)| (key, &word.pronunciation)).collect();
    for (key, word) in after.iter().zip(new) {
        if let Some(Some(correction)) = corrections.get(key) {
            word.pronunciation = Some(correction.clone());
        }
    }
}
