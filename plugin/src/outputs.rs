//! The read-only parameters, and the outbox that carries their changes and our MIDI to an entry point.

use std::sync::atomic::Ordering::Relaxed;
use std::sync::atomic::{AtomicBool, AtomicU32, AtomicU64};

use crossbeam_queue::ArrayQueue;

use crate::rig::{KEYS, Message};

/// Every output and controller changing at every tick of a five-second block, and as many notes.
const OUTBOX_ROOM: usize = 16_384;
/// Beyond that room, so that there is always a place to end every note, and the clock.
const OUTBOX_RESERVE: usize = 2 * KEYS + 1;

#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub(crate) enum Output {
    Tempo,
    Position,
    Bar,
    BeatPhase,
    Section,
    Line,
    Confidence,
    Locked,
    Pitch,
}

impl Output {
    pub(crate) const ALL: [Self; 9] = [
        Self::Tempo,
        Self::Position,
        Self::Bar,
        Self::BeatPhase,
        Self::Section,
        Self::Line,
        Self::Confidence,
        Self::Locked,
        Self::Pitch,
    ];

    pub(crate) fn id(self) -> &'static str {
        match self {
            Self::Tempo => "tempo",
            Self::Position => "position",
            Self::Bar => "bar",
            Self::BeatPhase => "beat_phase",
            Self::Section => "section",
            Self::Line => "line",
            Self::Confidence => "confidence",
            Self::Locked => "locked",
            Self::Pitch => "pitch",
        }
    }

    /// Every range starts at 0.
    pub(crate) fn max(self) -> f64 {
        match self {
            Self::Tempo => 500.0,
            Self::Bar | Self::Line => 9999.0,
            Self::Section => 999.0,
            Self::Pitch => 127.0,
            Self::Position | Self::BeatPhase | Self::Confidence | Self::Locked => 1.0,
        }
    }

    pub(crate) fn is_stepped(self) -> bool {
        matches!(self, Self::Bar | Self::Section | Self::Line | Self::Locked)
    }

    /// The number that hosts know the parameter by. The framework derives it in the same way, but in private.
    pub(crate) fn host_id(self) -> u32 {
        self.id().bytes().fold(0u32, |hash, byte| hash.wrapping_mul(31).wrapping_add(byte.into())) & (u32::MAX >> 1)
    }

    pub(crate) fn from_host_id(id: u32) -> Option<Self> {
        Self::ALL.into_iter().find(|output| output.host_id() == id)
    }
}

#[derive(Clone, Copy, Debug, PartialEq)]
pub(crate) struct Change {
    /// Samples into the host's block.
    pub offset: u32,
    pub output: Output,
    /// From 0 to [`Output::max`].
    pub value: f64,
}

#[derive(Clone, Copy, Debug, PartialEq)]
pub(crate) enum Event {
    Change(Change),
    Midi { offset: u32, message: Message },
}

pub(crate) struct Outbox {
    events: ArrayQueue<Event>,
    value_bits: [AtomicU64; Output::ALL.len()],
    /// The framework may split the host's block into several calls.
    block_offset: AtomicU32,
    changes_lost: AtomicBool,
    sounding_at_host: Box<[AtomicBool]>,
}

impl Default for Outbox {
    fn default() -> Self {
        Self {
            events: ArrayQueue::new(OUTBOX_ROOM + OUTBOX_RESERVE),
            value_bits: Default::default(),
            block_offset: 0.into(),
            changes_lost: false.into(),
            sounding_at_host: (0..KEYS).map(|_| false.into()).collect(),
        }
    }
}

impl Outbox {
    pub(crate) fn value(&self, output: Output) -> f64 {
        f64::from_bits(self.value_bits[output as usize].load(Relaxed))
    }

    /// Claims the next `samples` of the host's block, and gives their offset in it.
    pub(crate) fn advance(&self, samples: usize) -> u32 {
        self.block_offset.fetch_add(samples as u32, Relaxed)
    }

    pub(crate) fn push(&self, change: Change) {
        self.value_bits[change.output as usize].store(change.value.to_bits(), Relaxed);
        if self.events.len() >= OUTBOX_ROOM || self.events.push(Event::Change(change)).is_err() {
            self.changes_lost.store(true, Relaxed);
        }
    }

    /// False if there was no room.
    pub(crate) fn push_midi(&self, offset: u32, message: Message) -> bool {
        (self.events.len() < OUTBOX_ROOM || message.ends_something())
            && self.events.push(Event::Midi { offset, message }).is_ok()
    }

    /// The present block is to end with every output, changed or not.
    pub(crate) fn repeat_values(&self) {
        self.changes_lost.store(true, Relaxed);
    }

    /// Ends the host's block, and gives its events in time order. If changes were lost, it ends on the right values.
    pub(crate) fn finish_block(&self, mut deliver: impl FnMut(Event)) {
        let last = self.block_offset.swap(0, Relaxed).saturating_sub(1);
        for mut event in (0..self.events.len()).filter_map(|_| self.events.pop()) {
            // After a fault, notes are ended when all of the block has been claimed. Hosts refuse what lies beyond it.
            let (Event::Change(Change { offset, .. }) | Event::Midi { offset, .. }) = &mut event;
            *offset = last.min(*offset);
            deliver(event);
        }
        if self.changes_lost.swap(false, Relaxed) {
            for output in Output::ALL {
                deliver(Event::Change(Change { offset: last, output, value: self.value(output) }));
            }
        }
    }

    /// A host may refuse an event. The end of a note that it has taken is offered again with the next block.
    pub(crate) fn handed_over(&self, message: Message, taken: bool) {
        let Some((note, begins)) = message.note() else { return };
        if taken {
            self.sounding_at_host[note].store(begins, Relaxed);
        } else if !begins && self.sounding_at_host[note].load(Relaxed) {
            self.push_midi(0, message);
        }
    }
}
