//! Many takes of one song over one backing track.
//!
//! Source audio is only ever read. Long work reports its progress, and stops soon after it is cancelled.

mod audio;
mod consensus;
mod likeness;
mod removal;
mod shift;
mod sync;
mod voice;

pub use audio::{Audio, Cancelled, Progress};
pub use consensus::{Consensus, WordTime, line_up_voices};
pub use likeness::Likeness;
pub use shift::{resample, transpose};
pub use sync::{Backing, LineUp, NotLinedUp};
pub use voice::Sung;
