//! What is done to a take. Each step looks in the cache first, and audio is held only while its take is worked on.

use std::path::Path;
use std::sync::OnceLock;

use souffleur_song::Song;

use super::cache::{Cache, Key};
use super::source::{self, Flaws};
use super::track::Track;
use super::workers::{part, report};
use crate::error::{ChorusError, Result};
use crate::{Audio, Backing, LineUp, NotLinedUp, Progress, Sung, line_up_voices, transpose};

pub(super) struct Steps<'a> {
    pub(super) cache: Cache,
    backing_path: &'a Path,
    backing_key: Key,
    lyrics: Option<&'a Song>,
    /// Not read and analysed if the cache has everything.
    backing: OnceLock<std::result::Result<Backing, String>>,
}

/// A take that has been compared with the backing.
pub(super) struct Take<'a> {
    pub(super) path: &'a Path,
    key: Key,
    /// `None` if the backing is not heard in it.
    pub(super) line_up: Option<LineUp>,
    pub(super) flaws: Flaws,
}

/// The audio of one take, as far as a step has needed it.
#[derive(Default)]
pub(super) struct Held {
    recorded: Option<Audio>,
    voice: Option<Audio>,
}

impl<'a> Steps<'a> {
    /// With a cache that keeps nothing.
    pub(super) fn new(backing_path: &'a Path, lyrics: Option<&'a Song>) -> Result<Self> {
        let backing_key = Key::of_file(backing_path)?;
        Ok(Self { cache: Cache::default(), backing_path, backing_key, lyrics, backing: OnceLock::new() })
    }

    /// Reads the backing now, so that a bad one is the error of the whole work.
    pub(super) fn read_backing(&self, progress: Progress) -> Result<Flaws> {
        let (audio, flaws) = source::read(self.backing_path, 1, progress)?;
        self.backing.get_or_init(|| Ok(Backing::new(audio)));
        Ok(flaws)
    }

    fn backing(&self) -> Result<&Backing> {
        let read = || source::read(self.backing_path, 1, &|_| true).map_err(|error| error.to_string());
        let backing = self.backing.get_or_init(|| read().map(|(audio, _)| Backing::new(audio)));
        backing.as_ref().map_err(|problem| ChorusError::Incomplete(problem.clone()))
    }

    /// In stereo.
    pub(super) fn backing_track(&self, progress: Progress) -> Result<(Track, Flaws)> {
        let [track_key, flaws_key] = ["stereo", "flaws"].map(|result| self.backing_key.and(result));
        if let Some(kept) = self.cache.track(track_key).zip(self.cache.read_value(flaws_key)) {
            return Ok(kept);
        }
        let (audio, flaws) = source::read(self.backing_path, 2, progress)?;
        self.cache.write_value(flaws_key, &flaws)?;
        Ok((self.cache.write_track(track_key, audio.rate_hz, 2, &audio.samples)?, flaws))
    }

