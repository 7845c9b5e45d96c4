use souffleur_song::*;

use super::*;

const SAMPLE: &str = include_str!("sample-1-cues.souffleur");

fn with_cue(mark: Mark) -> Edition {
    let mut edition = demo();
    let at = Anchor::of(&edition.song, mark).unwrap();
    edition.setup.cues.push(Cue { at, send: CueMessage::Program { channel: 1, program: 5 } });
    edition
}

fn place(edition: &Edition) -> Option<Mark> {
    edition.setup.cues[0].at.find(&edition.arranged().unwrap())
}

#[test]
fn the_saved_sample_opens_whole() {
    let edition = Edition::open(Source::new("cues", SAMPLE.as_bytes())).unwrap();
    assert_eq!(String::from_utf8(edition.to_file().unwrap()).unwrap(), SAMPLE.replace("\r\n", "\n"));
    let song = edition.arranged().unwrap();
    assert!(edition.setup.cues.len() == 4 && edition.setup.cues.iter().all(|cue| cue.at.find(&song).is_some()));
    let CueMessage::Osc { arguments, .. } = &edition.setup.cues[3].send else { panic!("not OSC") };
    assert_eq!(arguments[..], [OscArgument::Int(2), OscArgument::Float(1.0), OscArgument::Text("go".into())]);
    assert_eq!(edition.setup.accompaniment, [Accompanist { part: 0, channel: 2 }]);
}

#[test]
fn every_mark_of_a_song_with_repeats_is_found_again() {
    let song = in_order(&demo(), &[1, 2, 1]);
    let marks = (0..song.bars.len()).map(Mark::Bar).chain((0..song.lyrics.lines.len()).map(Mark::Line));
    for mark in marks.chain((0..3).map(Mark::Section)) {
        assert_eq!(Anchor::of(&song, mark).unwrap().find(&song), Some(mark));
    }
    assert_eq!(Anchor::of(&song, Mark::Section(3)), None);
}

#[test]
fn a_cue_moves_with_its_line_and_waits_while_that_is_left_out() {
    let mut edition = with_cue(Mark::Line(5));
    edition.setup.order = Some(vec![2, 1]);
    assert_eq!(place(&edition), Some(Mark::Line(1)));
    edition.setup.order = Some(vec![1]);
    assert_eq!(place(&edition), None);
}

#[test]
fn a_cue_stays_on_a_line_that_is_respelt() {
    let edition = with_lyrics(&with_cue(Mark::Line(0)), &LYRICS.replacen("sweet", "SWEET", 1));
    assert_eq!(place(&edition), Some(Mark::Line(0)));
}
