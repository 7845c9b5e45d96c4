use souffleur_song::{Choices, Quarters, ReadErrorKind, Song, Topic, read_bytes, read_bytes_with};

/// Four ticks to a quarter.
const DIVISION: [u8; 2] = [0, 4];

fn file(format: u8, division: [u8; 2], tracks: &[&[u8]]) -> Vec<u8> {
    let mut bytes = [b"MThd\0\0\0\x06".as_slice(), &[0, format, 0, tracks.len() as u8], &division].concat();
    for track in tracks {
        bytes.extend([b"MTrk".as_slice(), &(track.len() as u32).to_be_bytes(), track].concat());
    }
    bytes
}

fn meta(kind: u8, data: impl AsRef<[u8]>) -> Vec<u8> {
    [&[0, 0xFF, kind, data.as_ref().len() as u8], data.as_ref()].concat()
}

/// A quarter note for each text event of `kind`.
fn sung(kind: u8, texts: &[&str]) -> Vec<u8> {
    texts.iter().flat_map(|text| [meta(kind, text), vec![0, 0x90, 60, 90, 4, 60, 0]].concat()).collect()
}

fn read(tracks: &[&[u8]]) -> Song {
    read_bytes("test.mid", &file(1, DIVISION, tracks)).unwrap()
}

fn lines(song: &Song) -> Vec<String> {
    song.lyrics.lines.iter().map(|line| song.lyrics.line_text(line)).collect()
}

#[test]
fn tempo_metre_markers_and_drums() {
    let later = [vec![12, 0xB0, 7, 100], meta(0x58, [6, 3, 24, 8]), meta(0x51, [0x07, 0xA1, 0x20]), meta(6, "Chorus")];
    let conductor = [meta(3, "Title"), meta(0x51, [0x0F, 0x42, 0x40]), meta(0x58, [3, 2, 24, 8]), later.concat()];
    let song = read(&[&conductor.concat(), &[0, 0x90, 60, 90, 0, 0x99, 36, 100, 24, 0x80, 60, 0]]);
    assert_eq!((song.title.as_str(), song.length), ("Title", Quarters(6.0)));
    assert_eq!([0.0, 3.0].map(|place| song.written_bpm_at(Quarters(place))), [60.0, 120.0]);
    assert_eq!(song.bars.iter().map(|bar| (bar.start.0, bar.beats)).collect::<Vec<_>>(), [(0.0, 3), (3.0, 6)]);
    assert_eq!(song.notes.iter().map(|note| song.is_drum(note)).collect::<Vec<_>>(), [false, true]);
    assert_eq!((song.sections[0].name.as_str(), song.sections[0].start), ("Chorus", Quarters(3.0)));
}

#[test]
fn running_status_outlives_a_meta_event() {
    let song = read(&[&[&[0, 0x90, 60, 90], &meta(1, "x")[..], &[4, 60, 0, 0, 62, 90, 8, 62, 0]].concat()]);
    assert_eq!(song.notes.iter().map(|note| (note.key, note.length.0)).collect::<Vec<_>>(), [(60, 1.0), (62, 2.0)]);
}

#[test]
fn format_2_plays_tracks_in_turn_and_smpte_counts_seconds() {
    let track: &[u8] = &[0, 0x90, 60, 90, 100, 60, 0];
    let song = read_bytes("test", &file(2, [25_u8.wrapping_neg(), 4], &[track, track])).unwrap();
    assert_eq!((song.notes[1].start, song.length), (Quarters(2.0), Quarters(4.0)));
}

#[test]
fn each_way_of_marking_words_gives_the_same_lines() {
    for track in [
        sung(5, &["Hel", "lo ", "old \r", "café ", "door "]),
        sung(5, &["Hel-", "lo", "old\n", "café", "door"]),
        sung(5, &["Hel- ", "lo ", "old ", "\r\n", "café ", "door"]),
        sung(5, &["Hello old\r", "café door"]),
        [meta(1, "@KMIDI KARAOKE FILE"), sung(1, &["\\Hel", "lo", " old", "/café", " door"])].concat(),
    ] {
        assert_eq!(lines(&read(&[&track])), ["Hello old", "café door"]);
    }
}

#[test]
fn a_hyphen_stays_where_syllables_join_without_one() {
    assert_eq!(lines(&read(&[&sung(5, &["ve", "ry ", "well-", "known ", "sto", "ry "])])), ["very well-known story"]);
}

