use std::sync::Arc;

use souffleur_demo::{Performance, Plan, Stretch, perform};
use souffleur_follow::{Engine, Estimate, GateState, Settings, Target};
use souffleur_listen::Analyser;
use souffleur_song::{Note, Part, Quarters, Song, TempoChange};

use crate::{RATE_HZ, engine, follow, follow_with, share};

const LENGTH: f64 = 48.0;

/// A random tune over random triads, which repeats nowhere.
pub(crate) fn piece(seed: u64, bpm: f64) -> Song {
    let mut random = fastrand::Rng::with_seed(seed);
    let key = |degree: usize| 48 + 12 * (degree / 7) as u8 + [0, 2, 4, 5, 7, 9, 11][degree % 7];
    let mut notes = Vec::new();
    for beat in 0..LENGTH as usize {
        let mut add = |offset: f64, length: f64, key: u8, part: u16| {
            notes.push(Note {
                start: Quarters(beat as f64 + offset),
                length: Quarters(length),
                key,
                velocity: 90,
                part,
            });
        };
        if beat % 2 == 0 {
            let root = random.usize(0..6);
            [0, 2, 4].into_iter().for_each(|step| add(0.0, 2.0, key(root + step), 1));
        }
        let split = random.bool();
        add(0.0, if split { 0.5 } else { 1.0 }, key(random.usize(12..21)), 0);
        if split {
            add(0.5, 0.5, key(random.usize(12..21)), 0);
        }
    }
    let tempi = vec![TempoChange { start: Quarters(0.0), bpm }];
    Song { length: Quarters(LENGTH), parts: vec![Part::default(); 2], notes, tempi, ..Song::default() }
}

pub(crate) fn plan(song: &Song) -> Plan {
    Plan { rate_hz: RATE_HZ, rubato: 0.08, ..Plan::straight(song) }
}

pub(crate) fn stretch(pause_s: f64, from: f64, to: f64) -> Stretch {
    Stretch { pause_s, from: Quarters(from), to: Quarters(to) }
}

fn quarter(estimate: &Estimate) -> f64 {
    estimate.guess.quarter.unwrap().0
}

/// The share of the playing time after `from_s` that is locked within half a quarter of the truth.
pub(crate) fn followed(estimates: &[Estimate], take: &Performance, from_s: f64) -> f64 {
    let playing = from_s..take.truth.last().unwrap().time_s;
    share(estimates.iter().filter(|estimate| playing.contains(&estimate.time_s)), |estimate| {
        let is_near = take.quarter_at(estimate.time_s).is_some_and(|truth| (quarter(estimate) - truth.0).abs() < 0.5);
        estimate.state == GateState::Locked && is_near
    })
}

#[test]
fn follows_from_30_to_240_bpm_and_from_half_to_twice_the_written_tempo() {
    for (written_bpm, tempo_factor) in [(30.0, 1.0), (240.0, 1.0), (120.0, 0.5), (120.0, 2.0), (60.0, 0.5)] {
        let song = piece(1, written_bpm);
        let take = perform(&song, &Plan { tempo_factor, ..plan(&song) });
        let estimates = follow(&song, &take.samples);
        let played_bpm = written_bpm * tempo_factor;
        assert!(followed(&estimates, &take, 3.0) > 0.95, "{written_bpm} played at {played_bpm}");
        let found_bpm = f64::from(estimates[estimates.len() / 2].tempo_bpm);
        assert!((found_bpm / played_bpm - 1.0).abs() < 0.15, "{found_bpm} for {played_bpm}");
    }
}

#[test]
fn finds_key_and_tuning() {
    let song = piece(2, 120.0);
    for (transposition_semitones, detuning_cents) in [(-6, 0.0), (6, -20.0), (1, 45.0), (0, -45.0), (-3, 50.0)] {
        let take = perform(&song, &Plan { transposition_semitones, detuning_cents, ..plan(&song) });
        let estimates = follow(&song, &take.samples);
        assert!(followed(&estimates, &take, 4.0) > 0.95, "{transposition_semitones} {detuning_cents}");
        let late = estimates[estimates.len() * 3 / 4];
        let found_cents = 100.0 * f64::from(late.key_semitones) + f64::from(late.tuning_cents);
        assert!((found_cents - 100.0 * f64::from(transposition_semitones) - detuning_cents).abs() < 10.0);
    }
}

