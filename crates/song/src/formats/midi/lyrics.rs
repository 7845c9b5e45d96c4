//! Lyric events. Files differ in how they mark the end of a word: by spaces, or by a hyphen where it does not end.

use super::texts::Voice;
use super::track::{TimedText, Track};
use crate::error::{Result, within};
use crate::setting::{Break, Fragment, lyrics_part_guess};
use crate::{Guess, Note, Quarters, Song, Topic, limits};

/// How far a lyric event may be from the note that it belongs to.
const NEAR: Quarters = Quarters(0.1);
/// The length of a syllable that has no note.
const UNSET_LENGTH: Quarters = Quarters(1.0);
/// A silence this long ends a syllable, though more notes come before the next one.
const BREATH: Quarters = Quarters(0.5);
/// Karaoke files begin a line with `/`, and a verse with `\`.
const LINE_BREAKS: [char; 3] = ['\n', '/', '\\'];
/// Bounds the search for a syllable's end.
const LONGEST_MELISMA_NOTES: usize = 256;

/// The lyrics of the chosen part, or else of the fullest voice. `song` has its notes sorted.
pub(super) fn fragments(voices: Vec<Voice>, choice: Option<u16>, song: &mut Song) -> Result<Vec<Fragment>> {
    let texts = || voices.iter().flat_map(|voice| &voice.events).map(|event| &event.text);
    within(texts().map(String::len).sum(), limits::TEXT_BYTES, "bytes of lyrics")?;
    let words = texts().flat_map(|text| text.split(LINE_BREAKS)).flat_map(str::split_whitespace);
    within(words.count(), limits::WORDS, "words")?;
    let mut sung: Vec<_> = voices.iter().map(|voice| split(&voice.events)).collect();
    let parts: Vec<_> = voices.iter().zip(&sung).map(|(voice, sung)| melody_part(voice.track, sung, song)).collect();
    parts.iter().flatten().for_each(|&part| song.parts[usize::from(part)].lyric_rows = 1);
    let chosen = parts.iter().position(|&part| part.is_some() && part == choice);
    let shown = chosen.unwrap_or(0);
    let Some(voice) = voices.get(shown) else { return Ok(Vec::new()) };
    let name = parts[shown].map_or(&voice.track.name, |part| &song.parts[usize::from(part)].name);
    let singers = song.parts.iter().filter(|part| part.lyric_rows > 0).count();
    if chosen.is_none() && (singers > 1 || choice.is_some()) {
        song.guesses.push(lyrics_part_guess(name, singers.max(1)));
    }
    if voice.by_look {
        song.guesses.push(Guess::new(Topic::Text, format!("The text events of \"{name}\" are taken as lyrics.")));
    }
    let melody: Vec<_> = song.notes.iter().filter(|note| Some(note.part) == parts[shown]).collect();
    let mut fragments = sung.swap_remove(shown);
    if is_by_line(&voice.events) {
        let moments: Vec<_> = fragments.chunk_by(|a, b| a.start == b.start).collect();
        let next = |index: usize| moments.get(index + 1).map_or(f64::INFINITY, |next| next[0].start.0);
        fragments = (0..moments.len()).flat_map(|index| spread(moments[index], next(index), &melody)).collect();
    }
    for index in 0..fragments.len() {
        let start = fragments[index].start;
        let later = fragments.partition_point(|fragment| fragment.start <= start);
        let next = fragments.get(later).map_or(f64::INFINITY, |fragment| fragment.start.0);
        let same_moment = index.checked_sub(1).map(|before| &fragments[before]).filter(|before| before.start == start);
        fragments[index].end = same_moment.map_or_else(|| sung_until(&melody, start, next), |before| before.end);
    }
    Ok(fragments)
}

/// Most events hold several words.
fn is_by_line(events: &[&TimedText]) -> bool {
    let with_words =
        |least: usize| events.iter().filter(|event| event.text.split_whitespace().nth(least - 1).is_some()).count();
    2 * with_words(2) > with_words(1)
}

/// Shares out the notes that are struck before `next` among the words of a line, by their count of vowels.
/// Without enough notes, a syllable takes a quarter, or less if the time is short.
fn spread(line: &[Fragment], next: f64, melody: &[&Note]) -> Vec<Fragment> {
    let start = line[0].start;
    let notes = &melody[melody.partition_point(|note| note.start < start - NEAR)..];
    let notes = &notes[..notes.partition_point(|note| note.start.0 < next - NEAR.0)];
    let words = line.iter().flat_map(|fragment| {
        let before = |index| if index == 0 { fragment.before } else { Break::Word };
        fragment.text.split_whitespace().enumerate().map(move |(index, word)| (word, before(index)))
    });
    let total: usize = words.clone().map(|(word, _)| syllable_count(word)).sum();
    // Many more notes than syllables are an interlude.
    let notes = &notes[..notes.len().min(2 * total)];
    let has_notes = notes.len() >= words.clone().count();
    let step = UNSET_LENGTH.0.min((next - start.0) / total as f64);
    let mut sung = 0;
    let place = |(word, before): (&str, Break)| {
        let at = if has_notes { notes[sung * notes.len() / total].start.0 } else { start.0 + step * sung as f64 };
        sung += syllable_count(word);
        let at = Quarters(at.max(start.0));
        Fragment { text: word.to_owned(), start: at, end: at, before }
    };
    words.map(place).collect()
}

