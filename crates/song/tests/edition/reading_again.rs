//! A saved song stays as it was saved, however its source would be read today.

use souffleur_song::{Guess, Mark};

use super::*;

/// Written by release 0.1.0, which sang a singer's label, a repeat mark and the writers.
const MISREAD: &str = include_str!("sample-1-misread.souffleur");
const SUNG: &str = "Lanterns swing above the quay";

fn misread() -> Edition {
    Edition::open(Source::new("a", MISREAD.as_bytes())).unwrap()
}

fn unsung_line(edition: &Edition, text: &str) -> usize {
    edition.song.guesses.iter().find(|guess| guess.text.contains(text)).and_then(Guess::unsung_line).unwrap()
}

#[test]
fn a_song_that_was_misread_opens_as_it_was_saved() {
    let edition = misread();
    assert_eq!(String::from_utf8(edition.to_file().unwrap()).unwrap(), MISREAD.replace("\r\n", "\n"));
    let (chorus, first) = ("Row me home x 2", format!("(Women) {SUNG}"));
    assert_eq!(lines(&edition.arranged().unwrap()), [chorus, &first, "Zoé is calling me", chorus]);
    assert_eq!(edition.read_again(|_| {}).unwrap(), edition);
}

#[test]
fn reading_it_again_keeps_the_order_the_cues_and_the_corrections() {
    let newer = misread().newer_reading().unwrap();
    let (song, home) = (newer.arranged().unwrap(), "Row me home");
    assert_eq!(lines(&song), [home, home, SUNG, "Zoé is calling me", home, home]);
    assert_eq!(newer.setup.cues[0].at.find(&song), Some(Mark::Line(3)));
    assert_eq!(newer.song.lyrics.words[4].pronunciation.as_deref(), Some("key"));
    assert_eq!((newer.newer_reading(), demo().newer_reading()), (None, None));
}

#[test]
fn a_line_that_was_left_out_can_be_made_words_and_stays_so() {
    let edition = misread().newer_reading().unwrap();
    let line = unsung_line(&edition, "Ann Other");
    let sung = edition.read_again(|setup| setup.sing_line(line)).unwrap();
    assert_eq!(lines(&sung.song).last().unwrap(), "Ann Other, Ben Somebody");
    let saved = Edition::open(Source::new("a", &sung.to_file().unwrap())).unwrap();
    assert_eq!((&saved, saved.newer_reading()), (&sung, None));
}

#[test]
fn a_line_of_separate_lyrics_is_chosen_in_that_file_only() {
    let edition = with_lyrics(&demo(), &format!("{LYRICS}\nMusic: Ann Other"));
    let line = unsung_line(&edition, "Ann Other");
    let sung = edition.read_again(|setup| setup.sing_line(line)).unwrap();
    assert!(lines(&sung.song).contains(&"Music: Ann Other".to_owned()));
    assert!(with_lyrics(&sung, LYRICS).setup.lyrics_sung_lines.is_empty());
}
