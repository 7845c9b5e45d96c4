//! Many takes of one song over one backing track.
//!
//! Source audio is only ever read. Long work reports its progress, and stops soon after it is cancelled.

mod audio;

pub use audio::{Audio, Cancelled, Progress};
