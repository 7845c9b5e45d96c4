//! How the standalone application ends, on a system without a display and with no device chosen.
#![cfg(target_os = "linux")]

use std::process::Command;

#[test]
fn the_exit_code_tells_the_command_line_from_an_input_an_output_and_the_system() {
    let folder = tempfile::tempdir().unwrap();
    // A link to nowhere: no state is found behind it, and none can be written.
    std::os::unix::fs::symlink("gone", folder.path().join("unplugged")).unwrap();
    for (line, code, cause) in [
        ("", 1, "the window cannot be opened"),
        ("--channel 0", 2, "give a number from 1"),
        ("gone.musicxml", 3, "gone.musicxml"),
        ("--play gone.wav", 3, "gone.wav"),
        ("gone.musicxml --state unplugged/gig.json", 4, "gig.json cannot be saved"),
    ] {
        let mut command = Command::new(env!("CARGO_BIN_EXE_souffleur-standalone"));
        command.args(line.split_whitespace()).args(["--input", "none", "--output", "none"]);
        let run = command.current_dir(&folder).env_clear().env("HOME", folder.path()).output().unwrap();
        let said = String::from_utf8_lossy(&run.stderr);
        assert!(run.status.code() == Some(code) && said.contains(cause), "{line}: {}, {said}", run.status);
    }
}
