//! What was found, for a person and for a script.

use serde_json::{Value, json};
use souffleur_follow::search::Found;
use souffleur_follow::{Estimate, Piece};
use souffleur_song::Quarters;

use super::Sound;
use super::candidate::Candidate;
use crate::terminal::{clock, printable};

pub(super) struct Answer<'a> {
    pub(super) candidate: &'a Candidate,
    is_same_recording: bool,
    /// Where in the song the sound starts, on the song's own clock. Plain lyrics have none.
    start_s: Option<f64>,
    decided_s: f64,
    /// The place in the song at `place.heard_s` of the sound.
    place: Place,
}

#[derive(Default)]
struct Place {
    heard_s: f64,
    song_s: Option<f64>,
    bar: Option<u32>,
    /// Indices.
    word: Option<usize>,
    line: Option<(usize, String)>,
}

impl Place {
    fn in_piece(self, piece: &Piece, quarter: Option<Quarters>, word: Option<usize>) -> Self {
        let (song, lyrics) = (piece.song(), &piece.song().lyrics);
        let line = word.and_then(|word| lyrics.line_of_word(word));
        Self {
            bar: quarter.and_then(|quarter| song.bar_at(quarter)).map(|bar| bar.number),
            word,
            line: line.map(|line| (line, lyrics.line_text(&lyrics.lines[line]))),
            ..self
        }
    }
}

impl<'a> Answer<'a> {
    pub(super) fn of_recording(candidate: &'a Candidate, found: &Found) -> Self {
        let song_s = found.start_s + found.decided_s;
        let mut place = Place { heard_s: found.decided_s, song_s: Some(song_s), ..Place::default() };
        if let Some(piece) = candidate.written_piece() {
            let quarter = piece.place_at_recording_s(song_s);
            place = place.in_piece(piece, quarter, quarter.and_then(|quarter| piece.song().lyrics.word_at(quarter)));
        }
        Self { candidate, is_same_recording: true, start_s: Some(found.start_s), decided_s: found.decided_s, place }
    }

    pub(super) fn of_performance(candidate: &'a Candidate, estimate: &Estimate) -> Option<Self> {
        let (piece, guess, heard_s) = (candidate.piece()?, estimate.guess, estimate.time_s);
        let song = piece.song();
        let (song_s, pace) = match guess.quarter {
            Some(quarter) => {
                let song_s = piece.recording_s(quarter).unwrap_or_else(|| song.clock()(quarter));
                let pace = f64::from(estimate.tempo_bpm) / song.written_bpm_at(quarter);
                (Some(song_s), if pace > 0.0 { pace } else { 1.0 })
            }
            None => {
                (song.lyrics.words.iter().take(guess.word.unwrap_or(0) + 1).rev().find_map(|word| word.time_s), 1.0)
            }
        };
        let place = Place { heard_s, song_s, ..Place::default() }.in_piece(piece, guess.quarter, guess.word);
        let start_s = song_s.map(|song_s| song_s - pace * heard_s);
        Some(Self { candidate, is_same_recording: false, start_s, decided_s: heard_s, place })
    }

    pub(super) fn decided_no_sooner_than(self, heard_s: f64) -> Self {
        Self { decided_s: self.decided_s.max(heard_s), ..self }
    }
}

pub(super) fn json(answer: Option<&Answer>, sound: &Sound, candidates: &[Candidate]) -> Value {
    let rounded = |time_s: f64| (time_s * 100.0).round() / 100.0;
    let place = |place: &Place| {
        json!({
            "audio_s": rounded(place.heard_s),
            "song_s": place.song_s.map(rounded),
            "bar": place.bar,
            "word": place.word.map(|word| word + 1),
            "line": place.line.as_ref().map(|(line, _)| line + 1),
        })
    };
    let problem = |one: &Candidate| Some(json!({ "song": one.path.to_string_lossy(), "problem": one.problem()? }));
    json!({
        "version": 1,
        "song": answer.map(|answer| answer.candidate.path.to_string_lossy()),
        "position_s": answer.and_then(|answer| answer.start_s).map(rounded),
        "decided_s": rounded(answer.map_or(sound.length_s(), |answer| answer.decided_s)),
        "match": answer.map(|answer| if answer.is_same_recording { "recording" } else { "performance" }),
        "place": answer.map(|answer| place(&answer.place)),
        "problems": Vec::from_iter(candidates.iter().filter_map(problem)),
    })
}

pub(super) fn text(answer: Option<&Answer>, sound: &Sound) -> String {
    let Some(Answer { candidate, is_same_recording, start_s, decided_s, place }) = answer else {
        return format!("song     none of these\nheard    {}\n", clock(sound.length_s()));
    };
    let mut text = format!("song     {}\n", printable(&candidate.path.to_string_lossy()));
    text += if *is_same_recording { "match    the same recording\n" } else { "match    a performance of it\n" };
    text += &match *start_s {
        Some(start_s) if start_s <= -1.0 => format!("starts   {:.0} s before the song\n", -start_s),
        Some(start_s) => format!("starts   at {} of the song\n", clock(start_s)),
        None => String::new(),
    };
    let bar = place.bar.map(|bar| format!("bar {bar}"));
    let line = place.line.as_ref().map(|(line, words)| format!("line {}: {}", line + 1, printable(words)));
    let parts = Vec::from_iter(bar.into_iter().chain(line));
    if !parts.is_empty() {
        text += &format!("reaches  after {:.1} s, {}\n", place.heard_s, parts.join(", "));
    }
    text + &format!("decided  after {decided_s:.1} s\n")
}
