//! Any bytes give an error, or a valid song that can be pronounced.

#![no_main]

use souffleur_song::{Choices, Encoding, StackedLyrics, pronounce, read_bytes_with};

libfuzzer_sys::fuzz_target!(|bytes: &[u8]| {
    // The length picks the user's choices, so that an ordinary file is a seed as it stands.
    let mut choices = Choices::default();
    match bytes.len() % 16 {
        0 => choices.stacked_lyrics = Some(StackedLyrics::Verses),
        1 => choices.stacked_lyrics = Some(StackedLyrics::Translation(1)),
        2 => choices.lyrics_part = Some(1),
        3 => choices.encoding = Some(Encoding::ShiftJis),
        _ => {}
    }
    if let Ok(song) = read_bytes_with("fuzz", bytes, &choices) {
        assert_eq!(song.validate(), Ok(()));
        assert_eq!(pronounce(&song.lyrics).len(), song.lyrics.words.len());
    }
});
