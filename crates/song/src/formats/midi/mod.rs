//! Standard MIDI Files.

mod dialects;
mod events;
mod lyrics;
mod pedal;
mod texts;
mod track;

use super::Format;
use crate::error::{Result, within};
use crate::setting::{attach_lyrics, sort_notes, tempo_guess};
use crate::{Bar, Choices, Quarters, Song, TempoChange, limits};
use track::{Carried, Metre, Track};

pub(super) const FORMAT: Format =
    Format { name: "MIDI", recognises: |bytes| events::start_of_data(bytes).is_some(), read };

fn read(bytes: &[u8], choices: &Choices) -> Result<Song> {
    let (mut header, chunks) = events::split_tracks(bytes)?;
    let mut song = Song::default();
    let (encoding, guess) = texts::encoding(&chunks, choices);
    header.encoding = encoding;
    song.guesses.extend(guess);
    let mut carried = Carried::default();
    let mut tracks: Vec<Track> = Vec::new();
    for (index, chunk) in chunks.into_iter().enumerate() {
        let start = tracks.last().filter(|_| header.sequential).map_or(Quarters(0.0), |track| track.end);
        let track = Track::read(chunk, &header, start, &mut carried, &mut song);
        tracks.push(track.map_err(|problem| problem.at(format!("track {}", index + 1)))?);
    }
    sort_notes(&mut song.notes);
    let chords = dialects::tidy(&mut tracks, &mut song.guesses);
    let fragments = lyrics::fragments(texts::voices(&tracks, header.sequential), choices.lyrics_part, &mut song)?;
    let ends = song.notes.iter().map(|note| note.end().0).chain(fragments.iter().map(|fragment| fragment.end.0));
    let length = Quarters(ends.fold(0.0, f64::max));
    within(length.0.ceil() as usize, limits::QUARTERS, "quarter notes of length")?;

    song.length = length;
    pedal::sustain(&mut song, &tracks);
    song.title = title(&tracks);
    song.bars = bars(tracks.iter().flat_map(|track| track.metres.iter().copied()).collect(), length)?;
    song.tempi = tempo_map(std::mem::take(&mut song.tempi), length);
    song.sections.retain(|section| section.start < length);
    song.sections.sort_by(|a, b| a.start.0.total_cmp(&b.start.0));
    song.guesses.extend(tempo_guess(&song));
    attach_lyrics(&mut song, &fragments)?;
    dialects::attach_chords(&mut song.lyrics, chords);
    Ok(song)
}

/// A karaoke file's title, or else the first track's name, unless that names one part among several.
fn title(tracks: &[Track]) -> String {
    let mut texts = tracks.iter().flat_map(|track| &track.texts);
    let karaoke = texts.find_map(|event| event.text.strip_prefix("@T")).map(crate::text::one_line);
    let first = tracks.first().filter(|track| track.parts.is_empty() || tracks[1..].iter().all(|it| it.declares_xf));
    karaoke.or_else(|| first.map(|track| track.name.clone())).unwrap_or_default()
}

fn tempo_map(mut changes: Vec<TempoChange>, length: Quarters) -> Vec<TempoChange> {
    changes.retain(|change| change.start < length);
    changes.sort_by(|a, b| a.start.0.total_cmp(&b.start.0));
    // Of two at one moment, the later holds.
    changes.dedup_by(|later, earlier| {
        let together = later.start == earlier.start;
        if together {
            *earlier = *later;
        }
        together
    });
    changes.dedup_by_key(|change| change.bpm);
    changes
}

/// A change of metre begins a new bar, wherever it falls.
fn bars(mut metres: Vec<Metre>, length: Quarters) -> Result<Vec<Bar>> {
    metres.insert(0, Metre { start: Quarters(0.0), beats: 4, beat_unit: 4 });
    metres.sort_by(|a, b| a.start.0.total_cmp(&b.start.0));
    let mut bars = Vec::new();
    for (index, &Metre { start, beats, beat_unit }) in metres.iter().enumerate() {
        let end = metres.get(index + 1).map_or(length.0, |next| next.start.0.min(length.0));
        let bar_length = 4.0 * f64::from(beats) / f64::from(beat_unit);
        let count = ((end - start.0) / bar_length - 1e-6).ceil() as usize;
        within(bars.len() + count, limits::BARS, "bars")?;
        for step in 0..count {
            let start = start + Quarters(step as f64 * bar_length);
            bars.push(Bar { start, number: bars.len() as u32 + 1, beats, beat_unit, missing: Quarters(0.0) });
        }
    }
    Ok(bars)
}
