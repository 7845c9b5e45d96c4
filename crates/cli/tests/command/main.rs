//! The built command, as a user runs it.

mod chorus;
mod help;
mod identify;
mod languages;
mod promised;
mod recordings;
mod set_list;
mod songs;
mod takes;

use std::fs;
use std::process::Command;

use souffleur_demo::{Plan, Stretch};
use souffleur_listen::AudioFile;
use souffleur_song::Quarters;
use tempfile::TempDir;

/// A folder with the demo song as song.xml, and its first bars as take.wav.
struct Desk(TempDir);

struct Run {
    code: Option<i32>,
    out: String,
    err: String,
}

impl Desk {
    fn new() -> Self {
        let song = souffleur_demo::song();
        let stretches = vec![Stretch { pause_s: 0.5, from: Quarters(0.0), to: Quarters(15.0) }];
        let performance = souffleur_demo::perform(&song, &Plan { stretches, rate_hz: 22_050, ..Plan::straight(&song) });
        let desk = Self(tempfile::tempdir().unwrap());
        desk.write("song.xml", souffleur_demo::SONG_FILE);
        desk.write("take.wav", &performance.to_wav());
        desk
    }

    fn write(&self, name: &str, bytes: &[u8]) {
        fs::write(self.0.path().join(name), bytes).unwrap();
    }

    fn read(&self, name: &str) -> Vec<u8> {
        fs::read(self.0.path().join(name)).unwrap()
    }

    fn run(&self, arguments: &str) -> Run {
        let mut command = Command::new(env!("CARGO_BIN_EXE_souffleur"));
        let output = command.args(arguments.split(' ')).current_dir(self.0.path()).output().unwrap();
        let text = |bytes| String::from_utf8(bytes).unwrap();
        Run { code: output.status.code(), out: text(output.stdout), err: text(output.stderr) }
    }
}

#[test]
fn follow_writes_a_row_for_each_frame_and_a_summary() {
    let desk = Desk::new();
    let run = desk.run("follow song.xml take.wav --trace t.tsv");
    assert_eq!((run.code, run.err.as_str()), (Some(0), ""));
    assert!(run.out.contains("Amazing Grace"));
    let trace = String::from_utf8(desk.read("t.tsv")).unwrap();
    let rows: Vec<Vec<&str>> = trace.lines().map(|row| row.split('\t').collect()).collect();
    assert_eq!(rows[0][..6], ["time_s", "quarter", "word", "tempo_bpm", "confidence", "state"]);
    assert_eq!((rows[50][0], rows[50][2], rows[400][2]), ("1.000000", "0", "1"));
}

#[test]
fn a_recording_cut_short_gives_the_start_of_the_trace_and_a_warning() {
    let desk = Desk::new();
    desk.write("cut.wav", &desk.read("take.wav")[..200_000]);
    desk.run("follow song.xml take.wav --trace whole.tsv");
    let run = desk.run("follow song.xml cut.wav --trace cut.tsv");
    assert!(run.code == Some(0) && run.err.contains("cut.wav is cut short"), "{}", run.err);
    let cut = desk.read("cut.tsv");
    assert!(cut.len() > 5_000 && desk.read("whole.tsv").starts_with(&cut));
}

#[test]
fn a_failure_has_its_own_code_and_leaves_every_file_as_it_was() {
    let desk = Desk::new();
    desk.write("old.tsv", b"kept");
    desk.write("empty", b"");
    desk.write("header.wav", &desk.read("take.wav")[..44]);
    for (arguments, code, message) in [
        ("follow song.xml", 2, "<AUDIO>"),
        ("follow none.mid take.wav --trace old.tsv", 3, "none.mid cannot be read"),
        ("follow header.wav take.wav --trace old.tsv", 3, "header.wav is"),
        ("follow song.xml song.xml --trace old.tsv", 3, "song.xml is not supported"),
        ("follow song.xml empty --trace old.tsv", 3, "empty is empty"),
        ("follow song.xml header.wav --trace old.tsv", 3, "header.wav is"),
        ("follow song.xml take.wav --trace none/t.tsv", 4, "t.tsv cannot be written"),
        ("follow song.xml take.wav --trace song.xml", 4, "one of the input files"),
        ("follow song.xml take.wav --language xx", 2, "possible values: en"),
        ("melody take.wav --voice take.wav", 4, "one of the input files"),
        ("melody take.wav --trace new --midi ./new", 4, "another output"),
        ("align song.xml take.wav song.xml", 2, "needs an AUDIO"),
        ("align song.xml take.wav song.xml take.wav", 2, "need --out-dir"),
        ("align song.xml take.wav -o old.tsv", 2, "must end in"),
        ("align song.xml header.wav -o old.tsv --format srt", 3, "header.wav is"),
    ] {
        let run = desk.run(arguments);
        assert!(run.code == Some(code) && run.err.contains(message), "{arguments}: {}", run.err);
    }
    assert_eq!(desk.read("old.tsv"), b"kept");
    assert_eq!(desk.read("song.xml"), souffleur_demo::SONG_FILE);
    assert_eq!(fs::read_dir(desk.0.path()).unwrap().count(), 5);
}