#[test]
fn a_syllable_lasts_through_its_melisma_but_not_a_rest() {
    let melisma_then_rest = vec![0, 62, 90, 4, 62, 0, 8, 64, 90, 4, 64, 0];
    let song = read(&[&[sung(5, &["Ah "]), melisma_then_rest, sung(5, &["me "])].concat()]);
    assert_eq!(song.lyrics.words[0].syllables[0].end, Quarters(2.0));
}

#[test]
fn a_file_cut_anywhere_is_refused_with_the_place() {
    let bytes = file(1, DIVISION, &[&meta(3, "Title"), &sung(5, &["a ", "b "])]);
    for length in 4..bytes.len() {
        let error = read_bytes("cut.mid", &bytes[..length]).unwrap_err();
        assert!(error.kind == ReadErrorKind::Malformed && error.to_string().contains("byte "), "{error}");
    }
}

#[test]
fn an_endless_note_is_too_large() {
    let bytes = file(0, DIVISION, &[&[0, 0x90, 60, 90, 0xFF, 0xFF, 0xFF, 0x7F, 60, 0]]);
    assert_eq!(read_bytes("long.mid", &bytes).unwrap_err().kind, ReadErrorKind::TooLarge);
}

#[test]
fn damage_gives_a_sound_song_or_an_error_with_a_place() {
    let conductor = [meta(0x51, [7, 0, 0]), meta(0x58, [3, 2, 24, 8]), meta(6, "A")].concat();
    let whole = file(1, DIVISION, &[&conductor, &sung(5, &["a-", "b c\r", "d "])]);
    let mut rng = fastrand::Rng::with_seed(1);
    for _ in 0..3_000 {
        let mut bytes = whole.clone();
        (0..2).for_each(|_| bytes[rng.usize(4..whole.len())] = rng.u8(..));
        if let Err(error) = read_bytes("damaged.mid", &bytes) {
            assert!(error.kind != ReadErrorKind::Malformed || error.place.is_some(), "{error}");
        }
    }
}

#[test]
fn a_stored_song_validates_and_a_tampered_one_does_not() {
    let song = read(&[&[meta(0x51, [7, 0, 0]), meta(6, "A"), sung(5, &["a", "b \r", "c "])].concat()]);
    let stored: Song = serde_json::from_str(&serde_json::to_string(&song).unwrap()).unwrap();
    assert_eq!((&stored, stored.validate()), (&song, Ok(())));
    let tamperings: [fn(&mut Song); 14] = [
        |song| song.length.0 = f64::INFINITY,
        |song| song.length.0 = 1.0,
        |song| song.notes.swap(0, 1),
        |song| song.notes[0].start.0 = f64::NAN,
        |song| song.notes[0].part = 9,
        |song| song.notes[0].key = 128,
        |song| song.bars[0].beat_unit = 0,
        |song| song.bars[0].missing.0 = f64::INFINITY,
        |song| song.tempi[0].bpm = 0.0,
        |song| song.sections[0].first_line = 3,
        |song| song.lyrics.lines[1].words.end = 9,
        |song| song.lyrics.lines.truncate(1),
        |song| song.lyrics.words[0].text.push('x'),
        |song| song.lyrics.words[0].syllables.clear(),
    ];
    for (index, tamper) in tamperings.into_iter().enumerate() {
        let mut tampered = song.clone();
        tamper(&mut tampered);
        assert!(tampered.validate().is_err(), "tampering {index}");
    }
}

fn lengths(song: &Song) -> Vec<f64> {
    song.notes.iter().map(|note| note.length.0).collect()
}

#[test]
fn the_pedal_holds_notes_of_its_channel_until_it_is_lifted_or_they_are_struck_again() {
    let notes: Vec<u8> = [60, 64, 60, 67, 69].into_iter().flat_map(|key| [0, 0x90, key, 90, 4, key, 0]).collect();
    assert_eq!(lengths(&read(&[&notes, &[1, 0xB0, 64, 127, 13, 64, 0]])), [2.0, 2.5, 1.5, 1.0, 1.0]);
    assert_eq!(lengths(&read(&[&notes, &[1, 0xB1, 64, 127, 13, 64, 0]])), [1.0; 5]);
}

#[test]
fn a_line_in_one_event_is_spread_over_its_notes() {
    let line = |text| [meta(5, text), [0, 0x90, 60, 90, 4, 60, 0].repeat(4)].concat();
    let song = read(&[&[line("Hello old door"), line("good morning sun")].concat()]);
    assert_eq!(lines(&song), ["Hello old door", "good morning sun"]);
    let starts: Vec<_> = song.lyrics.words.iter().map(|word| word.syllables[0].start.0).collect();
    assert_eq!(starts, [0.0, 2.0, 3.0, 4.0, 5.0, 7.0]);
}

