//! The VST3 in headless Ardour: `cargo test --workspace --test ardour`. Needs Debian's `ardour`.
#![cfg(target_os = "linux")]

use std::fs;
use std::path::{Path, PathBuf};
use std::process::Command;
use std::time::{Duration, SystemTime};

use serde_json::json;
use souffleur_host_tests::files;
use souffleur_host_tests::take::{TAKE, state_of};

/// The VST3 preset format: a header, the state, and a list of chunks.
fn preset(state: &[u8]) -> Vec<u8> {
    const HEADER_BYTES: u64 = 48;
    let class: String = b"SouffleurFollows".iter().map(|byte| format!("{byte:02X}")).collect();
    let (one, length) = (1u32.to_le_bytes(), state.len() as u64);
    let header = [b"VST3", &one[..], class.as_bytes(), &(HEADER_BYTES + length).to_le_bytes()].concat();
    let list = [b"List", &one[..], b"Comp", &HEADER_BYTES.to_le_bytes(), &length.to_le_bytes()].concat();
    [&header, state, &list].concat()
}

fn put(path: PathBuf, bytes: impl AsRef<[u8]>) {
    fs::create_dir_all(path.parent().unwrap()).unwrap();
    fs::write(path, bytes).unwrap();
}

/// Runs with `home` as its only settings, and gives what it printed.
fn run(program: &Path, argument: &Path, home: &Path) -> String {
    let output = Command::new("timeout")
        .args([Path::new("120"), program, argument])
        .env_clear()
        .env("PATH", "/usr/bin:/bin")
        .env("HOME", home)
        .env("LD_LIBRARY_PATH", ardour_folder())
        .current_dir(home)
        .output()
        .unwrap();
    let printed = String::from_utf8_lossy(&output.stdout).into_owned();
    assert!(output.status.success(), "{}: {printed}{}", output.status, String::from_utf8_lossy(&output.stderr));
    printed
}

fn ardour_folder() -> PathBuf {
    let folders = (7..12).map(|version| PathBuf::from(format!("/usr/lib/ardour{version}")));
    folders.rev().find(|folder| folder.is_dir()).expect("this test needs Ardour")
}

/// Runs the `script` of a session in which Souffleur has a preset of `state`, and gives what it printed.
fn run_session(name: &str, state: &[u8], script: &str) -> String {
    let (home, ardour) = (files::scratch(name), ardour_folder());
    let release = ardour.file_name().unwrap().to_str().unwrap();
    let bundle = home.join(".vst3/Souffleur.vst3");
    let library = bundle.join(format!("Contents/{}-linux/Souffleur.so", std::env::consts::ARCH));
    put(library.clone(), fs::read(files::plugin_library()).unwrap());
    // Ardour distrusts a scan that was made in the second in which the plugin was written.
    fs::File::open(library).unwrap().set_modified(SystemTime::now() - Duration::from_secs(60)).unwrap();
    put(home.join(".vst3/presets/Souffleur/Souffleur/demo.vstpreset"), preset(state));
    let (_, audio) = TAKE.write_files(&home);
    let player = include_str!("../data/player.lua").replace("TAKE_PATH", audio.to_str().unwrap());
    put(home.join(format!(".config/{release}/scripts/player.lua")), player);
    put(home.join(format!(".config/{release}/scripts/onsets.lua")), include_str!("../data/onsets.lua"));
    put(home.join("session.lua"), script.replace("RATE_HZ", &TAKE.rate_hz.to_string()));

    run(&ardour.join("ardour-vst3-scanner"), &bundle, &home);
    run(Path::new(&format!("{release}-lua")), &home.join("session.lua"), &home)
}

/// The numbers of each line that starts with `label`.
fn rows(printed: &str, label: &str) -> Vec<Vec<f64>> {
    let numbers = |line: &str| line.split_whitespace().map(|number| number.parse().unwrap()).collect();
    printed.lines().filter_map(|line| line.strip_prefix(label)).map(numbers).collect()
}

#[test]
fn ardour_reads_a_moving_tempo_and_position() {
    let printed = run_session("ardour", &TAKE.state, include_str!("../data/session.lua"));
    let readings = rows(&printed, "reading");
    let locked: Vec<_> = readings.iter().filter(|reading| reading[3] == 1.0).collect();
    assert!(locked.len() > 10, "{printed}");
    let mut tempi: Vec<_> = locked.iter().map(|reading| reading[1]).collect();
    tempi.sort_by(f64::total_cmp);
    let written_bpm = TAKE.song.written_bpm_at(Default::default());
    assert!((0.7..1.3).contains(&(tempi[tempi.len() / 2] / written_bpm)), "{printed}");
    assert!(tempi[tempi.len() - 1] - tempi[0] > 1.0, "the tempo stands still: {printed}");
    let on_track = |reading: &&&Vec<f64>| (reading[2] * TAKE.song.length.0 - TAKE.true_quarter(reading[0])).abs() < 2.0;
    assert!(locked.iter().filter(on_track).count() * 10 > locked.len() * 8, "{printed}");
}

#[test]
fn a_synth_and_a_click_on_other_tracks_sound_on_the_beats_of_the_band() {
    // The synth would play the notes of lines and sections too, which fall between beats.
    let rig = json!({"midi": {"line_key": null, "section_key": null}});
    let state = state_of(&json!({"version": 1, "song": TAKE.song, "window_size": null, "rig": rig}));
    let printed = run_session("ardour-driven", &state, include_str!("../data/driven.lua"));

    let moments =
        TAKE.performance.truth.windows(2).filter(|pair| pair[1].quarter.0.floor() > pair[0].quarter.0.floor());
    let beats_s: Vec<_> = moments.map(|pair| pair[1].time_s).collect();
    for track in ["Synth", "Click"] {
        let onsets_s: Vec<_> = rows(&printed, track).iter().map(|row| row[0]).collect();
        let error_s = |onset_s: &f64| beats_s.iter().map(|beat_s| (beat_s - onset_s).abs()).fold(f64::MAX, f64::min);
        let mut errors_s: Vec<_> = onsets_s.iter().map(error_s).collect();
        errors_s.sort_by(f64::total_cmp);
        assert!(errors_s.len() > 15, "{track} hardly sounds: {printed}");
        assert!(onsets_s[0] > TAKE.performance.truth[0].time_s, "{track} sounds before the band: {printed}");
        let median_s = errors_s[errors_s.len() / 2];
        println!("{track}: {} onsets, {:.0} ms from the beat at the median", errors_s.len(), 1000.0 * median_s);
        // Onsets that had nothing to do with the band would be off by a quarter of a beat: 130 ms.
        assert!(median_s < 0.06, "{track} is off the beat: {printed}");
    }
}
