use serde::{Deserialize, Serialize};

use crate::{Guess, Lyrics, Quarters, limits};

/// What MIDI assumes for a file that names no tempo.
const DEFAULT_TEMPO_BPM: f64 = 120.0;

/// A song with its repeats unfolded. Every list is in the order of performance.
#[derive(Clone, Debug, Default, PartialEq, Serialize, Deserialize)]
pub struct Song {
    pub title: String,
    pub length: Quarters,
    pub parts: Vec<Part>,
    pub notes: Vec<Note>,
    pub bars: Vec<Bar>,
    /// Empty when the file names no tempo.
    pub tempi: Vec<TempoChange>,
    pub fermatas: Vec<Fermata>,
    pub sections: Vec<Section>,
    pub lyrics: Lyrics,
    #[serde(default)]
    pub guesses: Vec<Guess>,
}

#[derive(Clone, Debug, Default, PartialEq, Serialize, Deserialize)]
pub struct Part {
    pub name: String,
    /// The keys of its notes name General MIDI drums, not pitches.
    pub drums: bool,
    /// The user has left it out of what is followed.
    #[serde(default)]
    pub ignored: bool,
    /// How many rows of lyrics it has, one under another.
    #[serde(default)]
    pub lyric_rows: u8,
}

/// Tied notes are one note.
#[derive(Clone, Copy, Debug, Default, PartialEq, Serialize, Deserialize)]
pub struct Note {
    pub start: Quarters,
    pub length: Quarters,
    /// MIDI key number, as it sounds.
    pub key: u8,
    pub velocity: u8,
    /// Index into [`Song::parts`].
    pub part: u16,
}

#[derive(Clone, Debug, Default, PartialEq, Serialize, Deserialize)]
pub struct Bar {
    pub start: Quarters,
    /// As written, so a repeated bar has the same number both times.
    pub number: u32,
    pub beats: u8,
    /// The lower figure of the time signature.
    pub beat_unit: u8,
    /// What a pickup lacks before its first note.
    pub missing: Quarters,
}

#[derive(Clone, Copy, Debug, PartialEq, Serialize, Deserialize)]
pub struct TempoChange {
    pub start: Quarters,
    /// Quarters a minute.
    pub bpm: f64,
}

/// A note or rest that may be held for any time.
#[derive(Clone, Copy, Debug, PartialEq, Serialize, Deserialize)]
pub struct Fermata {
    pub start: Quarters,
    pub end: Quarters,
}

#[derive(Clone, Debug, Default, PartialEq, Serialize, Deserialize)]
pub struct Section {
    pub name: String,
    pub start: Quarters,
    /// The first lyric line that begins in or after it; the count of lines if there is none.
    pub first_line: usize,
}

/// A place as a musician counts it.
#[derive(Clone, Copy, Debug, Default, PartialEq)]
pub struct BarPosition {
    /// Index into [`Song::bars`].
    pub index: usize,
    /// The written number.
    pub number: u32,
    /// From 1.
    pub beat: u32,
    /// From 0 on the beat to 1 at the next.
    pub beat_phase: f64,
}

impl Part {
    /// The name of the part that holds a score's chord symbols as notes.
    pub const CHORD_SYMBOLS: &'static str = "Chord symbols";

    /// Its notes say which chord is played, and leave the voicing and the rhythm to the players.
    pub fn is_chord_symbols(&self) -> bool {
        self.name == Self::CHORD_SYMBOLS && !self.drums
    }
}

impl Note {
    pub fn end(&self) -> Quarters {
        self.start + self.length
    }
}

impl TempoChange {
    /// With the tempo brought within [`limits::TEMPO_BPM`].
    pub(crate) fn clamped(start: Quarters, bpm: f64) -> Self {
        Self { start, bpm: bpm.clamp(*limits::TEMPO_BPM.start(), *limits::TEMPO_BPM.end()) }
    }
}

impl Section {
    /// It is a stanza without a heading, which the reader has numbered.
    pub fn is_unnamed(&self) -> bool {
        self.name.strip_prefix("Stanza ").is_some_and(|number| number.parse::<usize>().is_ok())
    }
}

impl Bar {
    /// What its time signature says.
    pub(crate) fn full_length(&self) -> Quarters {
        Quarters(4.0 * f64::from(self.beats) / f64::from(self.beat_unit.max(1)))
    }

    /// Compound metres (6/8, 9/8, 12/8) are counted in dotted beats.
    pub fn beat_length(&self) -> Quarters {
        let compound = self.beat_unit >= 8 && self.beats > 3 && self.beats.is_multiple_of(3);
        Quarters(if compound { 12.0 } else { 4.0 } / f64::from(self.beat_unit.max(1)))
    }
}

/// None of these look-ups allocates, so the audio thread may call them.
impl Song {
    pub fn bar_at(&self, place: Quarters) -> Option<BarPosition> {
        let index = self.bars.partition_point(|bar| bar.start <= place).saturating_sub(1);
        let bar = self.bars.get(index)?;
        let beats = (place - bar.start + bar.missing).0.max(0.0) / bar.beat_length().0;
        Some(BarPosition { index, number: bar.number, beat: beats as u32 + 1, beat_phase: beats.fract() })
    }

    pub fn section_at(&self, place: Quarters) -> Option<usize> {
        self.sections.partition_point(|section| section.start <= place).checked_sub(1)
    }

    pub fn written_bpm_at(&self, place: Quarters) -> f64 {
        let index = self.tempi.partition_point(|change| change.start <= place).saturating_sub(1);
        self.tempi.get(index).map_or(DEFAULT_TEMPO_BPM, |change| change.bpm)
    }

    /// For a song whose words are set to notes.
    pub(crate) fn point_sections_to_lines(&mut self) {
        let Lyrics { words, lines, .. } = &self.lyrics;
        for section in &mut self.sections {
            let is_earlier = |start| start < section.start;
            section.first_line = lines.partition_point(|line| words[line.words.start].start().is_some_and(is_earlier));
        }
    }

    pub fn is_chord_symbol(&self, note: &Note) -> bool {
        self.parts.get(usize::from(note.part)).is_some_and(Part::is_chord_symbols)
    }

    pub fn is_drum(&self, note: &Note) -> bool {
        self.parts.get(usize::from(note.part)).is_some_and(|part| part.drums)
    }
}
