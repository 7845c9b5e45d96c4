//! Songs too long to be searched whole in every frame.

use souffleur_demo::{Performance, Plan, Stretch, perform, words_alone};
use souffleur_follow::{Estimate, GateState, Target};
use souffleur_song::{Note, Part, Quarters, Song, TempoChange};

use crate::words::{VERSES, followed, lines, set_to_music};
use crate::{RATE_HZ, engine, follow, follow_with, share};

/// Two hours at 120 quarters a minute.
fn long_score() -> Song {
    let mut rng = fastrand::Rng::with_seed(1);
    let mut notes = Vec::new();
    for quarter in 0..14_400 {
        let (start, length) = (Quarters(f64::from(quarter)), Quarters(1.0));
        notes.extend([rng.u8(45..58), rng.u8(62..80)].map(|key| Note { start, length, key, velocity: 80, part: 0 }));
    }
    let tempi = vec![TempoChange { start: Quarters(0.0), bpm: 120.0 }];
    Song { length: Quarters(14_400.0), parts: vec![Part::default()], notes, tempi, ..Song::default() }
}

/// 10,000 words.
fn long_lyrics() -> Song {
    let (mut rng, words) = (fastrand::Rng::with_seed(1), VERSES.split_whitespace().collect::<Vec<_>>());
    let mut line = || [(); 8].map(|()| words[rng.usize(..words.len())]).join(" ");
    set_to_music(&(0..1_250).map(|_| line()).collect::<Vec<_>>().join("\n"))
}

fn play(song: &Song, stretches: Vec<Stretch>) -> Performance {
    perform(song, &Plan { stretches, rate_hz: RATE_HZ, rubato: 0.05, ..Plan::straight(song) })
}

fn quarters(pause_s: f64, from: f64, count: f64) -> Stretch {
    Stretch { pause_s, from: Quarters(from), to: Quarters(from + count) }
}

/// The share of `times_s` that is locked at the right place, and the share that is locked at another.
fn right_and_wrong(estimates: &[Estimate], take: &Performance, times_s: std::ops::Range<f64>) -> [f64; 2] {
    [true, false].map(|wanted| {
        share(estimates.iter().filter(|estimate| times_s.contains(&estimate.time_s)), |estimate| {
            let places = estimate.held.quarter.zip(take.quarter_at(estimate.time_s));
            estimate.state == GateState::Locked && places.is_some_and(|(a, b)| (a - b).0.abs() < 2.0) == wanted
        })
    })
}

#[test]
fn far_jumps_are_found_in_two_hours_of_score() {
    let song = long_score();
    let take = play(&song, vec![quarters(1.0, 0.0, 20.0), quarters(0.0, 13_000.0, 40.0), quarters(0.0, 5_000.0, 40.0)]);
    let estimates = follow(&song, &take.samples);
    for times_s in [2.0..10.0, 22.0..29.0, 42.0..49.0] {
        let [right, _] = right_and_wrong(&estimates, &take, times_s.clone());
        assert!(right > 0.95, "{right} in {times_s:?}");
    }
    let [_, wrong] = right_and_wrong(&estimates, &take, 0.0..49.0);
    assert!(wrong < 0.05, "{wrong}");
}

#[test]
fn a_place_chosen_far_into_a_score_is_followed_at_once_and_from_tile_to_tile() {
    let song = long_score();
    let take = play(&song, vec![quarters(1.0, 9_990.0, 100.0)]);
    let mut engine = engine(&song);
    engine.relocate(Target::Quarter(Quarters(9_990.0)));
    let estimates = follow_with(&mut engine, &take.samples, RATE_HZ);
    let [right, _] = right_and_wrong(&estimates, &take, 2.0..48.0);
    assert!(right > 0.98, "{right}");
    engine.restart();
    assert!(follow_with(&mut engine, &take.samples, RATE_HZ) == follow(&song, &take.samples));
}

#[test]
fn a_far_jump_is_found_in_ten_thousand_words() {
    let song = long_lyrics();
    let take = play(&song, vec![lines(&song, 1.0, 0, 2), lines(&song, 0.0, 900, 910)]);
    let followed = followed(&follow(&words_alone(&song), &take.samples), &take, 32.0);
    assert!(followed > 0.85, "{followed}");
}

#[test]
fn a_word_chosen_far_into_the_lyrics_is_followed_at_once_and_from_tile_to_tile() {
    let song = long_lyrics();
    let take = play(&song, vec![lines(&song, 1.0, 1_100, 1_108)]);
    let mut engine = engine(&words_alone(&song));
    engine.relocate(Target::Word(song.lyrics.lines[1_100].words.start));
    let followed = followed(&follow_with(&mut engine, &take.samples, RATE_HZ), &take, 4.0);
    assert!(followed > 0.85, "{followed}");
}
