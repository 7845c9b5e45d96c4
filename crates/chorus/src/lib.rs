//! Many takes of one song over one backing track.
//!
//! Source audio is only ever read. Long work reports its progress, and stops soon after it is cancelled.

mod audio;
mod removal;
mod shift;
mod sync;

pub use audio::{Audio, Cancelled, Progress};
pub use shift::{resample, transpose};
pub use sync::{Backing, LineUp, NotLinedUp};
