//! The project file: JSON that a person can read and edit. Words and lines are counted from 1.

use std::collections::{BTreeMap, HashMap};
use std::io;
use std::path::{Component, Path, PathBuf};
use std::sync::Arc;

use serde::{Deserialize, Serialize};
use souffleur_song::{Language, Line, Section, Song, Word};

use super::{Phrase, Placement, Project};
use crate::error::{ChorusError, Result};
use crate::files::{in_resolved_folder, read_document, resolved, write_document};

const VERSION: u64 = 1;
const BACKING_DB: std::ops::RangeInclusive<f32> = -120.0..=24.0;

/// A field that we do not know is refused: it would be lost when the project is saved.
#[derive(Default, Serialize, Deserialize)]
#[serde(default, deny_unknown_fields)]
struct Stored {
    souffleur_chorus: u64,
    title: String,
    backing: Option<String>,
    backing_db: f32,
    takes: Vec<String>,
    #[serde(skip_serializing_if = "Option::is_none")]
    figures: Option<String>,
    #[serde(skip_serializing_if = "Option::is_none")]
    language: Option<Language>,
    lyrics: Vec<String>,
    /// By the line at which each begins.
    #[serde(skip_serializing_if = "BTreeMap::is_empty")]
    sections: BTreeMap<usize, String>,
    /// By word.
    #[serde(skip_serializing_if = "BTreeMap::is_empty")]
    pronunciations: BTreeMap<usize, String>,
    phrases: Vec<StoredPhrase>,
}

#[derive(Default, Serialize, Deserialize)]
#[serde(default, deny_unknown_fields)]
struct StoredPhrase {
    #[serde(skip_serializing_if = "Option::is_none")]
    word: Option<usize>,
    #[serde(skip_serializing_if = "Option::is_none")]
    start_s: Option<f64>,
    singers: Vec<StoredSinger>,
}

#[derive(Serialize, Deserialize)]
#[serde(deny_unknown_fields)]
struct StoredSinger {
    take: String,
    #[serde(default)]
    depth: f32,
    #[serde(default)]
    pan: f32,
}

/// A place in the file, and what is wrong there.
type Checked<T> = std::result::Result<T, (String, String)>;

impl Project {
    /// Its paths become absolute. The files that they name need not exist.
    pub fn open(path: &Path) -> Result<Self> {
        let bytes = read_document(path)?;
        let (text, _) = souffleur_song::decode_text(&bytes);
        if !text.contains("\"souffleur_chorus\"") {
            return Err(ChorusError::unsupported(path, "it is not a Souffleur chorus project"));
        }
        let damaged = |error: serde_json::Error| {
            let place = format!("line {} column {}", error.line(), error.column());
            ChorusError::malformed(path, &place, error.to_string().trim_end_matches(&format!(" at {place}")))
        };
        #[derive(Deserialize)]
        struct Header {
            souffleur_chorus: u64,
        }
        let Header { souffleur_chorus: version } = serde_json::from_str(&text).map_err(damaged)?;
        if version > VERSION {
            let cause = format!(
                "it is a chorus project of version {version}, and this release reads up to version {VERSION}; \
                 update Souffleur"
            );
            return Err(ChorusError::unsupported(path, cause));
        }
        let stored: Stored = serde_json::from_str(&text).map_err(damaged)?;
        stored.into_project(&folder_of(path)).map_err(|(place, cause)| ChorusError::malformed(path, place, cause))
    }

    /// The file takes its place only when it is complete. Paths are stored relative to it.
    pub fn save(&self, path: &Path) -> Result<()> {
        self.guard_sources(path)?;
        let text = self.stored(&folder_of(path)).and_then(|stored| Ok(serde_json::to_string_pretty(&stored)?));
        write_document(path, (text.map_err(|cause| ChorusError::unwritable(path, cause))? + "\n").as_bytes())
    }

    fn stored(&self, folder: &Path) -> io::Result<Stored> {
        let mut takes: Vec<String> = Vec::new();
        for take in self.takes.iter() {
            let mut name = relative(take, folder)?;
            // Singers go by these names, so a file that was listed under two must keep two.
            while takes.contains(&name) {
                name.insert_str(name.rfind(std::path::is_separator).map_or(0, |slash| slash + 1), "./");
            }
            takes.push(name);
        }
        let Song { title, lyrics, sections, .. } = &*self.lyrics;
        let sections = sections.iter().filter(|section| section.first_line < lyrics.lines.len());
        let singer =
            |&Placement { take, depth, pan }: &Placement| StoredSinger { take: takes[take].clone(), depth, pan };
        let phrase = |phrase: &Phrase| StoredPhrase {
            word: (phrase.start_s.is_none() && !lyrics.words.is_empty()).then_some(phrase.first_word + 1),
            start_s: phrase.start_s,
            singers: phrase.singers.iter().map(singer).collect(),
        };
        let correction = |(word, number): (&Word, usize)| Some((number, word.pronunciation.clone()?));
        Ok(Stored {
            souffleur_chorus: VERSION,
            title: title.clone(),
            backing: (self.backing != Path::new("")).then(|| relative(&self.backing, folder)).transpose()?,
            backing_db: self.backing_db.max(*BACKING_DB.start()).min(*BACKING_DB.end()),
            figures: self.figures.as_ref().map(|figures| relative(figures, folder)).transpose()?,
            language: lyrics.language,
            lyrics: lyrics.lines.iter().map(|line| lyrics.line_text(line)).collect(),
            sections: sections.map(|section| (section.first_line + 1, section.name.clone())).collect(),
            pronunciations: lyrics.words.iter().zip(1..).filter_map(correction).collect(),
            phrases: self.phrases.iter().map(phrase).collect(),
            takes,
        })
    }
}

