use souffleur_demo::{Plan, perform};
use souffleur_song::{Note, Part, Quarters, Song};

fn one_note(key: u8, drums: bool) -> Song {
    Song {
        length: Quarters(4.0),
        parts: vec![Part { name: String::new(), drums, ..Part::default() }],
        notes: vec![Note { start: Quarters(2.0), length: Quarters(2.0), key, velocity: 90, part: 0 }],
        ..Song::default()
    }
}

#[test]
fn the_demo_song_has_all_that_it_should_show() {
    let song = souffleur_demo::song();
    let sections: Vec<_> = song.sections.iter().map(|section| (section.name.as_str(), section.first_line)).collect();
    assert_eq!(sections, [("Intro", 0), ("Verse 1", 0), ("Verse 2", 4), ("Ending", 8)]);
    assert_eq!(song.lyrics.line_text(&song.lyrics.lines[0]), "Amazing grace! how sweet the sound,");
    assert_eq!((song.parts.len(), song.fermatas.len()), (2, 2));
    assert_eq!(
        souffleur_song::read_lyrics(souffleur_demo::LYRICS).unwrap().lyrics,
        souffleur_demo::words_alone(&song).lyrics
    );
}

#[test]
fn the_demo_is_repeatable_and_goes_back_once() {
    let (song, plan) = (souffleur_demo::song(), Plan { rate_hz: 8_000, ..souffleur_demo::plan() });
    let performance = perform(&song, &plan);
    assert!(performance.samples == perform(&song, &plan).samples);
    let jumps: Vec<_> = performance.truth.windows(2).filter(|pair| pair[1].quarter < pair[0].quarter).collect();
    assert_eq!(jumps.len(), 1);
    assert_eq!(performance.quarter_at(jumps[0][0].time_s + 0.1), None);
}

#[test]
fn notes_and_drums_sound_when_the_truth_says() {
    for song in [one_note(69, false), one_note(38, true)] {
        let plan = Plan { rubato: 0.3, tempo_factor: 0.7, noise: 0.0, ..Plan::straight(&song) };
        let performance = perform(&song, &plan);
        let onset = performance.samples.iter().position(|&sample| sample != 0.0).unwrap();
        assert!((performance.quarter_at(onset as f64 / 48_000.0).unwrap().0 - 2.0).abs() < 1e-3);
    }
}

#[test]
fn pitch_follows_transposition_and_detuning() {
    let song = one_note(69, false);
    let plan = Plan { transposition_semitones: 3, detuning_cents: -40.0, noise: 0.0, ..Plan::straight(&song) };
    let second = &perform(&song, &plan).samples[2 * 48_000..3 * 48_000];
    let periods = second.windows(2).filter(|pair| pair[0] < 0.0 && pair[1] >= 0.0).count();
    assert!((periods as f64 - 440.0 * (2.6_f64 / 12.0).exp2()).abs() < 2.0, "{periods}");
}
