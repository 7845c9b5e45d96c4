//! `souffleur chorus`.

use serde_json::{Value, json};
use souffleur_demo::{Plan, Stretch, perform};
use souffleur_song::{Quarters, Song};

use super::Desk;

/// With backing.wav, and two takes over it: anna.wav, which begins 1 s late, and ben.wav, a tone higher.
fn desk() -> Desk {
    let (desk, song) = (Desk(tempfile::tempdir().unwrap()), souffleur_demo::song());
    let mut band = Song { lyrics: Default::default(), ..song.clone() };
    band.notes.retain(|note| note.part != 0);
    let to = song.lyrics.words[12].start().unwrap();
    for (name, song, pause_s, key) in [("backing", &band, 0.5, 0), ("anna", &song, 1.5, 0), ("ben", &song, 0.5, 2)] {
        let stretches = vec![Stretch { pause_s, from: Quarters(0.0), to }];
        let plan = Plan { stretches, transposition_semitones: key, rate_hz: 16_000, ..Plan::straight(&band) };
        let mut performance = perform(&band, &plan);
        if !song.lyrics.words.is_empty() {
            let voice = perform(song, &Plan { band_level: 0.0, ..plan }).samples;
            performance.samples.iter_mut().zip(voice).for_each(|(sample, voice)| *sample = 0.7 * *sample + voice);
        }
        desk.write(&format!("{name}.wav"), &performance.to_wav());
    }
    desk.write("words.txt", b"Amazing grace, how sweet the sound\nThat saved a wretch like me\n");
    desk
}

#[test]
fn sync_has_an_object_for_each_take_also_for_one_that_is_left_out() {
    let desk = desk();
    let run = desk.run("chorus sync backing.wav ./anna.wav gone.wav ben.wav --json");
    assert!(run.code == Some(0) && run.err.contains("left out: gone.wav cannot be read"), "{}", run.err);
    let takes: Vec<Value> = serde_json::from_str(&run.out).unwrap();
    let field = |name: &str| Value::from_iter(takes.iter().map(|take| take[name].clone()));
    assert_eq!(
        (field("take"), field("semitones")),
        (json!(["./anna.wav", "gone.wav", "ben.wav"]), json!([0, null, 2]))
    );
    assert!((takes[0]["offset_s"].as_f64().unwrap() - 1.0).abs() < 0.001 && takes[1]["problem"].is_string());
    assert_eq!(desk.run("chorus sync words.txt anna.wav").code, Some(3));
}

#[test]
fn a_project_is_made_listed_rendered_and_saved_as_a_song() {
    let desk = desk();
    desk.write("list.csv", b"name;views\r\nanna;9,5\r\nben;10\r\n");
    let new = "chorus new x.chorus backing.wav . gone.wav --lyrics words.txt --split lines --figures list.csv";
    assert_eq!(desk.run(new).out, "x.chorus: takes: 3, phrases: 2\n");
    assert_eq!(desk.run(new).code, Some(4));

    let names = |options: &str| {
        let singers: Vec<Value> =
            serde_json::from_str(&desk.run(&format!("chorus singers x.chorus --json {options}")).out).unwrap();
        Value::from_iter(singers.iter().map(|singer| singer["name"].clone()))
    };
    assert_eq!(names("--sort Views --reverse"), json!(["ben", "anna"]));
    assert_eq!(names("--voice ben.wav --semitones -1..1"), json!(["anna"]));
    let run = desk.run("chorus singers x.chorus --sort age");
    assert!(run.code == Some(2) && run.err.contains("views"), "{}", run.err);

    let run = desk.run("chorus render x.chorus");
    assert!(run.code == Some(0) && run.err.contains("gone is missing from phrase 1, 2"), "{}", run.err);
    assert_eq!(run.out.lines().count(), 4);
    assert_eq!(desk.read("x-mix.wav").len(), desk.read("x-stems/anna.wav").len());
    for output in ["anna.wav", "x.chorus", "words.txt"] {
        let before = desk.read(output);
        assert_eq!(desk.run(&format!("chorus render x.chorus -o {output}")).code, Some(4));
        assert!(desk.read(output) == before);
    }

    assert_eq!(desk.run("chorus song x.chorus").out, "x.souffleur\n");
    assert_eq!(desk.run("follow x.souffleur anna.wav").code, Some(0));
    assert_eq!(desk.run("chorus song x.chorus").code, Some(4));
}
