//! What the tests need to put the built plugin into a host.

pub mod corpus;
pub mod files;
pub mod heap;
pub mod host;
pub mod midi;
pub mod take;
