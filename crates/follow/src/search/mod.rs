//! Song search: which recording a sound comes from, and where in it.
//!
//! A [`Printer`] turns frames into a [`Print`], and a [`Library`] of prints is searched by Hamming distance.
//! [`Library::identify`] finds the very recording, at any level and under speech. [`Library::shortlist`] ranks the
//! recordings that another performance, in another key and tempo, is most like.

mod hamming;
mod library;
mod likeness;
mod print;
mod shortlist;

pub use library::{Found, Library};
pub use print::{Print, Printer};
