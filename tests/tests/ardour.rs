//! The VST3 in headless Ardour: `cargo test --workspace --test ardour`. Needs Debian's `ardour`.
#![cfg(target_os = "linux")]

use std::fs;
use std::path::{Path, PathBuf};
use std::process::Command;

use souffleur_host_tests::files;
use souffleur_host_tests::take::TAKE;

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

#[test]
fn ardour_reads_a_moving_tempo_and_position() {
    let (home, ardour) = (files::scratch("ardour"), ardour_folder());
    let release = ardour.file_name().unwrap().to_str().unwrap();
    let bundle = home.join(".vst3/Souffleur.vst3");
    let library = bundle.join(format!("Contents/{}-linux/Souffleur.so", std::env::consts::ARCH));
    put(library, fs::read(files::plugin_library()).unwrap());
    put(home.join(".vst3/presets/Souffleur/Souffleur/demo.vstpreset"), preset(&TAKE.state));
    let (_, audio) = TAKE.write_files(&home);
    let player = include_str!("../data/player.lua").replace("TAKE_PATH", audio.to_str().unwrap());
    put(home.join(format!(".config/{release}/scripts/player.lua")), player);
    put(home.join("session.lua"), include_str!("../data/session.lua").replace("RATE_HZ", &TAKE.rate_hz.to_string()));

    run(&ardour.join("ardour-vst3-scanner"), &bundle, &home);
    let printed = run(Path::new(&format!("{release}-lua")), &home.join("session.lua"), &home);

    let numbers = |line: &str| line.split_whitespace().map(|number| number.parse().unwrap()).collect();
    let readings: Vec<Vec<f64>> =
        printed.lines().filter_map(|line| line.strip_prefix("reading")).map(numbers).collect();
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
