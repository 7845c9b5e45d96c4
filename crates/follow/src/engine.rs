use std::sync::Arc;

use souffleur_listen::{Frame, VoiceModel, simd};
use souffleur_song::{Quarters, Song};

use crate::beat::Beat;
use crate::gate::Gate;
use crate::score::ScoreFollower;
use crate::{Estimate, GateState, Particle, Position, Settings, Target};

/// Follows one song.
pub struct Engine {
    song: Arc<Song>,
    settings: Settings,
    beat: Box<Beat>,
    voice_model: Option<Box<VoiceModel>>,
    score: Box<ScoreFollower>,
    gate: Gate,
    held: Position,
}

impl Engine {
    pub fn new(song: Arc<Song>, settings: Settings) -> Self {
        let score = Box::new(ScoreFollower::new(&song));
        let voice_model = score.listens_for_a_voice().then(Box::default);
        Self {
            settings,
            voice_model,
            beat: Box::new(Beat::new()),
            score,
            gate: Gate::default(),
            held: start_of(&song),
            song,
        }
    }

    pub fn set_settings(&mut self, settings: Settings) {
        if settings.key_semitones != self.settings.key_semitones {
            self.score.key_changed(&settings);
        }
        self.settings = settings;
    }

    /// Forgets the performance, and waits for the start. The engine then behaves exactly like a new one.
    pub fn restart(&mut self) {
        *self.beat = Beat::new();
        self.voice_model.iter_mut().for_each(|model| **model = VoiceModel::default());
        self.score.restart();
        self.gate = Gate::default();
        self.held = start_of(&self.song);
    }

    /// Goes to `target`, and waits there for the performers.
    pub fn relocate(&mut self, target: Target) {
        let quarter = match target {
            Target::Quarter(quarter) => Some(quarter).filter(|quarter| quarter.0.is_finite()),
            Target::Word(word) => self.song.lyrics.words.get(word).and_then(|word| word.start()),
        };
        if let Some(quarter) = quarter {
            let quarter = Quarters(quarter.0.clamp(0.0, self.song.length.0.max(0.0)));
            self.score.relocate(quarter);
            self.gate = Gate::default();
            self.held = self.position_at(quarter);
        }
    }

    /// The performers may now be anywhere: the host has sought or looped, or frames were lost.
    pub fn hint_jump(&mut self) {
        self.score.hint_jump();
    }

    pub fn step(&mut self, frame: &Frame) -> Estimate {
        let voice = self.voice_model.as_mut().map(|model| model.hear(frame));
        let reading = simd::vectorised(
            #[inline(always)]
            || {
                self.beat.step(frame);
                self.score.step(frame, &self.beat, voice, &self.settings)
            },
        );
        let guess = self.position_at(reading.quarter);
        let state = self.gate.step(reading.confidence, self.settings.threshold);
        let locked = state == GateState::Locked;
        if locked {
            self.held = Position { quarter: Some(Quarters(reading.quarter.0.max(0.0))), ..guess };
        }
        Estimate {
            time_s: frame.time_s,
            guess,
            held: self.held,
            tempo_bpm: reading.tempo_bpm,
            quarters_per_s: if locked && reading.moving { reading.tempo_bpm / 60.0 } else { 0.0 },
            confidence: reading.confidence,
            state,
            key_semitones: reading.key_semitones,
            tuning_cents: reading.tuning_cents,
            pitch_hz: None,
            next_line_in_s: None,
        }
    }

    /// At most a few hundred.
    pub fn particles(&self) -> impl Iterator<Item = Particle> + '_ {
        self.score.particles()
    }

    fn position_at(&self, quarter: Quarters) -> Position {
        Position { quarter: Some(quarter), word: self.song.lyrics.word_at(quarter) }
    }
}

fn start_of(song: &Song) -> Position {
    Position { quarter: (!song.notes.is_empty()).then_some(Quarters(0.0)), word: None }
}
