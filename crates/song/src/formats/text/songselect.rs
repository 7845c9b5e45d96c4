//! SongSelect's import file: fields of the form `Name=value`, with `/t` between sections and `/n` between lines.

use super::outline::Outline;
use super::sheet::MarkedLine;
use super::{TextFormat, at_line, first_rows, flow, heading, rows};
use crate::error::{Problem, Result};
use crate::{Choices, Song};

pub(super) const FORMAT: TextFormat =
    TextFormat { recognises: |text| first_rows(text).take(3).any(|row| row.starts_with("Type=SongSelect")), read };

fn read(text: &str, choices: &Choices) -> Result<Song> {
    Outline::check_size(text)?;
    let field = |name| rows(text).find_map(|(number, row)| Some((number, row.trim().strip_prefix(name)?)));
    let value = |name| field(name).map_or("", |(_, value)| value);
    let (number, words) = field("Words=").ok_or_else(|| Problem::malformed("it has no \"Words=\" line"))?;
    let mut outline = Outline::enclosed(value("Title="));
    let mut names = value("Fields=").split("/t");
    for section in words.split("/t") {
        let (name, mut lines) = (names.next().unwrap_or_default(), section.split("/n").peekable());
        // A "Misc" section says in its first line what it is: "(BRIDGE)".
        let stated = lines.next_if(|line| line.starts_with('(') && heading::parse(line).is_some());
        outline.begin(number, flow::labelled(stated.map_or(name, |line| line.trim_matches(['(', ')', ' ']))))?;
        lines
            .try_for_each(|line| outline.push_chosen(number, MarkedLine::plain(line), choices))
            .map_err(at_line(number))?;
    }
    outline.finish()
}