#[test]
fn obeys_a_key_and_tuning_that_are_set() {
    let song = piece(2, 120.0);
    let take = perform(&song, &Plan { transposition_semitones: 3, detuning_cents: -30.0, ..plan(&song) });
    let followed_in = |key: i8| {
        let mut settings = Settings::default();
        (settings.key_semitones, settings.tuning_cents) = (Some(key), Some(-30.0));
        let estimates = follow_with(&mut Engine::new(Arc::new(song.clone()), settings), &take.samples, RATE_HZ);
        assert!(estimates.iter().all(|estimate| estimate.key_semitones == key));
        followed(&estimates, &take, 2.0)
    };
    assert!(followed_in(3) > 0.95);
    assert!(followed_in(2) < 0.05);
}

#[test]
fn waits_through_noise_and_holds_at_a_stop() {
    let song = piece(3, 120.0);
    let stretches = vec![stretch(20.0, 0.0, 24.0), stretch(10.0, 24.0, LENGTH)];
    let take = perform(&song, &Plan { stretches, rubato: 0.0, noise: 0.005, ..plan(&song) });
    let estimates = follow(&song, &take.samples);
    let during = |from_s: f64, to_s: f64| estimates.iter().filter(move |e| (from_s..to_s).contains(&e.time_s));
    assert!(during(0.0, 20.0).all(|e| e.state == GateState::Waiting && e.held.quarter == Some(Quarters(0.0))));
    assert!(during(34.0, 42.0).all(|e| (e.held.quarter.unwrap().0 - 24.0).abs() < 1.0 && e.quarters_per_s == 0.0));
    assert!(followed(&estimates, &take, 43.0) > 0.95);
}

#[test]
fn starts_anywhere_and_is_back_soon_after_a_jump() {
    let song = piece(4, 120.0);
    let take = perform(
        &song,
        &Plan { stretches: vec![stretch(1.0, 24.0, 44.0), stretch(0.0, 4.0, 24.0)], rubato: 0.0, ..plan(&song) },
    );
    let estimates = follow(&song, &take.samples);
    assert!(followed(&estimates[..11 * 50], &take, 4.0) > 0.95);
    assert!(followed(&estimates, &take, 14.0) > 0.95);
}

#[test]
fn another_piece_does_not_lock_and_what_is_shown_holds_still() {
    let other = piece(6, 110.0);
    let estimates = follow(&piece(5, 120.0), &perform(&other, &plan(&other)).samples);
    assert!(share(&estimates, |estimate| estimate.state == GateState::Locked) < 0.15);
    for [before, now] in estimates.array_windows().filter(|[_, now]| now.state != GateState::Locked) {
        assert_eq!((now.held, now.quarters_per_s), (before.held, 0.0));
        assert!(now.tempo_bpm > 0.0);
    }
}

#[test]
fn follows_a_melody_under_a_band_that_the_score_lacks() {
    let full = piece(7, 110.0);
    let take = perform(&full, &plan(&full));
    let melody = Song { notes: full.notes.iter().filter(|note| note.part == 0).copied().collect(), ..full };
    assert!(followed(&follow(&melody, &take.samples), &take, 4.0) > 0.9);
}

#[test]
fn a_part_that_is_left_out_is_not_expected() {
    let played = piece(12, 120.0);
    let take = perform(&played, &plan(&played));
    let mut song = played.clone();
    song.parts.push(Part { ignored: true, ..Part::default() });
    song.notes.extend(piece(13, 120.0).notes.iter().map(|note| Note { key: note.key + 1, part: 2, ..*note }));
    song.notes.sort_by(|a, b| a.start.0.total_cmp(&b.start.0));
    assert_eq!(follow(&song, &take.samples), follow(&played, &take.samples));
}