impl Stored {
    fn into_project(self, folder: &Path) -> Checked<Project> {
        if !BACKING_DB.contains(&self.backing_db) {
            return Err(("backing_db".into(), format!("{} is not from -120 to 24", self.backing_db)));
        }
        let mut takes = HashMap::new();
        for (index, take) in self.takes.iter().enumerate() {
            if takes.insert(take.as_str(), index).is_some() {
                return Err((format!("take {}", index + 1), format!("\"{take}\" is listed twice")));
            }
        }
        let lyrics = self.song()?;
        let mut phrases: Vec<Phrase> = Vec::new();
        for (stored, number) in self.phrases.iter().zip(1..) {
            let phrase = stored.checked(phrases.last(), lyrics.lyrics.words.len(), &takes);
            let phrase = phrase.map_err(|cause| (format!("phrase {number}"), cause))?;
            if phrases.is_empty() && (phrase.first_word > 0 || phrase.start_s.is_some()) {
                phrases.push(Phrase::default());
            }
            phrases.push(phrase);
        }
        phrases.resize(phrases.len().max(1), Phrase::default());
        let absolute = |path: &String| in_resolved_folder(&folder.join(PathBuf::from_iter(Path::new(path))));
        Ok(Project {
            backing: self.backing.as_ref().map(absolute).unwrap_or_default(),
            figures: self.figures.as_ref().map(absolute),
            backing_db: self.backing_db,
            takes: Arc::new(self.takes.iter().map(absolute).collect()),
            lyrics: Arc::new(lyrics),
            phrases: Arc::new(phrases),
        })
    }

    fn song(&self) -> Checked<Song> {
        let mut song = Song { title: self.title.clone(), ..Song::default() };
        let lyrics = &mut song.lyrics;
        lyrics.language = self.language;
        for (line, number) in self.lyrics.iter().zip(1..) {
            if let Some(name) = self.sections.get(&number) {
                song.sections.push(Section {
                    name: name.clone(),
                    first_line: lyrics.lines.len(),
                    ..Section::default()
                });
            }
            let first = lyrics.words.len();
            lyrics.words.extend(line.split_whitespace().map(|text| Word { text: text.into(), ..Word::default() }));
            if lyrics.words.len() > first {
                lyrics.lines.push(Line { words: first..lyrics.words.len() });
            }
        }
        if let Some(line) = self.sections.keys().find(|line| !(1..=self.lyrics.len()).contains(line)) {
            return Err(("sections".into(), format!("the lyrics have no line {line}")));
        }
        for (&number, pronunciation) in &self.pronunciations {
            let word = lyrics.words.get_mut(number.wrapping_sub(1));
            let word = word.ok_or_else(|| ("pronunciations".into(), format!("the lyrics have no word {number}")))?;
            word.pronunciation = Some(pronunciation.clone());
        }
        song.validate().map_err(|cause| ("lyrics".into(), cause.to_string()))?;
        Ok(song)
    }
}

impl StoredPhrase {
    fn checked(
        &self,
        before: Option<&Phrase>,
        words: usize,
        takes: &HashMap<&str, usize>,
    ) -> std::result::Result<Phrase, String> {
        let (first_word, start_s) = match (self.word, self.start_s) {
            (Some(_), Some(_)) => return Err("it has both a word and a start_s".into()),
            (Some(word), _) if !(1..=words.max(1)).contains(&word) => {
                return Err(format!("it begins at word {word}, and the lyrics have {words} words, counted from 1"));
            }
            (_, Some(start_s)) if start_s < 0.0 => return Err("it begins before the backing".into()),
            (word, start_s) => (word.map_or(0, |word| word - 1), start_s.filter(|&start_s| start_s > 0.0)),
        };
        if before.is_some_and(|before| (before.first_word, before.start_s) >= (first_word, start_s)) {
            return Err("it does not begin after the phrase before".into());
        }
        let mut singers: Vec<Placement> = Vec::new();
        for &StoredSinger { take: ref name, depth, pan } in &self.singers {
            let take = *takes.get(name.as_str()).ok_or_else(|| format!("\"{name}\" is not one of the takes"))?;
            if singers.iter().any(|singer| singer.take == take) {
                return Err(format!("\"{name}\" is on the stage twice"));
            }
            if !(0.0..=1.0).contains(&depth) {
                return Err(format!("the depth of \"{name}\" is {depth}, and not from 0 to 1"));
            }
            if !(-1.0..=1.0).contains(&pan) {
                return Err(format!("the pan of \"{name}\" is {pan}, and not from -1 to 1"));
            }
            singers.push(Placement { take, depth, pan });
        }
        Ok(Phrase { first_word, start_s, singers })
    }
}

fn folder_of(project: &Path) -> PathBuf {
    resolved(project).parent().map(Path::to_owned).unwrap_or_default()
}

/// With forward slashes on every system. A file that shares no folder with the project keeps its whole path.
fn relative(path: &Path, folder: &Path) -> io::Result<String> {
    let path = in_resolved_folder(path);
    let text = path.to_str().ok_or_else(|| io::Error::other(format!("the name {} is not Unicode", path.display())))?;
    let shared: Vec<_> = path.components().zip(folder.components()).take_while(|(a, b)| a == b).collect();
    let ups = folder.components().count() - shared.len();
    if ups > 0 && !shared.iter().any(|(part, _)| matches!(part, Component::Normal(_))) {
        return Ok(text.to_owned());
    }
    let downs = path.iter().skip(shared.len()).filter_map(|name| name.to_str());
    Ok(std::iter::repeat_n("..", ups).chain(downs).collect::<Vec<_>>().join("/"))
}
