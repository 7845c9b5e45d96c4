//! Hosts expect every parameter back as it was saved. But a step that was saved while pressed must not be taken again.

use std::sync::atomic::Ordering::SeqCst;
use std::sync::atomic::{AtomicU8, fence};

use crate::audio::Controls;

/// While the framework writes the parameters, any of them may be its doing.
const LOADING: u8 = u8::MAX;

/// One bit for each step that a state has switched on, until the audio thread has seen it.
#[derive(Default)]
pub(crate) struct RestoredSteps(AtomicU8);

impl RestoredSteps {
    /// `load` gives a state to the framework, which calls [`Self::note`] if it takes it.
    pub(crate) fn around<R>(&self, load: impl FnOnce() -> R) -> R {
        let unseen = self.0.swap(LOADING, SeqCst);
        fence(SeqCst);
        let outcome = load();
        _ = self.0.compare_exchange(LOADING, unseen, SeqCst, SeqCst);
        outcome
    }

    pub(crate) fn note(&self, restored: &Controls) {
        self.0.store(restored.steps.iter().rev().fold(0, |bits, &is_on| bits << 1 | u8::from(is_on)), SeqCst);
    }

    /// Marks the restored steps in what `read` gives. It looks before and after, since a load can fall in between.
    pub(crate) fn mark(&self, read: impl FnOnce() -> Controls) -> Controls {
        let before = self.0.load(SeqCst);
        if before != LOADING {
            _ = self.0.compare_exchange(before, 0, SeqCst, SeqCst);
        }
        let controls = read();
        fence(SeqCst);
        let bits = before | self.0.load(SeqCst);
        Controls { restored_steps: std::array::from_fn(|step| bits >> step & 1 == 1), ..controls }
    }
}
