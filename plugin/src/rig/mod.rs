//! What Souffleur drives, and what drives it.

mod accompaniment;
mod clock;
mod conductor;
mod course;
mod cues;
mod history;
mod midi;
mod pedals;
mod plan;
mod readings;
mod settings;
mod signals;
mod steps;
#[cfg(test)]
mod tests;

pub(crate) use conductor::*;
pub(crate) use history::*;
pub(crate) use midi::*;
pub(crate) use pedals::*;
pub(crate) use plan::*;
pub(crate) use settings::*;
pub(crate) use signals::*;
pub(crate) use steps::*;
