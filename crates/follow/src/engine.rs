use std::sync::Arc;

use souffleur_listen::{FRAME_S, Frame};
use souffleur_song::{Quarters, Song};

use crate::{Estimate, GateState, Particle, Position, Settings, Target};

/// Moves through one song at its written tempo while there is sound.
pub struct Engine {
    song: Arc<Song>,
    settings: Settings,
    quarter: Quarters,
}

impl Engine {
    pub fn new(song: Arc<Song>, settings: Settings) -> Self {
        Self { song, settings, quarter: Quarters(0.0) }
    }

    pub fn set_settings(&mut self, settings: Settings) {
        self.settings = settings;
    }

    /// Forgets the performance, and waits for the start. The engine then behaves exactly like a new one.
    pub fn restart(&mut self) {
        self.quarter = Quarters(0.0);
    }

    /// Goes to `target`, and waits there for the performers.
    pub fn relocate(&mut self, target: Target) {
        self.quarter = match target {
            Target::Quarter(quarter) => quarter,
            Target::Word(word) => self.song.lyrics.words.get(word).and_then(|word| word.start()).unwrap_or_default(),
        };
    }

    /// The performers may now be anywhere: the host has sought or looped, or frames were lost.
    pub fn hint_jump(&mut self) {}

    pub fn step(&mut self, frame: &Frame) -> Estimate {
        let tempo_bpm = self.song.written_bpm_at(self.quarter);
        let sounding = frame.peak > 0.01;
        let quarters_per_s = if sounding { tempo_bpm / 60.0 } else { 0.0 };
        self.quarter.0 += quarters_per_s * FRAME_S;
        let guess = Position { quarter: Some(self.quarter), word: self.song.lyrics.word_at(self.quarter) };
        Estimate {
            time_s: frame.time_s,
            guess,
            held: guess,
            tempo_bpm: tempo_bpm as f32,
            quarters_per_s: quarters_per_s as f32,
            confidence: f32::from(sounding),
            state: if sounding { GateState::Locked } else { GateState::Waiting },
            key_semitones: self.settings.key_semitones.unwrap_or(0),
            tuning_cents: self.settings.tuning_cents.unwrap_or(0.0),
        }
    }

    /// At most a few hundred.
    pub fn particles(&self) -> impl Iterator<Item = Particle> + '_ {
        std::iter::empty()
    }
}
