//! Songs for other programs.

mod midi;

use std::ops::Range;

use crate::{Quarters, Song, limits};

/// Allowed for the last timed word of a song without notes.
const LAST_WORD_S: f64 = 2.0;

#[derive(Clone, Copy, Debug, PartialEq, Eq, thiserror::Error)]
#[non_exhaustive]
pub enum WriteError {
    #[error("it has neither notes nor times for its words")]
    Untimed,
    #[error("it would take more than {} bytes, and could not be opened again", limits::FILE_BYTES)]
    TooLarge,
}

impl Song {
    /// When each word is sung: by the written tempo if it is set to notes, or else by its own time. The first word of
    /// a line always has one.
    pub fn word_times_s(&self) -> Result<Vec<Option<Range<f64>>>, WriteError> {
        let words = &self.lyrics.words;
        let mut times = vec![None; words.len()];
        if words.iter().any(|word| word.start().is_some()) {
            let clock = self.clock();
            for (time, word) in times.iter_mut().zip(words) {
                *time = word.start().zip(word.syllables.last()).map(|(start, last)| clock(start)..clock(last.end));
            }
        } else {
            let mut next_s = None;
            for (time, word) in times.iter_mut().zip(words).rev() {
                *time = word.time_s.map(|start_s| start_s..next_s.replace(start_s).unwrap_or(start_s + LAST_WORD_S));
            }
            next_s.ok_or(WriteError::Untimed)?;
        }
        let mut latest_s = 0.0;
        for line in &self.lyrics.lines {
            times[line.words.start].get_or_insert(latest_s..latest_s);
            latest_s = times[line.words.clone()].iter().flatten().fold(latest_s, |latest, time| time.start.max(latest));
        }
        Ok(times)
    }

    /// From a place to its time in seconds, at the written tempo.
    pub fn clock(&self) -> impl Fn(Quarters) -> f64 {
        let mut marks = vec![(Quarters(0.0), 0.0, self.written_bpm_at(Quarters(0.0)))];
        let time_s =
            |(start, start_s, bpm): (Quarters, f64, f64), place: Quarters| start_s + (place - start).0 * 60.0 / bpm;
        for tempo in &self.tempi {
            marks.push((tempo.start, time_s(marks[marks.len() - 1], tempo.start), tempo.bpm));
        }
        move |place| time_s(marks[marks.partition_point(|mark| mark.0 <= place).saturating_sub(1)], place)
    }
}
