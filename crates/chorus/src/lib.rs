//! Many takes of one song over one backing track.
//!
//! Source audio is only ever read. Long work reports its progress, and stops soon after it is cancelled.

mod audio;
mod consensus;
mod error;
mod files;
mod likeness;
mod project;
mod removal;
mod shift;
mod sync;
mod voice;

pub use audio::{Audio, Cancelled, Progress};
pub use consensus::{Consensus, WordTime, line_up_voices};
pub use error::ChorusError;
pub use files::recordings_in;
pub use likeness::Likeness;
pub use project::{PROJECT_EXTENSION, Phrase, Placement, Project};
pub use shift::{resample, transpose};
pub use sync::{Backing, LineUp, NotLinedUp};
pub use voice::Sung;
