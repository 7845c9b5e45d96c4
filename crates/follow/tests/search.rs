//! Song search, on prints that are made up row by row.

use souffleur_follow::search::{Library, Print, Printer};

type Row = [u8; 9];
const ROW_S: f64 = 0.06;

/// Random chords, each five rows long.
fn music(seed: u64, rows: usize) -> Vec<Row> {
    let mut random = fastrand::Rng::with_seed(seed);
    let chords = std::iter::repeat_with(|| std::array::from_fn(|_| random.u8(..) & random.u8(..)));
    chords.flat_map(|chord| [chord; 5]).take(rows).collect()
}

fn print(rows: &[Row]) -> Print {
    Print::from_bytes(&[&[1], rows.as_flattened()].concat()).unwrap()
}

/// `song` is number 20.
fn library_with(song: &[Row]) -> Library {
    Library::new((100..120).map(|seed| print(&music(seed, 1_000))).chain([print(song), print(&[])]).collect())
}

#[test]
fn a_print_of_another_version_or_cut_short_is_refused() {
    assert!(Print::from_bytes(&Printer::default().finish()).is_some());
    assert!([&[][..], &[2], &[1, 0]].iter().all(|bytes| Print::from_bytes(bytes).is_none()));
}

#[test]
fn it_waits_until_two_repeats_differ() {
    let chorus = music(1, 300);
    let song = [&music(2, 200)[..], &chorus, &music(3, 200), &chorus, &music(4, 200)].concat();
    let found = library_with(&song).identify(&print(&song[750..])).unwrap();
    assert_eq!((found.song, (found.start_s / ROW_S).round()), (20, 750.0));
    assert!(found.noticed_s < 4.0 && (15.0..17.0).contains(&found.decided_s), "{found:?}");
}

#[test]
fn a_sound_that_begins_before_the_song_starts_at_a_negative_time() {
    let song = music(1, 500);
    let found = library_with(&song).identify(&print(&[music(2, 400), song.clone()].concat())).unwrap();
    assert_eq!((found.song, (found.start_s / ROW_S).round()), (20, -400.0));
}

#[test]
fn other_music_is_not_named_and_an_empty_library_names_nothing() {
    assert_eq!(library_with(&music(1, 500)).identify(&print(&music(2, 2_000))), None);
    assert_eq!(Library::default().identify(&print(&music(1, 200))), None);
}

#[test]
fn the_shortlist_finds_a_song_in_another_key_and_tempo() {
    let song = music(1, 1_000);
    let library = library_with(&song);
    for (semitones, tempo) in [(0, 0.7), (3, 1.0), (5, 1.45)] {
        let lowered = |row: &Row| {
            let bits = row.iter().rev().fold(0, |bits, &byte| bits << 8 | u128::from(byte)) >> semitones;
            std::array::from_fn(|index| bits.to_le_bytes()[index])
        };
        let live: Vec<Row> = (0..250).map(|row| lowered(&song[300 + (f64::from(row) * tempo) as usize])).collect();
        assert_eq!(library.shortlist(&print(&live), 15.0, 1), [20]);
    }
}
