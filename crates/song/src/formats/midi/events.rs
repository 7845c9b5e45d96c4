//! The chunks and events of a Standard MIDI File.
//!
//! Parsed here because files in use bend the standard (running status across meta events, foreign chunks, padding
//! at the end), yet a file that is cut short must be refused, and the byte named.

use crate::error::{Problem, Result, within};
use crate::{Encoding, limits};

/// A chunk of events like a track's, in which Yamaha keeps lyrics.
const XF_LYRICS: &[u8] = b"XFKM";

pub(super) struct Header {
    /// Format 2: the tracks are played one after another.
    pub(super) sequential: bool,
    pub(super) ticks_per_quarter: f64,
    /// SMPTE time: ticks count seconds, whatever the tempo events say. A quarter is then half a second.
    pub(super) absolute_time: bool,
    /// Not in the file's header: it is found from the texts.
    pub(super) encoding: Encoding,
}

pub(super) enum Event<'a> {
    NoteOn {
        channel: u8,
        key: u8,
        velocity: u8,
    },
    NoteOff {
        channel: u8,
        key: u8,
    },
    AllNotesOff {
        channel: u8,
    },
    Control {
        channel: u8,
        controller: u8,
        value: u8,
    },
    /// A Roland GS message that gives a channel to drums, or takes it back.
    DrumChannel {
        channel: u8,
        drums: bool,
    },
    Tempo {
        microseconds_per_quarter: u32,
    },
    Metre {
        beats: u8,
        beat_unit: u8,
    },
    Text(&'a [u8]),
    TrackName(&'a [u8]),
    Lyric(&'a [u8]),
    Marker(&'a [u8]),
    /// Yamaha's header for lyrics, such as `$Lyrc:1:0:L1`, which ends with their encoding.
    XfHeader(&'a [u8]),
    Other,
}

/// The unread bytes of a file or chunk.
#[derive(Clone)]
pub(super) struct Reader<'a> {
    rest: &'a [u8],
    offset: usize,
    running_status: Option<u8>,
}

/// Where the MIDI data begins: a RIFF file wraps it in 20 bytes.
pub(super) fn start_of_data(bytes: &[u8]) -> Option<usize> {
    let offset = if bytes.starts_with(b"RIFF") { 20 } else { 0 };
    bytes.get(offset..)?.starts_with(b"MThd").then_some(offset)
}

pub(super) fn split_tracks(bytes: &[u8]) -> Result<(Header, Vec<Reader<'_>>)> {
    let offset = start_of_data(bytes).unwrap_or(0);
    let mut file = Reader { rest: &bytes[offset..], offset, running_status: None };
    let (_, mut head) = file.chunk()?;
    let (format, track_count) = (head.number(2)?, head.number(2)? as usize);
    if format > 2 {
        return Err(Problem::unsupported(format!("it is MIDI format {format}, not 0, 1 or 2")));
    }
    let [high, low] = [head.byte()?, head.byte()?];
    let absolute_time = high >= 0x80;
    let ticks_per_quarter = match high.wrapping_neg() {
        _ if !absolute_time => f64::from(u16::from_be_bytes([high, low])),
        29 => 29.97 * f64::from(low) / 2.0,
        frames_per_s => f64::from(frames_per_s) * f64::from(low) / 2.0,
    };
    if ticks_per_quarter == 0.0 {
        return Err(head.malformed("the header gives a quarter note no ticks"));
    }
    within(track_count, limits::PARTS, "tracks")?;
    let (mut tracks, mut xf_lyrics) = (Vec::new(), None);
    while tracks.len() < track_count {
        let (id, chunk) = file.chunk().map_err(|problem| problem.at(format!("track {}", tracks.len() + 1)))?;
        if id == b"MTrk" {
            tracks.push(chunk);
        } else if id == XF_LYRICS {
            xf_lyrics = Some(chunk);
        }
    }
    // What follows the tracks may as well be padding.
    let mut later = std::iter::from_fn(|| file.chunk().ok());
    let xf_lyrics = xf_lyrics.or_else(|| later.find(|(id, _)| *id == XF_LYRICS).map(|(_, chunk)| chunk));
    tracks.extend(xf_lyrics.filter(|_| format != 2));
    Ok((Header { sequential: format == 2, ticks_per_quarter, absolute_time, encoding: Encoding::Utf8 }, tracks))
}

fn system_exclusive(data: &[u8]) -> Event<'_> {
    let &[0x41, _, 0x42, 0x12, 0x40, block @ 0x10..=0x1F, 0x15, map, ..] = data else { return Event::Other };
    // GS counts channel 10 first.
    let channel = match block & 0x0F {
        0 => 9,
        block @ 1..=9 => block - 1,
        block => block,
    };
    Event::DrumChannel { channel, drums: map != 0 }
}

impl<'a> Reader<'a> {
    /// The next event of a track, and the ticks since the one before.
    pub(super) fn event(&mut self) -> Result<Option<(u32, Event<'a>)>> {
        if self.rest.is_empty() {
            return Ok(None);
        }
        let ticks = self.variable_number()?;
        let status = match self.rest.first() {
            Some(0..0x80) => self.running_status.ok_or_else(|| self.malformed("an event has no status byte"))?,
            _ => self.byte()?,
        };
        let event = match status {
            0xFF => self.meta_event()?,
            0xF0 | 0xF7 => self.counted_bytes().map(system_exclusive)?,
            0xF1.. => return Err(self.malformed(&format!("status {status:#04X} does not belong in a file"))),
            _ => self.channel_event(status)?,
        };
        Ok(Some((ticks, event)))
    }

    fn channel_event(&mut self, status: u8) -> Result<Event<'a>> {
        self.running_status = Some(status);
        let (kind, channel) = (status >> 4, status & 0x0F);
        let data = self.take(if matches!(kind, 0xC | 0xD) { 1 } else { 2 })?;
        Ok(match (kind, data) {
            (0x8 | 0x9, &[0x80..=0xFF, _]) => return Err(self.malformed("a note has a key above 127")),
            (0x8, &[key, _]) | (0x9, &[key, 0]) => Event::NoteOff { channel, key },
            (0x9, &[key, velocity]) => Event::NoteOn { channel, key, velocity: velocity.min(127) },
            (0xB, &[120 | 123, _]) => Event::AllNotesOff { channel },
            (0xB, &[controller, value]) => Event::Control { channel, controller, value },
            _ => Event::Other,
        })
    }

    fn meta_event(&mut self) -> Result<Event<'a>> {
        Ok(match (self.byte()?, self.counted_bytes()?) {
            (0x01, text) => Event::Text(text),
            (0x03, text) => Event::TrackName(text),
            (0x05, text) => Event::Lyric(text),
            (0x06, text) => Event::Marker(text),
            (0x07, text) if text.starts_with(b"$Lyrc") => Event::XfHeader(text),
            (0x2F, _) => {
                self.rest = &[];
                Event::Other
            }
            (0x51, &[a, b, c]) => Event::Tempo { microseconds_per_quarter: u32::from_be_bytes([0, a, b, c]) },
            (0x58, &[beats @ 1..=255, power @ 0..8, ..]) => Event::Metre { beats, beat_unit: 1 << power },
            _ => Event::Other,
        })
    }

    fn chunk(&mut self) -> Result<(&'a [u8], Self)> {
        let (id, length) = (self.take(4)?, self.number(4)?);
        let offset = self.offset;
        Ok((id, Self { rest: self.take(length as usize)?, offset, running_status: None }))
    }

    fn counted_bytes(&mut self) -> Result<&'a [u8]> {
        let length = self.variable_number()?;
        self.take(length as usize)
    }

    fn variable_number(&mut self) -> Result<u32> {
        let mut number = 0;
        for _ in 0..4 {
            let byte = self.byte()?;
            number = number << 7 | u32::from(byte & 0x7F);
            if byte < 0x80 {
                return Ok(number);
            }
        }
        Err(self.malformed("a number is longer than four bytes"))
    }

    fn number(&mut self, length: usize) -> Result<u32> {
        Ok(self.take(length)?.iter().fold(0, |number, &byte| number << 8 | u32::from(byte)))
    }

    fn byte(&mut self) -> Result<u8> {
        Ok(self.take(1)?[0])
    }

    fn take(&mut self, length: usize) -> Result<&'a [u8]> {
        let Some((taken, rest)) = self.rest.split_at_checked(length) else {
            return Err(self.malformed(&format!("it is cut short: {} of {length} bytes are there", self.rest.len())));
        };
        (self.rest, self.offset) = (rest, self.offset + length);
        Ok(taken)
    }

    fn malformed(&self, cause: &str) -> Problem {
        Problem::malformed(cause).at(format!("byte {}", self.offset))
    }
}
