//! Lyric events. Files differ in how they mark the end of a word: by spaces, or by a hyphen where it does not end.

use super::track::{TimedText, Track};
use crate::setting::{Break, Fragment};
use crate::{Note, Quarters, Song};

/// How far a lyric event may be from the note that it belongs to.
const NEAR: Quarters = Quarters(0.1);
/// The length of a syllable that has no note.
const UNSET_LENGTH: Quarters = Quarters(1.0);
/// A silence this long ends a syllable, though more notes come before the next one.
const BREATH: Quarters = Quarters(0.5);
const LINE_ENDS: [char; 2] = ['\r', '\n'];
/// Karaoke files begin a line or a verse with these.
const LINE_STARTS: [char; 2] = ['/', '\\'];

/// `song` has its notes sorted.
pub(super) fn fragments(tracks: &[Track], song: &Song) -> Vec<Fragment> {
    let Some((track, events)) = sung_events(tracks) else { return Vec::new() };
    let mut fragments = split(&events);
    let melody = melody(track, &fragments, song);
    for index in 0..fragments.len() {
        let start = fragments[index].start;
        let later = fragments.partition_point(|fragment| fragment.start <= start);
        let next = fragments.get(later).map_or(f64::INFINITY, |fragment| fragment.start.0);
        let same_moment = index.checked_sub(1).map(|before| &fragments[before]).filter(|before| before.start == start);
        fragments[index].end = same_moment.map_or_else(|| sung_until(&melody, start, next), |before| before.end);
    }
    fragments
}

/// The track with the most lyric events; in a karaoke file, with the most text events.
fn sung_events(tracks: &[Track]) -> Option<(&Track, Vec<&TimedText>)> {
    let is_header = |event: &TimedText| ["@K", "@T"].iter().any(|tag| event.text.starts_with(tag));
    let karaoke = tracks.iter().flat_map(|track| &track.texts).any(is_header);
    let candidates = tracks.iter().rev().flat_map(|track| {
        let texts = track.texts.iter().filter(|event| karaoke && !event.text.starts_with('@'));
        [(track, texts.collect::<Vec<_>>()), (track, track.lyrics.iter().collect())]
    });
    candidates.max_by_key(|(_, events)| events.len())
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
    for event in events {
        let text = event.text.trim_start_matches(LINE_STARTS);
        if text.len() < event.text.len() {
            pending = Break::Line;
        }
        for (index, piece) in text.split(LINE_ENDS).enumerate() {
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

/// The notes of the part that strikes most nearly with the syllables, and at no other time.
fn melody<'a>(track: &Track, fragments: &[Fragment], song: &'a Song) -> Vec<&'a Note> {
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
    song.notes.iter().filter(|note| Some(usize::from(note.part)) == best).collect()
}

fn sung_until(melody: &[&Note], start: Quarters, next_syllable: f64) -> Quarters {
    let first = melody.partition_point(|note| note.start < start - NEAR);
    let mut end = start;
    for note in melody[first..].iter().take_while(|note| note.start.0 < next_syllable) {
        if note.start >= end + BREATH {
            break;
        }
        end.0 = end.0.max(note.end().0);
    }
    Quarters(if end > start { end } else { start + UNSET_LENGTH }.0.min(next_syllable))
}
