//! Alignment with hindsight: the whole recording is heard before any of it is placed.

use std::sync::Arc;

use souffleur_listen::{FRAME_S, Frame, VOICE_DELAY_S, Voice};
use souffleur_song::{Lyrics, Quarters, Song};

use crate::ears::Joiner;
use crate::presence::Presence;
use crate::words::WordFollower;
use crate::words::offline::Recorded;
use crate::{Engine, Estimate, GateState, Piece, Position, Settings};

#[derive(Clone, Debug, Default, PartialEq)]
#[non_exhaustive]
pub struct Alignment {
    /// One for each frame. `time_s` is the moment described.
    pub estimates: Vec<Estimate>,
    /// In the order sung. A word may come twice, or not at all.
    pub words: Vec<SungWord>,
}

#[derive(Clone, Copy, Debug, PartialEq)]
pub struct SungWord {
    /// Index into the song's words.
    pub word: usize,
    pub start_s: f64,
    pub end_s: f64,
    pub confidence: f32,
}

/// Where hindsight puts one frame.
pub(crate) struct Placed {
    pub position: Position,
    /// The word is sounding, and not just the last one sung.
    pub sounding: bool,
    pub confidence: f32,
}

pub struct OfflineAligner {
    engine: Engine,
    live: Vec<Estimate>,
    joiner: Joiner,
    by_words: WordAligner,
}

impl OfflineAligner {
    pub fn new(song: Arc<Song>, settings: Settings) -> Self {
        Self::for_piece(&song.into(), settings)
    }

    pub fn for_piece(piece: &Piece, settings: Settings) -> Self {
        let mut engine = Engine::for_piece(piece, settings);
        if let Some(score) = &mut engine.score {
            score.keep_ancestry();
            score.search_everywhere();
        }
        engine.words.iter_mut().for_each(|words| words.search_everywhere());
        let by_words = WordAligner { voice_sensitivity: settings.voice_sensitivity, ..WordAligner::default() };
        Self { engine, live: Vec::new(), joiner: Joiner::default(), by_words }
    }

    pub fn push(&mut self, frame: &Frame) {
        self.live.push(self.engine.step(frame));
        if let (None, Some(singing)) = (&self.engine.score, &self.engine.singing) {
            self.joiner.push(singing.ears.latest()).iter().for_each(|voice| self.by_words.push(voice));
        }
    }

    pub fn finish(self) -> Alignment {
        let Self { engine, mut live, joiner, mut by_words } = self;
        joiner.finish().for_each(|voice| by_words.push(&voice));
        let placed = match (&engine.score, &engine.words) {
            (Some(score), _) => place_in_score(&engine.song.lyrics, score.path(), &live),
            (None, Some(words)) => place_in_words(words, &by_words.recording, by_words.presence.bias),
            _ => Vec::new(),
        };
        let words = sung_words(|frame| live[frame].time_s, &placed);
        let (mut held, mut state) = (Position::default(), GateState::Waiting);
        for (frame, estimate) in live.iter_mut().enumerate() {
            let Some(&Placed { position, confidence, .. }) = placed.get(frame).or(placed.last()) else { break };
            let has_begun = position.word.is_some() || position.quarter.is_some_and(|quarter| quarter.0 >= 0.0);
            if has_begun && confidence >= engine.settings.threshold {
                (held, state) = (position, GateState::Locked);
            } else if state == GateState::Locked {
                state = GateState::Unsure;
            }
            (estimate.word_confidence, estimate.next_lines, estimate.next_line_in_s) = (confidence, [None; _], None);
            *estimate = Estimate { guess: position, held, confidence, state, ..*estimate };
        }
        Alignment { estimates: live, words }
    }
}

/// Places lyrics by the voice model's output alone, which it is given from the start of a recording.
pub struct WordAligner {
    voice_sensitivity: f32,
    presence: Presence,
    recording: Vec<Recorded>,
}

impl Default for WordAligner {
    fn default() -> Self {
        Self { voice_sensitivity: 0.0, presence: Presence::new(), recording: Vec::new() }
    }
}

impl WordAligner {
    pub fn push(&mut self, voice: &Voice) {
        self.presence.step(voice, self.voice_sensitivity);
        self.recording.push(Recorded::new(voice, self.presence.chance));
    }

    /// In the order sung. A word may come twice, or not at all.
    pub fn align(&self, song: &Song) -> Vec<SungWord> {
        if song.lyrics.words.is_empty() {
            return Vec::new();
        }
        let follower = WordFollower::new(song, &souffleur_song::pronounce(&song.lyrics));
        let placed = place_in_words(&follower, &self.recording, self.presence.bias);
        sung_words(|frame| (frame + 1) as f64 * FRAME_S, &placed)
    }
}

fn place_in_words(follower: &WordFollower, recording: &[Recorded], voice_bias: f32) -> Vec<Placed> {
    let mut placed = follower.align(recording, voice_bias);
    placed.drain(..placed.len().min((VOICE_DELAY_S / FRAME_S).round() as usize));
    placed
}

fn place_in_score(lyrics: &Lyrics, path: Vec<Quarters>, live: &[Estimate]) -> Vec<Placed> {
    // The path is as sure as the live follower is, or soon becomes, of a place on it.
    let agrees = |estimate: &Estimate, place: f64| {
        estimate.guess.quarter.is_some_and(|live| (live.0 - place).abs() < f64::from(estimate.tempo_bpm) / 60.0)
    };
    let mut confidence = 0.0_f32;
    let place = |(quarter, estimate): (Quarters, &Estimate)| {
        confidence = (confidence * 0.998).max(if agrees(estimate, quarter.0) { estimate.confidence } else { 0.0 });
        let word = lyrics.word_at(quarter);
        let last_syllable = word.and_then(|word| lyrics.words[word].syllables.last());
        let sounding = last_syllable.is_some_and(|syllable| quarter.0 < syllable.end.0 - 0.02);
        Placed { position: Position { quarter: Some(quarter), word, phrase: None }, sounding, confidence }
    };
    let mut placed: Vec<Placed> = path.into_iter().zip(live).rev().map(place).collect();
    placed.reverse();
    placed
}

fn sung_words(time_s: impl Fn(usize) -> f64, placed: &[Placed]) -> Vec<SungWord> {
    let mut words = Vec::new();
    let mut first = 0;
    for run in placed.chunk_by(|a, b| a.position.word == b.position.word) {
        if let (Some(word), Some(last)) = (run[0].position.word, run.iter().rposition(|frame| frame.sounding)) {
            let (start_s, end_s) = (time_s(first), time_s(first + last) + FRAME_S);
            words.push(SungWord { word, start_s, end_s, confidence: run[last / 2].confidence });
        }
        first += run.len();
    }
    words
}
