//! What is heard.
//!
//! An [`Analyser`] turns samples at any rate into [`Frame`]s. After construction it never allocates, locks or
//! waits, and its frames do not depend on how the samples were split into blocks.

mod analyser;
#[cfg(feature = "files")]
mod audio_file;
mod frame;
mod melody;
mod resample;
mod semitones;
pub mod simd;
mod spectrum;
mod voice;

pub use analyser::Analyser;
#[cfg(feature = "files")]
pub use audio_file::{AudioError, AudioFile};
pub use frame::*;
pub use melody::*;
pub use voice::*;
