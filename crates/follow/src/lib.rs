//! Where the performers are.
//!
//! The [`Engine`] has no thread, clock or I/O: frames go in, and one [`Estimate`] comes out for each. Its random
//! numbers are seeded, so the same frames always give the same estimates.

mod engine;
mod estimate;
mod settings;

pub use engine::Engine;
pub use estimate::{Estimate, GateState, Particle, Position, Target};
pub use settings::Settings;
