//! Holds the readers to `../shared/reports/expected.json`, or to that in `SOUFFLEUR_REPORTS`. Without it, it checks
//! nothing.

use std::path::{Path, PathBuf};

use serde_json::{Map, Value, json};
use souffleur_song::{Coverage, Song, pronounce, read_file};

fn reports() -> Option<PathBuf> {
    let beside = || Path::new(env!("CARGO_MANIFEST_DIR")).join("../../../shared/reports");
    let folder = std::env::var_os("SOUFFLEUR_REPORTS").map_or_else(beside, PathBuf::from);
    folder.is_dir().then_some(folder)
}

/// As `souffleur inspect --json` gives it.
fn field(song: &Song, name: &str) -> Value {
    let lyrics = &song.lyrics;
    match name {
        "title" => json!(song.title),
        "lines" => lyrics.lines.iter().map(|line| lyrics.line_text(line)).collect(),
        "notes" => json!(song.notes.len()),
        "bars" => json!(song.bars.len()),
        "quarters" => json!(song.length),
        "tempo_bpm" => json!(song.tempi.first().map(|tempo| tempo.bpm)),
        "unpronounceable" => {
            let said = lyrics.words.iter().zip(pronounce(lyrics));
            said.filter(|(_, said)| said.coverage == Coverage::Unpronounceable).map(|it| it.0.text.clone()).collect()
        }
        other => panic!("expected.json asks for {other}"),
    }
}

#[test]
fn every_report_is_read_as_expected() {
    let Some(folder) = reports() else { return };
    let expected: Map<_, _> = serde_json::from_slice(&std::fs::read(folder.join("expected.json")).unwrap()).unwrap();
    let mut faults = Vec::new();
    for (file, fields) in &expected {
        match read_file(&folder.join(file)) {
            Err(error) => faults.push(error.to_string()),
            Ok(song) => {
                let asked = fields.as_object().unwrap().iter().filter(|(name, _)| *name != "why");
                let wrong = asked.filter(|(name, value)| field(&song, name) != **value);
                faults.extend(wrong.map(|(name, _)| format!("{file}: {name} is {}", field(&song, name))));
            }
        }
    }
    assert!(faults.is_empty(), "{}", faults.join("\n"));
}