    pub(super) fn line_up<'p>(&self, path: &'p Path, held: &mut Held, progress: Progress) -> Result<Take<'p>> {
        let key = self.backing_key.and_key(Key::of_file(path)?);
        if let Some((line_up, flaws)) = self.cache.read_value(key) {
            return Ok(Take { path, key, line_up, flaws });
        }
        let (audio, flaws) = source::read(path, 1, &part(progress, 0.0, 0.3))?;
        let line_up = match self.backing()?.line_up(&audio, &part(progress, 0.3, 1.0)) {
            Ok(line_up) => Some(line_up),
            Err(NotLinedUp::Cancelled) => return Err(ChorusError::Cancelled),
            Err(_) => None,
        };
        held.recorded = Some(audio);
        self.cache.write_value(key, &(&line_up, flaws))?;
        Ok(Take { path, key, line_up, flaws })
    }

    /// In the take's own time and key.
    fn voice<'h>(&self, take: &Take, held: &'h mut Held, progress: Progress) -> Result<&'h Audio> {
        let voice = match (held.voice.take(), held.recorded.take()) {
            (Some(voice), _) => voice,
            (None, recorded) => {
                let read = || source::read(take.path, 1, &part(progress, 0.0, 0.1)).map(|(audio, _)| audio);
                let recorded = recorded.map_or_else(read, Ok)?;
                match &take.line_up {
                    Some(line_up) => self.backing()?.remove_from(&recorded, line_up, &part(progress, 0.1, 1.0))?,
                    None => recorded,
                }
            }
        };
        Ok(held.voice.insert(voice))
    }

    fn sung_key(&self, take: &Take) -> Key {
        take.key.and(&("sung", self.lyrics.map(|song| &song.lyrics)))
    }

    pub(super) fn hear(&self, take: &Take, held: &mut Held, progress: Progress) -> Result<Sung> {
        let key = self.sung_key(take);
        if let Some(sung) = self.cache.read(key).and_then(|bytes| Sung::from_bytes(&bytes)) {
            return Ok(sung);
        }
        let voice = self.voice(take, held, &part(progress, 0.0, 0.5))?;
        let sung = Sung::hear(voice, self.lyrics, &part(progress, 0.5, 1.0))?;
        self.cache.write(key, &sung.to_bytes())?;
        Ok(sung)
    }

    /// The voice in the backing's time, key and rate.
    pub(super) fn voice_track(
        &self,
        take: &Take,
        line_up: &LineUp,
        backing: &Track,
        mut held: Held,
        progress: Progress,
    ) -> Result<Track> {
        let key = take.key.and(&("voice", line_up));
        if let Some(track) = self.cache.track(key) {
            return Ok(track);
        }
        let voice = self.voice(take, &mut held, &part(progress, 0.0, 0.5))?;
        report(progress, 0.5)?;
        let moved = (line_up.semitones != 0).then(|| transpose(voice, -f32::from(line_up.semitones)));
        report(progress, 0.8)?;
        let length_s = backing.length_s();
        let mut aligned = line_up.in_backing_time(moved.as_ref().unwrap_or(voice), backing.rate_hz, length_s).samples;
        aligned.resize(backing.frames, 0.0);
        self.cache.write_track(key, backing.rate_hz, 1, &aligned)
    }

    /// A line-up for each of `heard`. Those without the backing in them go by their melody and words.
    pub(super) fn settle(&self, heard: &[(&Take, &Sung)], progress: Progress) -> Result<Vec<Option<LineUp>>> {
        let placed: Vec<_> = heard.iter().filter_map(|(take, sung)| Some((*sung, take.line_up.as_ref()?))).collect();
        let bare: Vec<_> = heard.iter().filter(|(take, _)| take.line_up.is_none()).map(|(_, sung)| *sung).collect();
        let key = heard.iter().fold(self.backing_key.and("bare"), |key, (take, _)| key.and_key(self.sung_key(take)));
        let found: Vec<Option<LineUp>> = match self.cache.read_value(key) {
            Some(found) => found,
            None if bare.is_empty() => Vec::new(),
            None => {
                let (backing, _) = source::read(self.backing_path, 1, &part(progress, 0.0, 0.1))?;
                let found = line_up_voices(&backing, &placed, &bare, &part(progress, 0.1, 1.0))?;
                self.cache.write_value(key, &found)?;
                found
            }
        };
        let mut found = found.into_iter();
        Ok(heard.iter().map(|(take, _)| take.line_up.clone().or_else(|| found.next().flatten())).collect())
    }
}

impl Take<'_> {
    /// For a take that could not be lined up.
    pub(super) fn why_left_out(&self, sung: &Sung) -> String {
        match sung.height() {
            Some(_) => {
                format!("{} is some other song: neither the backing nor its melody is in it", self.path.display())
            }
            None => {
                format!("{} is some other song, or silent: it has neither the backing nor a voice", self.path.display())
            }
        }
    }
}
