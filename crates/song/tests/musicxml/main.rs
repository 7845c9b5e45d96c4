mod limits;
mod order;
mod printed;
mod rows;
mod voices;

use std::io::{Cursor, Write};

use souffleur_song::{Quarters, ReadErrorKind, Song, read_bytes};

const OPEN: &str = "<barline location='left'><repeat direction='forward'/></barline>";
const CLOSE: &str = "<barline><repeat direction='backward'/></barline>";

/// A note on a white key above middle C. `extra` goes inside it.
fn note(step: char, quarters: u32, extra: &str) -> String {
    format!("<note><pitch><step>{step}</step><octave>4</octave></pitch><duration>{quarters}</duration>{extra}</note>")
}

/// A quarter note for each column of `text`. "a/b" is two verses, "_" is none, and "a-" goes on.
fn sung(text: &str) -> String {
    let lyric = |(text, verse): (&str, u32)| {
        let syllabic = if text.ends_with('-') { "begin" } else { "single" };
        let text = text.trim_end_matches('-');
        format!("<lyric number='{verse}'><syllabic>{syllabic}</syllabic><text>{text}</text></lyric>")
    };
    let verses =
        |column: &str| column.split('/').zip(1..).filter(|(text, _)| *text != "_").map(lyric).collect::<String>();
    text.split(' ').map(|column| note('C', 1, &verses(column))).collect()
}

fn ending(passes: &str, content: &str) -> String {
    let bracket = |kind| format!("<barline><ending number='{passes}' type='{kind}'/></barline>");
    format!("{}{content}{}", bracket("start"), bracket("stop"))
}

fn score(bars: &[&str]) -> String {
    let bars: String =
        bars.iter().zip(1..).map(|(bar, n)| format!("<measure number='{n}'>{bar}</measure>\n")).collect();
    format!("<score-partwise><part-list/><part id='P1'>\n{bars}</part></score-partwise>")
}

fn read(bars: &[&str]) -> Song {
    read_bytes("test.xml", score(bars).as_bytes()).unwrap()
}

fn bar_numbers(song: &Song) -> Vec<u32> {
    song.bars.iter().map(|bar| bar.number).collect()
}

fn lines(song: &Song) -> Vec<String> {
    song.lyrics.lines.iter().map(|line| song.lyrics.line_text(line)).collect()
}

fn zipped(entries: &[(&str, &str)]) -> Vec<u8> {
    let mut archive = zip::ZipWriter::new(Cursor::new(Vec::new()));
    for (name, text) in entries {
        archive.start_file(*name, zip::write::SimpleFileOptions::default()).unwrap();
        archive.write_all(text.as_bytes()).unwrap();
    }
    archive.finish().unwrap().into_inner()
}

#[test]
fn ties_chords_and_voices() {
    let first = note('C', 4, "<tie type='start'/>") + &note('E', 4, "<chord/>");
    let second = format!("{}<backup><duration>2</duration></backup>{}", note('C', 4, ""), note('G', 2, ""));
    let notes: Vec<_> =
        read(&[&first, &second]).notes.iter().map(|note| (note.key, note.start.0, note.length.0)).collect();
    assert_eq!(notes, [(60, 0.0, 8.0), (64, 0.0, 4.0), (67, 6.0, 2.0)]);
}

#[test]
fn a_pickup_starts_at_zero_on_its_own_beat() {
    let metre = "<attributes><time><beats>3</beats><beat-type>4</beat-type></time></attributes>";
    let song = read(&[&(metre.to_owned() + &note('C', 1, "")), &note('D', 3, "")]);
    assert_eq!((song.bar_at(Quarters(0.0)).unwrap().beat, song.bars[1].start), (3, Quarters(1.0)));
}

#[test]
fn transposition_tempo_fermata_and_section() {
    let head = "<attributes><transpose><chromatic>-2</chromatic><octave-change>-1</octave-change></transpose></attributes>\
        <direction><direction-type><rehearsal>A</rehearsal></direction-type><direction-type><metronome>\
        <beat-unit>quarter</beat-unit><beat-unit-dot/><per-minute>c. 60</per-minute></metronome></direction-type></direction>";
    let song = read(&[&format!("{head}{}{}", note('C', 1, ""), note('C', 3, "<notations><fermata/></notations>"))]);
    assert_eq!((song.notes[0].key, song.tempi[0].bpm, song.sections[0].name.as_str()), (46, 90.0, "A"));
    assert_eq!((song.fermatas[0].start, song.fermatas[0].end), (Quarters(1.0), Quarters(4.0)));
}

#[test]
fn unpitched_notes_on_a_percussion_staff_are_drums() {
    let song = read(&["<attributes><clef><sign>percussion</sign></clef></attributes><note><unpitched>\
        <display-step>F</display-step><display-octave>4</display-octave></unpitched><duration>4</duration></note>"]);
    assert_eq!((song.notes[0].key, song.is_drum(&song.notes[0])), (36, true));
}

#[test]
fn repeats_and_endings_unfold() {
    let bar = note('C', 4, "");
    let (open, close) = (format!("{OPEN}{bar}"), format!("{bar}{CLOSE}"));
    assert_eq!(bar_numbers(&read(&[&bar, &close, &close])), [1, 2, 1, 2, 3, 3]);
    assert_eq!(bar_numbers(&read(&[&open, &open, &close, &close])), [1, 2, 3, 2, 3, 4, 1, 2, 3, 2, 3, 4]);
    let song = read(&[&bar, &open, &ending("1, 2", &close), &ending("3", &bar), &bar]);
    assert_eq!(bar_numbers(&song), [1, 2, 3, 2, 3, 2, 4, 5]);
}

