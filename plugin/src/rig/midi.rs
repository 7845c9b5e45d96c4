//! MIDI 1.0 messages, and the wire that sends each at its sample.

use std::collections::VecDeque;

use crate::outputs::Outbox;

pub(crate) const KEYS: usize = 16 * 128;
/// Far more than falls into the length of a tap.
const SCHEDULE_CAPACITY: usize = 2048;
/// Long enough for any sampler, and shorter than the fastest beat.
const TAP_S: f64 = 0.05;
/// A program change that comes back within this long is our own.
const ECHO_S: f64 = 0.5;

/// Channels count from 0 here. Every number is within MIDI's range.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub(crate) struct Message(pub [u8; 3]);

impl Message {
    pub(crate) const TICK: Self = Self([0xf8, 0, 0]);
    pub(crate) const START: Self = Self([0xfa, 0, 0]);
    pub(crate) const CONTINUE: Self = Self([0xfb, 0, 0]);
    pub(crate) const STOP: Self = Self([0xfc, 0, 0]);

    pub(crate) fn note_on(channel: u8, key: u8, velocity: u8) -> Self {
        Self([0x90 | channel, key, velocity.clamp(1, 127)])
    }

    pub(crate) fn note_off(channel: u8, key: u8) -> Self {
        Self([0x80 | channel, key, 0])
    }

    pub(crate) fn control(channel: u8, controller: u8, value: u8) -> Self {
        Self([0xb0 | channel, controller, value])
    }

    pub(crate) fn program(channel: u8, program: u8) -> Self {
        Self([0xc0 | channel, program, 0])
    }

    /// It wraps after 1,024 bars of 4/4.
    pub(crate) fn song_position(sixteenths: i64) -> Self {
        Self([0xf2, (sixteenths & 0x7f) as u8, (sixteenths >> 7 & 0x7f) as u8])
    }

    pub(crate) fn bytes(&self) -> &[u8] {
        match self.0[0] {
            0xf8.. => &self.0[..1],
            0xc0..0xe0 => &self.0[..2],
            _ => &self.0,
        }
    }

    /// For a note: its index among the [`KEYS`] of all channels, and whether it begins.
    pub(crate) fn note(self) -> Option<(usize, bool)> {
        let [status, key, _] = self.0;
        (status & 0xe0 == 0x80).then_some((usize::from(status & 0x0f) * 128 + usize::from(key), status >= 0x90))
    }

    /// To lose it would leave something sounding or running.
    pub(crate) fn ends_something(self) -> bool {
        self == Self::STOP || self.note().is_some_and(|(_, begins)| !begins)
    }
}

/// Knows what is sounding and running at the far end, so that it can always be ended.
pub(crate) struct Wire {
    /// In time order.
    schedule: VecDeque<(u64, Message)>,
    /// Samples sent so far. Delays count from here.
    now: u64,
    tap_samples: usize,
    echo_samples: u64,
    /// For each program, until when it would be an echo.
    echoes_until: Box<[u64; 128]>,
    sounding: Box<[bool; KEYS]>,
    running: bool,
}

impl Wire {
    pub(crate) fn new() -> Self {
        let schedule = VecDeque::with_capacity(2 * SCHEDULE_CAPACITY + KEYS);
        Self {
            schedule,
            now: 0,
            tap_samples: 0,
            echo_samples: 0,
            echoes_until: Box::new([0; 128]),
            sounding: Box::new([false; KEYS]),
            running: false,
        }
    }

    pub(crate) fn set_rate(&mut self, rate_hz: u32) {
        self.tap_samples = (TAP_S * f64::from(rate_hz)) as usize;
        self.echo_samples = (ECHO_S * f64::from(rate_hz)) as u64;
    }

    /// On any channel, since VST3 and some hosts lose it on the way.
    pub(crate) fn is_echo(&self, program: u8) -> bool {
        self.now < self.echoes_until[usize::from(program)]
    }

    /// Messages for one sample keep their order. When the schedule is crowded, only endings are taken.
    pub(crate) fn send(&mut self, delay: usize, message: Message) {
        let room = if message.ends_something() { self.schedule.capacity() } else { SCHEDULE_CAPACITY };
        if self.schedule.len() < room {
            let due = self.now + delay as u64;
            self.schedule.insert(self.schedule.partition_point(|&(other, _)| other <= due), (due, message));
        }
    }

    /// Like `send`, and a note ends by itself.
    pub(crate) fn tap(&mut self, delay: usize, message: Message) {
        if self.schedule.len() < SCHEDULE_CAPACITY {
            self.send(delay, message);
            if message.note().is_some() {
                self.send(delay + self.tap_samples, Message::note_off(message.0[0] & 0x0f, message.0[1]));
            }
        }
    }

    /// Lets `samples` pass, which begin at `offset` in the host's block.
    pub(crate) fn run(&mut self, outbox: &Outbox, offset: u32, samples: usize) {
        let end = self.now + samples as u64;
        while let Some((due, message)) = self.schedule.pop_front_if(|(due, _)| *due < end) {
            self.emit(outbox, offset + (due - self.now) as u32, message);
        }
        self.now = end;
    }

    /// Ends every note and the clock, and drops what was still to come.
    pub(crate) fn silence(&mut self, outbox: &Outbox, offset: u32) {
        self.schedule.clear();
        self.echoes_until.fill(0);
        self.emit(outbox, offset, Message::STOP);
        for note in 0..KEYS {
            self.end_note(outbox, offset, note);
        }
    }

    fn emit(&mut self, outbox: &Outbox, offset: u32, message: Message) {
        if let &[0xc0..0xd0, program] = message.bytes() {
            self.echoes_until[usize::from(program)] = self.now + self.echo_samples;
        }
        match (message, message.note()) {
            (_, Some((note, begins))) => {
                self.end_note(outbox, offset, note);
                self.sounding[note] = begins && outbox.push_midi(offset, message);
            }
            (Message::STOP, _) if !self.running => {}
            (Message::STOP, _) => self.running = !outbox.push_midi(offset, message),
            (Message::START | Message::CONTINUE, _) => self.running |= outbox.push_midi(offset, message),
            _ => _ = outbox.push_midi(offset, message),
        }
    }

    fn end_note(&mut self, outbox: &Outbox, offset: u32, note: usize) {
        if std::mem::take(&mut self.sounding[note]) {
            outbox.push_midi(offset, Message::note_off((note / 128) as u8, (note % 128) as u8));
        }
    }
}
