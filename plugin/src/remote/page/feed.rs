//! The two events that a screen is sent: the song, and the place in it.

use std::ops::Range;
use std::sync::Arc;
use std::time::{Duration, Instant};

use serde::Serialize;
use serde_json::json;
use souffleur_song::{Song, Word};

use crate::editor::CountIn;
use crate::remote::shortened;
use crate::remote::view::{Source, View};
use crate::sung::SURE_WORD;

/// The place is sent this often even if it stands still, so that a screen can tell rest from silence.
const HEARTBEAT: Duration = Duration::from_millis(250);
/// Over 100,000 words. The lines beyond are left out.
pub(super) const MOST_SONG_BYTES: usize = 1 << 20;
/// More could not be read at any size.
const MOST_WORDS_A_LINE: usize = 200;
const MOST_WORD_BYTES: usize = 2000;
const MOST_NAME_BYTES: usize = 200;

#[derive(Default)]
pub(super) struct Feed {
    view: View,
    started: Option<Instant>,
    /// Made when the first screen needs it.
    song_event: Option<Arc<[u8]>>,
    place: PlaceEvent,
    place_event: Option<(Arc<[u8]>, Instant)>,
    latest: Seen,
}

/// How many songs and places there had been when a screen was last sent one.
#[derive(Clone, Copy, Default)]
pub(super) struct Seen {
    songs: u64,
    places: u64,
}

#[derive(Clone, Default, PartialEq, Serialize)]
struct PlaceEvent {
    /// On the server's clock. A screen can tell by it that its news is late.
    ms: u64,
    state: &'static str,
    line: Option<usize>,
    /// The lines to show under it, where that is not just the rest of the page.
    #[serde(skip_serializing_if = "Vec::is_empty")]
    choices: Vec<usize>,
    sung: Option<Sung>,
    /// The line is sure, but not the word.
    #[serde(skip_serializing_if = "std::ops::Not::not")]
    soft: bool,
    section: Option<String>,
    bar: Option<u32>,
    beat: Option<u32>,
    bpm: Option<u32>,
    count_in: Option<Count>,
    progress: f64,
}

#[derive(Clone, PartialEq, Serialize)]
struct Sung {
    line: usize,
    /// Within the line.
    word: usize,
    /// The part of the word that is lit, in UTF-16 units.
    from: usize,
    to: usize,
}

#[derive(Clone, PartialEq, Serialize)]
struct Count {
    unit: &'static str,
    left: u32,
    of: Option<u32>,
}

impl Feed {
    pub(super) fn update(&mut self, source: &Source, now: Instant) {
        let is_new_song = self.view.update(source, 0.0) || self.started.is_none();
        if is_new_song {
            (self.song_event, self.latest.songs) = (None, self.latest.songs + 1);
        }
        let ms = (now - *self.started.get_or_insert(now)).as_millis() as u64;
        let place = PlaceEvent { ms: self.place.ms, ..describe(&self.view) };
        let is_due = self.place_event.as_ref().is_none_or(|(_, made)| now - *made >= HEARTBEAT);
        if is_new_song || is_due || place != self.place {
            self.place = PlaceEvent { ms, ..place };
            self.place_event = Some((event("place", &json!(self.place).to_string()), now));
            self.latest.places += 1;
        }
    }

    /// The song always comes before a place in it.
    pub(super) fn next_for(&mut self, seen: &mut Seen) -> Option<Arc<[u8]>> {
        if std::mem::replace(&mut seen.songs, self.latest.songs) != self.latest.songs {
            return Some(self.song_event.get_or_insert_with(|| song_event(self.view.song.as_deref())).clone());
        }
        let is_news = std::mem::replace(&mut seen.places, self.latest.places) != self.latest.places;
        self.place_event.as_ref().filter(|_| is_news).map(|(event, _)| event.clone())
    }
}

/// JSON escapes line breaks, so no text can end an event.
fn event(name: &str, json: &str) -> Arc<[u8]> {
    format!("event: {name}\ndata: {json}\n\n").into_bytes().into()
}

fn song_event(song: Option<&Song>) -> Arc<[u8]> {
    let no_song = Song::default();
    let Song { title, lyrics, .. } = song.unwrap_or(&no_song);
    let mut json = format!(r#"{{"version":1,"title":{},"lines":["#, json!(shortened(title, MOST_NAME_BYTES)));
    for (index, line) in lyrics.lines.iter().enumerate() {
        let words = lyrics.words[line.words.clone()].iter().take(MOST_WORDS_A_LINE);
        let line = json!(words.map(|word| shortened(&word.text, MOST_WORD_BYTES)).collect::<Vec<_>>()).to_string();
        if json.len() + line.len() + 32 > MOST_SONG_BYTES {
            break;
        }
        json.extend([if index == 0 { "" } else { "," }, &line]);
    }
    event("song", &(json + "]}"))
}

fn describe(view: &View) -> PlaceEvent {
    let state = view.state();
    let Some(song) = view.song.as_deref() else { return PlaceEvent { state, ..PlaceEvent::default() } };
    let (place, bar) = (view.place, view.place.bar(song));
    let section = place.section(song).map(|section| &song.sections[section]);
    PlaceEvent {
        ms: 0,
        state,
        line: (!song.lyrics.lines.is_empty()).then(|| place.line_in_view(song)),
        choices: place.choices(song, &view.estimate).into_iter().flatten().collect(),
        sung: sung(view, song),
        soft: view.is_locked() && view.estimate.word_confidence < SURE_WORD,
        section: section.map(|section| shortened(&section.name, MOST_NAME_BYTES).into()),
        bar: bar.map(|bar| bar.number),
        beat: bar.map(|bar| bar.beat),
        bpm: Some(view.estimate.tempo_bpm.round() as u32).filter(|&bpm| bpm > 0),
        count_in: count_in(view, song).filter(|_| view.is_locked()),
        progress: (place.progress(song) * 1000.0).round() / 1000.0,
    }
}

fn sung(view: &View, song: &Song) -> Option<Sung> {
    let (index, line) = (view.place.word?, view.place.sung_line(song)?);
    let word = &song.lyrics.words[index];
    let lit = lit_bytes(view, word, index).unwrap_or(0..word.text.len());
    let units = |bytes: usize| shortened(&word.text, bytes.min(MOST_WORD_BYTES)).encode_utf16().count();
    Some(Sung { line, word: index - song.lyrics.lines[line].words.start, from: units(lit.start), to: units(lit.end) })
}

/// The syllable, or without a score the phrase. It is empty once the word has been sung.
fn lit_bytes(view: &View, word: &Word, index: usize) -> Option<Range<usize>> {
    let Some((quarter, last)) = view.place.quarter.zip(word.syllables.last()) else {
        return Some(view.pronunciations.get(index)?.phrases.get(view.place.phrase?)?.text.clone());
    };
    if quarter >= last.end {
        return Some(word.text.len()..word.text.len());
    }
    let sounding = word.syllables.partition_point(|syllable| syllable.start <= quarter).saturating_sub(1);
    let start = word.syllables[..sounding].iter().map(|syllable| syllable.text.len()).sum();
    Some(start..start + word.syllables[sounding].text.len())
}

fn count_in(view: &View, song: &Song) -> Option<Count> {
    Some(match CountIn::of(song, view.place, &view.estimate)? {
        CountIn::Bars(left) => Count { unit: "bars", left: left as u32, of: None },
        CountIn::Beats { left, of } => Count { unit: "beats", left, of: Some(of) },
        CountIn::Seconds(left) => Count { unit: "seconds", left, of: None },
    })
}
