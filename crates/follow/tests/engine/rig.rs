//! What a rig needs: a vocal microphone beside the band, and beats without a score.

use souffleur_demo::{Plan, Stretch, perform, words_alone};
use souffleur_follow::GateState;
use souffleur_listen::{Analyser, Frame};
use souffleur_song::{Lyrics, Note, Part, Quarters, Song, TempoChange, read_lyrics};

use crate::{RATE_HZ, engine, follow, share};

fn frames(samples: &[f32]) -> Vec<Frame> {
    let mut frames = Vec::new();
    Analyser::new(RATE_HZ).process(samples, |frame| frames.push(*frame));
    frames
}

#[test]
fn a_singer_on_a_microphone_of_their_own_is_followed_with_any_kind_of_song() {
    let song = souffleur_demo::song();
    let stretches = vec![Stretch { pause_s: 1.0, from: Quarters(0.0), to: song.sections[2].start }];
    let plan = Plan { stretches, rate_hz: RATE_HZ, ..souffleur_demo::plan() };
    let only =
        |is_voice: bool| -> Vec<Note> { song.notes.iter().copied().filter(|n| (n.part == 0) == is_voice).collect() };
    let sung = perform(&song, &Plan { band_level: 0.0, ..plan.clone() });
    let band = perform(&Song { notes: only(false), lyrics: Lyrics::default(), ..song.clone() }, &plan);
    let (band, vocal) = (frames(&band.samples), frames(&sung.samples));
    let melody = Song { notes: only(true), ..song.clone() };
    for (kind, given) in [("score", &song), ("melody", &melody), ("words", &words_alone(&song))] {
        let mut engine = engine(given);
        let estimates: Vec<_> = band.iter().zip(&vocal).map(|(band, vocal)| engine.step_apart(band, vocal)).collect();
        let singing = estimates.iter().filter(|estimate| estimate.time_s > sung.words[3].start_s);
        let right = share(singing, |estimate| {
            let truth = sung.word_at(estimate.time_s).unwrap().word;
            estimate.state == GateState::Locked && estimate.held.word.is_some_and(|word| word.abs_diff(truth) <= 1)
        });
        assert!(right > 0.9, "{kind}: {right}");
    }
}

#[test]
fn with_words_alone_the_beats_are_the_drummers_and_silence_has_none() {
    let hit = |eighth: u32, key: u8| Note {
        start: Quarters(f64::from(eighth) / 2.0),
        length: Quarters(0.25),
        key,
        velocity: 100,
        part: 0,
    };
    let drums = Song {
        length: Quarters(64.0),
        parts: vec![Part { drums: true, ..Part::default() }],
        notes: (0..128).map(|eighth| hit(eighth, [36, 42, 38, 42][eighth as usize % 4])).collect(),
        tempi: vec![TempoChange { start: Quarters(0.0), bpm: 104.0 }],
        ..Song::default()
    };
    let mut take = perform(&drums, &Plan { rate_hz: RATE_HZ, rubato: 0.02, ..Plan::straight(&drums) });
    take.samples.extend(vec![0.0; 15 * RATE_HZ as usize]);
    let estimates = follow(&read_lyrics("any words will do").unwrap(), &take.samples);
    let playing = estimates.iter().filter_map(|estimate| Some((estimate, take.quarter_at(estimate.time_s)?)));
    let on_beat = share(playing.filter(|(_, quarter)| quarter.0 > 12.0), |(estimate, quarter)| {
        let error = estimate.beat_phase.map_or(0.5, |phase| quarter.0 - f64::from(phase));
        (error - error.round()).abs() < 0.1
    });
    assert!(on_beat > 0.95, "{on_beat}");
    assert_eq!(estimates.last().unwrap().beat_phase, None);
}
