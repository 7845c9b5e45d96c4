//! The read-only parameters, and the outbox that carries their changes to an entry point.

use std::sync::atomic::Ordering::Relaxed;
use std::sync::atomic::{AtomicU32, AtomicU64};

use crossbeam_queue::ArrayQueue;

/// Every output changing at every tick of a five-second block.
const OUTBOX_CAPACITY: usize = Output::ALL.len() * 512;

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

pub(crate) struct Outbox {
    changes: ArrayQueue<Change>,
    value_bits: [AtomicU64; Output::ALL.len()],
    /// The framework may split the host's block into several calls.
    block_offset: AtomicU32,
}

impl Default for Outbox {
    fn default() -> Self {
        Self { changes: ArrayQueue::new(OUTBOX_CAPACITY), value_bits: Default::default(), block_offset: 0.into() }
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

    /// When full, the oldest change gives way, so that the host ends on the right value.
    pub(crate) fn push(&self, change: Change) {
        self.value_bits[change.output as usize].store(change.value.to_bits(), Relaxed);
        self.changes.force_push(change);
    }

    /// Ends the host's block, and gives its changes in time order.
    pub(crate) fn finish_block(&self, mut deliver: impl FnMut(Change)) {
        self.block_offset.store(0, Relaxed);
        while let Some(change) = self.changes.pop() {
            deliver(change);
        }
    }
}