#[test]
fn a_repeat_returns_to_the_tempo_written_there() {
    let at = |bpm: u32| format!("<sound tempo='{bpm}'/>{}", note('C', 4, ""));
    let song = read(&[&at(100), &(OPEN.to_owned() + &note('C', 4, "")), &(at(50) + CLOSE)]);
    assert_eq!([4.0, 8.0, 12.0].map(|place| song.written_bpm_at(Quarters(place))), [100.0, 50.0, 100.0]);
}

#[test]
fn each_pass_takes_its_verse_and_all_share_the_refrain() {
    let song =
        read(&[&sung("1.One/2.Two/3.Three mer-/long/sad ry/_/old day/night/year"), &(sung("fa la la la") + CLOSE)]);
    assert_eq!(
        lines(&song),
        ["One merry day fa la la la", "Two long night fa la la la", "Three sad old year fa la la la"]
    );
    let long = &song.lyrics.words[8].syllables[0];
    assert_eq!((long.start, long.end), (Quarters(9.0), Quarters(11.0)));
}

#[test]
fn lines_break_where_the_verse_does() {
    let text = "Twin- kle, twin- kle, lit- tle star, How I won- der what you are! Up a- bove the world so high,";
    let expected = ["Twinkle, twinkle, little star,", "How I wonder what you are!", "Up above the world so high,"];
    assert_eq!(lines(&read(&[&sung(text)])), expected);
}

#[test]
fn every_wrapping_gives_the_same_song() {
    let bar = sung("Grü- ße");
    let (plain, expected) = (score(&[&bar]), read(&[&bar]));
    let container = "<container><rootfiles><rootfile full-path='in/s.xml'/></rootfiles></container>";
    for bytes in [
        zipped(&[("META-INF/container.xml", container), ("in/s.xml", &plain)]),
        zipped(&[("s.musicxml", &plain)]),
        format!("\u{FEFF}{plain}").encode_utf16().flat_map(u16::to_le_bytes).collect(),
        plain.chars().map(|latin_1| latin_1 as u8).collect(),
        format!("<score-timewise><measure number='1'><part id='P1'>{bar}</part></measure></score-timewise>").into(),
    ] {
        assert_eq!(read_bytes("test.mid", &bytes).unwrap(), expected);
    }
}

#[test]
fn an_error_names_file_place_and_cause() {
    let error = read_bytes("a.xml", score(&[&note('C', 4, ""), &note('H', 4, "")]).as_bytes()).unwrap_err();
    assert_eq!(error.to_string(), "a.xml is damaged (part P1, bar 2, line 3): <step> is not a letter from A to G");
}

#[test]
fn each_kind_of_bad_file_is_told_apart() {
    let times = |count: u32| format!("{}<barline><repeat direction='backward' times='{count}'/></barline>", sung("a"));
    let (open, many) = (format!("{OPEN}{}", sung("a")), times(99));
    for (bytes, kind) in [
        (Vec::new(), ReadErrorKind::Empty),
        (score(&[""]).into(), ReadErrorKind::Empty),
        (b"%PDF-1.7".into(), ReadErrorKind::Unsupported),
        (b"<html><br></html>".into(), ReadErrorKind::Unsupported),
        (zipped(&[("notes.txt", "")]), ReadErrorKind::Unsupported),
        (format!("<!DOCTYPE a [<!ENTITY b 'c'>]>{}", score(&[])).into(), ReadErrorKind::Unsupported),
        (score(&[&sung("a")])[..90].into(), ReadErrorKind::Malformed),
        (score(&[&"<a b='/>'>".repeat(100_000)]).into(), ReadErrorKind::TooLarge),
        (score(&[&times(4_000_000)]).into(), ReadErrorKind::TooLarge),
        (score(&[&open, &open, &open, &many, &many, &many]).into(), ReadErrorKind::TooLarge),
    ] {
        let error = read_bytes("bad", &bytes).unwrap_err();
        assert_eq!(error.kind, kind, "{error}");
    }
}

#[test]
fn any_jumble_of_signs_gives_a_sound_song_or_is_too_large() {
    let rest = "<note><rest/><duration>1</duration><notations><fermata/></notations></note>";
    let signs = [OPEN, CLOSE, rest, "<backup><duration>3</duration></backup>", "<sound tempo='70'/>"].map(String::from);
    let tied = note('C', 2, "<tie type='start'/><lyric><text>three whole words</text></lyric>");
    let jumps = ["segno='a'", "dalsegno='a'", "dacapo='yes'", "tocoda='b'", "coda='b'", "fine='yes'"];
    let jumps = jumps.map(|jump| format!("<sound {jump}/>"));
    let grace = note('D', 0, "<grace/>");
    let pieces =
        [&signs[..], &jumps, &[grace], &[tied, sung("a-/b _/c d"), ending("1", ""), ending("2,3", "")]].concat();
    let mut rng = fastrand::Rng::with_seed(1);
    for _ in 0..2_000 {
        let bars =
            [(); 8].map(|()| (0..rng.usize(..5)).map(|_| &*pieces[rng.usize(..pieces.len())]).collect::<String>());
        if let Err(error) = read_bytes("jumble", score(&bars.each_ref().map(String::as_str)).as_bytes()) {
            assert!(matches!(error.kind, ReadErrorKind::TooLarge | ReadErrorKind::Empty), "{error}");
        }
    }
}
