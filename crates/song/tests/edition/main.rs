//! Songs as a user prepares them: joined, arranged, saved and written for other programs.

mod arrange;
mod cues;
mod files;
mod join;
mod reading_again;
mod set_list;

use souffleur_song::{Edition, Song, Source};

const SCORE: &[u8] = include_bytes!("../../../../assets/demo/amazing-grace.musicxml");
const LYRICS: &str = include_str!("../../../../assets/demo/amazing-grace.txt");

/// Its sections are Intro, Verse 1, Verse 2 and Ending.
fn demo() -> Edition {
    Edition::open(Source::new("songs/grace.musicxml", SCORE)).unwrap()
}

fn lines(song: &Song) -> Vec<String> {
    song.lyrics.lines.iter().map(|line| song.lyrics.line_text(line)).collect()
}

fn sections(song: &Song) -> Vec<&str> {
    song.sections.iter().map(|section| section.name.as_str()).collect()
}

fn in_order(edition: &Edition, order: &[usize]) -> Song {
    let mut edition = edition.clone();
    edition.setup.order = Some(order.to_vec());
    edition.arranged().unwrap()
}

fn with_lyrics(score: &Edition, text: &str) -> Edition {
    score.read_again(|setup| setup.lyrics_source = Some(Source::new("words.txt", text.as_bytes()))).unwrap()
}
