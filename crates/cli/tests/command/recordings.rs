//! The demo performance, as ffmpeg encodes it.

use std::process::Command;

use souffleur_demo::Plan;

use super::Desk;

/// Lossy coding may move the start of a word by so many rows of the trace.
const SLACK_ROWS: usize = 5;

fn words(desk: &Desk, audio: &str) -> Vec<usize> {
    let run = desk.run(&format!("follow song.xml {audio} --trace t.tsv"));
    assert_eq!((run.code, run.err.as_str()), (Some(0), ""), "{audio}");
    let trace = String::from_utf8(desk.read("t.tsv")).unwrap();
    trace.lines().skip(1).map(|row| row.split('\t').nth(2).unwrap().parse().unwrap()).collect()
}

#[test]
fn every_form_is_followed_to_the_same_word_as_the_wav() {
    let (desk, song) = (Desk::new(), souffleur_demo::song());
    desk.write(
        "take.wav",
        &souffleur_demo::perform(&song, &Plan { rate_hz: 22_050, ..Plan::straight(&song) }).to_wav(),
    );
    let expected = words(&desk, "take.wav");
    assert_eq!(expected.last(), Some(&song.lyrics.words.len()));
    for (name, options) in [
        ("aac.m4a", "-c:a aac"),
        ("aac.mp4", "-c:a aac"),
        ("aac.mov", "-c:a aac"),
        ("bare.aac", "-c:a aac"),
        ("alac.m4a", "-c:a alac"),
        ("alac.mp4", "-c:a alac"),
        ("alac.mov", "-c:a alac"),
        ("take.aiff", ""),
        ("take.caf", ""),
        ("rf64.wav", "-rf64 always"),
        ("take.w64", ""),
        ("take.opus", "-c:a libopus"),
        ("take.webm", "-c:a libopus"),
        ("32.wav", "-filter_complex asplit=32,amerge=32"),
        ("opposite.wav", "-af pan=stereo|c0=c0|c1=-1*c0"),
    ] {
        let mut ffmpeg = Command::new("ffmpeg");
        ffmpeg.args(["-v", "error", "-i", "take.wav"]).args(options.split_whitespace()).arg(name);
        assert!(ffmpeg.current_dir(desk.0.path()).status().expect("ffmpeg is installed").success(), "{name}");
        let words = words(&desk, name);
        assert_eq!(words.last(), expected.last(), "{name}");
        let near = |row: usize| &expected[row.saturating_sub(SLACK_ROWS)..expected.len().min(row + SLACK_ROWS + 1)];
        let strays = (0..words.len().min(expected.len())).filter(|&row| !near(row).contains(&words[row]));
        assert_eq!(strays.collect::<Vec<_>>(), [0; 0], "{name}");
    }
}
