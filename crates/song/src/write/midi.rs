//! A Standard MIDI File of format 1: a track of marks, and one for each part.

use super::WriteError;
use crate::{Quarters, Song};

/// Exact for triplets, quintuplets, septuplets and 128th notes.
const TICKS_PER_QUARTER: u16 = 3_360;
const LONGEST_WAIT: u64 = (1 << 28) - 1;
const DRUM_CHANNEL: u8 = 9;
const TEXT: u8 = 0x01;
const TRACK_NAME: u8 = 0x03;
const LYRIC: u8 = 0x05;
const MARKER: u8 = 0x06;
const END_OF_TRACK: u8 = 0x2F;
const TEMPO: u8 = 0x51;
const METRE: u8 = 0x58;
const NOTE_OFF: u8 = 0x80;
const NOTE_ON: u8 = 0x90;

impl Song {
    /// Lyrics are UTF-8, with a space after each word and a carriage return after each line. Words without notes are
    /// placed by their times, at 120 quarters a minute.
    pub fn to_midi(&self) -> Result<Vec<u8>, WriteError> {
        let mut tracks = vec![Track::default(); 1 + self.parts.len()];
        let lyrics = self.lyric_events()?;
        let end = lyrics.iter().map(|(tick, _)| *tick).fold(ticks(self.length), u64::max);
        tracks[0].meta(0, TRACK_NAME, self.title.as_bytes());
        self.write_metres(&mut tracks[0]);
        for tempo in &self.tempi {
            let microseconds = ((60e6 / tempo.bpm).round() as u32).min(0xFF_FFFF);
            tracks[0].meta(ticks(tempo.start), TEMPO, &microseconds.to_be_bytes()[1..]);
        }
        for section in &self.sections {
            let first_word = self.lyrics.lines.get(section.first_line).map(|line| line.words.start);
            let by_time = first_word.and_then(|word| lyrics.get(word)).map_or(end, |(tick, _)| *tick);
            tracks[0].meta(
                if self.length.0 > 0.0 { ticks(section.start) } else { by_time },
                MARKER,
                section.name.as_bytes(),
            );
        }
        for (track, part) in tracks[1..].iter_mut().zip(&self.parts) {
            track.meta(0, TRACK_NAME, part.name.as_bytes());
        }
        let sung = &mut tracks[self.melody_part().map_or(0, |part| usize::from(part) + 1)];
        lyrics.iter().for_each(|(tick, text)| sung.meta(*tick, LYRIC, text.as_bytes()));
        for note in &self.notes {
            let melodic = (note.part % 15) as u8;
            let channel = if self.is_drum(note) { DRUM_CHANNEL } else { melodic + u8::from(melodic >= DRUM_CHANNEL) };
            let (start, events) = (ticks(note.start), &mut tracks[usize::from(note.part) + 1].events);
            events.push((start, vec![NOTE_ON | channel, note.key, note.velocity.max(1)]));
            events.push((ticks(note.end()).max(start + 1), vec![NOTE_OFF | channel, note.key, 0]));
        }
        let mut file = b"MThd\0\0\0\x06\0\x01".to_vec();
        file.extend([tracks.len() as u16, TICKS_PER_QUARTER].map(u16::to_be_bytes).as_flattened());
        tracks.into_iter().for_each(|track| track.append_to(&mut file, end));
        Ok(file)
    }

    /// One for each syllable, or for each word that has none.
    fn lyric_events(&self) -> Result<Vec<(u64, String)>, WriteError> {
        let times = if self.length.0 > 0.0 { Vec::new() } else { self.word_times_s()? };
        let (mut events, mut latest) = (Vec::new(), 0);
        for line in &self.lyrics.lines {
            for index in line.words.clone() {
                let word = &self.lyrics.words[index];
                let timed = times.get(index).cloned().flatten().map_or(0, |time| ticks(Quarters(2.0 * time.start)));
                let whole = word.syllables.is_empty().then_some((timed, &word.text));
                let pieces = word.syllables.iter().map(|syllable| (ticks(syllable.start), &syllable.text));
                for (tick, text) in pieces.chain(whole) {
                    latest = tick.max(latest);
                    // Karaoke players take these for line breaks.
                    events.push((latest, text.replace('/', "／").replace('\\', "＼")));
                }
                if let Some((_, text)) = events.last_mut() {
                    text.push_str(if index + 1 == line.words.end { " \r" } else { " " });
                }
            }
        }
        Ok(events)
    }

    /// MIDI has no pickups, so a bar of another length gets a metre of its own.
    fn write_metres(&self, track: &mut Track) {
        let mut current = None;
        for (index, bar) in self.bars.iter().enumerate() {
            let length =
                self.bars.get(index + 1).map_or(bar.full_length() - bar.missing, |next| next.start - bar.start);
            let beats = |power: u32| length.0 * f64::from(1 << power) / 4.0;
            let fits = |&power: &u32| (beats(power) - beats(power).round()).abs() < 1e-4 && beats(power) < 255.5;
            let written = bar.beat_unit.max(1).ilog2();
            let exact = (written..7).find(fits).filter(|&power| beats(power) > 0.5);
            let metre = exact.map_or((bar.beats, written), |power| (beats(power).round() as u8, power));
            if current != Some(metre) {
                track.meta(ticks(bar.start), METRE, &[metre.0, metre.1 as u8, 24, 8]);
            }
            current = exact.and(Some(metre));
        }
    }
}

fn ticks(place: Quarters) -> u64 {
    (place.0 * f64::from(TICKS_PER_QUARTER)).round() as u64
}

#[derive(Clone, Default)]
struct Track {
    events: Vec<(u64, Vec<u8>)>,
}

impl Track {
    fn meta(&mut self, tick: u64, kind: u8, data: &[u8]) {
        let mut event = vec![0xFF, kind];
        event.extend(variable_number(data.len() as u64));
        event.extend(data);
        self.events.push((tick, event));
    }

    fn append_to(mut self, file: &mut Vec<u8>, end: u64) {
        // A key is released before it is struck again, and a syllable comes before its note.
        self.events.sort_by_key(|(tick, event)| (*tick, event[0] & 0xF0 != NOTE_OFF));
        self.meta(self.events.last().map_or(end, |(tick, _)| end.max(*tick)), END_OF_TRACK, &[]);
        let (mut body, mut now) = (Vec::new(), 0);
        for (tick, event) in self.events {
            while tick - now > LONGEST_WAIT {
                body.extend(variable_number(LONGEST_WAIT).chain([0xFF, TEXT, 0]));
                now += LONGEST_WAIT;
            }
            body.extend(variable_number(tick - now).chain(event));
            now = tick;
        }
        file.extend(b"MTrk".iter().chain(&(body.len() as u32).to_be_bytes()).chain(&body));
    }
}

fn variable_number(number: u64) -> impl Iterator<Item = u8> {
    let high = [21, 14, 7].into_iter().filter(move |bits| number >> bits > 0);
    high.map(move |bits| (number >> bits) as u8 | 0x80).chain([number as u8 & 0x7F])
}
