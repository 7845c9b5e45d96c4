//! What the tests need to put the built plugin into a host.

pub mod corpus;
pub mod files;
pub mod heap;
pub mod host;
pub mod midi;
#[cfg(all(target_os = "linux", target_env = "gnu"))]
pub mod process;
pub mod take;
pub mod vst3;
#[cfg(target_os = "linux")]
pub mod window;
