//! One module for each format, each with a `FORMAT`, and the XML parser that several of them share.

mod archive;
mod midi;
mod musicxml;
mod pdf;
pub(crate) mod text;
mod word;
mod xml;

use crate::error::Result;
use crate::{Choices, Song};

pub(crate) struct Format {
    pub(crate) name: &'static str,
    /// Looks only at how the file begins, so that a damaged file still gets its own reader's error.
    pub(crate) recognises: fn(&[u8]) -> bool,
    pub(crate) read: fn(&[u8], &Choices) -> Result<Song>,
}

/// Text comes before MusicXML, which takes all markup that is left.
pub(crate) const FORMATS: &[Format] =
    &[crate::edition::file::FORMAT, midi::FORMAT, pdf::FORMAT, archive::FORMAT, text::FORMAT, musicxml::FORMAT];
