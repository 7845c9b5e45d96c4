//! One part, bar by bar.

use std::collections::HashMap;

use roxmltree::Node;

use super::bar_repeats::BarRepeats;
use super::harmony::{Chart, Notation, Slash};
use super::marks::{self, Endings};
use super::note::{self, Verses};
use crate::error::{Result, within};
use crate::formats::xml::{child, child_number, child_text, children, finite, malformed};
use crate::setting::add_part;
use crate::text::one_line;
use crate::written::{SAME_PLACE, SungNote, WrittenBar, WrittenNote, WrittenSyllable};
use crate::{Fermata, Note, Part, Quarters, limits};

/// MusicXML gives dynamics as a percentage of this velocity.
const FORTE_VELOCITY: f64 = 90.0;
/// A grace note takes no time of its own. It is played this long, ahead of the note that it leads to.
const GRACE_LENGTH: Quarters = Quarters(1.0 / 8.0);
/// A long run of grace notes is hurried to fit into this.
const LONGEST_GRACES: Quarters = Quarters(1.0);

/// A part's entry in the score's list of parts.
#[derive(Default)]
pub(super) struct Listing<'a> {
    name: Option<&'a str>,
    drum_keys: HashMap<&'a str, u8>,
}

impl<'a> Listing<'a> {
    pub(super) fn read(entry: Node<'a, 'a>) -> Self {
        let drum_key = |instrument: Node<'a, 'a>| {
            let key = child_text(instrument, "midi-unpitched")?.parse::<u8>().ok()?.checked_sub(1)?;
            Some((instrument.attribute("id")?, key.min(127)))
        };
        let drum_keys = children(entry, "midi-instrument").filter_map(drum_key).collect();
        Self { name: child_text(entry, "part-name"), drum_keys }
    }
}

/// What holds from one bar to the next.
pub(super) struct PartReader<'a> {
    name: &'a str,
    drum_keys: &'a HashMap<&'a str, u8>,
    percussion_clef: bool,
    /// The indices of the song's parts for the pitched and the drum notes, once there are any.
    song_parts: [Option<u16>; 2],
    divisions_per_quarter: f64,
    transposition_semitones: f64,
    velocity: u8,
    endings: Endings,
    bar_repeats: BarRepeats,
    verses: Verses<'a>,
    /// Text under grace notes, which is sung with the note that follows.
    early_syllables: Vec<WrittenSyllable>,
    /// Grace notes that wait for their place, each with its step in the run, from 1.
    graces: Vec<(usize, Note)>,
    notation: Notation,
    pub(super) chart: Chart,
    /// The written bar that is being read.
    pub(super) bar_index: usize,
}

/// Where the next note goes, in quarters from the start of the bar.
#[derive(Default)]
struct Cursor {
    now: f64,
    chord_start: f64,
}

impl<'a> PartReader<'a> {
    pub(super) fn new(id: &'a str, listing: &'a Listing<'a>) -> Self {
        Self {
            name: listing.name.unwrap_or(id),
            drum_keys: &listing.drum_keys,
            percussion_clef: false,
            song_parts: [None; 2],
            divisions_per_quarter: 1.0,
            transposition_semitones: 0.0,
            velocity: 80,
            endings: Endings::default(),
            bar_repeats: BarRepeats::default(),
            verses: Verses::default(),
            early_syllables: Vec::new(),
            graces: Vec::new(),
            notation: Notation::Notes,
            chart: Chart::default(),
            bar_index: 0,
        }
    }

