//! Plays the chosen parts along the course.

use super::course::Stride;
use super::{Message, PlayedNote, Wire};

const MOST_VOICES: usize = 256;
/// On coming in, a note that has begun is struck if this much of it is left.
const WORTH_STRIKING_QUARTERS: f64 = 0.5;
/// How many notes back such a note is looked for.
const RECENT_NOTES: usize = 256;

struct Voice {
    channel: u8,
    key: u8,
    end: f64,
}

pub(super) struct Accompaniment {
    voices: Vec<Voice>,
}

impl Accompaniment {
    pub(super) fn new() -> Self {
        Self { voices: Vec::with_capacity(MOST_VOICES) }
    }

    pub(super) fn release(&mut self, wire: &mut Wire) {
        self.voices.drain(..).for_each(|voice| wire.send(0, Message::note_off(voice.channel, voice.key)));
    }

    /// `semitones` is how far the performers are from the written key.
    pub(super) fn play(&mut self, wire: &mut Wire, notes: &[PlayedNote], stride: &Stride, semitones: i8) {
        let (begun, coming) = notes.split_at(notes.partition_point(|played| played.note.start.0 <= stride.from));
        let recent = if stride.enters { &begun[begun.len().saturating_sub(RECENT_NOTES)..] } else { &[] };
        let lasting =
            |played: &&PlayedNote| !played.is_drum && played.note.end().0 - stride.from >= WORTH_STRIKING_QUARTERS;
        let due = coming.iter().take_while(|played| played.note.start.0 <= stride.to);
        for &PlayedNote { note, channel, is_drum } in recent.iter().filter(lasting).chain(due) {
            self.end_until(wire, stride, note.start.0);
            let key = note.key.checked_add_signed(if is_drum { 0 } else { semitones });
            let Some(key) = key.filter(|&key| key <= 127) else { continue };
            let (end, has_room) = (note.end().0, self.voices.len() < MOST_VOICES);
            match self.voices.iter_mut().find(|voice| (voice.channel, voice.key) == (channel, key)) {
                Some(voice) => voice.end = voice.end.max(end),
                None if has_room => self.voices.push(Voice { channel, key, end }),
                None => continue,
            }
            wire.send(stride.delay_of(note.start.0), Message::note_on(channel, key, note.velocity));
        }
        self.end_until(wire, stride, stride.to);
    }

    fn end_until(&mut self, wire: &mut Wire, stride: &Stride, quarter: f64) {
        for voice in self.voices.extract_if(.., |voice| voice.end <= quarter) {
            wire.send(stride.delay_of(voice.end), Message::note_off(voice.channel, voice.key));
        }
    }
}
