//! What is heard.
//!
//! An [`Analyser`] turns samples at any rate into [`Frame`]s. After construction it never allocates, locks or
//! waits, and its frames do not depend on how the samples were split into blocks.

mod analyser;
mod frame;
mod resample;
mod semitones;
pub mod simd;
mod spectrum;

pub use analyser::Analyser;
pub use frame::*;