    /// Adds the part's share to `bar`, and gives its notes as a singer reads them.
    pub(super) fn read(
        &mut self,
        measure: Node<'a, 'a>,
        bar: &mut WrittenBar,
        parts: &mut Vec<Part>,
    ) -> Result<Vec<SungNote>> {
        let mut cursor = Cursor::default();
        let mut sung = Vec::new();
        for element in measure.children() {
            let name = element.tag_name().name();
            if matches!(name, "backup" | "forward") {
                self.place_graces(cursor.now, bar);
            }
            match name {
                "attributes" => self.read_attributes(element, bar)?,
                "note" => sung.extend(self.read_note(element, &mut cursor, bar, parts)?),
                "backup" => cursor.now = (cursor.now - self.duration(element)?).max(0.0),
                "forward" => cursor.now += self.duration(element)?,
                "barline" => marks::read_inner_barline(element, Quarters(cursor.now), bar),
                "harmony" => {
                    let offset = child_text(element, "offset").and_then(finite).unwrap_or(0.0);
                    let start = Quarters((cursor.now + offset / self.divisions_per_quarter).max(0.0));
                    self.chart.add_symbol(element, self.bar_index, start, self.transposition_semitones);
                }
                "direction" | "sound" => {
                    marks::read_direction(element, Quarters(cursor.now), bar);
                    let dynamics = marks::sound(element).and_then(|sound| finite(sound.attribute("dynamics")?));
                    if let Some(percent) = dynamics {
                        self.velocity = (FORTE_VELOCITY * percent / 100.0).round().clamp(1.0, 127.0) as u8;
                    }
                }
                _ => {}
            }
            bar.length.0 = bar.length.0.max(cursor.now);
        }
        self.place_graces(cursor.now, bar);
        self.bar_repeats.end_bar(measure, bar)?;
        self.endings.read_barlines(measure, bar);
        Ok(one_note_at_a_time(sung))
    }

    /// The song's part that stands for this one. A part that only speaks gets one without notes.
    pub(super) fn lyrics_part(&mut self, parts: &mut Vec<Part>) -> Result<u16> {
        self.song_part(matches!(self.song_parts, [None, Some(_)]), parts)
    }

    pub(super) fn pitched_part(&self) -> Option<u16> {
        self.song_parts[0]
    }

    fn place_graces(&mut self, end: f64, bar: &mut WrittenBar) {
        let Some(&(steps, _)) = self.graces.last() else { return };
        let length = Quarters(GRACE_LENGTH.0.min(LONGEST_GRACES.0 / steps as f64));
        bar.notes.extend(self.graces.drain(..).map(|(step, note)| {
            let start = Quarters(end - length.0 * (steps + 1 - step) as f64);
            WrittenNote { note: Note { start, length, ..note }, tied_to_next: false }
        }));
    }

    fn read_attributes(&mut self, attributes: Node, bar: &mut WrittenBar) -> Result<()> {
        if let Some(divisions) = child_number(attributes, "divisions")? {
            if divisions <= 0.0 {
                return Err(malformed(attributes, "<divisions> is not above 0"));
            }
            self.divisions_per_quarter = divisions;
        }
        if let Some(transpose) = child(attributes, "transpose") {
            let octaves = child_number(transpose, "octave-change")?.unwrap_or(0.0);
            self.transposition_semitones = child_number(transpose, "chromatic")?.unwrap_or(0.0) + 12.0 * octaves;
        }
        self.notation = Notation::read(attributes).unwrap_or(self.notation);
        if let Some(clef) = child(attributes, "clef") {
            self.percussion_clef = child_text(clef, "sign") == Some("percussion");
        }
        if let Some(metre) = child(attributes, "time").and_then(marks::metre).filter(|_| bar.beats == 0) {
            (bar.beats, bar.beat_unit) = metre;
        }
        Ok(())
    }

