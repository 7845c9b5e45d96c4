//! WebVTT subtitles.

use super::TextFormat;
use super::subtitles::read_subtitles;
use crate::error::Result;
use crate::{Choices, Song};

pub(super) const FORMAT: TextFormat = TextFormat { recognises: |text| text.trim_start().starts_with("WEBVTT"), read };

fn read(text: &str, choices: &Choices) -> Result<Song> {
    read_subtitles(
        text,
        |row| matches!(row.split_whitespace().next(), Some("WEBVTT" | "NOTE" | "STYLE" | "REGION")),
        choices,
    )
}
