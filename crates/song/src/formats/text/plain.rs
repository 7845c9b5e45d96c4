//! Lyrics as they are typed or pasted.

use super::outline::Outline;
use super::sheet::MarkedLine;
use super::title::take_title;
use super::{TextFormat, at_line, rows};
use crate::error::Result;
use crate::{Choices, Song};

pub(super) const FORMAT: TextFormat = TextFormat { recognises: |_| true, read };

fn read(text: &str, _: &Choices) -> Result<Song> {
    let mut outline = Outline::new(text)?;
    let title_rows = take_title(text, &mut outline.sheet);
    for (number, row) in rows(text).skip(title_rows) {
        outline.push_row(number, MarkedLine::plain(row)).map_err(at_line(number))?;
    }
    outline.finish()
}
