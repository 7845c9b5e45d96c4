//! Verses, translations, and the part whose lyrics are shown.

use souffleur_song::{Choices, Song, StackedLyrics, Topic, read_bytes, read_bytes_with};

use super::{lines, note, read, score, sung};

const GERMAN: &str = "der Mond ist auf und ich bin wach";
const ENGLISH: &str = "the moon is up and you are too";

fn stacked(rows: &[&str], choice: Option<StackedLyrics>) -> Song {
    let column = |index| rows.iter().map(|row| row.split(' ').nth(index).unwrap()).collect::<Vec<_>>().join("/");
    let bar = sung(&(0..8).map(column).collect::<Vec<_>>().join(" "));
    let mut choices = Choices::default();
    choices.stacked_lyrics = choice;
    read_bytes_with("test", score(&[&bar]).as_bytes(), &choices).unwrap()
}

fn text(song: &Song) -> String {
    lines(song).join(" ")
}

fn guessed(song: &Song, topic: Topic) -> bool {
    song.guesses.iter().any(|guess| guess.topic == topic)
}

#[test]
fn another_language_is_a_translation_and_the_same_is_a_verse() {
    let second = "die Nacht ist still und wir sind fort";
    let song = stacked(&[GERMAN, ENGLISH, second, ENGLISH], None);
    assert_eq!((text(&song), song.length.0, song.parts[0].lyric_rows), (format!("{GERMAN} {second}"), 16.0, 4));
    assert!(guessed(&song, Topic::StackedLyrics) && guessed(&song, Topic::Order));
    assert_eq!(text(&stacked(&[GERMAN, "вот и луна взошла а я не сплю"], None)), GERMAN);
}

#[test]
fn numbers_outweigh_the_language() {
    let song = stacked(&[&format!("1.{GERMAN}"), &format!("2.{ENGLISH}")], None);
    assert_eq!((text(&song), guessed(&song, Topic::StackedLyrics)), (format!("{GERMAN} {ENGLISH}"), false));
}

#[test]
fn the_user_outweighs_both() {
    let song = stacked(&[GERMAN, ENGLISH], Some(StackedLyrics::Verses));
    assert_eq!((text(&song), guessed(&song, Topic::StackedLyrics)), (format!("{GERMAN} {ENGLISH}"), false));
    let song = stacked(&[GERMAN, ENGLISH], Some(StackedLyrics::Translation(1)));
    assert_eq!((text(&song).as_str(), song.length.0), (ENGLISH, 8.0));
    assert_eq!(text(&stacked(&[GERMAN, ENGLISH], Some(StackedLyrics::Translation(9)))), GERMAN);
}

#[test]
fn a_stray_syllable_is_no_verse() {
    assert_eq!(stacked(&[GERMAN, "_ _ _ hoch _ _ _ _"], None).length.0, 8.0);
}

#[test]
fn verse_numbers_are_dropped_and_other_figures_kept() {
    let first = |typed: &str| text(&read(&[&note('C', 1, &format!("<lyric><text>{typed}</text></lyric>"))]));
    for typed in ["1.Sun", "2. Sun", "(3) Sun", "4)Sun", "1.-3. Sun", "２．Sun", "Verse 2: Sun", "1er COUPLET. Sun"] {
        assert_eq!(first(typed), "Sun", "{typed}");
    }
    for typed in ["99", "1.5", "10 green", "1st", "9:30", "Verse"] {
        assert_eq!(first(typed), typed);
    }
}

#[test]
fn the_lyrics_of_any_part_can_be_shown() {
    let part = |id, text| format!("<part id='{id}'><measure>{}</measure></part>", sung(text));
    let duet = format!("<score-partwise>{}{}{}</score-partwise>", part("P", "_"), part("S", "high"), part("B", "low"));
    let song = read_bytes("duet", duet.as_bytes()).unwrap();
    assert_eq!((text(&song).as_str(), guessed(&song, Topic::LyricsPart)), ("high", true));
    assert_eq!(song.parts.iter().map(|part| part.lyric_rows).collect::<Vec<_>>(), [0, 1, 1]);
    let mut choices = Choices::default();
    choices.lyrics_part = Some(2);
    let song = read_bytes_with("duet", duet.as_bytes(), &choices).unwrap();
    assert_eq!((text(&song).as_str(), guessed(&song, Topic::LyricsPart)), ("low", false));
}

#[test]
fn a_timewise_part_may_enter_late() {
    let (first, second) = (format!("<part id='A'>{}</part>", note('C', 4, "")), sung("late"));
    let bars = format!("<measure>{first}</measure><measure>{first}<part id='B'>{second}</part></measure>");
    let song = read_bytes("test", format!("<score-timewise>{bars}</score-timewise>").as_bytes()).unwrap();
    assert_eq!(song.lyrics.words[0].syllables[0].start.0, 4.0);
}

#[test]
fn a_score_in_shift_jis_reads_as_in_utf_8() {
    let text = format!("<?xml version='1.0' encoding='Shift_JIS'?>{}", score(&[&sung("さ- く- ら")]));
    let song = read_bytes("test", &encoding_rs::SHIFT_JIS.encode(&text).0).unwrap();
    assert_eq!((lines(&song), guessed(&song, Topic::Encoding)), (vec!["さくら".to_owned()], false));
}
