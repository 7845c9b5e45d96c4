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

mod perform;
mod performance;
mod plan;
mod singer;
mod sounds;
mod vocal;

pub use perform::perform;
pub use performance::{Moment, Performance, SungWord};
pub use plan::{Plan, Stretch};
pub use singer::diction::SungPhone;
use souffleur_song::{Quarters, Section, Song};

pub const SONG_FILE_NAME: &str = "amazing-grace.musicxml";
pub const SONG_FILE: &[u8] = include_bytes!("../../../assets/demo/amazing-grace.musicxml");
/// The words of [`song`], as a user would paste them.
pub const LYRICS: &str = include_str!("../../../assets/demo/amazing-grace.txt");

/// "Amazing Grace" for voice and piano. Its sections are Intro, Verse 1, Verse 2 and Ending.
pub fn song() -> Song {
    souffleur_song::read_bytes(SONG_FILE_NAME, SONG_FILE).expect("the demo song is well-formed")
}

/// What a user who has no score would load: the words, lines and sections of `song`, and nothing else.
pub fn words_alone(song: &Song) -> Song {
    let mut words = Song { title: song.title.clone(), lyrics: song.lyrics.clone(), ..Song::default() };
    words.lyrics.words.iter_mut().for_each(|word| word.syllables.clear());
    let ends = song.sections.iter().skip(1).map(|next| next.first_line).chain([song.lyrics.lines.len()]);
    let with_words = song.sections.iter().zip(ends).filter(|(section, end)| section.first_line < *end);
    words.sections = with_words.map(|(section, _)| Section { start: Quarters(0.0), ..section.clone() }).collect();
    words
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
