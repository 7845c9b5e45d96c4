//! What is heard.
//!
//! An [`Analyser`] turns samples at any rate into [`Frame`]s. After construction it never allocates, locks or
//! waits, and its frames do not depend on how the samples were split into blocks.

mod analyser;
#[cfg(feature = "files")]
mod audio_file;
mod frame;
mod late;
mod melody;
mod model_file;
mod polarity;
mod resample;
mod semitones;
pub mod simd;
mod spectrum;
mod triangles;
mod voice;

pub use analyser::Analyser;
#[cfg(feature = "files")]
pub use audio_file::{AudioError, AudioFile};
pub use frame::{
    ANALYSIS_RATE_HZ, BINS_PER_SEMITONE, FRAME_S, Frame, HOP_SAMPLES, LONG_WINDOW, LOWEST_KEY, PITCH_BIN_COUNT,
    SEMITONE_COUNT, SHORT_WINDOW,
};
pub use late::{LATE_LAG_FRAMES, LATE_LOOK_AHEAD_FRAMES, LATE_WORK_FRAMES, LateModel, LateVoice};
pub use melody::{
    ClueFinder, Melody, MelodyEvidence, MelodyExtractor, MelodyMoment, MelodyTracker, PitchClue, SungNote,
    likeliest_melody, sung_notes,
};
pub use polarity::Polarity;
pub use voice::{
    LOWEST_SUNG_KEY, PHONE_NAMES, PHONE_STATE_COUNT, PITCH_STATE_COUNT, PITCH_STEPS_PER_SEMITONE, VOICE_DELAY_S,
    VOICE_LOOK_AHEAD_FRAMES, VOICE_SUMMARY_LENGTH, VOWEL_COUNT, Voice, VoiceModel,
};
