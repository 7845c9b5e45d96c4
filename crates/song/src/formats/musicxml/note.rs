//! What a `<note>` says: its pitch, its tie and its text.

use std::collections::HashMap;

use roxmltree::Node;

use super::bar_repeats::staff;
use crate::error::Result;
use crate::formats::xml::{child_number, child_text, children, malformed, whole_numbers};
use crate::limits;
use crate::written::{WrittenSyllable, split_verse_number};

/// As a MIDI key number, with a fraction for microtones.
pub(super) fn written_key(pitch: Node) -> Result<f64> {
    let step = match child_text(pitch, "step") {
        Some("C") => 0.0,
        Some("D") => 2.0,
        Some("E") => 4.0,
        Some("F") => 5.0,
        Some("G") => 7.0,
        Some("A") => 9.0,
        Some("B") => 11.0,
        _ => return Err(malformed(pitch, "<step> is not a letter from A to G")),
    };
    let octave = child_number(pitch, "octave")?.ok_or_else(|| malformed(pitch, "<octave> is missing"))?;
    Ok(12.0 * (octave + 1.0) + step + child_number(pitch, "alter")?.unwrap_or(0.0))
}

/// The General MIDI drum that is usually written at a place on the staff.
pub(super) fn drum_on_staff(unpitched: Node) -> u8 {
    match (child_text(unpitched, "display-step"), child_text(unpitched, "display-octave")) {
        (Some("D"), Some("4")) => 44,       // hi-hat pedal
        (Some("E" | "F"), Some("4")) => 36, // bass drum
        (Some("G" | "A"), Some("4")) => 43, // floor tom
        (Some("D"), Some("5")) => 47,       // middle tom
        (Some("E"), Some("5")) => 50,       // high tom
        (Some("F"), Some("5")) => 51,       // ride
        (Some("G"), Some("5")) => 42,       // hi-hat
        (Some("A"), Some("5")) => 49,       // crash
        _ => 38,                            // snare
    }
}

pub(super) fn is_tied_to_next(note: Node) -> bool {
    let drawn = children(note, "notations").flat_map(|notations| children(notations, "tied"));
    children(note, "tie").chain(drawn).any(|tie| tie.attribute("type") == Some("start"))
}

/// Numbers a part's verses. Most files do so themselves, but the format allows any name.
#[derive(Default)]
pub(super) struct Verses<'a> {
    names: Vec<&'a str>,
    /// By staff and row. A lower staff counts its rows from 1 again, whichever verses they are.
    printed_numbers: HashMap<(usize, usize), usize>,
}

impl<'a> Verses<'a> {
    pub(super) fn syllables(&mut self, note: Node<'a, 'a>) -> Vec<WrittenSyllable> {
        let lyrics = children(note, "lyric").take(limits::REPEAT_PASSES).enumerate();
        let numbered = |(row, lyric)| {
            let mut syllable = syllable(lyric, self.number(lyric).unwrap_or(row + 1))?;
            let row = (staff(note), syllable.verse);
            if let Some((number, _)) = split_verse_number(&syllable.text).filter(|it| row.0 > 1 && it.0 > row.1) {
                self.printed_numbers.insert(row, number);
            }
            syllable.verse = self.printed_numbers.get(&row).copied().unwrap_or(row.1);
            Some(syllable)
        };
        lyrics.filter_map(numbered).collect()
    }

    fn number(&mut self, lyric: Node<'a, 'a>) -> Option<usize> {
        let name = lyric.attribute("number")?;
        // The last number, for names such as "part1verse2".
        let number = whole_numbers(name).last().filter(|number| (1..=limits::REPEAT_PASSES).contains(number));
        number.or_else(|| {
            if !self.names.contains(&name) && self.names.len() < limits::REPEAT_PASSES {
                self.names.push(name);
            }
            self.names.iter().position(|known| *known == name).map(|index| index + 1)
        })
    }
}

fn syllable(lyric: Node, verse: usize) -> Option<WrittenSyllable> {
    let mut syllable = WrittenSyllable { verse, ..WrittenSyllable::default() };
    for element in lyric.children() {
        let text = element.text().unwrap_or_default();
        match element.tag_name().name() {
            // Characters for private use are a music font's signs, in lyrics nearly always the arc of an elision.
            "text" => syllable.text.push_str(&text.replace(|c| matches!(c, '‿' | '\u{E000}'..='\u{F8FF}'), " ")),
            "elision" if !syllable.word_goes_on => syllable.text.push(' '),
            "syllabic" => syllable.word_goes_on = matches!(text.trim(), "begin" | "middle"),
            "end-line" | "end-paragraph" => syllable.ends_line = true,
            _ => {}
        }
    }
    // Dashes and underscores typed as text only draw out the syllable before them.
    let text = syllable.text.trim().trim_end_matches('_');
    syllable.word_goes_on |= text.ends_with('-') && !text.ends_with(" -");
    // Between two syllables, an underscore or a tie is typed for an elision.
    syllable.text = text.trim_end_matches('-').replace(['_', '~', '⁀', '\u{35C}'], " ").trim().to_owned();
    (!syllable.text.is_empty()).then_some(syllable)
}
