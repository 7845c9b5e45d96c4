//! Where the performers are.
//!
//! The [`Engine`] has no thread, clock or I/O: frames go in, and one [`Estimate`] comes out for each. Its random
//! numbers are seeded, so the same frames always give the same estimates.

mod alignment;
mod arbiter;
mod beat;
mod ears;
mod engine;
mod estimate;
mod fading;
mod followed;
mod gate;
mod novelty;
mod patrol;
mod piece;
mod place;
mod presence;
mod probation;
mod pulse;
mod recognise;
mod score;
pub mod search;
mod settings;
mod takes;
mod words;

pub use alignment::{Alignment, OfflineAligner, SungWord, WordAligner};
pub use engine::Engine;
pub use estimate::{Estimate, GateState, Particle, Position, Target};
pub use followed::Followed;
pub use piece::Piece;
pub use place::{LINE_LEAD_S, Place};
pub use recognise::{Listed, Recogniser, Recognition};
pub use settings::Settings;
pub use takes::{
    LearnError, TakeSummary, Tape, forget_take, learn_recording, learn_tape, realign_takes, take_summaries,
};

/// The time between frames, in the precision that the filters work in.
const DT_S: f32 = souffleur_listen::FRAME_S as f32;
