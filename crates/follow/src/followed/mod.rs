//! The course of one performance, kept so that a DAW's grid can be fitted to it.

mod beats;
mod grid;

use std::collections::VecDeque;

use souffleur_song::{Line, Quarters, Section, Song, Syllable, Word, WriteError};

use self::grid::Grid;
use crate::{Estimate, GateState};

/// Beats are read off between moments, which also evens out the jitter of single frames.
const MOMENT_S: f64 = 0.075;
/// Four hours.
const MOST_MOMENTS: usize = 180_000;

#[derive(Clone, Copy, Debug)]
struct Moment {
    time_s: f64,
    /// `None` unless locked, like `word`.
    quarter: Option<f32>,
    word: Option<u32>,
    beat_phase: Option<f32>,
    tempo_bpm: f32,
}

#[derive(Clone, Debug, Default)]
pub struct Followed {
    moments: VecDeque<Moment>,
    has_locked: bool,
}

impl Followed {
    /// The estimate's `time_s` is its time in the tempo map. An earlier time than the last replaces what came after
    /// it, as a new take on the same track does.
    pub fn push(&mut self, estimate: &Estimate) {
        if !(estimate.time_s.is_finite() && estimate.time_s >= 0.0) {
            return;
        }
        while self.moments.pop_back_if(|last| last.time_s >= estimate.time_s).is_some() {}
        let locked = estimate.state == GateState::Locked;
        let moment = Moment {
            time_s: estimate.time_s,
            quarter: estimate.guess.quarter.filter(|_| locked).map(|quarter| quarter.0 as f32),
            word: estimate.guess.word.filter(|_| locked).map(|word| word as u32),
            beat_phase: estimate.beat_phase,
            tempo_bpm: estimate.tempo_bpm,
        };
        self.has_locked |= locked;
        if self.moments.back().is_some_and(|last| moment.time_s - last.time_s < MOMENT_S && moment.word == last.word) {
            return;
        }
        if self.moments.len() == MOST_MOMENTS {
            self.moments.pop_front();
        }
        self.moments.push_back(moment);
    }

    pub fn clear(&mut self) {
        *self = Self::default();
    }

    /// Nothing has been followed yet, so there is no tempo map.
    pub fn is_empty(&self) -> bool {
        !self.has_locked
    }

    /// A MIDI file without notes, whose beats and bars fall where they were played. Sections are its markers, or
    /// lines if the song has no sections, and the words are its lyrics.
    pub fn to_midi(&self, song: &Song) -> Result<Vec<u8>, WriteError> {
        if self.is_empty() {
            return Err(WriteError::Untimed);
        }
        self.as_played(song).to_midi()
    }

    fn as_played(&self, song: &Song) -> Song {
        let moments: Vec<Moment> = self.moments.iter().copied().collect();
        let beats = if song.notes.is_empty() { beats::by_pulse(&moments) } else { beats::by_score(&moments, song) };
        let grid = Grid::through(&beats, moments.last().map_or(0.0, |last| last.time_s));
        let mut played = Song { title: song.title.clone(), length: grid.length, ..Song::default() };
        let (mut last_word, mut last_line, mut last_marker) = (None, None, None);
        for moment in &moments {
            let place = grid.place_at(moment.time_s);
            let word = moment.word.map(|word| word as usize).filter(|&word| word < song.lyrics.words.len());
            let line = word.and_then(|word| song.lyrics.line_of_word(word));
            if let Some((marker, name, start)) = marker_at(song, moment, line).filter(|m| Some(m.0) != last_marker) {
                // The moment is a little past the marker's own place, which the score tells exactly.
                let past = moment.quarter.zip(start).map(|(now, start)| f64::from(now) - start.0);
                let start = grid.snapped(place - Quarters(past.filter(|&past| past < 1.0).unwrap_or(0.0)));
                played.sections.push(Section { name, start, first_line: 0 });
                last_marker = Some(marker);
            }
            if let Some(index) = word.filter(|_| word != last_word) {
                add_word(&mut played, &song.lyrics.words[index].text, place, line != last_line);
                (last_word, last_line) = (word, line);
            }
        }
        Song { bars: grid.bars, tempi: grid.tempi, ..played }
    }
}

/// The index, name and written place of the section, or else the line, that `moment` is in.
fn marker_at(song: &Song, moment: &Moment, line: Option<usize>) -> Option<(usize, String, Option<Quarters>)> {
    if song.sections.is_empty() {
        let words = &song.lyrics.lines[line?];
        return Some((line?, song.lyrics.line_text(words), song.lyrics.words[words.words.start].start()));
    }
    let index = match moment.quarter {
        Some(quarter) => song.section_at(Quarters(quarter.into()))?,
        None => song.sections.partition_point(|section| Some(section.first_line) <= line).checked_sub(1)?,
    };
    Some((index, song.sections[index].name.clone(), Some(song.sections[index].start)))
}

