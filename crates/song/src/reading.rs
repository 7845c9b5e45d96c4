//! What a reader is told, and what it says back.

use std::collections::BTreeSet;

use serde::{Deserialize, Serialize};

/// The user's answers to what a file leaves open. `None` lets the reader guess.
#[derive(Clone, Debug, Default, PartialEq, Serialize, Deserialize)]
#[serde(default)]
#[non_exhaustive]
pub struct Choices {
    pub encoding: Option<Encoding>,
    pub stacked_lyrics: Option<StackedLyrics>,
    /// The part whose lyrics are shown, as an index into [`Song::parts`](crate::Song::parts).
    pub lyrics_part: Option<u16>,
    /// Lines of a text, from 1, that are sung as they stand, whatever they look like.
    #[serde(skip_serializing_if = "BTreeSet::is_empty")]
    pub sung_lines: BTreeSet<usize>,
}

#[derive(Clone, Copy, Debug, PartialEq, Eq, Serialize, Deserialize)]
#[serde(rename_all = "kebab-case")]
#[non_exhaustive]
pub enum Encoding {
    Utf8,
    Utf16Le,
    Utf16Be,
    Windows1252,
    ShiftJis,
    EucJp,
}

/// What several rows of lyrics under the same notes are.
#[derive(Clone, Copy, Debug, PartialEq, Eq, Serialize, Deserialize)]
#[serde(rename_all = "kebab-case")]
pub enum StackedLyrics {
    /// Sung one after another.
    Verses,
    /// Only this row is sung, counted from 0.
    Translation(u8),
}

/// Something that the file did not say, and what the reader made of it.
#[derive(Clone, Debug, PartialEq, Serialize, Deserialize)]
pub struct Guess {
    pub topic: Topic,
    /// One plain sentence, which names the place.
    pub text: String,
}

#[derive(Clone, Copy, Debug, PartialEq, Eq, Serialize, Deserialize)]
#[serde(rename_all = "kebab-case")]
#[non_exhaustive]
pub enum Topic {
    /// [`Choices::encoding`] settles it.
    Encoding,
    /// [`Choices::stacked_lyrics`] settles it.
    StackedLyrics,
    /// [`Choices::lyrics_part`] settles it.
    LyricsPart,
    /// Repeats, jumps and the order of sections.
    Order,
    Tempo,
    /// Titles, headings, chords and other text that is not sung.
    Text,
}

const NOT_SUNG: &str = ", and is not sung.";
const OF_LYRICS_FILE: &str = "Lyrics file: ";

impl Guess {
    /// The line of the text that it says was left out, wholly or in part. [`Choices::sung_lines`] brings that back.
    pub fn unsung_line(&self) -> Option<usize> {
        let text = self.text.strip_prefix(OF_LYRICS_FILE).unwrap_or(&self.text).strip_suffix(NOT_SUNG)?;
        text.strip_prefix("Line ")?.split_once(':')?.0.parse().ok()
    }

    /// The sentence that [`unsung_line`](Self::unsung_line) reads.
    pub(crate) fn not_sung_text(line: usize, quoted: &str, taken_as: &str) -> String {
        format!("Line {line}: {quoted} was taken as {taken_as}{NOT_SUNG}")
    }

    pub(crate) fn of_lyrics_file(self) -> Self {
        Self { text: format!("{OF_LYRICS_FILE}{}", self.text), ..self }
    }

    pub(crate) fn new(topic: Topic, text: impl Into<String>) -> Self {
        Self { topic, text: text.into() }
    }
}
