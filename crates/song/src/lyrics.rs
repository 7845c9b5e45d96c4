use std::ops::Range;

use serde::{Deserialize, Serialize};

use crate::{Language, Quarters};

/// The words in the order sung. Every word is on exactly one line, and no line is empty.
#[derive(Clone, Debug, Default, PartialEq, Serialize, Deserialize)]
pub struct Lyrics {
    pub words: Vec<Word>,
    pub lines: Vec<Line>,
    /// Set by the user. [`chosen_language`](Self::chosen_language) also knows those that this cannot hold.
    #[serde(default)]
    pub language: Option<Language>,
}

#[derive(Clone, Debug, Default, PartialEq, Serialize, Deserialize)]
pub struct Line {
    /// Indices into [`Lyrics::words`].
    pub words: Range<usize>,
}

/// A run of text without white space.
#[derive(Clone, Debug, Default, PartialEq, Serialize, Deserialize)]
pub struct Word {
    pub text: String,
    /// Their texts join to `text`. Empty when the word is not set to notes.
    pub syllables: Vec<Syllable>,
    /// The user's correction: a respelling in the word's language or in kana, or phone names between slashes.
    /// It may [mark the song's language](Lyrics::choose_language) instead; [`correction`](Self::correction) tells.
    #[serde(default, skip_serializing_if = "Option::is_none")]
    pub pronunciation: Option<String>,
    /// When it came in the recording that the file was timed to: a hint of the pace, not a clock.
    #[serde(default, skip_serializing_if = "Option::is_none")]
    pub time_s: Option<f64>,
    /// Shown above it, and never sung. Remarks are among them: see [`Chord::remark`].
    #[serde(default, skip_serializing_if = "Vec::is_empty")]
    pub chords: Vec<Chord>,
}

#[derive(Clone, Debug, Default, PartialEq, Serialize, Deserialize)]
pub struct Chord {
    /// As written.
    pub name: String,
    /// The byte of the word's text at which it falls. At the text's length, it comes after the word.
    pub offset: usize,
}

#[derive(Clone, Debug, Default, PartialEq, Serialize, Deserialize)]
pub struct Syllable {
    pub text: String,
    pub start: Quarters,
    /// The end of the last note that it is sung on.
    pub end: Quarters,
}

impl Word {
    /// A word is the same word in any case, and with any punctuation around it.
    pub fn spelling(&self) -> String {
        let bare = self.text.trim_matches(|character: char| !character.is_alphanumeric());
        if bare.is_empty() { self.text.clone() } else { bare.to_lowercase() }
    }

    pub fn start(&self) -> Option<Quarters> {
        self.syllables.first().map(|syllable| syllable.start)
    }
}

impl Lyrics {
    /// The word being sung, or last sung, at `place`.
    pub fn word_at(&self, place: Quarters) -> Option<usize> {
        self.words.partition_point(|word| word.start().is_some_and(|start| start <= place)).checked_sub(1)
    }

    /// How many words begin before `place`.
    pub(crate) fn words_before(&self, place: Quarters) -> usize {
        self.words.partition_point(|word| word.start().is_some_and(|start| start < place))
    }

    pub fn line_of_word(&self, word: usize) -> Option<usize> {
        let line = self.lines.partition_point(|line| line.words.end <= word);
        (line < self.lines.len()).then_some(line)
    }

    pub fn line_text(&self, line: &Line) -> String {
        self.words[line.words.clone()].iter().map(|word| word.text.as_str()).collect::<Vec<_>>().join(" ")
    }
}