fn syllable_count(word: &str) -> usize {
    let is_vowel = |c: char| "aeiouyAEIOUY".contains(c) || !c.is_ascii() && c.is_alphabetic();
    word.split(|c| !is_vowel(c)).filter(|vowels| !vowels.is_empty()).count().max(1)
}

/// Without the tags, such as `{@LATIN}` and `{#Title=...}`, that may stand in a lyric event.
fn untagged(mut text: &str) -> &str {
    while text.starts_with("{@") || text.starts_with("{#") {
        text = text.split_once('}').map_or("", |(_, rest)| rest);
    }
    text
}

fn split(events: &[&TimedText]) -> Vec<Fragment> {
    let count = |test: fn(&str) -> bool| events.iter().filter(|event| test(&event.text)).count();
    let spaced = 10 * count(|text| text.starts_with(' ') || text.ends_with(' ')) > events.len();
    // Where most syllables join without a hyphen, one that is there belongs to the word.
    let bare_joins = events
        .windows(2)
        .filter(|pair| pair[0].text.ends_with(char::is_alphabetic) && pair[1].text.starts_with(char::is_alphabetic));
    let hyphens_join = !spaced || count(|text| text.trim_end().ends_with('-')) >= bare_joins.count();

    let mut fragments: Vec<Fragment> = Vec::new();
    let mut pending = Break::Word;
    let unmarked_lines = is_by_line(events) && 2 * count(|text| text.contains(LINE_BREAKS)) < events.len();
    for event in events {
        if unmarked_lines {
            pending = Break::Line;
        }
        let text = match untagged(&event.text) {
            "\\r" | "\\n" => "\n",
            text => text,
        };
        for (index, piece) in text.split(LINE_BREAKS).enumerate() {
            if index > 0 {
                pending = Break::Line;
            } else if piece.starts_with(char::is_whitespace) {
                pending = pending.max(Break::Word);
            }
            let trimmed = piece.trim();
            let joined = trimmed.strip_suffix('-').filter(|_| hyphens_join);
            let text = joined.unwrap_or(trimmed).to_owned();
            if !text.is_empty() {
                fragments.push(Fragment { text, start: event.start, end: event.start, before: pending });
                let open = joined.is_some() || spaced && !piece.ends_with(char::is_whitespace);
                pending = if open { Break::None } else { Break::Word };
            }
        }
    }
    fragments
}

/// The part that strikes most nearly with the syllables, and at no other time.
fn melody_part(track: &Track, fragments: &[Fragment], song: &Song) -> Option<u16> {
    let (mut hits, mut totals) = (vec![0.0; song.parts.len()], vec![0.0; song.parts.len()]);
    for note in song.notes.iter().filter(|note| !song.is_drum(note)) {
        let next = fragments.partition_point(|fragment| fragment.start < note.start - NEAR);
        let hit = fragments.get(next).is_some_and(|fragment| fragment.start <= note.start + NEAR);
        hits[usize::from(note.part)] += f64::from(hit);
        totals[usize::from(note.part)] += 1.0;
    }
    let fit = |part: usize| {
        let own_track = if track.parts.contains(&part) { 2.0 } else { 1.0 };
        own_track * f64::min(hits[part], fragments.len() as f64) / (totals[part] + fragments.len() as f64)
    };
    let best = (0..song.parts.len()).filter(|&part| hits[part] > 0.0).max_by(|&a, &b| fit(a).total_cmp(&fit(b)));
    best.map(|part| part as u16)
}

fn sung_until(melody: &[&Note], start: Quarters, next_syllable: f64) -> Quarters {
    let first = melody.partition_point(|note| note.start < start - NEAR);
    let mut end = start;
    for note in melody[first..].iter().take(LONGEST_MELISMA_NOTES).take_while(|note| note.start.0 < next_syllable) {
        if note.start >= end + BREATH {
            break;
        }
        end.0 = end.0.max(note.end().0);
    }
    Quarters(if end > start { end } else { start + UNSET_LENGTH }.0.min(next_syllable))
}
