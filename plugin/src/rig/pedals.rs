//! Incoming MIDI, and the actions that it has been taught to mean.

use std::sync::atomic::AtomicU8;
use std::sync::atomic::Ordering::Relaxed;

use crossbeam_queue::ArrayQueue;

use super::{Action, Message, Trigger};

/// From here up, controllers are channel modes. Hosts send them on every stop.
pub(crate) const FIRST_MODE_CONTROLLER: u8 = 120;
/// More than two feet can do in one block.
const PRESSES: usize = 256;
const NOT_LEARNING: u8 = u8::MAX;
/// MIDI's own threshold for a switch.
const DOWN: u8 = 64;

impl Action {
    pub(crate) const ALL: [Self; 9] = [
        Self::NextLine,
        Self::PreviousLine,
        Self::NextSection,
        Self::PreviousSection,
        Self::Hold,
        Self::Restart,
        Self::NextSong,
        Self::PreviousSong,
        Self::LearnTake,
    ];
    /// Those that move the follower by a step, and have a parameter that is pressed.
    pub(crate) const STEPS: [Self; 6] = [
        Self::NextLine,
        Self::PreviousLine,
        Self::NextSection,
        Self::PreviousSection,
        Self::NextSong,
        Self::PreviousSong,
    ];
}

pub(crate) struct Inbox {
    /// For the audio thread.
    pub presses: ArrayQueue<Trigger>,
    /// The press that came while learning, for the worker.
    pub caught: ArrayQueue<Trigger>,
    learning: AtomicU8,
    controller_values: [[AtomicU8; FIRST_MODE_CONTROLLER as usize]; 16],
}

impl Default for Inbox {
    fn default() -> Self {
        Self {
            presses: ArrayQueue::new(PRESSES),
            caught: ArrayQueue::new(1),
            learning: NOT_LEARNING.into(),
            controller_values: std::array::from_fn(|_| std::array::from_fn(|_| 0.into())),
        }
    }
}

impl Inbox {
    /// Takes one MIDI message of any kind, without locking or allocating. It acts with the next block.
    pub(crate) fn receive(&self, message: &[u8]) {
        if let Some(trigger) = self.press_in(message) {
            _ = if self.learning().is_some() { &self.caught } else { &self.presses }.push(trigger);
        }
    }

    /// For formats that have note events of their own. The channel counts from 0.
    pub(crate) fn receive_note(&self, channel: i16, key: i16) {
        if let (0..16, 0..128) = (channel, key) {
            self.receive(Message::note_on(channel as u8, key as u8, 127).bytes());
        }
    }

    fn press_in(&self, message: &[u8]) -> Option<Trigger> {
        let (status, data) = message.split_first()?;
        let channel = (status & 0x0f) + 1;
        match (status & 0xf0, data) {
            (0x90, &[key @ ..=127, 1..=127, ..]) => Some(Trigger::Note { channel, key }),
            (0xb0, &[controller @ ..FIRST_MODE_CONTROLLER, value @ ..=127, ..]) => {
                let last =
                    self.controller_values[usize::from(channel - 1)][usize::from(controller)].swap(value, Relaxed);
                // Some switches send 127 for each press, and nothing on release.
                let pressed = (value >= DOWN && last < DOWN) || (value, last) == (127, 127);
                pressed.then_some(Trigger::Control { channel, controller })
            }
            (0xc0, &[program @ ..=127, ..]) => Some(Trigger::Program { channel, program }),
            _ => None,
        }
    }

    pub(crate) fn learn(&self, action: Option<Action>) {
        self.caught.pop();
        self.learning.store(action.map_or(NOT_LEARNING, |action| action as u8), Relaxed);
    }

    pub(crate) fn learning(&self) -> Option<Action> {
        Action::ALL.get(usize::from(self.learning.load(Relaxed))).copied()
    }
}
