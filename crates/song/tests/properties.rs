//! What holds for every reader: damage never gives a panic, only a valid song or an error that names its cause.

use std::path::Path;

use fastrand::Rng;
use souffleur_song::{Choices, Encoding, StackedLyrics, pronounce, read_bytes, read_bytes_with};

const MUTANTS_PER_SEED: usize = 400;
const AWKWARD: [&str; 20] = [
    "0",
    "-1",
    "99",
    "4294967296",
    "99999999999999999999",
    "1e308",
    "NaN",
    "0.0001",
    "\n",
    "\r",
    " ",
    "\0",
    "é",
    "e\u{301}",
    "春",
    "\u{A0}",
    "[",
    "]",
    "(x9)",
    ":",
];

/// A small file of each format. They also seed the fuzzer.
fn seeds() -> Vec<(String, Vec<u8>)> {
    let folder = Path::new(env!("CARGO_MANIFEST_DIR")).join("tests/seeds");
    let mut paths: Vec<_> = folder.read_dir().unwrap().map(|entry| entry.unwrap().path()).collect();
    paths.sort();
    paths.iter().map(|path| (path.file_name().unwrap().display().to_string(), std::fs::read(path).unwrap())).collect()
}

fn check(name: &str, bytes: &[u8], choices: &Choices) {
    let held = std::panic::catch_unwind(|| match read_bytes_with(name, bytes, choices) {
        Ok(song) => {
            assert_eq!(song.validate(), Ok(()));
            assert_eq!(pronounce(&song.lyrics).len(), song.lyrics.words.len());
        }
        Err(error) => assert!(error.file == name && !error.cause.is_empty()),
    });
    assert!(held.is_ok(), "{name} with {choices:?}: b\"{}\"", bytes.escape_ascii());
}

fn mutate(bytes: &mut Vec<u8>, rng: &mut Rng) {
    let at = rng.usize(..bytes.len());
    let span = at..bytes.len().min(at + rng.usize(1..40));
    let awkward = AWKWARD[rng.usize(..AWKWARD.len())].bytes();
    // Whole lines and whole numbers keep the file well-formed, so that the damage gets past the parser.
    let mut lines: Vec<Vec<u8>> = bytes.split_inclusive(|&byte| byte == b'\n').map(Vec::from).collect();
    let (line, other) = (rng.usize(..lines.len()), rng.usize(..lines.len()));
    match rng.u8(..7) {
        0 => bytes[at] = rng.u8(..),
        1 if span.len() < bytes.len() => drop(bytes.drain(span)),
        2 => drop(bytes.splice(at..at, awkward)),
        3 => {
            lines.swap(line, other);
            *bytes = lines.concat();
        }
        4 => {
            lines.insert(line, lines[other].clone());
            *bytes = lines.concat();
        }
        _ => {
            let start = bytes[at..].iter().position(u8::is_ascii_digit).map_or(at, |offset| at + offset);
            let digits = bytes[start..].iter().take_while(|byte| byte.is_ascii_digit()).count();
            bytes.splice(start..start + digits, awkward);
        }
    }
}

fn any_choices(rng: &mut Rng) -> Choices {
    let mut choices = Choices::default();
    match rng.u8(..10) {
        0 => choices.encoding = rng.choice(Encoding::ALL),
        1 => choices.stacked_lyrics = Some(StackedLyrics::Verses),
        2 => choices.stacked_lyrics = Some(StackedLyrics::Translation(rng.u8(..3))),
        3 => choices.lyrics_part = Some(rng.u16(..3)),
        _ => {}
    }
    choices
}

#[test]
fn each_seed_has_words_and_reads_the_same_twice() {
    for (name, bytes) in seeds() {
        let song = read_bytes(&name, &bytes).unwrap();
        assert!(!song.lyrics.words.is_empty(), "{name}");
        assert_eq!(read_bytes(&name, &bytes).unwrap(), song, "{name}");
    }
}

#[test]
fn a_file_cut_anywhere_gives_a_song_or_an_error() {
    for (name, bytes) in seeds() {
        (0..bytes.len()).for_each(|length| check(&name, &bytes[..length], &Choices::default()));
    }
}

#[test]
fn a_damaged_file_gives_a_song_or_an_error() {
    for (name, whole) in seeds() {
        let mut rng = Rng::with_seed(1);
        for _ in 0..MUTANTS_PER_SEED {
            let mut bytes = whole.clone();
            (0..rng.usize(1..4)).for_each(|_| mutate(&mut bytes, &mut rng));
            check(&name, &bytes, &any_choices(&mut rng));
        }
    }
}
