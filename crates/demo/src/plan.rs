use souffleur_song::{Quarters, Song};

/// How a song is performed.
#[derive(Clone, Debug, PartialEq)]
pub struct Plan {
    pub stretches: Vec<Stretch>,
    /// 2 is twice the written tempo. Above 0.
    pub tempo_factor: f64,
    /// How far the tempo wanders: 0.1 is about 10% either way.
    pub rubato: f64,
    /// How many times its written length a fermata lasts. Above 0.
    pub fermata_factor: f64,
    pub transposition_semitones: i8,
    pub detuning_cents: f64,
    /// Multiplies all but the voice: 0 is a cappella.
    pub band_level: f32,
    pub rate_hz: u32,
    /// The peak of the room's noise. The music peaks at 0.5.
    pub noise: f32,
    /// For the rubato, the touch and the noise.
    pub seed: u64,
}

/// A passage played without a jump or a stop.
#[derive(Clone, Copy, Debug, PartialEq)]
pub struct Stretch {
    /// The silence before it.
    pub pause_s: f64,
    pub from: Quarters,
    pub to: Quarters,
}

impl Plan {
    /// The whole song exactly as written, after a second of silence, at 48 kHz.
    pub fn straight(song: &Song) -> Self {
        Self {
            stretches: vec![Stretch { pause_s: 1.0, from: Quarters(0.0), to: song.length }],
            tempo_factor: 1.0,
            rubato: 0.0,
            fermata_factor: 1.0,
            transposition_semitones: 0,
            detuning_cents: 0.0,
            band_level: 1.0,
            rate_hz: 48_000,
            noise: 0.001,
            seed: 1,
        }
    }
}
