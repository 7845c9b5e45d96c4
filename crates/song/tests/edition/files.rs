use fastrand::Rng;
use souffleur_song::*;

use super::*;

const SAMPLE_1: &str = include_str!("sample-1.souffleur");

/// A melody with a syllable on each note, over a second part.
pub(crate) fn random_song(random: &mut Rng) -> Song {
    let mut song = Song { title: "Étude ♯1".into(), ..Song::default() };
    song.parts = ["Voice", "Bass"].map(|name| Part { name: name.into(), ..Part::default() }).into();
    for number in 1..=random.u32(1..12) {
        let (start, beats) = (song.length, random.u8(2..6));
        song.bars.push(Bar { start, number, beats, beat_unit: 4, ..Bar::default() });
        song.tempi.push(TempoChange { start, bpm: [60.0, 100.0][number as usize % 2] });
        song.sections.push(Section { name: format!("Part {number}"), start, first_line: song.lyrics.lines.len() });
        song.notes.push(Note { start, length: Quarters(1.5), key: 40, velocity: 70, part: 1 });
        let first = song.lyrics.words.len();
        for _ in 0..beats {
            let (count, mut word) = (random.u8(1..4), Word::default());
            for step in 0..count {
                let at = |step| song.length + Quarters(f64::from(step) / f64::from(count));
                let (start, end, text) = (at(step), at(step + 1), ["la", "né", "mo", "ri"][random.usize(..4)]);
                song.notes.push(Note { start, length: end - start, key: random.u8(55..80), velocity: 90, part: 0 });
                word.syllables.push(Syllable { text: text.into(), start, end });
                word.text += text;
            }
            song.lyrics.words.push(word);
            song.length.0 += 1.0;
        }
        song.lyrics.lines.push(Line { words: first..song.lyrics.words.len() });
    }
    song
}

#[test]
fn the_sample_of_version_1_opens_whole() {
    let edition = Edition::open(Source::new("any name", SAMPLE_1.as_bytes())).unwrap();
    assert_eq!(String::from_utf8(edition.to_file().unwrap()).unwrap(), SAMPLE_1.replace("\r\n", "\n"));
    let with_bom = format!("\u{FEFF}{}", SAMPLE_1.replace('\n', "\r\n"));
    assert_eq!(lines(&read_bytes("a.txt", with_bom.as_bytes()).unwrap()), ["sing", "Amen", "sing"]);
}

#[test]
fn a_newer_or_damaged_song_file_is_refused_with_its_cause() {
    for (from, to, cause) in [
        ("song\": 1", "song\": 2", "is not supported: it is a song file of version 2"),
        ("\"key\": 64", "\"key\": \"E\"", "at line 12"),
        ("\"offset\": 1", "\"offset\": 9", "word 1 has a chord"),
        ("\"time_s\": 2.5", "\"time_s\": 1e300", "word 2 has a time"),
        ("      0,\n", "      7,\n", "entry 2 of the order"),
        ("QW1l", "*", "is damaged"),
    ] {
        let error = read_bytes("a.souffleur", SAMPLE_1.replace(from, to).as_bytes()).unwrap_err().to_string();
        assert!(error.starts_with("a.souffleur") && error.contains(cause), "{error}");
    }
}

#[test]
fn a_song_file_gives_back_all_that_was_saved_but_no_folder() {
    let mut random = Rng::with_seed(1);
    for _ in 0..40 {
        let mut edition = Edition { song: random_song(&mut random), ..demo() };
        edition.song.lyrics.words[0].time_s = Some(100.0 * random.f64());
        edition.song.lyrics.words[0].pronunciation = Some((0..4).map(|_| random.char(..)).collect());
        edition.setup.order = Some((0..3).map(|_| random.usize(..edition.song.sections.len())).collect());
        let file = edition.to_file().unwrap();
        assert_eq!(Edition::open(Source::new("a", &file)).unwrap(), edition);
        assert_eq!(read_bytes("a", &file).unwrap(), edition.arranged().unwrap());
    }
    assert_eq!(demo().setup.source.unwrap().name, "grace.musicxml");
}

#[test]
fn midi_reads_back_with_its_notes_bars_tempi_sections_and_words() {
    let mut random = Rng::with_seed(2);
    let tick = |place: Quarters| (place.0 * 3360.0).round() as i64;
    let essence = |song: &Song| {
        let notes = song.notes.iter().map(|n| (tick(n.start), tick(n.length), n.key, n.velocity, n.part));
        let mut notes: Vec<_> = notes.collect();
        notes.sort_unstable();
        let syllables = song.lyrics.words.iter().flat_map(|word| &word.syllables);
        let marks = (song.bars.iter().map(|bar| (tick(bar.start), "bar".to_owned())))
            .chain(song.tempi.iter().map(|tempo| (tick(tempo.start), format!("{:.1}", tempo.bpm))))
            .chain(song.sections.iter().map(|section| (tick(section.start), section.name.clone())))
            .chain(syllables.map(|syllable| (tick(syllable.start), syllable.text.clone())));
        (song.title.clone(), notes, marks.collect::<Vec<_>>(), lines(song))
    };
    for song in (0..40).map(|_| random_song(&mut random)).chain([demo().song]) {
        assert_eq!(essence(&read_bytes("a.mid", &song.to_midi().unwrap()).unwrap()), essence(&song));
    }
}

#[test]
fn words_alone_become_midi_only_if_they_have_times() {
    let mut song = read_lyrics("one two\nthree").unwrap();
    assert_eq!(song.to_midi(), Err(WriteError::Untimed));
    song.lyrics.words.iter_mut().zip(1..).for_each(|(word, time_s)| word.time_s = Some(f64::from(time_s)));
    let back = read_bytes("a.mid", &song.to_midi().unwrap()).unwrap();
    assert_eq!((lines(&back), back.word_times_s().unwrap()[2].clone().unwrap().start), (lines(&song), 3.0));
}

#[test]
fn a_file_saved_in_another_encoding_is_refused_with_the_line() {
    let file = b"{\"souffleur_song\": 1,\n\"title\": \"Caf\xE9\"}";
    let error = read_bytes("a", file).unwrap_err();
    assert_eq!(error.to_string(), "a is damaged (line 2): a song file must be saved as UTF-8");
    assert_eq!(SetList::from_bytes("a", file).unwrap_err().place, error.place);
}
