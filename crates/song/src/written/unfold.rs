//! Written bars laid end to end.

use std::collections::HashMap;

use super::order::Visit;
use super::{SAME_PLACE, WrittenBar, WrittenScore, verses};
use crate::error::{Result, within};
use crate::setting::{attach_lyrics, sort_notes};
use crate::{Bar, Fermata, Note, Quarters, Section, Song, TempoChange, limits};

pub(super) fn unfold(score: WrittenScore, order: &[Visit]) -> Result<Song> {
    check_size(&score.bars, order)?;
    let mut song = Song { title: score.title, parts: score.parts, guesses: score.guesses, ..Song::default() };
    let opening_bpm = opening_tempi(&score.bars);
    let mut open_ties = HashMap::new();
    for visit in order {
        let (bar, origin) = (&score.bars[visit.bar], song.length);
        let &WrittenBar { number, beats, beat_unit, missing, .. } = bar;
        song.bars.push(Bar { start: origin, number, beats, beat_unit, missing });
        add_notes(&mut song.notes, &mut open_ties, bar, origin);
        let opening = opening_bpm[visit.bar].map(|bpm| TempoChange { start: Quarters(0.0), bpm });
        for change in opening.iter().chain(&bar.tempi) {
            add_tempo(&mut song.tempi, TempoChange { start: origin + change.start, bpm: change.bpm });
        }
        for fermata in &bar.fermatas {
            add_fermata(&mut song.fermatas, Fermata { start: origin + fermata.start, end: origin + fermata.end });
        }
        if let Some((start, name)) = &bar.rehearsal_mark {
            song.sections.push(Section { name: name.clone(), start: origin + *start, first_line: 0 });
        }
        song.length = origin + bar.length;
    }
    if song.sections.is_empty() {
        song.sections = passes_as_sections(&score.bars, order, &song.bars);
    }
    sort_notes(&mut song.notes);
    let fragments = verses::fragments(&score.bars, order, &song.bars);
    attach_lyrics(&mut song, &fragments)?;
    Ok(song)
}

/// A score with no rehearsal marks gets a section for each time that it goes back, and one for its coda.
fn passes_as_sections(bars: &[WrittenBar], order: &[Visit], played: &[Bar]) -> Vec<Section> {
    let is_coda = |before: &Visit, visit: &Visit| visit.bar > before.bar + 1 && bars[visit.bar].jumps.coda.is_some();
    let mut sections = Vec::new();
    let mut done = 0;
    for pass in order.chunk_by(|a, b| a.bar < b.bar && !is_coda(a, b)).filter(|pass| pass.len() < order.len()) {
        let stacked: Vec<_> = pass.iter().filter(|visit| bars[visit.bar].has_stacked_lyrics()).collect();
        let (first, last) = (played[done].number, played[done + pass.len() - 1].number);
        let name = match stacked.get(stacked.len() / 2) {
            _ if done > 0 && is_coda(&order[done - 1], &pass[0]) => "Coda".to_owned(),
            Some(visit) => format!("Verse {}", visit.verse),
            None if first == last => format!("Bar {first}"),
            None => format!("Bars {first}–{last}"),
        };
        sections.push(Section { name, start: played[done].start, first_line: 0 });
        done += pass.len();
    }
    sections
}

/// Repeats multiply everything, so it is counted before anything is copied.
fn check_size(bars: &[WrittenBar], order: &[Visit]) -> Result<()> {
    let check = |size: fn(&WrittenBar) -> usize, limit, things: &str| {
        let sizes: Vec<usize> = bars.iter().map(size).collect();
        let total = order.iter().map(|visit| sizes[visit.bar]).fold(0, usize::saturating_add);
        within(total, limit, &format!("{things} once its repeats are unfolded"))
    };
    check(|bar| bar.notes.len().max(bar.sung.len()), limits::NOTES, "notes")?;
    check(|bar| bar.tempi.len().max(bar.fermatas.len()), limits::MARKS, "marks")?;
    check(text_bytes, limits::TEXT_BYTES, "bytes of text")
}

fn text_bytes(bar: &WrittenBar) -> usize {
    let lyrics: usize = bar.sung.iter().flat_map(|note| &note.syllables).map(|syllable| syllable.text.len()).sum();
    lyrics + bar.rehearsal_mark.as_ref().map_or(0, |(_, name)| name.len())
}

/// The tempo in force as each written bar begins, to which a jump returns.
fn opening_tempi(bars: &[WrittenBar]) -> Vec<Option<f64>> {
    let mut bpm = None;
    let opening = bars.iter().map(|bar| {
        let closing = bar.tempi.last().map(|change| change.bpm).or(bpm);
        std::mem::replace(&mut bpm, closing)
    });
    opening.collect()
}

/// `open_ties` holds, for a part and a key, the note that waits to be continued.
fn add_notes(notes: &mut Vec<Note>, open_ties: &mut HashMap<(u16, u8), usize>, bar: &WrittenBar, origin: Quarters) {
    for written in &bar.notes {
        // Grace notes come ahead of their bar, which the song's first bar leaves no room for.
        let start = Quarters((origin + written.note.start).0.max(0.0));
        let note = Note { start, length: Quarters(written.note.length.0.min(bar.length.0)), ..written.note };
        let string = (note.part, note.key);
        let tied = open_ties.get(&string).copied();
        let index = match tied.filter(|&index| (notes[index].end() - note.start).0.abs() < SAME_PLACE) {
            Some(index) => {
                notes[index].length = note.end() - notes[index].start;
                open_ties.remove(&string);
                index
            }
            None => {
                notes.push(note);
                notes.len() - 1
            }
        };
        if written.tied_to_next {
            open_ties.insert(string, index);
        }
    }
}

fn add_tempo(tempi: &mut Vec<TempoChange>, change: TempoChange) {
    tempi.pop_if(|last| (change.start - last.start).0 < SAME_PLACE);
    if tempi.last().is_none_or(|last| last.bpm != change.bpm) {
        tempi.push(change);
    }
}

/// Parts mark one pause on notes of different lengths. It is held where they all overlap.
fn add_fermata(fermatas: &mut Vec<Fermata>, fermata: Fermata) {
    match fermatas.last_mut().filter(|last| fermata.start.0 < last.end.0 - SAME_PLACE) {
        Some(last) => *last = Fermata { start: fermata.start, end: Quarters(last.end.0.min(fermata.end.0)) },
        None => fermatas.push(fermata),
    }
}
