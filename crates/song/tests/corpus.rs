//! Sweeps the public test files in `../shared/formats`, or in `SOUFFLEUR_FORMATS`. Without them it checks nothing.

use std::path::{Path, PathBuf};

use souffleur_song::{ReadErrorKind, Song, pronounce, read_file};

const ILL_FORMED: &str = "32ad-Notations5.musicxml";
/// A MIDI file without events, and three charts of chords alone.
const WORDLESS: [&str; 4] = ["test-empty.mid", "a34.cho", "a44.cho", "a68.cho"];

fn corpus() -> Option<PathBuf> {
    let beside = || Path::new(env!("CARGO_MANIFEST_DIR")).join("../../../shared/formats");
    let folder = std::env::var_os("SOUFFLEUR_FORMATS").map_or_else(beside, PathBuf::from);
    folder.is_dir().then_some(folder)
}

fn files(folder: &Path) -> Vec<PathBuf> {
    let entries = folder.read_dir().unwrap().map(|entry| entry.unwrap().path());
    entries.flat_map(|path| if path.is_dir() { files(&path) } else { vec![path] }).collect()
}

/// Told without the readers: a score of rests, or a file that is known to be silent.
fn is_silent(name: &str, bytes: &[u8]) -> bool {
    let text = String::from_utf8_lossy(bytes);
    let only_rests =
        text.contains("<score-") && !["<pitch", "<unpitched", "<lyric"].iter().any(|tag| text.contains(tag));
    only_rests || name.starts_with("test-silence") || WORDLESS.contains(&name)
}

#[test]
fn every_file_loads_or_is_told_why_not() {
    let Some(corpus) = corpus() else { return };
    let mut faults = Vec::new();
    for path in files(&corpus) {
        let name = path.file_name().unwrap().to_string_lossy();
        let is_no_song = name.to_lowercase().starts_with("license") || name.ends_with(".md") || name.ends_with(".tsv");
        let silent = is_silent(&name, &std::fs::read(&path).unwrap()).then_some(ReadErrorKind::Empty);
        let refusal = if name == ILL_FORMED { Some(ReadErrorKind::Malformed) } else { silent };
        match read_file(&path) {
            Ok(song) if refusal.is_none() => assert_eq!(pronounce(&song.lyrics).len(), song.lyrics.words.len()),
            Ok(_) => faults.push(format!("{name} loads")),
            Err(error) if is_no_song || Some(error.kind) == refusal => assert!(!error.cause.is_empty()),
            Err(error) => faults.push(error.to_string()),
        }
    }
    assert!(faults.is_empty(), "{}", faults.join("\n"));
}

#[test]
fn the_partitura_cases_unfold_to_their_results() {
    let Some(corpus) = corpus() else { return };
    let played = |name: String| {
        let song = read_file(&corpus.join("musicxml-unfold-partitura").join(name)).unwrap();
        let notes: Vec<_> = song.notes.iter().map(|note| (note.start, note.length, note.key)).collect();
        (song.bars.iter().map(|bar| bar.number).collect::<Vec<_>>(), notes, song.length)
    };
    for case in ["complex", "dacapo", "timeline", "volta_numbers"] {
        assert_eq!(
            played(format!("test_unfold_{case}.xml")),
            played(format!("test_unfold_{case}_result.xml")),
            "{case}"
        );
    }
}

#[test]
fn each_lied_is_sung_as_often_as_it_has_verses() {
    let Some(corpus) = corpus() else { return };
    let lieder = files(&corpus.join("openscore-lieder"));
    let times_played = |song: &Song, number| song.bars.iter().filter(|bar| bar.number == number).count();
    for (name, verses) in [
        ("Genoveva", 3),
        ("Franz", 1),
        ("Chaminade", 1),
        ("Heidenroslein", 3),
        ("Graber", 3),
        ("Mainacht", 2),
        ("Viardot", 2),
        ("Arne", 6),
        ("Brahms-Wiegenlied", 2),
    ] {
        let song = read_file(lieder.iter().find(|path| path.to_string_lossy().contains(name)).unwrap()).unwrap();
        assert_eq!(times_played(&song, 10), verses, "{name}");
        assert!(song.lyrics.words.iter().all(|word| !word.text.starts_with(|c: char| c.is_ascii_digit())), "{name}");
    }
}
