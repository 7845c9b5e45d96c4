//! Messages that the user attaches to places in a song.

use serde::{Deserialize, Serialize};

use crate::Song;

#[derive(Clone, Debug, PartialEq, Serialize, Deserialize)]
pub struct Cue {
    pub at: Anchor,
    pub send: CueMessage,
}

/// A bar, line or section of the song as it is performed, by its index.
#[derive(Clone, Copy, Debug, PartialEq, Eq, Hash)]
pub enum Mark {
    Bar(usize),
    Line(usize),
    Section(usize),
}

/// A [`Mark`] by what it is called, so that it outlasts edits and arrangements. `time` counts repeats from 1.
#[derive(Clone, Debug, PartialEq, Eq, Serialize, Deserialize)]
#[serde(rename_all = "snake_case")]
pub enum Anchor {
    Bar { number: u32, time: usize },
    Line { text: String, time: usize },
    Section { name: String, time: usize },
}

/// Channels count from 1; the other numbers are MIDI's own, from 0 to 127.
#[derive(Clone, Debug, PartialEq, Serialize, Deserialize)]
#[serde(rename_all = "snake_case")]
#[non_exhaustive]
pub enum CueMessage {
    Note { channel: u8, key: u8, velocity: u8 },
    Control { channel: u8, controller: u8, value: u8 },
    Program { channel: u8, program: u8 },
    Osc { address: String, arguments: Vec<OscArgument> },
}

#[derive(Clone, Debug, PartialEq, Serialize, Deserialize)]
#[serde(untagged)]
pub enum OscArgument {
    Int(i32),
    Float(f32),
    Text(String),
}

impl Anchor {
    /// `None` if the song has no such mark.
    pub fn of(song: &Song, mark: Mark) -> Option<Self> {
        let (Mark::Bar(index) | Mark::Line(index) | Mark::Section(index)) = mark;
        let mut anchor = match mark {
            Mark::Bar(_) => Self::Bar { number: song.bars.get(index)?.number, time: 0 },
            Mark::Line(_) => Self::Line { text: song.lyrics.line_text(song.lyrics.lines.get(index)?), time: 0 },
            Mark::Section(_) => Self::Section { name: song.sections.get(index)?.name.clone(), time: 0 },
        };
        let rank = anchor.namesakes(song).iter().position(|&other| other == mark)?;
        let (Self::Bar { time, .. } | Self::Line { time, .. } | Self::Section { time, .. }) = &mut anchor;
        *time = rank + 1;
        Some(anchor)
    }

    /// `None` while the song lacks this place. The cue is kept, and is silent.
    pub fn find(&self, song: &Song) -> Option<Mark> {
        let (Self::Bar { time, .. } | Self::Line { time, .. } | Self::Section { time, .. }) = self;
        self.namesakes(song).get(time.checked_sub(1)?).copied()
    }

    fn namesakes(&self, song: &Song) -> Vec<Mark> {
        fn marks<T>(items: &[T], mark: fn(usize) -> Mark, is_meant: impl Fn(&T) -> bool) -> Vec<Mark> {
            (0..items.len()).filter(|&index| is_meant(&items[index])).map(mark).collect()
        }
        let lyrics = &song.lyrics;
        match self {
            Self::Bar { number, .. } => marks(&song.bars, Mark::Bar, |bar| bar.number == *number),
            Self::Line { text, .. } => marks(&lyrics.lines, Mark::Line, |line| {
                lyrics.words[line.words.clone()].iter().map(|word| word.text.as_str()).eq(text.split(' '))
            }),
            Self::Section { name, .. } => marks(&song.sections, Mark::Section, |section| section.name == *name),
        }
    }
}

/// Where an edit has only respelt a line or renamed a section, its cues go with it.
pub(crate) fn follow_renaming(cues: &mut [Cue], old: &Song, new: &Song) {
    for cue in cues.iter_mut().filter(|cue| cue.at.find(new).is_none()) {
        let same_count = |mark: &Mark| match mark {
            Mark::Bar(_) => false,
            Mark::Line(_) => old.lyrics.lines.len() == new.lyrics.lines.len(),
            Mark::Section(_) => old.sections.len() == new.sections.len(),
        };
        if let Some(anchor) = cue.at.find(old).filter(same_count).and_then(|mark| Anchor::of(new, mark)) {
            cue.at = anchor;
        }
    }
}
