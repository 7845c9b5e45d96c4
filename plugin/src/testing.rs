//! What the unit tests have in common.

use std::sync::Arc;

use souffleur_follow::{Estimate, GateState};
use souffleur_song::{Bar, Line, Note, Part, Quarters, Section, Song, Syllable, Word};

/// Eight bars of 4/4 in two sections; four lines of four words, a half note each.
pub(crate) fn song() -> Arc<Song> {
    let words = "one two three four red green blue gold north south east west sun moon star sky";
    let mut song = Song { title: "Counting".into(), length: Quarters(32.0), ..Song::default() };
    song.parts.push(Part::default());
    for (index, text) in words.split(' ').enumerate() {
        let (start, length) = (Quarters(2.0 * index as f64), Quarters(2.0));
        song.notes.push(Note { start, length, key: 60 + index as u8, velocity: 80, part: 0 });
        let syllables = vec![Syllable { text: text.into(), start, end: start + length }];
        song.lyrics.words.push(Word { text: text.into(), syllables, ..Word::default() });
    }
    song.lyrics.lines.extend((0..4).map(|line| Line { words: 4 * line..4 * line + 4 }));
    song.bars.extend((0..8).map(|bar| Bar {
        start: Quarters(f64::from(4 * bar)),
        number: bar + 1,
        beats: 4,
        beat_unit: 4,
        ..Bar::default()
    }));
    song.sections.push(Section { name: "Verse".into(), start: Quarters(0.0), first_line: 0 });
    song.sections.push(Section { name: "Chorus".into(), start: Quarters(16.0), first_line: 2 });
    Arc::new(song)
}

/// At 120 bpm in [`song`].
pub(crate) fn locked_at(quarter: f64) -> Estimate {
    let mut estimate = Estimate::default();
    estimate.held.quarter = Some(Quarters(quarter));
    estimate.held.word = Some((quarter as usize / 2).min(15));
    (estimate.tempo_bpm, estimate.quarters_per_s) = (120.0, 2.0);
    (estimate.confidence, estimate.word_confidence, estimate.state) = (1.0, 1.0, GateState::Locked);
    estimate
}

/// Runs the calling test again in a process that can write no byte to any file, and there does `test` in a folder that
/// has files of these `names`. They must come through unchanged, and alone.
#[cfg(unix)]
pub(crate) fn on_a_full_disk(names: &[&str], test: impl FnOnce(&std::path::Path)) {
    use std::{env, fs};

    const FOLDER: &str = "SOUFFLEUR_FULL_FOLDER";
    if let Some(folder) = env::var_os(FOLDER) {
        return test(folder.as_ref());
    }
    let folder = tempfile::tempdir().unwrap();
    names.iter().for_each(|name| fs::write(folder.path().join(name), "kept").unwrap());
    let run = std::process::Command::new("sh")
        .args(["-c", r#"trap '' XFSZ; ulimit -f 0; exec "$0" --exact "$1""#])
        .arg(env::current_exe().unwrap())
        .arg(std::thread::current().name().unwrap())
        .env(FOLDER, folder.path())
        .output()
        .unwrap();
    let report = String::from_utf8_lossy(&run.stdout);
    assert!(run.status.success() && report.contains(" 1 passed"), "{report}");
    let contents = fs::read_dir(folder.path()).unwrap().map(|file| fs::read_to_string(file.unwrap().path()).unwrap());
    assert_eq!(Vec::from_iter(contents), vec!["kept"; names.len()]);
}
