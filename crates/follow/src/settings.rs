/// What a user can set while the engine runs.
#[derive(Clone, Copy, Debug, PartialEq)]
#[non_exhaustive]
pub struct Settings {
    /// The confidence at which the gate locks.
    pub threshold: f32,
    /// Semitones from the written key, -6 to 6. `None` finds it by ear.
    pub key_semitones: Option<i8>,
    /// Cents from A = 440 Hz, -50 to 50. `None` finds it by ear.
    pub tuning_cents: Option<f32>,
    /// From -1 to 1: how readily a sound is taken for a voice.
    pub voice_sensitivity: f32,
    /// Hears words with the quick ear alone, for a weak machine.
    pub light: bool,
}

impl Default for Settings {
    fn default() -> Self {
        Self { threshold: 0.8, key_semitones: None, tuning_cents: None, voice_sensitivity: 0.0, light: false }
    }
}