#[test]
fn inspect_gives_json() {
    let report: serde_json::Value = serde_json::from_str(&Desk::new().run("inspect song.xml --json").out).unwrap();
    assert_eq!((report["title"].as_str(), report["quarters"].as_f64()), (Some("Amazing Grace"), Some(114.0)));
    assert_eq!(report["notes"], souffleur_demo::song().notes.len());
    assert_eq!(report["lines"][3], "Was blind, but now I see.");
}

#[test]
fn control_characters_never_reach_the_terminal() {
    let desk = Desk::new();
    let title = "a\x1b[2J\u{9b}\u{202e}";
    let track = [&[0, 0xFF, 3, title.len() as u8], title.as_bytes(), &[0, 0x90, 60, 90, 96, 60, 0]].concat();
    desk.write("odd.mid", &[b"MThd\0\0\0\x06\0\0\0\x01\0\x60MTrk\0\0\0", &[track.len() as u8][..], &track].concat());
    for arguments in
        ["inspect odd.mid", "inspect odd.mid --json", "follow odd.mid take.wav", "inspect a\x1b[2J", "\u{9b}[2J"]
    {
        let Run { out, err, .. } = desk.run(arguments);
        let all = out + &err;
        assert!(all.contains("[2J") && !all.contains(['\x1b', '\u{9b}', '\u{202e}']), "{all:?}");
    }
    let report: serde_json::Value = serde_json::from_str(&desk.run("inspect odd.mid --json").out).unwrap();
    assert_eq!(report["title"], title);
}

#[test]
fn the_demo_runs_straight_through_when_piped() {
    let run = Desk::new().run("demo");
    assert!(run.code == Some(0) && !run.out.contains('\x1b'), "{}", run.err);
    let (by_score, by_words) = run.out.split_once("With the words alone").unwrap();
    for out in [by_score, by_words] {
        assert!(out.contains("That saved a wretch like me!") && out.contains("The hour I first believed!"), "{out}");
    }
}

#[test]
fn melody_writes_a_trace_notes_and_a_voice_that_lines_up() {
    let desk = Desk::new();
    let run = desk.run("melody take.wav --trace t.tsv --midi m.mid --voice v.wav");
    assert_eq!((run.code, run.err.as_str()), (Some(0), ""));
    assert!(desk.read("t.tsv").starts_with(b"time_s\tf0_hz\tvoiced\n0.000\t"));
    assert!(!souffleur_song::read_bytes("m.mid", &desk.read("m.mid")).unwrap().notes.is_empty());
    let [take, voice] = ["take.wav", "v.wav"].map(|name| {
        let mut audio = AudioFile::open(&desk.0.path().join(name)).unwrap();
        let (samples, rate_hz) = (audio.read_to_end().unwrap(), f64::from(audio.rate_hz()));
        assert!(!audio.ended_early());
        (samples, rate_hz)
    });
    assert!((take.0.len() as f64 / take.1 - voice.0.len() as f64 / voice.1).abs() < 1e-4);
    let likeness = |lag: i32| -> f32 {
        let heard = |index: usize| take.0.get(((index as f64 + f64::from(lag)) * take.1 / voice.1).round() as usize);
        voice.0.iter().enumerate().map(|(index, sample)| sample * heard(index).unwrap_or(&0.0)).sum()
    };
    assert!([-320, -12, -3, 3, 12, 320].iter().all(|&lag| likeness(lag) < likeness(0)));
}

#[test]
fn align_writes_a_trace_and_timed_words() {
    let desk = Desk::new();
    let run = desk.run("align song.xml take.wav --language EN --trace t.tsv -o words.json");
    assert_eq!((run.code, run.err.as_str()), (Some(0), ""));
    assert!(desk.read("t.tsv").starts_with(b"time_s\tquarter\tword"));
    let words: serde_json::Value = serde_json::from_slice(&desk.read("words.json")).unwrap();
    assert_eq!((words["version"].as_u64(), words["title"].as_str()), (Some(1), Some("Amazing Grace")));
}

