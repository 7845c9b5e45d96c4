//! The sung line: its pitch, its rests, its notes and its sound.
//!
//! The [`MelodyTracker`] answers at once. The [`MelodyExtractor`] waits up to 1.4 s, and hears more.

mod clues;
mod extractor;
mod lattice;
mod notes;
mod overlap;
mod resynthesis;
mod salience;
mod separation;
#[cfg(test)]
mod signals;
mod tracker;
mod weigher;

pub use clues::{ClueFinder, PitchClue, likeliest_melody};
pub use extractor::MelodyExtractor;
pub use notes::{SungNote, sung_notes};
pub use tracker::MelodyTracker;
pub use weigher::MelodyEvidence;

/// The sung pitch at one moment.
#[derive(Clone, Copy, Debug, Default, PartialEq)]
pub struct Melody {
    /// The best guess, also in a rest.
    pub f0_hz: f32,
    pub voiced: bool,
}

#[derive(Clone, Copy, Debug, PartialEq)]
pub struct MelodyMoment {
    /// The moment described.
    pub time_s: f64,
    pub melody: Melody,
    /// The RMS level of the voice's harmonics; 0 in a rest.
    pub level: f32,
}
