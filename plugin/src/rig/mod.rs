//! What Souffleur drives, and what drives it.

mod settings;

pub(crate) use settings::*;
