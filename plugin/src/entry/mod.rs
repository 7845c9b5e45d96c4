//! The symbols that hosts look for.
//!
//! The framework has no output parameters, so each entry point wraps the framework's own, marks the outputs as
//! read-only, carries MIDI both ways, and delivers the outbox after each block.

use std::panic::{AssertUnwindSafe, catch_unwind};
use std::sync::Arc;

use parking_lot::Mutex;

use crate::shared::Shared;

mod clap;
mod clap_block;
mod clap_state;
mod ports;
pub(crate) mod streams;
#[cfg(test)]
mod tests;
mod vst3;
mod vst3_block;
mod vst3_module;
mod vst3_state;
mod vst3_view;

pub(crate) use ports::LAYOUTS;

/// The framework builds the plugin with no argument and hides it afterwards, so this is where we meet.
static NEWEST: Mutex<Option<Arc<Shared>>> = Mutex::new(None);

pub(crate) fn hand_over(shared: &Arc<Shared>) {
    *NEWEST.lock() = Some(shared.clone());
}

/// Builds one of the framework's wrappers, and gives it with the shared part of the plugin inside it.
fn construct<W>(wrapper: impl FnOnce() -> W) -> Option<(W, Arc<Shared>)> {
    static ONE_AT_A_TIME: Mutex<()> = Mutex::new(());

    let _turn = ONE_AT_A_TIME.lock();
    let wrapper = catch_unwind(AssertUnwindSafe(wrapper)).ok();
    wrapper.zip(NEWEST.lock().take())
}
