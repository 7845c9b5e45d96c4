//! Small files that ask for much: each is refused before it takes the time or the memory.

use souffleur_song::{Edition, ReadErrorKind, limits, read_bytes, read_lyrics};

#[track_caller]
fn assert_too_many(bytes: &[u8], things: &str) {
    let error = read_bytes("large", bytes).map(|song| song.title).unwrap_err();
    assert!(error.kind == ReadErrorKind::TooLarge && error.cause.ends_with(things), "{error}");
}

#[test]
fn an_order_of_words_alone_may_be_as_long_as_the_limit_and_no_longer() {
    let mut song = read_lyrics("one two\n\nthree").unwrap();
    song.lyrics.words[0].time_s = Some(1.0);
    let mut edition = Edition::from(song);
    edition.setup.order = Some(vec![0; limits::MARKS]);
    assert_eq!(edition.arranged().unwrap().lyrics.words.len(), 2 * limits::MARKS);
    edition.setup.order = Some(vec![0; limits::MARKS + 1]);
    assert_too_many(&edition.to_file().unwrap(), "sections");
}

#[test]
fn an_order_that_repeats_a_long_word_is_refused() {
    let mut edition = Edition::from(read_lyrics(&"la".repeat(50_000)).unwrap());
    edition.setup.order = Some(vec![0; 1_000]);
    assert_too_many(&edition.to_file().unwrap(), "bytes of lyrics");
}

#[test]
fn a_long_name_that_many_parts_share_is_refused() {
    let name = "a".repeat(1 << 20);
    let note = "<note><pitch><step>C</step><octave>4</octave></pitch><duration>1</duration></note>";
    let parts = format!("<part id='P'><measure>{note}</measure></part>").repeat(limits::PARTS);
    let list = format!("<part-list><score-part id='P'><part-name>{name}</part-name></score-part></part-list>");
    assert_too_many(format!("<score-partwise>{list}{parts}</score-partwise>").as_bytes(), "bytes of part names");

    let strikes: Vec<u8> = (0..16).flat_map(|channel| [0, 0x90 + channel, 60, 90]).collect();
    let track = [&[0, 0xFF, 3, 0xC0, 0x80, 0], name.as_bytes(), &strikes].concat();
    let file = [b"MThd\0\0\0\x06\0\0\0\x01\0\x60MTrk".as_slice(), &(track.len() as u32).to_be_bytes(), &track].concat();
    assert_too_many(&file, "bytes of part names");
}
