//! One track's events, as notes and marks.

use std::collections::{BTreeMap, VecDeque};
use std::ops::Range;

use super::events::{Event, Header, Reader};
use crate::error::{Result, within};
use crate::text::{decode_unaided as decode, one_line};
use crate::{Note, Part, Quarters, Section, Song, TempoChange, limits};

/// Channel 10, counted from 0.
const DRUM_CHANNEL: u8 = 9;
/// Given to a note that is released as it is struck, as drums often are.
const SHORTEST_NOTE: Quarters = Quarters(1.0 / 16.0);

#[derive(Clone, Copy)]
pub(super) struct Metre {
    pub(super) start: Quarters,
    pub(super) beats: u8,
    pub(super) beat_unit: u8,
}

pub(super) struct TimedText {
    pub(super) start: Quarters,
    pub(super) text: String,
}

#[derive(Default)]
pub(super) struct Track {
    pub(super) name: String,
    pub(super) end: Quarters,
    /// Indices into the song's parts: one for each channel that has notes.
    pub(super) parts: Range<usize>,
    pub(super) metres: Vec<Metre>,
    pub(super) lyrics: Vec<TimedText>,
    pub(super) texts: Vec<TimedText>,
}

impl Track {
    /// Adds the track's parts, notes, tempi and sections to `song`, unsorted.
    pub(super) fn read(mut events: Reader, header: &Header, origin: Quarters, song: &mut Song) -> Result<Self> {
        let mut track = Self { end: origin, ..Self::default() };
        let mut keyboard = Keyboard::default();
        let mut tick = 0;
        while let Some((ticks, event)) = events.event()? {
            tick += u64::from(ticks);
            let start = origin + Quarters(tick as f64 / header.ticks_per_quarter);
            track.end = start;
            let timed = |bytes| TimedText { start, text: decode(bytes).replace('\0', "") };
            match event {
                Event::NoteOn { channel, key, velocity } => keyboard.strike(song, start, channel, key, velocity)?,
                Event::NoteOff { channel, key } => keyboard.release(song, start, channel, key),
                Event::AllNotesOff { channel } => keyboard.release_all(song, start, channel),
                Event::Tempo { microseconds_per_quarter } if !header.absolute_time => {
                    let bpm = 60e6 / f64::from(microseconds_per_quarter);
                    let bpm = bpm.clamp(*limits::TEMPO_BPM.start(), *limits::TEMPO_BPM.end());
                    song.tempi.push(TempoChange { start, bpm });
                }
                Event::Metre { beats, beat_unit } => track.metres.push(Metre { start, beats, beat_unit }),
                Event::TrackName(name) if track.name.is_empty() => track.name = one_line(&decode(name)),
                Event::Lyric(text) => track.lyrics.push(timed(text)),
                Event::Text(text) => track.texts.push(timed(text)),
                Event::Marker(name) if !name.trim_ascii().is_empty() => {
                    song.sections.push(Section { name: one_line(&decode(name)), start, first_line: 0 });
                }
                _ => {}
            }
            within(track.lyrics.len() + track.texts.len(), limits::NOTES, "texts")?;
            within(song.tempi.len().max(song.sections.len()).max(track.metres.len()), limits::MARKS, "marks")?;
        }
        track.parts = song.parts.len()..song.parts.len() + keyboard.channels.len();
        within(track.parts.end, limits::PARTS, "parts")?;
        for channel in keyboard.channels.clone() {
            keyboard.release_all(song, track.end, channel);
            let name = match track.parts.len() {
                _ if track.name.is_empty() => format!("Channel {}", channel + 1),
                1 => track.name.clone(),
                _ => format!("{}, channel {}", track.name, channel + 1),
            };
            song.parts.push(Part { name, drums: channel == DRUM_CHANNEL, ..Part::default() });
        }
        Ok(track)
    }
}

/// Pairs each release with the oldest held note of its channel and key.
#[derive(Default)]
struct Keyboard {
    /// In the order of their first notes, which is the order of their parts.
    channels: Vec<u8>,
    held: [BTreeMap<u8, VecDeque<usize>>; 16],
}

impl Keyboard {
    fn strike(&mut self, song: &mut Song, start: Quarters, channel: u8, key: u8, velocity: u8) -> Result<()> {
        let place = self.channels.iter().position(|&known| known == channel).unwrap_or_else(|| {
            self.channels.push(channel);
            self.channels.len() - 1
        });
        self.held[usize::from(channel)].entry(key).or_default().push_back(song.notes.len());
        song.notes.push(Note { start, length: SHORTEST_NOTE, key, velocity, part: (song.parts.len() + place) as u16 });
        within(song.notes.len(), limits::NOTES, "notes")
    }

    fn release(&mut self, song: &mut Song, end: Quarters, channel: u8, key: u8) {
        if let Some(index) = self.held[usize::from(channel)].get_mut(&key).and_then(VecDeque::pop_front) {
            end_note(&mut song.notes[index], end);
        }
    }

    fn release_all(&mut self, song: &mut Song, end: Quarters, channel: u8) {
        let held = std::mem::take(&mut self.held[usize::from(channel)]);
        // A drum needs no release, so one that has none did not ring until now.
        if channel != DRUM_CHANNEL {
            held.into_values().flatten().for_each(|index| end_note(&mut song.notes[index], end));
        }
    }
}

fn end_note(note: &mut Note, end: Quarters) {
    if end > note.start {
        note.length = end - note.start;
    }
}