#[test]
fn breaks_may_follow_a_syllable_or_stand_alone() {
    for texts in [&["{@LATIN}", "old ", "door/", "new ", "day"][..], &["old ", "door", "\\", "new ", "day"]] {
        assert_eq!(lines(&read(&[&sung(5, texts)])), ["old door", "new day"]);
    }
}

#[test]
fn text_events_are_lyrics_if_they_look_sung() {
    let song = read(&[&sung(1, &["Row ", "row ", "row ", "your ", "boat\r", "gent", "ly ", "down "])]);
    assert_eq!(lines(&song), ["Row row row your boat", "gently down"]);
    assert!(song.guesses.iter().any(|guess| guess.topic == Topic::Text));
    assert!(read(&[&sung(1, &["C", "Am", "F", "G7", "C/E", "Bb", "Dm", "C"])]).lyrics.words.is_empty());
}

#[test]
fn the_lyrics_of_any_track_can_be_shown() {
    let bytes = file(1, DIVISION, &[&sung(5, &["high ", "up "]), &sung(5, &["low "])]);
    let song = read_bytes("duet", &bytes).unwrap();
    assert_eq!((lines(&song).concat().as_str(), song.guesses[0].topic), ("high up", Topic::LyricsPart));
    let mut choices = Choices::default();
    choices.lyrics_part = Some(1);
    assert_eq!(lines(&read_bytes_with("duet", &bytes, &choices).unwrap()), ["low"]);
    let in_turn = file(2, DIVISION, &[&sung(5, &["high ", "up "]), &sung(5, &["low "])]);
    assert_eq!(lines(&read_bytes("medley", &in_turn).unwrap()), ["high up low"]);
}

#[test]
fn syllables_are_decoded_together() {
    for encoding in [encoding_rs::UTF_8, encoding_rs::SHIFT_JIS, encoding_rs::EUC_JP] {
        let syllable = |text| [meta(5, encoding.encode(text).0), vec![0, 0x90, 60, 90, 4, 60, 0]].concat();
        let song = read(&[&["春", "の", "小", "川", "は", "さ", "ら", "さ", "ら"].map(syllable).concat()]);
        assert_eq!(lines(&song).concat().replace(' ', ""), "春の小川はさらさら", "{}", encoding.name());
    }
}

#[test]
fn coarse_tuning_transposes_and_gs_moves_the_drums() {
    let song = read(&[&[0, 0xB0, 101, 0, 0, 100, 2, 0, 6, 66, 0, 0x90, 60, 90, 4, 60, 0]]);
    assert_eq!((song.notes[0].key, lengths(&song)), (62, vec![1.0]));
    let song = read(&[&[0, 0xF0, 10, 0x41, 0x10, 0x42, 0x12, 0x40, 0x11, 0x15, 2, 0x18, 0xF7], &[0, 0x90, 36, 90]]);
    assert!(song.parts[0].drums);
}

#[test]
fn yamaha_s_signs_are_not_sung_in_a_track_or_in_their_own_chunk() {
    let syllables = ["<Lan", "terns^", "glow/", ">Row^", "me%", "海[う", "み]/"];
    assert_eq!(lines(&read(&[&sung(5, &syllables)])), ["Lanterns glow", "Row me 海"]);
    let events = syllables.map(|text| [&[4], &meta(5, text)[1..]].concat());
    let chunk = [meta(7, "$Lyrc:1:0:L1"), events.concat()].concat();
    let tune = file(0, DIVISION, &[&sung(1, &[""; 8])]);
    let bytes = [&tune, b"XFIH\0\0\0\0XFKM".as_slice(), &(chunk.len() as u32).to_be_bytes(), &chunk].concat();
    assert_eq!(lines(&read_bytes("a", &bytes).unwrap()), ["Lanterns glow", "Row me 海"]);
}

#[test]
fn chords_among_the_lyrics_are_chords() {
    let song = read(&[&[meta(5, "%G/B"), sung(5, &["Lan"]), meta(5, "%Am7"), sung(5, &["terns ", "glow "])].concat()]);
    assert_eq!(lines(&song), ["Lanterns glow"]);
    let chords: Vec<_> = song.lyrics.words[0].chords.iter().map(|chord| (chord.name.as_str(), chord.offset)).collect();
    assert_eq!(chords, [("G/B", 0), ("Am7", 3)]);
}

#[test]
fn events_that_are_written_twice_are_sung_once() {
    let doubled = ["la ", "la ", "Lan", "terns "].map(|text| [meta(5, text), sung(5, &[text])].concat());
    assert_eq!(lines(&read(&[&doubled.concat()])), ["la la Lanterns"]);
}
