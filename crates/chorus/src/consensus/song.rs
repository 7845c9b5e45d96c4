//! The consensus as a song for the live follower.

use std::f64::consts::TAU;

use souffleur_listen::{FRAME_S, Melody, MelodyMoment, SungNote, sung_notes};
use souffleur_song::{Bar, Note, Part, Quarters, Song, Syllable, TempoChange, Word};

use super::onsets::lay;
use super::{Consensus, WordTime};
use crate::voice::syllable_offsets;

/// A word's consonants begin up to this long before its first note.
const CONSONANTS_S: f64 = 0.2;
/// A syllable and a note that begin this close together begin at once.
const TOGETHER_S: f64 = 0.1;
const AD_LIB_SPREAD: f32 = 2.0;
const VELOCITY: u8 = 90;
/// One octave of tempi, in tenths of a beat a minute: the melody cannot tell a tempo from its double.
const TEMPI: std::ops::Range<u32> = 700..1400;

impl Consensus {
    /// The shared melody with the lyrics set to it, in the backing's time. `None` if nobody sings.
    pub fn to_song(&self, title: &str) -> Option<Song> {
        let mut notes = self.notes();
        let bpm = tempo_bpm(&notes);
        let place = |time_s: f64| Quarters(time_s * bpm / 60.0);
        let mut song = Song { title: title.to_owned(), lyrics: self.lyrics.lyrics.clone(), ..Song::default() };
        let (offsets, mut earliest_s) = (syllable_offsets(&song.lyrics), 0.0);
        for ((word, time), offsets) in song.lyrics.words.iter_mut().zip(&self.words).zip(offsets) {
            let mut starts = self.syllable_starts(time, &offsets);
            for (index, (_, start_s)) in starts.iter_mut().enumerate() {
                let reach_s = if index == 0 { CONSONANTS_S } else { TOGETHER_S };
                *start_s = begin_note(&mut notes, *start_s, reach_s, earliest_s);
                earliest_s = *start_s + 1e-3;
            }
            set_syllables(word, &starts, time.end_s.max(earliest_s), place);
            word.time_s = Some(time.start_s);
        }
        let mut next = Quarters(f64::MAX);
        for syllable in song.lyrics.words.iter_mut().flat_map(|word| &mut word.syllables).rev() {
            (syllable.end, next) = (Quarters(syllable.end.0.min(next.0)), syllable.start);
        }

        song.length = place((self.keys().len() as f64 * FRAME_S).max(earliest_s) + FRAME_S);
        song.parts = vec![Part { name: "Voice".to_owned(), ..Part::default() }];
        song.tempi = vec![TempoChange { start: Quarters(0.0), bpm }];
        let note = |&SungNote { start_s, end_s, key, .. }: &SungNote| Note {
            start: place(start_s),
            length: place(end_s - start_s),
            key,
            velocity: VELOCITY,
            part: 0,
        };
        song.notes = notes.iter().map(note).collect();
        let bar = |index: u32| {
            let start = Quarters(4.0 * f64::from(index));
            Bar { start, number: index + 1, beats: 4, beat_unit: 4, missing: Quarters(0.0) }
        };
        song.bars = (0..(song.length.0 / 4.0).ceil() as u32).map(bar).collect();
        song.sections = self.lyrics.sections.clone();
        for section in &mut song.sections {
            let line = song.lyrics.lines.get(section.first_line);
            section.start = line.and_then(|line| song.lyrics.words[line.words.start].start()).unwrap_or(song.length);
        }
        (!song.notes.is_empty() && song.validate().is_ok()).then_some(song)
    }

