//! The sign that stands for the bar, or the bars, before it.

use std::collections::{BTreeMap, VecDeque};

use roxmltree::Node;

use crate::error::{Result, within};
use crate::formats::xml::{child, child_text, children, whole_numbers};
use crate::limits;
use crate::written::{WrittenBar, WrittenNote};

/// The most that one sign stands for.
const MOST_BARS: usize = 8;
const MOST_STAVES: usize = 16;

/// Follows one part.
#[derive(Default)]
pub(super) struct BarRepeats {
    /// How many bars back each staff is copying. `None` stands for every staff.
    reaches: BTreeMap<Option<usize>, usize>,
    /// The notes of the last bars, each with its staff.
    earlier: VecDeque<Vec<(usize, WrittenNote)>>,
    current: Vec<(usize, WrittenNote)>,
    copied_notes: usize,
}

pub(super) fn staff(note: Node) -> usize {
    child_text(note, "staff").and_then(|staff| staff.parse().ok()).unwrap_or(1)
}

impl BarRepeats {
    pub(super) fn remember(&mut self, element: Node, note: Option<&WrittenNote>) {
        self.current.extend(note.map(|note| (staff(element), note.clone())));
    }

    /// Fills the staves that are under a sign. Some programs write the notes out as well, and those stay as they are.
    pub(super) fn end_bar(&mut self, measure: Node, bar: &mut WrittenBar) -> Result<()> {
        for style in children(measure, "attributes").flat_map(|attributes| children(attributes, "measure-style")) {
            let Some(sign) = child(style, "measure-repeat") else { continue };
            let staff = style.attribute("number").and_then(|staff| staff.parse().ok()).filter(|&it| it <= MOST_STAVES);
            if sign.attribute("type") == Some("stop") {
                self.reaches.retain(|own, _| staff.is_some() && own.is_some() && *own != staff);
            } else {
                self.reaches.insert(staff, whole_numbers(sign.text().unwrap_or_default()).next().unwrap_or(1));
            }
        }
        for (&only, &reach) in &self.reaches {
            let source = self.earlier.len().checked_sub(reach).and_then(|index| self.earlier.get(index));
            let is_written = (0..=MOST_STAVES).map(|staff| self.current.iter().any(|note| note.0 == staff));
            let is_written: Vec<_> = is_written.collect();
            let is_due = |staff: usize| only.is_none_or(|only| only == staff) && is_written.get(staff) == Some(&false);
            for (staff, note) in source.into_iter().flatten().filter(|(staff, _)| is_due(*staff)) {
                bar.length.0 = bar.length.0.max(note.note.end().0);
                bar.notes.push(note.clone());
                self.current.push((*staff, note.clone()));
                self.copied_notes += 1;
            }
            within(self.copied_notes, limits::NOTES, "notes once its repeats are unfolded")?;
        }
        self.earlier.push_back(std::mem::take(&mut self.current));
        if self.earlier.len() > MOST_BARS {
            self.earlier.pop_front();
        }
        Ok(())
    }
}
