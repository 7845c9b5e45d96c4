//! `identify` and `index`.

use std::fs;

use serde_json::Value;
use souffleur_demo::{Plan, Stretch};
use souffleur_song::Quarters;

use super::Desk;

const RATE_HZ: u32 = 22_050;
const WAV_HEADER_BYTES: usize = 44;

impl Desk {
    /// Writes `seconds` of take.wav from `from_s`, at an eighth of its level.
    fn cut(&self, name: &str, from_s: usize, seconds: usize) {
        let take = self.read("take.wav");
        let samples =
            &take[WAV_HEADER_BYTES..].as_chunks().0[from_s * RATE_HZ as usize..][..seconds * RATE_HZ as usize];
        self.write_wav(name, samples.iter().map(|sample| i16::from_le_bytes(*sample) / 8));
    }

    fn write_wav(&self, name: &str, samples: impl Iterator<Item = i16>) {
        let mut bytes = self.read("take.wav")[..WAV_HEADER_BYTES].to_vec();
        bytes.extend(samples.flat_map(i16::to_le_bytes));
        for (place, before) in [(4, 8), (40, WAV_HEADER_BYTES)] {
            let length = (bytes.len() - before) as u32;
            bytes[place..place + 4].copy_from_slice(&length.to_le_bytes());
        }
        self.write(name, &bytes);
    }

    /// Eight seconds of random tones: another song for each seed.
    fn write_tones(&self, name: &str, seed: u64) {
        let mut random = fastrand::Rng::with_seed(seed);
        let tone = |_| {
            let step = std::f32::consts::TAU * 110.0 * (4.0 * random.f32()).exp2() / RATE_HZ as f32;
            (0..RATE_HZ / 4).map(move |index| (8_000.0 * (step * index as f32).sin()) as i16)
        };
        self.write_wav(name, (0..32).flat_map(tone));
    }

    /// The first `quarters` of the demo song.
    fn perform(&self, name: &str, quarters: f64, tempo_factor: f64, transposition_semitones: i8) {
        let song = souffleur_demo::song();
        let stretches = vec![Stretch { pause_s: 0.0, from: Quarters(0.0), to: Quarters(quarters) }];
        let plan = Plan { stretches, tempo_factor, transposition_semitones, rate_hz: RATE_HZ, ..Plan::straight(&song) };
        self.write(name, &souffleur_demo::perform(&song, &plan).to_wav());
    }

    fn identify(&self, arguments: &str) -> (Value, String) {
        let run = self.run(&format!("identify {arguments} --json"));
        assert_eq!(run.code, Some(0), "{}", run.err);
        (serde_json::from_str(&run.out).unwrap(), run.err)
    }
}

#[track_caller]
fn assert_found(answer: &Value, song: &str, position_s: f64, slack_s: f64) {
    assert_eq!(answer["song"], song, "{answer}");
    assert!((answer["position_s"].as_f64().unwrap() - position_s).abs() <= slack_s, "{answer}");
}

#[test]
fn an_excerpt_is_placed_and_a_broken_song_is_reported() {
    let desk = Desk::new();
    desk.cut("cut.wav", 3, 6);
    desk.write_tones("other.wav", 1);
    let (answer, err) = desk.identify("cut.wav gone.mid other.wav song.xml ./take.wav");
    assert_found(&answer, "./take.wav", 3.0, 0.1);
    assert!(answer["match"] == "recording" && answer["decided_s"].as_f64().unwrap() <= 6.0);
    assert!(answer["problems"][0]["song"] == "gone.mid" && err.contains("gone.mid cannot be read"));
    assert!(desk.run("identify cut.wav take.wav").out.contains("starts   at 0:03 of the song"));
    assert_eq!(desk.run("identify cut.wav gone.mid").code, Some(3));
}

