//! Performances whose truth is known, for the demo, the tests and the benchmark.
//!
//! [`perform`] plays any song by a [`Plan`]. The same song and plan always give the same samples.
//!
//! ```
//! let song = souffleur_demo::song();
//! let plan = souffleur_demo::Plan { tempo_factor: 1.5, rate_hz: 16_000, ..souffleur_demo::Plan::straight(&song) };
//! let performance = souffleur_demo::perform(&song, &plan);
//! assert!(performance.quarter_at(10.0) < performance.quarter_at(11.0));
//! ```

mod performance;
mod plan;
mod sounds;

pub use performance::{Moment, Performance, perform};
pub use plan::{Plan, Stretch};
use souffleur_song::{Quarters, Song};

pub const SONG_FILE_NAME: &str = "amazing-grace.musicxml";
pub const SONG_FILE: &[u8] = include_bytes!("../../../assets/demo/amazing-grace.musicxml");

/// "Amazing Grace" for voice and piano. Its sections are Intro, Verse 1, Verse 2 and Ending.
pub fn song() -> Song {
    souffleur_song::read_bytes(SONG_FILE_NAME, SONG_FILE).expect("the demo song is well-formed")
}

/// The demo's performance of [`song`]: with rubato, a tone lower than written, and the last verse sung twice.
pub fn plan() -> Plan {
    let song = song();
    let [.., last_verse, ending] = song.sections.as_slice() else { panic!("the demo song has sections") };
    Plan {
        stretches: vec![
            Stretch { pause_s: 1.5, from: Quarters(0.0), to: ending.start },
            Stretch { pause_s: 0.8, from: last_verse.start, to: song.length },
        ],
        tempo_factor: 1.1,
        rubato: 0.14,
        fermata_factor: 2.2,
        transposition_semitones: -2,
        detuning_cents: 12.0,
        ..Plan::straight(&song)
    }
}
