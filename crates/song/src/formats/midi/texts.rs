//! The encoding of a file's texts, and which of them are sung.

use super::events::{Event, Header, Reader};
use super::track::{TimedText, Track};
use crate::text::{decode_unaided, detect, normalise};
use crate::{Choices, Encoding, Guess, Topic};

const SAMPLE_BYTES: usize = 1 << 16;
/// Fewer text events than this are remarks.
const FEWEST_SUNG_EVENTS: usize = 4;
const FEWEST_SUNG_WORDS: usize = 8;
/// As many as the largest choir has parts.
const MOST_VOICES: usize = 16;

/// A syllable is too short to tell an encoding by, so all texts are judged together.
pub(super) fn encoding(chunks: &[Reader], choices: &Choices) -> (Encoding, Option<Guess>) {
    let (mut sample, mut declared) = (Vec::new(), None);
    for mut events in chunks.iter().cloned() {
        while let Ok(Some((_, event))) = events.event() {
            if matches!(event, Event::XfHeader(header) if header.ends_with(b"JP")) {
                declared = Some("Shift_JIS");
            }
            let (Event::Text(text) | Event::TrackName(text) | Event::Lyric(text) | Event::Marker(text)) = event else {
                continue;
            };
            if text.starts_with(b"{@JP}") {
                declared = Some("Shift_JIS");
            }
            if !text.is_ascii() && !is_utf16(text) && sample.len() < SAMPLE_BYTES {
                sample.extend(text.iter().filter(|&&byte| byte != 0).take(SAMPLE_BYTES));
            }
        }
    }
    let (encoding, doubt) = detect(&sample, choices, declared);
    let text = format!("The lyrics and names were read as {}; if they look wrong, choose another.", encoding.name());
    (encoding, doubt.map(|_| Guess::new(Topic::Encoding, text)))
}

pub(super) fn decode(bytes: &[u8], header: &Header) -> String {
    let text = if is_utf16(bytes) { decode_unaided(bytes) } else { header.encoding.decode(bytes) };
    normalise(text).replace('\0', "")
}

fn is_utf16(bytes: &[u8]) -> bool {
    matches!(bytes, [0xFF, 0xFE, ..] | [0xFE, 0xFF, ..])
}

/// The sung events of one track.
pub(super) struct Voice<'a> {
    pub(super) track: &'a Track,
    pub(super) events: Vec<&'a TimedText>,
    /// They are text events, and nothing but their look says that they are sung.
    pub(super) by_look: bool,
}

/// The fullest first. Tracks that are `sequential` make one voice.
pub(super) fn voices(tracks: &[Track], sequential: bool) -> Vec<Voice<'_>> {
    let is_header = |event: &TimedText| ["@K", "@T"].iter().any(|tag| event.text.starts_with(tag));
    let karaoke = tracks.iter().flat_map(|track| &track.texts).any(is_header);
    let has_lyric_events = tracks.iter().any(|track| track.lyrics.len() >= FEWEST_SUNG_EVENTS);
    let mut voices: Vec<Voice> = Vec::new();
    for track in tracks {
        let mut texts: Vec<_> = track.texts.iter().filter(|event| !event.text.starts_with('@')).collect();
        let is_named = ["words", "lyric", "lyrics"].iter().any(|name| track.name.eq_ignore_ascii_case(name));
        let by_look = !karaoke && !is_named;
        if by_look {
            // Credits stand at the very start, one on top of another.
            let credits = texts.iter().take_while(|event| event.start.0 == 0.0).count();
            texts.drain(..if credits > 1 { credits } else { 0 });
        }
        let voice = if texts.len() > track.lyrics.len() && (!by_look || !has_lyric_events && look_sung(&texts)) {
            Voice { track, events: texts, by_look }
        } else {
            Voice { track, events: track.lyrics.iter().collect(), by_look: false }
        };
        match voices.last_mut().filter(|_| sequential) {
            Some(first) => first.events.extend(voice.events),
            None if voice.events.iter().any(|event| !event.text.trim().is_empty()) => voices.push(voice),
            None => {}
        }
    }
    voices.sort_by_key(|voice| std::cmp::Reverse(voice.events.len()));
    voices.truncate(MOST_VOICES);
    voices
}

/// Spread over time, and words rather than chords, figures or addresses.
fn look_sung(events: &[&TimedText]) -> bool {
    let texts = || events.iter().map(|event| event.text.trim()).filter(|text| text.contains(char::is_alphanumeric));
    let is_remark = |text: &str| text.contains(|c: char| c.is_ascii_digit() || "=@#©".contains(c)) || is_chord(text);
    let moments = events.chunk_by(|a, b| a.start == b.start).count();
    moments >= FEWEST_SUNG_EVENTS
        && texts().flat_map(str::split_whitespace).count() >= FEWEST_SUNG_WORDS
        && 4 * texts().filter(|text| is_remark(text)).count() < texts().count()
}

fn is_chord(text: &str) -> bool {
    let kind = text.split('/').next().and_then(|chord| chord.strip_prefix(|root| matches!(root, 'A'..='G')));
    kind.is_some_and(|kind| ["", "m", "min", "maj", "dim", "aug", "sus"].contains(&kind.trim_start_matches('b')))
}