#[test]
fn other_music_and_silence_are_none_of_these() {
    let desk = Desk::new();
    desk.write_tones("other.wav", 1);
    desk.write_wav("silence.wav", std::iter::repeat_n(0, 4 * RATE_HZ as usize));
    desk.write_wav("click.wav", std::iter::once(9));
    for audio in ["other.wav", "silence.wav", "click.wav"] {
        let (answer, _) = desk.identify(&format!("{audio} take.wav song.xml silence.wav"));
        assert!(answer["song"].is_null() && answer["position_s"].is_null(), "{answer}");
    }
    assert!(desk.run("identify other.wav take.wav").out.contains("none of these"));
}

#[test]
fn a_performance_in_another_key_and_tempo_is_known_by_its_score_and_among_many_recordings() {
    let desk = Desk::new();
    desk.perform("studio.wav", 48.0, 1.0, 0);
    desk.perform("live.wav", 48.0, 1.2, 3);
    (0..8).for_each(|seed| desk.write_tones(&format!("{seed}.wav"), seed));
    let (answer, _) = desk.identify("live.wav 0.wav song.xml");
    assert_found(&answer, "song.xml", 0.0, 1.5);
    assert!(answer["match"] == "performance" && answer["place"]["bar"].is_u64());
    let (answer, _) = desk.identify("live.wav 0.wav 1.wav 2.wav 3.wav 4.wav 5.wav 6.wav 7.wav studio.wav");
    assert_found(&answer, "studio.wav", 0.0, 1.5);
}

#[test]
fn an_index_moves_with_its_folder_and_notices_changed_and_missing_songs() {
    let desk = Desk::new();
    let at = |name: &str| desk.0.path().join(name);
    desk.cut("cut.wav", 3, 6);
    fs::create_dir_all(at("old/deep")).unwrap();
    desk.write("old/deep/a.wav", &desk.read("take.wav"));
    desk.write("old/broken.wav", b"RIFF");
    desk.write_tones("old/b.wav", 1);
    let run = desk.run("index old/all.index old old/b.wav");
    assert!(run.out.contains("songs: 2, newly read: 2") && run.err.contains("broken.wav"), "{}{}", run.out, run.err);
    fs::rename(at("old"), at("new")).unwrap();
    assert!(desk.run("index new/all.index").out.contains("songs: 2, newly read: 0"));
    assert_found(&desk.identify("cut.wav --index new/all.index").0, "new/deep/a.wav", 3.0, 0.1);

    fs::remove_file(at("new/deep/a.wav")).unwrap();
    let (answer, err) = desk.identify("cut.wav --index new/all.index");
    assert!(answer["song"] == "new/deep/a.wav" && err.contains("a.wav cannot be read"));
    assert!(desk.run("index new/all.index").out.contains("songs: 2"));
    assert!(desk.run("index new/all.index --prune").out.contains("songs: 1, newly read: 0, dropped: 1"));

    desk.write("new/b.wav", &desk.read("take.wav"));
    let (answer, err) = desk.identify("cut.wav --index new/all.index");
    assert!(answer["song"] == "new/b.wav" && err.contains("out of date"));
    assert!(desk.run("index new/all.index").out.contains("newly read: 1"));
}

#[test]
fn the_prints_of_a_saved_index_still_match() {
    let desk = Desk::new();
    desk.cut("cut.wav", 3, 6);
    fs::create_dir(desk.0.path().join("away")).unwrap();
    desk.write("away/saved.index", include_bytes!("../fixtures/sample-1.index"));
    assert_found(&desk.identify("cut.wav --index away/saved.index").0, "away/take.wav", 3.0, 0.1);
}

#[test]
fn a_damaged_newer_or_foreign_index_is_refused_and_left_alone() {
    let desk = Desk::new();
    let sample = include_bytes!("../fixtures/sample-1.index");
    let newer = [&sample[..16], &[2], &sample[17..]].concat();
    let foreign = desk.read("take.wav");
    for (bytes, cause) in [(&sample[..99], "is damaged"), (&newer, "needs a newer"), (&foreign, "is not an index")] {
        desk.write("x", bytes);
        for command in ["identify take.wav --index x", "index x song.xml"] {
            let run = desk.run(command);
            assert!(run.code == Some(3) && run.err.contains(&format!("x {cause}")), "{}", run.err);
        }
        assert!(desk.read("x") == bytes);
    }
}
