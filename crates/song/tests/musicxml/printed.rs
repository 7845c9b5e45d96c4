//! What a score says only to the eye: in words, in signs for other bars, and in the middle of a bar.

use super::*;

fn words(text: &str) -> String {
    format!("<direction><direction-type><words>{text}</words></direction-type></direction>")
}

fn keys(song: &Song) -> Vec<u8> {
    song.notes.iter().map(|note| note.key).collect()
}

fn with_page(page: &str, bars: &[&str]) -> Song {
    read_bytes("test.xml", score(bars).replace("<part-list/>", page).as_bytes()).unwrap()
}

#[test]
fn a_repeated_bar_sounds_like_the_one_that_it_stands_for() {
    let sign = |staff: &str, kind: &str| {
        format!(
            "<attributes><measure-style {staff}><measure-repeat type='{kind}'>2</measure-repeat></measure-style></attributes>"
        )
    };
    let rest = "<note><rest/><duration>4</duration></note>";
    let (c, d, stop) = (note('C', 4, ""), note('D', 4, ""), sign("", "stop") + rest);
    assert_eq!(keys(&read(&[&c, &d, &(sign("", "start") + rest), "", rest, &stop])), [60, 62, 60, 62, 60]);
    assert_eq!(keys(&read(&[&c, &d, &(sign("", "start") + &c), &d])), [60, 62, 60, 62]);
    let hands = format!("{c}<backup><duration>4</duration></backup>{}", note('E', 4, "<staff>2</staff>"));
    assert_eq!(keys(&read(&[&hands, &c, &(sign("number='2'", "start") + &d)])), [60, 64, 60, 62, 64]);
}

#[test]
fn a_count_in_words_says_how_often() {
    let passes =
        |text: &str| read(&[&format!("{OPEN}{}{}", words(text), sung("a")), &(sung("b") + CLOSE)]).bars.len() / 2;
    assert_eq!(["3x", "(x 4)", "Play five times", "3 mal", "3x only", "3rd x", "4"].map(passes), [3, 4, 5, 3, 2, 2, 2]);
}

#[test]
fn a_metronome_mark_in_words_is_the_tempo() {
    let bpm = |text: &str| read(&[&(words(text) + &sung("a"))]).tempi.first().map_or(0.0, |tempo| tempo.bpm);
    let marks =
        ["Slow (h = c. 40)", "e=120-126", "♩. = 60", "\u{ECA5}</words><words> = 72", "96 BPM", "q = q.", "Take = 60"];
    assert_eq!(marks.map(bpm), [80.0, 60.0, 90.0, 72.0, 96.0, 0.0, 0.0]);
}

#[test]
fn signs_in_the_middle_of_a_bar_hold_from_there() {
    let inner = |direction| format!("<barline location='middle'><repeat direction='{direction}'/></barline>");
    let (upbeat, long, short) = (note('G', 1, ""), note('C', 3, ""), note('E', 1, ""));
    let middle = format!("{long}{}{}{short}", inner("backward"), inner("forward"));
    let song = read(&[&upbeat, &middle, &(note('D', 3, "") + CLOSE)]);
    assert_eq!((keys(&song), song.length.0), (vec![67, 60, 67, 60, 64, 62, 64, 62], 16.0));
    let last = note('D', 3, "") + &words("D.C. al Fine");
    for fine in [format!("{long}{}{short}", words("Fine")), format!("{}{long}{short}", words("Fine"))] {
        assert_eq!(keys(&read(&[&upbeat, &fine, &last])), [67, 60, 64, 62, 67, 60]);
    }
    let over_last_note = format!("{}{}{}", note('C', 2, ""), words("Fine"), note('E', 2, ""));
    assert_eq!(keys(&read(&[&over_last_note, &(note('D', 4, "") + &words("D.C. al Fine"))])), [60, 64, 62, 60, 64]);
}

#[test]
fn an_underscore_between_syllables_is_an_elision() {
    let text = |text| note('C', 1, &format!("<lyric><text>{text}</text></lyric>"));
    assert_eq!(lines(&read(&[&["mi_al", "ma~es", "mar__"].map(text).concat()])), ["mi al ma es mar"]);
}

#[test]
fn a_placeholder_is_no_title() {
    let credit = |size, text| format!("<credit><credit-words font-size='{size}'>{text}</credit-words></credit>");
    let page =
        format!("<movement-title>Untitled Score</movement-title>{}{}", credit(10, "Ann"), credit(24, "Low Tide"));
    assert_eq!(with_page(&page, &[&sung("a")]).title, "Low Tide");
    assert_eq!(with_page("<work><work-title>Title</work-title></work>", &[&sung("a")]).title, "test");
}

#[test]
fn verses_under_the_music_are_sung_to_its_tune_with_its_refrain() {
    let line = |text| sung(text).strip_suffix("</lyric></note>").unwrap().to_owned() + "<end-line/></lyric></note>";
    let bars = ["Gulls are on mast", "boats are in bay", "Row me home now"].map(line);
    let bars = bars.each_ref().map(String::as_str);
    let page = |text| format!("<credit><credit-words>{text}</credit-words></credit>");
    let song = with_page(&page("2. Lamps shine through mist\nnets hang to dry"), &bars);
    assert_eq!(lines(&song)[3..], ["Lamps shine through mist", "nets hang to dry", "Row me home now"]);
    assert_eq!(song.length.0, 24.0);
    let footnotes = page("1) The first print has a sharp\n2) The first print has a flat");
    assert_eq!(lines(&with_page(&footnotes, &bars)).len(), 3);
}