#[test]
fn align_writes_a_tempo_map_whose_markers_and_bars_fall_on_the_take() {
    let (desk, song) = (Desk::new(), souffleur_demo::song());
    let stretches = vec![Stretch { pause_s: 1.3, from: Quarters(0.0), to: Quarters(36.0) }];
    let take = souffleur_demo::perform(&song, &Plan { stretches, rate_hz: 16_000, ..souffleur_demo::plan() });
    desk.write("rubato.wav", &take.to_wav());
    assert_eq!(desk.run("align song.xml rubato.wav -o map.mid").code, Some(0));
    // The reader wants a note to be there, so a track with one is added.
    let mut bytes = [desk.read("map.mid").as_slice(), b"MTrk\0\0\0\x07\0\x90\x3C\x5A\x60\x3C\0"].concat();
    bytes[11] += 1;
    let map = souffleur_song::read_bytes("map.mid", &bytes).unwrap();
    let time_s = |place: Quarters| -> f64 {
        let ends = map.tempi.iter().skip(1).map(|next| next.start.0).chain([f64::MAX]);
        map.tempi.iter().zip(ends).map(|(at, end)| (end.min(place.0) - at.start.0).max(0.0) * 60.0 / at.bpm).sum()
    };
    let verse = map.sections.iter().find(|section| section.name == "Verse 1").unwrap();
    let shift = verse.start - song.sections[1].start;
    for bar in song.bars.iter().filter(|bar| bar.start.0 > 0.0 && bar.start.0 < 33.0) {
        assert!(map.bars.iter().any(|own| own.start == bar.start + shift), "bar {}", bar.number);
        assert!((take.quarter_at(time_s(bar.start + shift)).unwrap() - bar.start).0.abs() < 0.15, "bar {}", bar.number);
    }
    desk.write("short.wav", &desk.read("take.wav")[..10_000]);
    let run = desk.run("align song.xml short.wav -o none.mid");
    assert!(run.code == Some(3) && run.err.contains("was not heard in short.wav"), "{}", run.err);
}

#[test]
fn a_bad_pair_stops_no_other_and_no_output_replaces_another_or_an_input() {
    let desk = Desk::new();
    let short = &desk.read("take.wav")[..40_000];
    ["a.wav", "a-2.wav", "b.wav"].iter().for_each(|name| desk.write(name, short));
    desk.write("b.vtt", souffleur_demo::SONG_FILE);
    let pairs = "song.xml none.wav song.xml a.wav b.vtt a.wav song.xml a-2.wav song.xml b.wav";
    let run = desk.run(&format!("align {pairs} --out-dir . --format vtt"));
    assert_eq!(run.code, Some(4));
    for message in ["none.wav cannot be read", "b.vtt cannot be written", "2 of 5 pairs failed"] {
        assert!(run.err.contains(message), "{}", run.err);
    }
    assert!(["a.vtt", "a-2.vtt", "a-3.vtt"].iter().all(|name| desk.read(name).starts_with(b"WEBVTT\n")));
    assert_eq!(desk.read("b.vtt"), souffleur_demo::SONG_FILE);
}

#[test]
fn a_score_without_lyrics_gives_a_trace_but_no_words() {
    let desk = Desk::new();
    desk.write("tune.mid", b"MThd\0\0\0\x06\0\0\0\x01\0\x60MTrk\0\0\0\x07\0\x90\x3C\x5A\x60\x3C\0");
    assert_eq!(desk.run("align tune.mid take.wav --trace t.tsv").code, Some(0));
    let run = desk.run("align tune.mid take.wav -o t.lrc");
    assert!(run.code == Some(3) && run.err.contains("tune.mid has no lyrics"), "{}", run.err);
}

#[test]
fn lyrics_alone_have_no_key_and_unreadable_words_are_named() {
    let desk = Desk::new();
    desk.write("words.txt", "Amazing grace, how sweet the sound\nThat saved a слово like me\n".as_bytes());
    let run = desk.run("follow words.txt take.wav --language en");
    assert!(run.code == Some(0) && run.err.contains("cannot be pronounced: слово"), "{}", run.err);
    assert!(!run.out.contains("semitones") && !run.out.contains("bar "), "{}", run.out);
}
