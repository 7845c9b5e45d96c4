use super::Desk;

/// The first bars of the demo song with its first line, learnt from two takes.
const SAMPLE: &[u8] = include_bytes!("sample-1-takes.souffleur");

/// `quarter`, `word` and `state` at 8 s.
fn late_row(desk: &Desk) -> (f64, String, String) {
    let trace = String::from_utf8(desk.read("t.tsv")).unwrap();
    let row: Vec<&str> = trace.lines().nth(400).unwrap().split('\t').collect();
    (row[1].parse().unwrap(), row[2].into(), row[5].into())
}

#[test]
fn a_recording_is_a_song_whose_places_are_its_seconds() {
    let desk = Desk::new();
    desk.write("words.txt", b"Amazing grace\n");
    let run = desk.run("follow take.wav take.wav --lyrics words.txt --trace t.tsv");
    assert_eq!((run.code, run.err.as_str()), (Some(0), ""));
    let (place_s, word, state) = late_row(&desk);
    assert!((place_s - 8.0).abs() < 0.1 && word == "1" && state == "locked", "{place_s} {word} {state}");
    desk.write("silence.wav", &[&desk.read("take.wav")[..44], &[0; 90_000]].concat());
    let run = desk.run("convert words.txt --take silence.wav -o out.souffleur");
    assert!(run.code == Some(3) && run.err.contains("silence.wav cannot be learnt: it holds no music"), "{}", run.err);
}

#[test]
fn the_saved_sample_with_takes_opens_whole_and_is_followed() {
    let desk = Desk::new();
    desk.write("old.souffleur", SAMPLE);
    assert_eq!(desk.run("convert old.souffleur -o new.souffleur").code, Some(0));
    assert_eq!(desk.read("new.souffleur"), String::from_utf8_lossy(SAMPLE).replace("\r\n", "\n").into_bytes());
    assert!(desk.run("inspect old.souffleur").out.contains("take 2"));
    assert_eq!(desk.run("follow old.souffleur take.wav --trace t.tsv").code, Some(0));
    let (_, word, state) = late_row(&desk);
    assert_eq!((word.as_str(), state.as_str()), ("1", "locked"));
}
