//! What people have in their folders: text pasted from sites and programs, and other programs' files.

mod documents;
mod pasted;
mod programs;

use souffleur_song::{Song, read_bytes};

fn seed(name: &str) -> Vec<u8> {
    std::fs::read(format!("{}/tests/seeds/{name}", env!("CARGO_MANIFEST_DIR"))).unwrap()
}

fn read(bytes: impl AsRef<[u8]>) -> Song {
    read_bytes("untitled", bytes.as_ref()).unwrap()
}

fn refusal(bytes: impl AsRef<[u8]>) -> String {
    read_bytes("a", bytes.as_ref()).map(|song| sung(&song)).unwrap_err().to_string()
}

/// The lines, parted by bars.
fn sung(song: &Song) -> String {
    song.lyrics.lines.iter().map(|line| song.lyrics.line_text(line)).collect::<Vec<_>>().join("|")
}

/// With sections in braces, chords and remarks in brackets, and times after `@`.
fn shown(song: &Song) -> String {
    let lines = song.lyrics.lines.iter().enumerate().map(|(index, line)| {
        let sections = song.sections.iter().filter(|section| section.first_line == index);
        let words = song.lyrics.words[line.words.clone()].iter().map(|word| {
            let mut text = word.text.clone();
            word.chords.iter().rev().for_each(|chord| text.insert_str(chord.offset, &format!("[{}]", chord.name)));
            text + &word.time_s.map(|time_s| format!("@{time_s}")).unwrap_or_default()
        });
        sections.map(|section| format!("{{{}}}", section.name)).chain(words).collect::<Vec<_>>().join(" ")
    });
    lines.collect::<Vec<_>>().join("|")
}

/// Each case is a file, and what `view` makes of its song.
#[track_caller]
fn check(view: fn(&Song) -> String, cases: &[(&str, &str)]) {
    let found = |text: &str| read_bytes("untitled", text.as_bytes()).map_or_else(|it| it.to_string(), |it| view(&it));
    let wrong = cases.iter().filter(|(text, expected)| found(text) != *expected);
    let wrong: Vec<_> = wrong.map(|(text, _)| format!("{text:?}\n  gives {}", found(text))).collect();
    assert!(wrong.is_empty(), "{}", wrong.join("\n"));
}
