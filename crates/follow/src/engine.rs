use std::sync::Arc;

use souffleur_listen::{Frame, MelodyTracker, simd};
use souffleur_song::{Quarters, Song};

use crate::arbiter::{self, Arbiter};
use crate::beat::Beat;
use crate::ears::{Ears, Hearing};
use crate::estimate::NextLines;
use crate::gate::Gate;
use crate::presence::Presence;
use crate::pulse::Pulse;
use crate::score::{Reading, ScoreFollower};
use crate::words::{WordFollower, WordReading};
use crate::{Estimate, GateState, Particle, Piece, Position, Settings, Target};

/// Follows one song: by its notes, by its words, or by both.
pub struct Engine {
    pub(crate) song: Arc<Song>,
    pub(crate) settings: Settings,
    beat: Box<Beat>,
    pulse: Pulse,
    /// Only for a song that someone may sing.
    pub(crate) singing: Option<Box<Singing>>,
    pub(crate) score: Option<Box<ScoreFollower>>,
    pub(crate) words: Option<Box<WordFollower>>,
    arbiter: Arbiter,
    gate: Gate,
    held: Position,
    next_lines: NextLines,
}

pub(crate) struct Singing {
    pub ears: Ears,
    pub presence: Presence,
    melody: MelodyTracker,
}

impl Singing {
    fn new() -> Box<Self> {
        Box::new(Self { ears: Ears::default(), presence: Presence::new(), melody: MelodyTracker::default() })
    }
}

impl Engine {
    pub fn new(song: Arc<Song>, settings: Settings) -> Self {
        Self::for_piece(&song.into(), settings)
    }

    /// Also follows the sound of a take.
    pub fn for_piece(piece: &Piece, settings: Settings) -> Self {
        let song = piece.song().clone();
        let pronunciations = souffleur_song::pronounce(&song.lyrics);
        let score = (!song.notes.is_empty()).then(|| Box::new(ScoreFollower::new(piece, &pronunciations)));
        let words = (!pronunciations.is_empty()).then(|| Box::new(WordFollower::new(&song, &pronunciations)));
        let singing =
            (words.is_some() || score.as_ref().is_some_and(|score| score.texture().has_voice)).then(Singing::new);
        Self {
            settings,
            beat: Box::new(Beat::new()),
            pulse: Pulse::default(),
            singing,
            score,
            words,
            arbiter: Arbiter::default(),
            gate: Gate::default(),
            held: start_of(&song),
            next_lines: NextLines::default(),
            song,
        }
    }

    pub fn set_settings(&mut self, settings: Settings) {
        if settings.key_semitones != self.settings.key_semitones {
            self.score.iter_mut().for_each(|score| score.key_changed(&settings));
        }
        self.settings = settings;
    }

    /// Forgets the performance, and waits for the start. The engine then behaves exactly like a new one.
    pub fn restart(&mut self) {
        (*self.beat, self.pulse) = (Beat::new(), Pulse::default());
        self.singing.iter_mut().for_each(|singing| *singing = Singing::new());
        self.score.iter_mut().for_each(|score| score.restart());
        self.words.iter_mut().for_each(|words| words.restart());
        (self.arbiter, self.gate, self.next_lines) = Default::default();
        self.held = start_of(&self.song);
    }

    /// Goes to `target`, and waits there for the performers. A place that the song does not have is ignored.
    pub fn relocate(&mut self, target: Target) {
        let lyrics = &self.song.lyrics;
        let (position, next_word) = match target {
            Target::Quarter(quarter) if self.score.is_some() && quarter.0.is_finite() => {
                let quarter = Quarters(quarter.0.clamp(0.0, self.song.length.0.max(0.0)));
                let next_word = lyrics.word_at(quarter - Quarters(1e-3)).map_or(0, |word| word + 1);
                (Position { quarter: Some(quarter), word: lyrics.word_at(quarter), phrase: None }, next_word)
            }
            Target::Word(word) if word < lyrics.words.len() => {
                let quarter = self.score.as_ref().and(lyrics.words[word].start()).or(self.held.quarter);
                (Position { quarter, word: Some(word), phrase: None }, word)
            }
            _ => return,
        };
        if let (Some(score), Some(quarter)) = (&mut self.score, position.quarter) {
            score.relocate(quarter);
        }
        self.words.iter_mut().for_each(|words| words.relocate(next_word));
        (self.gate, self.next_lines) = Default::default();
        self.held = position;
    }

