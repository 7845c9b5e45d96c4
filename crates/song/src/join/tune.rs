//! The places in a score at which a syllable can be sung.

use super::syllables::{Sound, pieces};
use crate::{Note, Quarters, Song, pronounce};

/// Played notes overlap and stray by about this much.
const NEAR: Quarters = Quarters(0.1);
const VOCAL_NAMES: [&str; 9] = ["voc", "voi", "vox", "melod", "sing", "sopran", "gesang", "chant", "ボーカル"];
/// A part with fewer notes is an effect, and no tune.
const FEWEST_NOTES: f64 = 16.0;

/// A syllable of the score, or a note of the melody that has none.
pub(super) struct Slot<'a> {
    pub(super) start: Quarters,
    pub(super) end: Quarters,
    key: Option<u8>,
    pub(super) written: Option<(&'a str, Sound)>,
    /// From 0 to 1: how clearly a phrase begins here.
    pub(super) phrase_start: f32,
    /// It may be the upbeat, or the first note, of a section.
    pub(super) begins_section: bool,
    /// From 0 up: how unlikely it is that the syllable before is held through it.
    pub(super) hold_cost: f32,
}

impl Song {
    /// The part whose notes most often carry a syllable; without words, one that is named as a voice, or else a high
    /// one that plays a note at a time.
    pub fn melody_part(&self) -> Option<u16> {
        let starts: Vec<_> = self.lyrics.words.iter().flat_map(|word| &word.syllables).map(|s| s.start.0).collect();
        let mut parts = vec![([0.0; 4], None); self.parts.len()];
        for note in self.notes.iter().filter(|note| !self.is_drum(note)) {
            let ([count, syllables, keys, in_chords], last_start) = &mut parts[usize::from(note.part)];
            *count += 1.0;
            *syllables += f64::from(starts.binary_search_by(|start| start.total_cmp(&note.start.0)).is_ok());
            *keys += f64::from(note.key);
            *in_chords += f64::from(last_start.replace(note.start) == Some(note.start));
        }
        let fit = |part: usize| {
            let ([count, syllables, keys, in_chords], _) = parts[part];
            let name = self.parts[part].name.to_lowercase();
            let is_vocal = VOCAL_NAMES.iter().any(|vocal| name.contains(vocal));
            100.0 * f64::min(syllables, starts.len() as f64) / count.max(starts.len() as f64)
                + 3.0 * f64::from(is_vocal)
                + 3.0 * (count / FEWEST_NOTES).min(1.0)
                + keys / count / 12.0
                - 2.0 * in_chords / count
        };
        let sounding = (0..parts.len()).filter(|&part| parts[part].1.is_some());
        let is_written = |part: usize| !self.parts[part].is_chord_symbols();
        sounding
            .max_by(|&a, &b| is_written(a).cmp(&is_written(b)).then(fit(a).total_cmp(&fit(b))))
            .map(|part| part as u16)
    }
}

/// In order, and without overlap.
pub(super) fn slots(score: &Song, part: Option<u16>) -> Vec<Slot<'_>> {
    let mut slots = written_slots(score);
    let written = slots.len();
    for note in top_line(score, part) {
        let begun = slots[..written].partition_point(|slot| slot.start <= note.start + NEAR);
        if slots[..begun].last().is_none_or(|slot| slot.end <= note.start + NEAR && slot.start < note.start - NEAR) {
            let (start, end, key) = (note.start, note.end(), Some(note.key));
            slots.push(Slot {
                start,
                end,
                key,
                written: None,
                phrase_start: 0.0,
                begins_section: false,
                hold_cost: 0.0,
            });
        }
    }
    slots.sort_by(|a, b| a.start.0.total_cmp(&b.start.0));
    for index in 1..slots.len() {
        slots[index - 1].end.0 = slots[index - 1].end.0.min(slots[index].start.0);
    }
    weigh(&mut slots, score);
    for passage in score.passages() {
        let first = slots.partition_point(|slot| slot.start < passage.span.start - NEAR);
        slots.iter_mut().take(first + 1).skip(first.saturating_sub(1)).for_each(|slot| slot.begins_section = true);
    }
    slots
}

fn written_slots(score: &Song) -> Vec<Slot<'_>> {
    let mut slots = Vec::new();
    for (index, (word, said)) in score.lyrics.words.iter().zip(pronounce(&score.lyrics)).enumerate() {
        let (pieces, count) = (pieces(&word.text, &said), word.syllables.len());
        let begins_line = score.lyrics.lines.binary_search_by_key(&index, |line| line.words.start).is_ok();
        for (rank, syllable) in word.syllables.iter().enumerate() {
            let first = rank * pieces.len() / count;
            let own = pieces.iter().take(((rank + 1) * pieces.len() / count).max(first + 1)).skip(first);
            slots.push(Slot {
                start: syllable.start,
                end: syllable.end,
                key: None,
                written: Some((&syllable.text, own.fold(Sound::default(), |sound, piece| sound.with(piece.sound)))),
                phrase_start: if begins_line && rank == 0 { 0.8 } else { 0.0 },
                begins_section: false,
                hold_cost: 1.0,
            });
        }
    }
    slots
}

/// The highest note at each moment.
fn top_line(score: &Song, part: Option<u16>) -> Vec<Note> {
    let mut line: Vec<Note> = Vec::new();
    for note in score.notes.iter().filter(|note| Some(note.part) == part) {
        match line.last_mut() {
            Some(last) if note.start - last.start < NEAR => *last = if note.key > last.key { *note } else { *last },
            Some(last) if note.key < last.key && (last.end() - note.start).0 > 0.5 * note.length.0 + NEAR.0 => {}
            _ => line.push(*note),
        }
    }
    line
}

/// Phrases end at rests and long notes. A syllable is held over quick notes off the beat, and seldom on one pitch.
fn weigh(slots: &mut [Slot], score: &Song) {
    let mut steps: Vec<f64> = slots.windows(2).map(|pair| (pair[1].start - pair[0].start).0).collect();
    steps.sort_by(f64::total_cmp);
    let usual = steps.get(steps.len() / 2).map_or(1.0, |step| step.max(NEAR.0));
    for index in 0..slots.len() {
        let (earlier, [slot, ..]) = slots.split_at_mut(index) else { continue };
        let Some(before) = earlier.last() else {
            slot.phrase_start = 1.0;
            continue;
        };
        let step = (slot.start - before.start).0 / usual;
        let rest = ((slot.start - before.end).0 / usual - 0.25).clamp(0.0, 1.0);
        let held = score.fermatas.partition_point(|fermata| fermata.start < slot.start);
        let after_fermata = score.fermatas[..held].last().is_some_and(|fermata| fermata.end > before.start);
        let phrase_start = (rest + (step - 1.0).max(0.0) / 3.0 + f64::from(after_fermata)).min(1.0);
        let on_beat = score.bar_at(slot.start).is_some_and(|bar| (bar.beat_phase - 0.5).abs() > 0.45);
        let same_key = slot.key.is_some() && slot.key == before.key;
        let hold_cost = 0.2 + 0.4 * step.min(2.0) + 0.3 * f64::from(on_beat) + f64::from(same_key) + 4.0 * rest;
        slot.phrase_start = slot.phrase_start.max(phrase_start as f32);
        slot.hold_cost += hold_cost as f32;
    }
}
