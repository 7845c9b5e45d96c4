/// Everything is analysed at this rate: nothing above 8 kHz tells one note or phoneme from another.
pub const ANALYSIS_RATE_HZ: usize = 16_000;
pub const HOP_SAMPLES: usize = 320;
pub const FRAME_S: f64 = HOP_SAMPLES as f64 / ANALYSIS_RATE_HZ as f64;

/// 32 ms: short enough for a consonant or a drum hit.
pub const SHORT_WINDOW: usize = 512;
/// 64 ms: long enough to part the harmonics of a low voice.
pub const LONG_WINDOW: usize = 1024;

/// E1, the lowest string of a bass.
pub const LOWEST_KEY: usize = 28;
pub const SEMITONE_COUNT: usize = 84;
/// Thirds of a semitone, so that any tuning is within 17 cents of a bin.
pub const BINS_PER_SEMITONE: usize = 3;
pub const PITCH_BIN_COUNT: usize = SEMITONE_COUNT * BINS_PER_SEMITONE;

/// 20 ms of listening. Every window ends with the newest sample, and every value is finite.
#[derive(Clone, Copy, Debug, PartialEq)]
pub struct Frame {
    /// The end of all the audio that this frame depends on, from the analyser's start.
    pub time_s: f64,
    /// The largest input sample since the previous frame.
    pub peak: f32,
    /// The new samples, at [`ANALYSIS_RATE_HZ`] and free of DC.
    pub samples: [f32; HOP_SAMPLES],
    /// Power; a full-scale sine gives 1.
    pub short_spectrum: [f32; SHORT_WINDOW / 2 + 1],
    pub long_spectrum: [f32; LONG_WINDOW / 2 + 1],
    /// Amplitudes of spectral peaks by pitch. Bin `3 * n + 1` is centred on key `LOWEST_KEY + n` at A = 440 Hz.
    pub pitch_spectrum: [f32; PITCH_BIN_COUNT],
    /// The pitch spectrum folded into one octave. Bin `3 * n + 1` is centred `n` semitones above C.
    pub chroma: [f32; 12 * BINS_PER_SEMITONE],
}

impl Frame {
    pub const SILENT: Self = Self {
        time_s: 0.0,
        peak: 0.0,
        samples: [0.0; _],
        short_spectrum: [0.0; _],
        long_spectrum: [0.0; _],
        pitch_spectrum: [0.0; _],
        chroma: [0.0; _],
    };
}
