//! What a reader is told, and what it says back.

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

impl Guess {
    pub(crate) fn new(topic: Topic, text: impl Into<String>) -> Self {
        Self { topic, text: text.into() }
    }
}
