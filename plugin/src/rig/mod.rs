//! What Souffleur drives, and what drives it.

mod pedals;
mod settings;

pub(crate) use pedals::*;
pub(crate) use settings::*;
