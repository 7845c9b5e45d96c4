//! Souffleur as a CLAP and VST3 plugin.
//!
//! Audio passes through bit for bit, with no latency. The audio thread never allocates, frees or locks, and waits
//! for the worker only in an offline render. No thread outlives the instance that started it.

mod audio;
mod audition;
mod editor;
mod entry;
mod jobs;
mod outputs;
mod params;
mod plugin;
mod prepare;
mod remote;
mod restored;
mod revise;
mod rig;
mod shared;
#[cfg(feature = "standalone")]
pub mod standalone;
mod state;
mod sung;
mod takes;
#[cfg(test)]
mod testing;
mod worker;

#[doc(hidden)]
pub use editor::bench::{time_frames, time_frames_by};
