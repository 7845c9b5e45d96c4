//! What the user has chosen: the sources, and who sings each phrase where.

mod file;
mod phrases;

use std::io;
use std::path::{Path, PathBuf};
use std::sync::Arc;

pub use phrases::{Phrase, Placement};
use souffleur_song::{Line, Lyrics, Section, Song, Word, pronounce};

use crate::error::{ChorusError, Result};
use crate::files::resolved;

/// How project files are named.
pub const PROJECT_EXTENSION: &str = "chorus";

/// A take is known by its index in [`takes`](Self::takes). A clone is cheap, so to undo is to keep the old value.
/// An edit of a take, a phrase or a word that is not there does nothing.
#[derive(Clone, Debug, PartialEq)]
pub struct Project {
    /// Empty until one is chosen.
    pub backing: PathBuf,
    /// A CSV file of names and figures.
    pub figures: Option<PathBuf>,
    /// The backing's level in the mix.
    pub backing_db: f32,
    takes: Arc<Vec<PathBuf>>,
    lyrics: Arc<Song>,
    phrases: Arc<Vec<Phrase>>,
}

impl Default for Project {
    fn default() -> Self {
        Self {
            backing: PathBuf::new(),
            figures: None,
            backing_db: 0.0,
            takes: Arc::default(),
            lyrics: Arc::default(),
            phrases: Arc::new(vec![Phrase::default()]),
        }
    }
}

impl Project {
    pub fn takes(&self) -> &[PathBuf] {
        &self.takes
    }

    /// Gives its index. A file that is a take already is not added again.
    pub fn add_take(&mut self, path: PathBuf) -> usize {
        self.take_at(&path).unwrap_or_else(|| {
            Arc::make_mut(&mut self.takes).push(path);
            self.takes.len() - 1
        })
    }

    /// Later takes move up by one.
    pub fn remove_take(&mut self, take: usize) {
        if take >= self.takes.len() {
            return;
        }
        Arc::make_mut(&mut self.takes).remove(take);
        for phrase in Arc::make_mut(&mut self.phrases) {
            phrase.singers.retain(|singer| singer.take != take);
            phrase.singers.iter_mut().filter(|singer| singer.take > take).for_each(|singer| singer.take -= 1);
        }
    }

    /// Gives a take another file, unless that is another take's. It keeps its places.
    pub fn relink_take(&mut self, take: usize, path: PathBuf) {
        if take < self.takes.len() && self.take_at(&path).is_none() {
            Arc::make_mut(&mut self.takes)[take] = path;
        }
    }

    fn take_at(&self, path: &Path) -> Option<usize> {
        let place = resolved(path);
        self.takes.iter().position(|take| resolved(take) == place)
    }

    /// The file's name without its extension. Of takes that share a name, the later get `-2`, `-3` and so on.
    pub fn take_name(&self, take: usize) -> String {
        let Some(path) = self.takes.get(take) else { return String::new() };
        let name = path.file_stem().unwrap_or_default().to_string_lossy();
        match self.takes[..take].iter().filter(|earlier| earlier.file_stem() == path.file_stem()).count() {
            0 => name.into_owned(),
            namesakes => format!("{name}-{}", namesakes + 1),
        }
    }

    /// Words, lines and sections, and no notes. It may have no words.
    pub fn lyrics(&self) -> &Song {
        &self.lyrics
    }

    /// Takes the words of `song`. Phrases stay on their words, as far as those can be found again.
    pub fn set_lyrics(&mut self, song: &Song) {
        let lines = &song.lyrics.lines;
        let ends = song.sections.iter().skip(1).map(|next| next.first_line).chain([lines.len()]);
        let sung = song.sections.iter().zip(ends).filter(|(section, end)| section.first_line < *end);
        let lyrics = Song {
            title: song.title.clone(),
            lyrics: plain_words(&song.lyrics),
            sections: sung.map(|(section, _)| Section { start: Default::default(), ..section.clone() }).collect(),
            ..Song::default()
        };
        let old = std::mem::replace(&mut self.lyrics, Arc::new(lyrics));
        self.carry_phrases(&old.lyrics.words);
    }

    /// Whether what was prepared for `other` serves this project too.
    pub fn has_same_sources(&self, other: &Self) -> bool {
        (&self.backing, &self.takes, &self.lyrics) == (&other.backing, &other.takes, &other.lyrics)
    }

    /// Refuses an output that would take the place of a source.
    pub(crate) fn guard_sources(&self, output: &Path) -> Result<()> {
        // Without regard to case, as some file systems go.
        let identity = |path: &Path| resolved(path).to_string_lossy().to_lowercase();
        let place = identity(output);
        if self.takes.iter().chain([&self.backing]).chain(&self.figures).any(|source| identity(source) == place) {
            return Err(ChorusError::unwritable(output, io::Error::other("it is one of the project's sources")));
        }
        Ok(())
    }
}

/// Without notes, times and chords. Text without spaces is cut into the parts at which a phrase may begin.
fn plain_words(lyrics: &Lyrics) -> Lyrics {
    let (sung, mut plain) = (pronounce(lyrics), Lyrics::default());
    for line in &lyrics.lines {
        let first = plain.words.len();
        for (word, sung) in lyrics.words.iter().zip(&sung).skip(line.words.start).take(line.words.len()) {
            let part = |text: &str| Word { text: text.to_owned(), ..Word::default() };
            if sung.phrases.is_empty() || word.correction().is_some() {
                plain.words.push(Word { pronunciation: word.pronunciation.clone(), ..part(&word.text) });
            } else {
                let texts = sung.phrases.iter().map(|phrase| &word.text[phrase.text.clone()]);
                plain.words.extend(texts.filter(|text| !text.is_empty()).map(part));
            }
        }
        plain.lines.push(Line { words: first..plain.words.len() });
    }
    plain.choose_language(lyrics.chosen_language());
    plain
}
