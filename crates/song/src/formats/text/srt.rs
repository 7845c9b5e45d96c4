//! SubRip subtitles.

use super::subtitles::{ARROW, read_subtitles};
use super::{TextFormat, first_rows};
use crate::error::Result;
use crate::{Choices, Song};

pub(super) const FORMAT: TextFormat = TextFormat { recognises, read };

fn recognises(text: &str) -> bool {
    let is_timing =
        |row: &str| row.starts_with(|c: char| c.is_ascii_digit()) && row.contains(':') && row.contains(ARROW);
    first_rows(text).take(4).any(is_timing)
}

fn read(text: &str, choices: &Choices) -> Result<Song> {
    read_subtitles(text, |_| false, choices)
}
