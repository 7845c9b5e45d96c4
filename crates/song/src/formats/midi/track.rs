//! One track's events, as notes and marks.

use std::collections::{BTreeMap, VecDeque};
use std::ops::Range;

use super::events::{Event, Header, Reader};
use super::texts::decode;
use crate::error::{Result, within};
use crate::setting::add_part;
use crate::text::one_line;
use crate::{Note, Quarters, Section, Song, TempoChange, limits};

/// Channel 10, counted from 0.
const DRUM_CHANNEL: usize = 9;
const SUSTAIN: u8 = 64;
const RESET_CONTROLLERS: u8 = 121;
/// The registered parameter that transposes a channel.
const COARSE_TUNING: [u8; 2] = [0, 2];
/// Given to a note that is released as it is struck, as drums often are.
const SHORTEST_NOTE: Quarters = Quarters(1.0 / 16.0);

#[derive(Clone, Copy)]
pub(super) struct Metre {
    pub(super) start: Quarters,
    pub(super) beats: u8,
    pub(super) beat_unit: u8,
}

#[derive(Clone, Copy)]
pub(super) struct Pedal {
    pub(super) start: Quarters,
    pub(super) channel: u8,
    pub(super) down: bool,
}

/// What one track leaves to those after it.
pub(super) struct Carried {
    drums: [bool; 16],
    texts: usize,
    metres: usize,
    pedals: usize,
}

impl Default for Carried {
    fn default() -> Self {
        Self { drums: std::array::from_fn(|channel| channel == DRUM_CHANNEL), texts: 0, metres: 0, pedals: 0 }
    }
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
    /// The channel of each of those parts.
    pub(super) channels: Vec<u8>,
    pub(super) pedals: Vec<Pedal>,
    pub(super) metres: Vec<Metre>,
    pub(super) lyrics: Vec<TimedText>,
    pub(super) texts: Vec<TimedText>,
    pub(super) declares_xf: bool,
}

impl Track {
    /// Adds the track's parts, notes, tempi and sections to `song`, unsorted.
    pub(super) fn read(
        mut events: Reader,
        header: &Header,
        origin: Quarters,
        carried: &mut Carried,
        song: &mut Song,
    ) -> Result<Self> {
        let mut track = Self { end: origin, ..Self::default() };
        let mut keyboard = Keyboard::default();
        let mut tick = 0;
        while let Some((ticks, event)) = events.event()? {
            tick += u64::from(ticks);
            let start = origin + Quarters(tick as f64 / header.ticks_per_quarter);
            track.end = start;
            let timed = |bytes| TimedText { start, text: decode(bytes, header) };
            match event {
                Event::NoteOn { channel, key, velocity } => keyboard.strike(song, start, channel, key, velocity)?,
                Event::NoteOff { channel, key } => keyboard.release(song, start, channel, key),
                Event::AllNotesOff { channel } => keyboard.release_all(song, start, channel, carried),
                Event::Control { channel, controller: controller @ (SUSTAIN | RESET_CONTROLLERS), value } => {
                    track.pedals.push(Pedal { start, channel, down: controller == SUSTAIN && value >= 64 });
                }
                Event::Control { channel, controller, value } => keyboard.control(channel, controller, value),
                Event::DrumChannel { channel, drums } => carried.drums[usize::from(channel)] = drums,
                Event::Tempo { microseconds_per_quarter } if !header.absolute_time => {
                    song.tempi.push(TempoChange::clamped(start, 60e6 / f64::from(microseconds_per_quarter)));
                }
                Event::Metre { beats, beat_unit } => track.metres.push(Metre { start, beats, beat_unit }),
                Event::TrackName(name) if track.name.is_empty() => track.name = one_line(&decode(name, header)),
                Event::Lyric(text) => track.lyrics.push(timed(text)),
                Event::XfHeader(_) => track.declares_xf = true,
                Event::Text(text) => track.texts.push(timed(text)),
                Event::Marker(name) if !name.trim_ascii().is_empty() => {
                    song.sections.push(Section { name: one_line(&decode(name, header)), start, first_line: 0 });
                }
                _ => {}
            }
            within(carried.texts + track.lyrics.len() + track.texts.len(), limits::NOTES, "texts")?;
            within(carried.pedals + track.pedals.len(), limits::NOTES, "pedal moves")?;
            let marks = song.tempi.len().max(song.sections.len()).max(carried.metres + track.metres.len());
            within(marks, limits::MARKS, "marks")?;
        }
        carried.texts += track.lyrics.len() + track.texts.len();
        carried.pedals += track.pedals.len();
        carried.metres += track.metres.len();
        if header.sequential {
            track.pedals.extend((0..16).map(|channel| Pedal { start: track.end, channel, down: false }));
        }
        track.channels.clone_from(&keyboard.channels);
        track.parts = song.parts.len()..song.parts.len() + keyboard.channels.len();
        for channel in track.channels.iter().copied() {
            keyboard.release_all(song, track.end, channel, carried);
            let name = match track.parts.len() {
                _ if track.name.is_empty() => format!("Channel {}", channel + 1),
                1 => track.name.clone(),
                _ => format!("{}, channel {}", track.name, channel + 1),
            };
            add_part(&mut song.parts, name, carried.drums[usize::from(channel)])?;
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
    /// The registered parameter that each channel's data entry goes to.
    parameters: [[u8; 2]; 16],
    semitones: [i8; 16],
}

impl Keyboard {
    fn control(&mut self, channel: u8, controller: u8, value: u8) {
        let parameter = &mut self.parameters[usize::from(channel)];
        match controller {
            101 => parameter[0] = value,
            100 => parameter[1] = value,
            // An unregistered parameter is selected instead.
            98 | 99 => *parameter = [127; 2],
            6 if *parameter == COARSE_TUNING => self.semitones[usize::from(channel)] = value.min(127) as i8 - 64,
            _ => {}
        }
    }

    fn strike(&mut self, song: &mut Song, start: Quarters, channel: u8, key: u8, velocity: u8) -> Result<()> {
        let place = self.channels.iter().position(|&known| known == channel).unwrap_or_else(|| {
            self.channels.push(channel);
            self.channels.len() - 1
        });
        self.held[usize::from(channel)].entry(key).or_default().push_back(song.notes.len());
        let key = key.saturating_add_signed(self.semitones[usize::from(channel)]).min(127);
        song.notes.push(Note { start, length: SHORTEST_NOTE, key, velocity, part: (song.parts.len() + place) as u16 });
        within(song.notes.len(), limits::NOTES, "notes")
    }

    fn release(&mut self, song: &mut Song, end: Quarters, channel: u8, key: u8) {
        if let Some(index) = self.held[usize::from(channel)].get_mut(&key).and_then(VecDeque::pop_front) {
            end_note(&mut song.notes[index], end);
        }
    }

    fn release_all(&mut self, song: &mut Song, end: Quarters, channel: u8, carried: &Carried) {
        let held = std::mem::take(&mut self.held[usize::from(channel)]);
        // A drum needs no release, so one that has none did not ring until now.
        if !carried.drums[usize::from(channel)] {
            held.into_values().flatten().for_each(|index| end_note(&mut song.notes[index], end));
        }
    }
}

fn end_note(note: &mut Note, end: Quarters) {
    if end > note.start {
        note.length = end - note.start;
    }
}