    /// The performers may now be anywhere: the host has sought or looped, or frames were lost.
    pub fn hint_jump(&mut self) {
        self.score.iter_mut().for_each(|score| score.hint_jump());
        self.words.iter_mut().for_each(|words| words.hint_jump());
    }

    pub fn step(&mut self, frame: &Frame) -> Estimate {
        self.step_with_voice(frame, None, None)
    }

    /// As [`step`](Self::step), where the singer has a microphone: the words and the sung pitch are heard in `vocal`,
    /// the chords and the beat in `band`, and the notes wherever the score has them.
    pub fn step_apart(&mut self, band: &Frame, vocal: &Frame) -> Estimate {
        self.step_with_voice(band, Some(vocal), None)
    }

    /// With `borrowed`, the engine is on trial: it uses what other ears have heard, and gives no pitch.
    pub(crate) fn step_with_voice(
        &mut self,
        band: &Frame,
        vocal: Option<&Frame>,
        borrowed: Option<Hearing>,
    ) -> Estimate {
        let mut estimate = Estimate { time_s: band.time_s, ..Estimate::default() };
        if let Some(singing) = &mut self.singing {
            let (vocal, with_late) = (vocal.unwrap_or(band), self.words.is_some() && !self.settings.light);
            let voice = borrowed.unwrap_or_else(|| singing.ears.hear(vocal, with_late)).quick;
            singing.presence.step(voice, self.settings.voice_sensitivity);
            if borrowed.is_none() {
                let melody = singing.melody.step(vocal, voice);
                estimate.pitch_hz = (melody.voiced && singing.presence.chance > 0.2).then_some(melody.f0_hz);
            }
        }
        let (notes, words) = simd::vectorised(
            #[inline(always)]
            || self.read(band, vocal, borrowed),
        );
        let lyrics = &self.song.lyrics;
        let is_led_by_words = match (notes, words) {
            (Some(notes), words) => {
                arbiter::take_notes(lyrics, &notes, &mut estimate);
                let followers = self.score.as_deref_mut().zip(self.words.as_deref_mut());
                followers
                    .zip(words)
                    .is_some_and(|(followers, words)| self.arbiter.weigh(lyrics, followers, &words, &mut estimate))
            }
            (None, Some(words)) => {
                arbiter::take_words(&words, &mut estimate);
                (estimate.tempo_bpm, estimate.beat_phase) = (self.beat.tempo_bpm(), self.pulse.step(&self.beat));
                true
            }
            (None, None) => {
                estimate.tempo_bpm = self.beat.tempo_bpm();
                false
            }
        };
        estimate.state = self.gate.step(estimate.confidence, self.settings.threshold, is_led_by_words);
        if estimate.state == GateState::Locked && !self.gate.is_wavering() {
            self.held = Position {
                quarter: estimate.guess.quarter.map(|quarter| Quarters(quarter.0.max(0.0))),
                ..estimate.guess
            };
            self.next_lines = estimate.next_lines;
        } else {
            (estimate.quarters_per_s, estimate.next_line_in_s) = (0.0, None);
        }
        Estimate { held: self.held, next_lines: self.next_lines, ..estimate }
    }

    #[inline(always)]
    fn read(
        &mut self,
        band: &Frame,
        vocal: Option<&Frame>,
        borrowed: Option<Hearing>,
    ) -> (Option<Reading>, Option<WordReading>) {
        self.beat.step(band);
        if self.beat.has_surged() {
            self.words.iter_mut().for_each(|words| words.wait_afresh());
        }
        let heard = self.singing.as_ref().map(|singing| (borrowed.unwrap_or(singing.ears.latest()), &singing.presence));
        let words = match (&mut self.words, heard) {
            (Some(words), Some((hearing, _))) => Some(words.step(band, hearing, self.settings.voice_sensitivity)),
            _ => None,
        };
        let Some(score) = &mut self.score else { return (None, words) };
        let voice = heard.map(|(hearing, presence)| (hearing.quick, presence));
        (Some(score.step(&score.texture().frame_of_notes(band, vocal), &self.beat, voice, &self.settings)), words)
    }

    /// At most a few hundred.
    pub fn particles(&self) -> impl Iterator<Item = Particle> + '_ {
        self.score.iter().flat_map(|score| score.particles())
    }
}

fn start_of(song: &Song) -> Position {
    Position { quarter: (!song.notes.is_empty()).then_some(Quarters(0.0)), word: None, phrase: None }
}
