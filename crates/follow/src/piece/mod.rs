//! A song as it is followed: arranged, and timed by its takes.

mod cuts;
mod recorded;
mod tempi;
mod word_spans;

use std::sync::Arc;

use souffleur_song::{Edition, InvalidSong, Quarters, Song, TakenWord};

pub(crate) use self::recorded::Recorded;
use crate::takes::model_index;

/// A word is moved no closer than this to its neighbours.
const SHORTEST_WORD_S: f32 = 0.04;

/// Clones share everything.
#[derive(Clone)]
pub struct Piece {
    song: Arc<Song>,
    pub(crate) recorded: Option<Arc<Recorded>>,
    print: Option<Arc<[u8]>>,
    caveat: Option<&'static str>,
}

impl From<Arc<Song>> for Piece {
    fn from(song: Arc<Song>) -> Self {
        Self { song, recorded: None, print: None, caveat: None }
    }
}

impl Piece {
    /// A score takes the tempo of its takes. Words alone, or nothing, are set to the sound of the model take.
    pub fn new(edition: &Edition) -> Result<Self, InvalidSong> {
        let setup = &edition.setup;
        setup.validate_takes()?;
        let Some(model) = setup.takes.get(model_index(setup)) else { return Ok(Arc::new(edition.arranged()?).into()) };
        let print = Some(model.print.0.clone()).filter(|print| !print.is_empty());
        if !edition.song.notes.is_empty() {
            return Ok(Self { print, ..Arc::new(tempi::as_rehearsed(edition).arranged()?).into() });
        }
        let mut song = edition.arranged()?;
        let (recorded, caveat) = match Recorded::set(&mut song, setup)? {
            Ok(recorded) => (Some(Arc::new(recorded)), None),
            Err(caveat) => (None, Some(caveat)),
        };
        Ok(Self { song: Arc::new(song), recorded, print, caveat })
    }

    /// When [`is_recorded`](Self::is_recorded), it has the take's bars and tempi, and its melody for notes. Its words
    /// are always those of [`Edition::arranged`].
    pub fn song(&self) -> &Arc<Song> {
        &self.song
    }

    /// It is followed by the sound of a take.
    pub fn is_recorded(&self) -> bool {
        self.recorded.is_some()
    }

    /// The moment of the model take that `place` is.
    pub fn recording_s(&self, place: Quarters) -> Option<f64> {
        Some(self.recorded.as_ref()?.cuts.time_s(place))
    }

    /// `None` also for a moment that the arrangement leaves out.
    pub fn place_at_recording_s(&self, time_s: f64) -> Option<Quarters> {
        self.recorded.as_ref()?.cuts.place_at(time_s)
    }

    /// What the song search knows the model take by.
    pub fn print(&self) -> Option<&[u8]> {
        self.print.as_deref()
    }

    /// Why the takes are not followed, for the user.
    pub fn caveat(&self) -> Option<&str> {
        self.caveat
    }

    /// Gives the edition that this piece was made from, with `word` begun at `to`, or as near as its neighbours allow.
    pub fn move_word(&self, edition: &Edition, word: usize, to: Quarters) -> Option<Edition> {
        let (recorded, mut edition) = (self.recorded.as_ref()?, edition.clone());
        let model = model_index(&edition.setup);
        let words = &mut edition.setup.takes.get_mut(model)?.words;
        let mut own_starts_s = words.iter().map(|word| word.start_s).collect();
        let starts_s =
            edition.setup.merged_takes.as_mut().map_or(&mut own_starts_s, |merged| &mut merged.word_starts_s);
        let from = self.song.lyrics.words.get(word)?.start()?;
        let to_s = recorded.cuts.time_s_near(from, to) as f32;
        let index = recorded.taken_words[word].filter(|&index| index < words.len()).unwrap_or_else(|| {
            let earlier = recorded.taken_words[..word].iter().rev().flatten().next();
            let index = earlier.map_or(0, |earlier| earlier + 1).min(words.len());
            words.insert(index, TakenWord { text: self.song.lyrics.words[word].spelling(), ..TakenWord::default() });
            starts_s.insert(index, 0.0);
            index
        });
        let earliest_s = index.checked_sub(1).map_or(0.0, |before| starts_s[before] + SHORTEST_WORD_S);
        let latest_s = starts_s.get(index + 1).map_or(recorded.length_s as f32, |after_s| after_s - SHORTEST_WORD_S);
        let start_s = to_s.min(latest_s).max(earliest_s);
        let end_s = words[index].end_s.max(start_s + 5.0 * SHORTEST_WORD_S);
        starts_s[index] = start_s;
        words[index] = TakenWord { start_s, end_s, confidence: 1.0, corrected: true, ..words[index].clone() };
        Some(edition)
    }
}
