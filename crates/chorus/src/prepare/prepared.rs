//! What preparation leaves in memory. The audio stays in the cache.

use std::io;
use std::ops::Range;
use std::path::Path;

use souffleur_song::{Edition, Song};

use super::track::{LEVELS_PER_S, Track};
use crate::error::{ChorusError, Result};
use crate::files::write_document;
use crate::{Consensus, Likeness, LineUp, Phrase, Project, Sung};

/// A phrase begins at most so long before its first word, which leaves room for the breath.
const LONGEST_LEAD_S: f64 = 0.8;
/// A word's time may be out by so much, and consonants come before it.
const WORD_SLACK_S: f64 = 0.15;
/// The quiet must last about as long as a fade.
const QUIET_CELLS: usize = 4;

/// A take that belongs to the song.
#[derive(Clone, Debug)]
pub struct Singer {
    pub name: String,
    pub line_up: LineUp,
    /// From 0 for a voice that sounds low to 1 for one that sounds high. `None` if nobody sings.
    pub height: Option<f32>,
    pub(crate) voice: Track,
}

#[derive(Clone, Debug)]
pub struct Prepared {
    /// For each take of the project, its singer or a sentence that says why it is left out.
    pub takes: Vec<std::result::Result<Singer, String>>,
    pub warnings: Vec<String>,
    pub(crate) backing: Track,
    pub(crate) likeness: Likeness,
    consensus: Consensus,
    /// The power of all voices together, each at the same loudness.
    activity: Vec<f32>,
}

impl Prepared {
    /// `sung` has an item for each singer among `takes`.
    pub(super) fn new(
        backing: Track,
        takes: Vec<std::result::Result<Singer, String>>,
        sung: &[&Sung],
        lyrics: Option<&Song>,
        mut warnings: Vec<String>,
    ) -> Self {
        let mut activity = vec![0.0; backing.levels.len()];
        for Singer { name, height, voice, .. } in takes.iter().flatten() {
            let Some(loudness) = height.and(voice.loudness) else {
                warnings.push(format!("no singing is heard in {name}"));
                continue;
            };
            activity.iter_mut().zip(&voice.levels).for_each(|(sum, level)| *sum += level.power / loudness.powi(2));
        }
        let placed: Vec<_> = sung.iter().zip(takes.iter().flatten()).map(|(sung, of)| (*sung, &of.line_up)).collect();
        let consensus = Consensus::of(&placed, lyrics, backing.length_s());
        Self { likeness: Likeness::of(sung), consensus, takes, warnings, backing, activity }
    }

    /// The backing's, and so the mix's.
    pub fn length_s(&self) -> f64 {
        self.backing.length_s()
    }

    /// The backing's, and so the mix's.
    pub fn rate_hz(&self) -> u32 {
        self.backing.rate_hz
    }

    pub fn singer(&self, take: usize) -> Option<&Singer> {
        self.takes.get(take)?.as_ref().ok()
    }

    pub fn consensus(&self) -> &Consensus {
        &self.consensus
    }

    /// The consensus counts only the takes that belong to the song.
    pub fn consensus_index(&self, take: usize) -> Option<usize> {
        self.singer(take).map(|_| self.takes[..take].iter().flatten().count())
    }

    pub fn word_start_s(&self, word: usize) -> Option<f64> {
        self.consensus.words().get(word).map(|word| word.start_s)
    }

    /// One for each phrase. Together they cover the backing, and each begins where the singers are quietest.
    pub fn phrase_times_s(&self, project: &Project) -> Vec<Range<f64>> {
        let mut edges_s = vec![0.0];
        for phrase in project.phrases().iter().skip(1) {
            edges_s.push(self.phrase_start_s(phrase).max(edges_s[edges_s.len() - 1]).min(self.length_s()));
        }
        edges_s.push(self.length_s());
        edges_s.windows(2).map(|edges_s| edges_s[0]..edges_s[1]).collect()
    }

    fn phrase_start_s(&self, phrase: &Phrase) -> f64 {
        if let Some(start_s) = phrase.start_s {
            return start_s;
        }
        let Some([before, word]) = self.consensus.words().get(phrase.first_word.saturating_sub(1)..=phrase.first_word)
        else {
            return self.length_s();
        };
        let middle_s = before.start_s.midpoint(before.end_s);
        let earliest_s = (before.end_s - WORD_SLACK_S).max(middle_s).max(word.start_s - LONGEST_LEAD_S);
        let cell = |time_s: f64| (time_s * LEVELS_PER_S as f64).round() as usize;
        let power = |cell: &usize| {
            self.activity.iter().skip(cell.saturating_sub(QUIET_CELLS / 2)).take(QUIET_CELLS).sum::<f32>()
        };
        let quietest = (cell(earliest_s)..=cell(word.start_s)).min_by(|a, b| power(a).total_cmp(&power(b)));
        quietest.map_or(word.start_s, |cell| cell as f64 / LEVELS_PER_S as f64)
    }

    /// The melody and the timed lyrics that the takes agree on.
    pub fn to_song(&self, project: &Project) -> Result<Song> {
        let named = project.backing.file_stem().unwrap_or_default().to_string_lossy();
        let title = Some(project.lyrics().title.as_str()).filter(|title| !title.is_empty()).unwrap_or(&named);
        self.consensus.to_song(title).ok_or_else(|| ChorusError::Incomplete("no singing is heard in any take".into()))
    }

    /// Writes [`to_song`](Self::to_song) as a song file, for the live follower.
    pub fn save_song(&self, project: &Project, path: &Path) -> Result<()> {
        project.guard_sources(path)?;
        let bytes = Edition::from(self.to_song(project)?).to_file();
        write_document(path, &bytes.map_err(|cause| ChorusError::unwritable(path, io::Error::other(cause)))?)
    }
}
