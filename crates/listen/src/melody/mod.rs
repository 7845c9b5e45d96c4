//! The sung line: its pitch, and its rests.

mod lattice;
mod tracker;

pub use tracker::MelodyTracker;

/// The sung pitch at one moment.
#[derive(Clone, Copy, Debug, Default, PartialEq)]
pub struct Melody {
    /// The best guess, also in a rest.
    pub f0_hz: f32,
    pub voiced: bool,
}