    fn read_note(
        &mut self,
        element: Node<'a, 'a>,
        cursor: &mut Cursor,
        bar: &mut WrittenBar,
        parts: &mut Vec<Part>,
    ) -> Result<Option<SungNote>> {
        let has = |name| child(element, name).is_some();
        let syllables = self.verses.syllables(element);
        self.early_syllables.extend(syllables);
        within(self.early_syllables.len(), 2 * limits::REPEAT_PASSES, "syllables on one note")?;
        if has("grace") {
            if let Some((key, drums)) = self.sounding_key(element)?.filter(|_| !has("cue")) {
                let step = self.graces.last().map_or(1, |(step, _)| step + usize::from(!has("chord")));
                let part = self.song_part(drums, parts)?;
                self.graces.push((step, Note { key, velocity: self.velocity, part, ..Note::default() }));
            }
            return Ok(None);
        }
        self.place_graces(cursor.now, bar);
        let length = Quarters(self.duration(element)?);
        if !has("chord") {
            *cursor = Cursor { chord_start: cursor.now, now: cursor.now + length.0 };
        }
        let start = Quarters(cursor.chord_start);
        let end = start + length;
        bar.length.0 = bar.length.0.max(end.0);
        if children(element, "notations").any(|notations| child(notations, "fermata").is_some()) {
            bar.fermatas.push(Fermata { start, end });
        }
        if self.is_slash(element) && has("pitch") {
            // The part keeps its index, by which the user's choices name the parts after it.
            self.song_part(false, parts)?;
        }
        if self.notation == Notation::SlashForEachBeat && !self.percussion_clef {
            self.chart.slashed_bars.push(self.bar_index);
        } else if self.is_slash(element) && length.0 > SAME_PLACE {
            let tied_to_next = note::is_tied_to_next(element);
            self.chart.slashes.push(Slash { bar: self.bar_index, start, length, tied_to_next });
        } else if let Some((key, drums)) = self.sounding_key(element)?.filter(|_| !has("cue") && length.0 > SAME_PLACE)
        {
            let note = Note { start, length, key, velocity: self.velocity, part: self.song_part(drums, parts)? };
            bar.notes.push(WrittenNote { note, tied_to_next: note::is_tied_to_next(element) });
            self.bar_repeats.remember(element, bar.notes.last());
        }
        let syllables = std::mem::take(&mut self.early_syllables);
        Ok((!has("rest") || !syllables.is_empty()).then_some(SungNote { start, length, syllables }))
    }

    /// A slash has no pitch, wherever it stands on the staff. On a drum staff it is a stroke like any other.
    fn is_slash(&self, note: Node) -> bool {
        let is_drawn_so = self.notation != Notation::Notes || child_text(note, "notehead") == Some("slash");
        is_drawn_so && !self.percussion_clef && child(note, "rest").is_none()
    }

    /// The key, and whether it names a drum. Rests and spoken notes have none.
    fn sounding_key(&self, element: Node) -> Result<Option<(u8, bool)>> {
        if let Some(pitch) = child(element, "pitch") {
            let key = (note::written_key(pitch)? + self.transposition_semitones).round();
            return Ok((0.0..128.0).contains(&key).then_some((key as u8, false)));
        }
        let Some(unpitched) = child(element, "unpitched") else { return Ok(None) };
        let named = match child(element, "instrument") {
            Some(instrument) => instrument.attribute("id").and_then(|id| self.drum_keys.get(id)),
            None => self.drum_keys.values().next().filter(|_| self.drum_keys.len() == 1),
        };
        let key = named.copied().or_else(|| self.percussion_clef.then(|| note::drum_on_staff(unpitched)));
        Ok(key.map(|key| (key, true)))
    }

    fn song_part(&mut self, drums: bool, parts: &mut Vec<Part>) -> Result<u16> {
        match &mut self.song_parts[usize::from(drums)] {
            Some(index) => Ok(*index),
            unset => Ok(*unset.insert(add_part(parts, one_line(self.name), drums)?)),
        }
    }

    fn duration(&self, element: Node) -> Result<f64> {
        let divisions = child_number(element, "duration")?;
        let divisions = divisions.filter(|&divisions| divisions >= 0.0);
        let divisions = divisions.ok_or_else(|| malformed(element, "<duration> is missing or negative"))?;
        let quarters = divisions / self.divisions_per_quarter;
        within(quarters as usize, limits::QUARTERS, "quarter notes of length")?;
        Ok(quarters)
    }
}

/// Chords and voices that strike together become one note, with the first text found for each verse.
fn one_note_at_a_time(mut notes: Vec<SungNote>) -> Vec<SungNote> {
    let step = |note: &SungNote| (note.start.0 / SAME_PLACE).round() as i64;
    notes.sort_by_key(step);
    notes.dedup_by(|later, first| {
        let together = step(later) == step(first);
        if together && !later.syllables.is_empty() {
            if first.syllables.is_empty() {
                (first.start, first.length) = (later.start, later.length);
            }
            later.syllables.retain(|new| first.syllables.iter().all(|known| known.verse != new.verse));
            first.syllables.append(&mut later.syllables);
        }
        together
    });
    notes
}
