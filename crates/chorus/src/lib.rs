//! Many takes of one song over one backing track.
//!
//! Source audio is only ever read. Long work reports its progress, and stops soon after it is cancelled.

mod audio;
mod consensus;
mod error;
mod files;
mod likeness;
mod prepare;
mod project;
mod removal;
mod render;
mod shift;
mod singers;
mod statistics;
mod sync;
mod voice;

pub use audio::{Audio, Cancelled, Progress};
pub use consensus::{Consensus, WordTime, line_up_voices};
pub use error::ChorusError;
pub use files::recordings_in;
pub use likeness::Likeness;
pub use prepare::{LinedUp, Prepared, Singer, cache_folder, line_up_takes, prepare};
pub use project::{PROJECT_EXTENSION, Phrase, Placement, Project};
pub use render::{Outputs, Rendered, audition, audition_take, render, render_voices};
pub use shift::{resample, transpose};
pub use singers::{Figures, Order, Search, find_singers};
pub use sync::{Backing, LineUp, NotLinedUp};
pub use voice::Sung;