    fn notes(&self) -> Vec<SungNote> {
        let moment = |(frame, key): (usize, &Option<f32>)| {
            let time_s = frame as f64 * FRAME_S;
            let voiced = key.is_some() && self.phrases.iter().any(|phrase| phrase.contains(&time_s));
            let f0_hz = 440.0 * ((key.unwrap_or(69.0) - 69.0) / 12.0).exp2();
            MelodyMoment { time_s, melody: Melody { f0_hz, voiced }, level: 1.0 }
        };
        let mut notes = sung_notes(&self.keys().iter().enumerate().map(moment).collect::<Vec<_>>());
        notes.retain(|note| !self.is_ad_lib(note));
        // A note is written through the consonants that follow it.
        for index in 1..notes.len() {
            if notes[index].start_s - notes[index - 1].end_s < CONSONANTS_S {
                notes[index - 1].end_s = notes[index].start_s;
            }
        }
        notes
    }

    /// It has no word, and the takes disagree on it.
    fn is_ad_lib(&self, note: &SungNote) -> bool {
        let has_word = |word: &WordTime| word.start_s < note.end_s && note.start_s < word.end_s;
        let [first, end] = [note.start_s, note.end_s].map(|time_s| (time_s / FRAME_S).round() as usize);
        let is_wide = |spread: &&Option<(f32, f32)>| spread.is_some_and(|(low, high)| high - low > AD_LIB_SPREAD);
        let wide = self.spread()[first..end].iter().filter(is_wide).count();
        !self.words.is_empty() && !self.words.iter().any(has_word) && 2 * wide > end - first
    }

    /// The byte and the time at which each syllable of a word begins. No two share a letter.
    fn syllable_starts(&self, time: &WordTime, offsets: &[usize]) -> Vec<(usize, f64)> {
        let later = offsets.get(1..).unwrap_or_default();
        let from_s = time.start_s + CONSONANTS_S.min((time.end_s - time.start_s) / offsets.len().max(1) as f64);
        let times_s = lay(&vec![false; later.len()], &self.onsets, from_s..time.end_s);
        let mut starts: Vec<_> = [(0, time.start_s)].into_iter().chain(later.iter().copied().zip(times_s)).collect();
        starts.dedup_by_key(|(offset, _)| *offset);
        starts
    }
}

/// The start of the note for a syllable that begins at `time_s`. A note that is held through it is cut in two.
fn begin_note(notes: &mut Vec<SungNote>, time_s: f64, reach_s: f64, earliest_s: f64) -> f64 {
    let time_s = time_s.max(earliest_s);
    let next = notes.partition_point(|note| note.start_s < (time_s - 0.5 * TOGETHER_S).max(earliest_s));
    if let Some(note) = notes.get(next).filter(|note| note.start_s <= time_s + reach_s) {
        return note.start_s;
    }
    if let Some(held) = notes[..next].last_mut().filter(|held| held.end_s > time_s + FRAME_S) {
        let rest = SungNote { start_s: time_s, ..*held };
        held.end_s = time_s;
        notes.insert(next, rest);
    }
    time_s
}

fn set_syllables(word: &mut Word, starts: &[(usize, f64)], end_s: f64, place: impl Fn(f64) -> Quarters) {
    let ends = starts.iter().skip(1).copied().chain([(word.text.len(), end_s)]);
    let syllable = |(&(from, start_s), (to, end_s)): (&(usize, f64), (usize, f64))| Syllable {
        text: word.text[from..to].to_owned(),
        start: place(start_s),
        end: place(end_s),
    };
    word.syllables = starts.iter().zip(ends).map(syllable).collect();
}

/// The tempo on whose beats, eighths and sixteenths the notes begin most nearly.
fn tempo_bpm(notes: &[SungNote]) -> f64 {
    let regularity = |rate_hz: f64| {
        let turns = notes.iter().map(|note| (TAU * rate_hz * note.start_s).sin_cos());
        let (y, x) = turns.fold((0.0, 0.0), |(y, x), (sine, cosine)| (y + sine, x + cosine));
        f64::hypot(x, y)
    };
    let fit = |bpm: f64| (bpm, [1.0, 2.0, 4.0].map(|parts| regularity(parts * bpm / 60.0)).iter().sum::<f64>());
    TEMPI.map(|tenths| fit(f64::from(tenths) / 10.0)).max_by(|a, b| a.1.total_cmp(&b.1)).map_or(120.0, |(bpm, _)| bpm)
}
