//! Which song has begun, and when another may take its place.

use std::sync::Arc;

use souffleur_demo::{Plan, Stretch, perform, words_alone};
use souffleur_follow::{Engine, GateState, Listed, Piece, Recogniser, Settings, learn_recording};
use souffleur_listen::Analyser;
use souffleur_song::{Edition, Note, Part, Quarters, Song, TempoChange};

use crate::RATE_HZ;

const NONE: [usize; 0] = [];

/// Two voices that wander about C major, at two quarters a second.
fn tune(seed: u64, quarters: u32) -> Song {
    let mut random = fastrand::Rng::with_seed(seed);
    let mut notes = Vec::new();
    for eighth in 0..2 * quarters {
        for (lowest, length) in [(48, 1.0), (72, 0.5)].into_iter().skip(eighth as usize % 2) {
            let key = lowest + [0, 2, 4, 5, 7, 9, 11][random.usize(..7)];
            let start = Quarters(f64::from(eighth) / 2.0);
            notes.push(Note { start, length: Quarters(length), key, velocity: 90, part: 1 });
        }
    }
    let tempi = vec![TempoChange { start: Quarters(0.0), bpm: 120.0 }];
    Song { length: Quarters(quarters.into()), parts: vec![Part::default(); 2], notes, tempi, ..Song::default() }
}

fn plan(song: &Song, pause_s: f64, from: f64, to: f64) -> Plan {
    let stretches = vec![Stretch { pause_s, from: Quarters(from), to: Quarters(to) }];
    Plan { stretches, rate_hz: RATE_HZ, rubato: 0.03, ..Plan::straight(song) }
}

fn played(song: &Song, from: f64, to: f64) -> Vec<f32> {
    perform(song, &plan(song, 0.0, from, to)).samples
}

fn piece(song: &Song) -> Piece {
    Arc::new(song.clone()).into()
}

/// What the plugin's worker does.
struct Stage {
    analyser: Analyser,
    recogniser: Recogniser,
    engine: Option<Engine>,
}

impl Stage {
    fn new(songs: Vec<Option<Listed>>) -> Self {
        Self { analyser: Analyser::new(RATE_HZ), recogniser: Recogniser::new(songs, Settings::default()), engine: None }
    }

    fn of(songs: &[&Song]) -> Self {
        Self::new(songs.iter().map(|song| Some(Listed::new(piece(song), None))).collect())
    }

    /// The songs that are named. Each must come locked.
    fn hear(&mut self, samples: &[f32]) -> Vec<usize> {
        let mut named = Vec::new();
        self.analyser.process(samples, |frame| {
            let estimate = self.engine.as_mut().map(|engine| engine.step(frame));
            if let Some(found) = self.recogniser.step(frame, None, self.engine.as_ref().zip(estimate.as_ref())) {
                assert_eq!((found.estimate.state, found.estimate.time_s), (GateState::Locked, frame.time_s));
                named.push(found.song);
                self.engine = Some(found.engine);
            }
        });
        named
    }
}

#[test]
fn a_song_is_named_in_another_key_and_tempo_and_a_stranger_is_not() {
    let (a, b) = (tune(1, 60), tune(2, 60));
    let mut stage = Stage::of(&[&a, &b]);
    assert_eq!(stage.hear(&played(&tune(3, 60), 0.0, 60.0)), NONE);
    let other_way = Plan { transposition_semitones: -3, tempo_factor: 1.3, ..plan(&b, 1.0, 0.0, 26.0) };
    assert_eq!(stage.hear(&perform(&b, &other_way).samples), [1]);
}

#[test]
fn the_key_and_the_order_of_the_list_tell_equal_songs_apart() {
    let song = tune(1, 40);
    let entry = |key| Some(Listed::new(piece(&song), key));
    let raised = perform(&song, &Plan { transposition_semitones: 2, ..plan(&song, 1.0, 0.0, 24.0) }).samples;
    assert_eq!(Stage::new(vec![entry(Some(0)), entry(Some(2))]).hear(&raised), [1]);

    let mut stage = Stage::new(vec![entry(None), None, None, entry(None), entry(None)]);
    stage.recogniser.select(Some(1));
    assert_eq!(stage.hear(&raised), [3]);
}

#[test]
fn a_song_is_named_by_its_melody_its_words_or_a_take() {
    let song = souffleur_demo::song();
    let verse = plan(&song, 1.0, 0.0, song.sections[2].start.0);
    let melody = Song { notes: song.notes.iter().copied().filter(|note| note.part == 0).collect(), ..song.clone() };
    let rehearsal = perform(&song, &verse).samples;
    let take = Piece::new(&learn_recording(&Edition::default(), "Take", &rehearsal, RATE_HZ, |_| true).unwrap());
    let live = perform(&song, &Plan { transposition_semitones: 2, tempo_factor: 1.15, seed: 2, ..verse }).samples;
    for (kind, known) in [("melody", piece(&melody)), ("words", piece(&words_alone(&song))), ("take", take.unwrap())] {
        let mut stage = Stage::new([piece(&tune(1, 40)), known].map(|piece| Some(Listed::new(piece, None))).into());
        assert_eq!(stage.hear(&live), [1], "{kind}");
    }
}

#[test]
fn a_song_that_quotes_another_is_not_taken_away() {
    let (mut long, quoted) = (tune(1, 90), tune(2, 40));
    long.notes.retain(|note| !(40.0..80.0).contains(&note.start.0));
    long.notes.extend(quoted.notes.iter().map(|note| Note { start: note.start + Quarters(40.0), ..*note }));
    long.notes.sort_by(|a, b| a.start.0.total_cmp(&b.start.0));
    let mut stage = Stage::of(&[&long, &quoted]);
    assert_eq!(stage.hear(&played(&long, 0.0, 84.0)), [0]);
    assert!(!stage.recogniser.is_listening());
}

#[test]
fn the_next_song_follows_an_ending_without_a_break_or_a_song_that_was_abandoned() {
    let (a, b, c) = (tune(1, 40), tune(2, 120), tune(3, 60));
    let mut stage = Stage::of(&[&a, &b, &c]);
    assert_eq!(stage.hear(&played(&a, 0.0, 40.0)[..20 * RATE_HZ as usize]), [0]);
    assert_eq!(stage.hear(&played(&b, 0.0, 50.0)), [1]);
    assert_eq!(stage.hear(&played(&c, 0.0, 30.0)), [2]);
}

#[test]
fn a_song_is_found_in_its_middle() {
    let (a, b) = (tune(1, 200), tune(2, 200));
    let excerpt = played(&b, 120.0, 170.0);
    let mut stage = Stage::of(&[&a, &b]);
    stage.recogniser.search_whole_songs();
    assert_eq!(stage.hear(&excerpt[..10 * RATE_HZ as usize]), [1]);
    assert_eq!(Stage::of(&[&a, &b]).hear(&excerpt), [1]);
}

#[test]
fn an_empty_list_and_empty_songs_name_nothing() {
    let music = played(&tune(1, 24), 0.0, 24.0);
    for songs in [vec![], vec![None, Some(Listed::new(piece(&Song::default()), None))]] {
        let mut stage = Stage::new(songs);
        stage.recogniser.select(Some(7));
        assert_eq!(stage.hear(&music), NONE);
    }
}