fn add_word(played: &mut Song, text: &str, place: Quarters, begins_line: bool) {
    let lyrics = &mut played.lyrics;
    let index = lyrics.words.len();
    let syllables = vec![Syllable { text: text.into(), start: place, end: place }];
    lyrics.words.push(Word { text: text.into(), syllables, ..Word::default() });
    match lyrics.lines.last_mut().filter(|_| !begins_line) {
        Some(line) => line.words.end += 1,
        None => lyrics.lines.push(Line { words: index..index + 1 }),
    }
}

#[cfg(test)]
mod tests {
    use souffleur_song::{Bar, Note};

    use super::*;

    /// Eight bars of three, with a section at the fifth.
    fn waltz() -> Song {
        let bar = |index: u32| Bar {
            start: Quarters(3.0 * f64::from(index)),
            number: index + 1,
            beats: 3,
            beat_unit: 4,
            ..Bar::default()
        };
        let section = |name: &str, start| Section { name: name.into(), start: Quarters(start), first_line: 0 };
        Song {
            length: Quarters(24.0),
            notes: vec![Note::default()],
            bars: (0..8).map(bar).collect(),
            sections: vec![section("A", 0.0), section("B", 12.0)],
            ..Song::default()
        }
    }

    fn follow(seconds: f64, quarter_at: impl Fn(f64) -> Option<f64>) -> Followed {
        let mut followed = Followed::default();
        for time_s in (1..(seconds * 50.0) as u32).map(|frame| f64::from(frame) / 50.0) {
            let mut estimate = Estimate { time_s, tempo_bpm: 100.0, ..Estimate::default() };
            estimate.guess.quarter = quarter_at(time_s).map(Quarters);
            estimate.state = if quarter_at(time_s).is_some() { GateState::Locked } else { GateState::Unsure };
            followed.push(&estimate);
        }
        followed
    }

    fn time_s(map: &Song, place: Quarters) -> f64 {
        let ends = map.tempi.iter().skip(1).map(|next| next.start.0).chain([f64::MAX]);
        map.tempi
            .iter()
            .zip(ends)
            .map(|(tempo, end)| (end.min(place.0) - tempo.start.0).max(0.0) * 60.0 / tempo.bpm)
            .sum()
    }

    fn marker_times_s(map: &Song) -> Vec<(&str, f64)> {
        let rounded = |place| (time_s(map, place) * 100.0).round() / 100.0;
        map.sections.iter().map(|section| (section.name.as_str(), rounded(section.start))).collect()
    }

    #[test]
    fn bars_fall_where_they_were_played_also_across_a_moment_of_doubt() {
        let played_s = |quarter: f64| 2.3 + 20.0 * (quarter / 30.0).ln_1p();
        let quarter_at = |time_s: f64| 30.0 * ((time_s - 2.3) / 20.0).exp_m1();
        let is_sure = |time_s: f64| time_s > 2.4 && !(5.0..6.2).contains(&time_s);
        let map = follow(14.0, |time_s| is_sure(time_s).then(|| quarter_at(time_s))).as_played(&waltz());
        let first = map.bars.iter().position(|bar| bar.start == map.sections[0].start).unwrap();
        for index in 0..8 {
            let bar = &map.bars[first + index];
            assert_eq!(bar.start - map.bars[first].start, Quarters(3.0 * index as f64));
            assert!((time_s(&map, bar.start) - played_s(3.0 * index as f64)).abs() < 0.02, "bar {index}");
        }
        assert_eq!(map.sections[1].start, map.bars[first + 4].start);
    }

    #[test]
    fn a_stop_and_a_jump_back_keep_later_bars_on_the_grid() {
        let quarter_at = |time_s: f64| match time_s {
            ..9.0 => Some(time_s / 0.6),
            ..40.0 => None,
            _ => Some(9.0 + (time_s - 40.0) / 0.6),
        };
        let map = follow(48.0, quarter_at).as_played(&waltz());
        assert_eq!(marker_times_s(&map), [("A", 0.0), ("B", 7.2), ("A", 40.0), ("B", 41.8)]);
        assert!(map.sections.iter().all(|section| map.bars.iter().any(|bar| bar.start == section.start)));
        assert!(map.tempi.iter().all(|tempo| (80.0..125.0).contains(&tempo.bpm)), "{:?}", map.tempi);
    }

    #[test]
    fn an_earlier_time_records_over_what_came_after_and_nothing_followed_is_refused() {
        let mut followed = follow(10.0, |time_s| Some(time_s / 0.6));
        followed.push(&Estimate { time_s: 3.0, ..Estimate::default() });
        assert_eq!(marker_times_s(&followed.as_played(&waltz())), [("A", 0.0)]);
        assert_eq!(follow(5.0, |_| None).to_midi(&waltz()), Err(WriteError::Untimed));
    }
}