#[test]
fn follows_drums_alone() {
    let mut song = piece(8, 110.0);
    song.parts.iter_mut().for_each(|part| part.drums = true);
    song.notes.iter_mut().for_each(|note| {
        note.key = if note.part == 1 {
            36
        } else if note.start.0 % 2.0 == 1.0 {
            38
        } else {
            42
        }
    });
    let take = perform(&song, &plan(&song));
    assert!(followed(&follow(&song, &take.samples), &take, 4.0) > 0.9);
}

#[test]
fn waits_where_the_user_sends_it() {
    let song = piece(9, 120.0);
    let take = perform(&song, &Plan { stretches: vec![stretch(3.0, 32.0, LENGTH)], ..plan(&song) });
    let mut engine = engine(&song);
    engine.relocate(Target::Quarter(Quarters(32.0)));
    let estimates = follow_with(&mut engine, &take.samples, RATE_HZ);
    assert!(estimates[..140].iter().all(|e| e.held.quarter == Some(Quarters(32.0)) && e.state == GateState::Waiting));
    assert!(followed(&estimates, &take, 3.7) > 0.95);
}

#[test]
fn is_causal_and_restarts_as_new() {
    let song = souffleur_demo::song();
    let samples = &perform(&song, &plan(&song)).samples[..20 * RATE_HZ as usize];
    let mut engine = engine(&song);
    let whole = follow_with(&mut engine, samples, RATE_HZ);
    engine.restart();
    let cut = follow_with(&mut engine, &samples[..301_234], RATE_HZ);
    assert!(cut.len() > 600);
    assert_eq!(cut, whole[..cut.len()]);
}

#[test]
fn depends_on_neither_block_size_nor_level_nor_rate() {
    let song = piece(10, 160.0);
    let take = perform(&song, &plan(&song));
    let whole = follow(&song, &take.samples);

    let (mut analyser, mut in_blocks, mut estimates) = (Analyser::new(RATE_HZ), engine(&song), Vec::new());
    let (mut random, mut rest) = (fastrand::Rng::with_seed(1), &take.samples[..]);
    while let Some(block) =
        rest.split_off(..random.usize(0..900).min(rest.len())).filter(|b| !b.is_empty() || !rest.is_empty())
    {
        analyser.process(block, |frame| estimates.push(in_blocks.step(frame)));
    }
    assert_eq!(estimates, whole);

    let agrees = |other: &[Estimate], quarters: f64| {
        share(whole.iter().zip(other), |(a, b)| (quarter(a) - quarter(b)).abs() < quarters)
    };
    for gain in [0.003, 10.0] {
        assert!(
            agrees(&follow(&song, &take.samples.iter().map(|sample| sample * gain).collect::<Vec<_>>()), 0.01) > 0.99
        );
    }
    for rate_hz in [44_100, 192_000] {
        let samples = perform(&song, &Plan { rate_hz, ..plan(&song) }).samples;
        assert!(agrees(&follow_with(&mut engine(&song), &samples, rate_hz), 0.15) > 0.97);
    }
}

#[test]
fn broken_audio_does_no_lasting_harm() {
    let song = piece(11, 120.0);
    let take = perform(&song, &plan(&song));
    for fault in [f32::NAN, f32::INFINITY, f32::MIN, 1e-40, 0.9, 900.0] {
        let mut samples = take.samples.clone();
        samples[5 * RATE_HZ as usize..6 * RATE_HZ as usize].fill(fault);
        let estimates = follow(&song, &samples);
        assert!(
            estimates.iter().all(|e| (quarter(e) as f32 + e.tempo_bpm + e.confidence + e.tuning_cents).is_finite())
        );
        assert!(followed(&estimates, &take, 12.0) > 0.95, "{fault}");
    }
    let clipped: Vec<f32> = take.samples.iter().map(|sample| (sample * 10.0).clamp(-1.0, 1.0) + 0.5).collect();
    assert!(followed(&follow(&song, &clipped), &take, 3.0) > 0.95);
}
