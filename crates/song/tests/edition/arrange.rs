use souffleur_song::{InvalidSong, read_lyrics};

use super::*;

#[test]
fn the_songs_own_order_changes_nothing() {
    assert_eq!(in_order(&demo(), &[0, 1, 2, 3]), demo().song);
}

#[test]
fn a_section_moves_with_its_notes_words_and_upbeat() {
    let (edition, passages) = (demo(), demo().song.passages());
    let song = in_order(&edition, &[2, 1, 1]);
    assert_eq!(sections(&song), ["Verse 2", "Verse 1", "Verse 1"]);
    let old = lines(&edition.song);
    assert_eq!(lines(&song), [&old[4..], &old[..4], &old[..4]].concat());
    let length = |passage: usize| (passages[passage].span.end - passages[passage].span.start).0;
    assert_eq!(song.length.0, length(2) + 2.0 * length(1));
    let sung_keys = |song: &Song, line: usize| -> Vec<_> {
        let (words, part) = (&song.lyrics.words[song.lyrics.lines[line].words.clone()], song.melody_part());
        let note = |start| song.notes.iter().find(|note| Some(note.part) == part && Some(note.start) == start).unwrap();
        words.iter().map(|word| (note(word.start()).key, song.bar_at(word.start().unwrap()).unwrap().beat)).collect()
    };
    assert_eq!(sung_keys(&song, 0), sung_keys(&edition.song, 4));
    assert_eq!(sung_keys(&song, 8), sung_keys(&edition.song, 0));
}

#[test]
fn words_alone_are_arranged_and_their_times_keep_their_pace() {
    let mut song = read_lyrics("one two\nthree\n\nfour five\n\nsix").unwrap();
    song.lyrics.words.iter_mut().zip(10..).for_each(|(word, time_s)| word.time_s = Some(f64::from(time_s)));
    let song = in_order(&song.into(), &[1, 0, 1]);
    assert_eq!(lines(&song), ["four five", "one two", "three", "four five"]);
    assert_eq!(song.sections.iter().map(|section| section.first_line).collect::<Vec<_>>(), [0, 1, 3]);
    assert!(song.lyrics.words.iter().zip(10..).all(|(word, time_s)| word.time_s == Some(f64::from(time_s))));
}

#[test]
fn an_order_that_is_empty_endless_or_names_no_section_is_refused() {
    let mut edition = demo();
    let mut refusal = |order: Vec<usize>| {
        edition.setup.order = Some(order);
        edition.arranged().unwrap_err()
    };
    assert_eq!(refusal(vec![]), InvalidSong::Empty);
    assert!(matches!(refusal(vec![1; 1_000_000]), InvalidSong::TooLarge { .. }));
    assert_eq!(refusal(vec![0, 4]).to_string(), "entry 2 of the order names no section");
}

#[test]
fn any_order_gives_a_sound_song_with_the_words_of_its_sections() {
    let mut random = fastrand::Rng::with_seed(4);
    for edition in [demo(), read_lyrics(LYRICS).unwrap().into()] {
        let passages = edition.song.passages();
        for _ in 0..50 {
            let order: Vec<_> = (0..random.usize(1..8)).map(|_| random.usize(..passages.len())).collect();
            let song = in_order(&edition, &order);
            let words = order.iter().flat_map(|&passage| &edition.song.lyrics.words[passages[passage].words.clone()]);
            assert!(song.lyrics.words.iter().map(|word| &word.text).eq(words.map(|word| &word.text)), "{order:?}");
            assert_eq!((song.validate(), song.sections.len()), (Ok(()), order.len()));
        }
    }
}
