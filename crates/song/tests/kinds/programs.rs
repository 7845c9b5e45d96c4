use souffleur_song::{Choices, StackedLyrics, Topic, read_bytes_with, read_lyrics};

use super::*;

const FILES: [(&str, &str); 9] = [
    (
        "opensong.xml",
        "{Verse 1} [G]Lantern[C]s glow|{Chorus} [*all together][D]Row me|home|{Verse 2} [G]Café [C]door|\
         {Chorus} [*all together][D]Row me|home",
    ),
    ("tide.sng", "{Vers 1} Lanterns glow|Café door|{Refrain} Row me home|{Refrain} Row me home"),
    ("tide.usr", "{Verse 1} Lanterns glow|Café door|{BRIDGE} Row me home"),
    ("tide.show", "{Verse} Lanterns [G]glow|Café door|{Chorus} Row me home|{Chorus} Row me home"),
    ("tide.ttml", "{Verse} Lanterns@1.5 glow@2.5|Café@5.5|door"),
    ("tide.ass", "Lanterns,@1.2 glow@2|Café@3 door|Row me home"),
    ("tide.yrc", "Lanterns@1 (glow)@2|Café@3 door@3.5"),
    ("tide.qrc", "Lanterns@1 \"glow\"@2|Café@3 door@3.5"),
    ("tide.rtf", "{Verse 1} Lanterns glow, we’re home|Café dör|{Stanza 1} うみ"),
];

fn text(name: &str) -> String {
    String::from_utf8(seed(name)).unwrap().replace("\r\n", "\n")
}

#[test]
fn each_program_s_file_gives_its_words() {
    let texts = FILES.map(|(name, _)| text(name));
    let cases: Vec<_> = texts.iter().zip(FILES).map(|(text, (_, expected))| (text.as_str(), expected)).collect();
    check(shown, &cases);
    let titles = texts.iter().map(|text| read_lyrics(text).unwrap().title);
    assert_eq!(titles.filter(|title| title == "Low Tide").count(), FILES.len() - ["yrc", "rtf"].len());
}

#[test]
fn every_way_of_saving_gives_the_same_song() {
    for name in FILES.map(|(name, _)| name).into_iter().chain(["site.txt", "tide.onsong"]) {
        let expected = read(text(name));
        for text in ["\n", "\r\n", "\r"].map(|ending| text(name).replace('\n', ending)) {
            let marked = format!("\u{FEFF}{text}");
            for bytes in [
                encoding_rs::WINDOWS_1252.encode(&text).0.into_owned(),
                marked.encode_utf16().flat_map(u16::to_le_bytes).collect(),
                text.encode_utf16().flat_map(u16::to_be_bytes).collect(),
                text.replace('é', "e\u{301}").into_bytes(),
                marked.into_bytes(),
            ] {
                let mut song = read(bytes);
                song.guesses.retain(|guess| guess.topic != Topic::Encoding);
                assert_eq!(song, expected, "{name}");
            }
        }
    }
}

#[test]
fn another_language_can_be_chosen() {
    let mut choices = Choices::default();
    choices.stacked_lyrics = Some(StackedLyrics::Translation(1));
    let event = |second, style, text| format!("Dialogue: 0,0:00:0{second}.00,0:00:09.00,{style},,0,0,0,,{text}\n");
    let events =
        [event(1, "De", "hoch"), event(1, "En", "{\\k9}up"), event(2, "De", "raus"), event(2, "En", "{\\k9}out")];
    let script = format!("[Script Info]\n{}", events.concat());
    assert_eq!(sung(&read(&script)), "up|out");
    assert_eq!(sung(&read_bytes_with("a", script.as_bytes(), &choices).unwrap()), "hoch|raus");
    assert!(sung(&read_bytes_with("a", &seed("tide.sng"), &choices).unwrap()).starts_with("Laternen glühen|Cafétür"));
}

#[test]
fn timed_credits_and_rolling_captions_are_not_sung() {
    let cues = |texts: &[&str]| {
        let cue = |(text, at)| format!("00:0{at}.000 --> 00:0{}.000\n{text}\n\n", at + 1);
        format!("WEBVTT\n\n{}", texts.iter().zip(0..).map(cue).collect::<String>())
    };
    check(
        sung,
        &[
            (
                "[00:00]作词 : Ann\n[00:01]小提琴 : Ben\n[00:02]Row me\n[00:03]home\n[00:04]混音 : Cy\n[00:05]Studio : Quay",
                "Row me|home",
            ),
            ("{\"t\":0,\"c\":[{\"tx\":\"Ann\"}]}\n{\"t\":1,\"c\":[]}\n{\"t\":2,\"c\":[]}\n[00:02]Row me", "Row me"),
            (&cues(&["up", "up\ndown", "up\ndown\ndown", "down\ndown\nout", "out"]), "up|down|down|out"),
            (&cues(&["up\nup", "up\nup", "up\nup", "down\nout"]), "up|up|up|up|up|up|down|out"),
        ],
    );
}

#[test]
fn openlyrics_may_hold_its_chords_in_brackets() {
    let verse = "<verse name='v'><lines>[G]Row me ho[D/F#]me<br/>[C] now</lines></verse>";
    let song = read(format!("<song><properties/><lyrics>{verse}</lyrics></song>"));
    assert_eq!(shown(&song), "{Verse} [G]Row me ho[D/F#]me|[C]now");
}

#[test]
fn what_we_do_not_know_is_refused_by_name() {
    for (text, name) in [
        ("{\"lyrics\": \"Row me home\"}", "JSON"),
        ("[\n {\"line\": \"Row me home\"}]", "JSON"),
        ("[\"Row me\", \"home\"]", "JSON"),
        ("<!DOCTYPE html>\n<html><p>Row me home", "HTML"),
        ("<?xml version='1.0'?><!-- <tt> --><slides>Row me</slides>", "\"slides\""),
        ("<song><verse>Row me</verse></song>", "\"song\""),
        (&"9F3A".repeat(100), "encrypted QRC"),
    ] {
        for error in [refusal(text), read_lyrics(text).unwrap_err().to_string()] {
            assert!(error.contains("is not supported") && error.contains(name), "{error}");
        }
    }
}

#[test]
fn damage_and_excess_are_named() {
    let line = format!("{{\"text\":[{{\"value\":\"{}\"}}]}}", "la ".repeat(10_000));
    let showings = vec!["{\"id\":\"a\"}"; 10_000].join(",");
    let show = format!(
        "{{\"slides\":{{\"a\":{{\"items\":[{{\"lines\":[{line}]}}]}}}},\"layouts\":{{\"l\":{{\"slides\":[{showings}]}}}}}}"
    );
    for (text, expected) in [
        ("{\\rtf1 Row me\nhome".to_owned(), "is damaged (line 2): it is cut short"),
        (text("tide.ass").replace("0:00:03.00,0:00:05", "soon,0:00:05"), "is damaged (line 10)"),
        (text("tide.ttml").replace("2500ms", "soon"), "is damaged (line 8)"),
        (text("tide.show").replace("\"pos\": 9", "\"pos\": []"), "at line 4"),
        (format!("{{\\rtf1{}", "{".repeat(100)), "is too large"),
        (format!("<tt>{}", "<p>".repeat(100)), "is too large"),
        (format!("Flow: {}\n\nChorus:\nla", "Cx99 ".repeat(20)), "is too large"),
        (show, "is too large"),
    ] {
        assert!(refusal(&text).contains(expected), "{}", refusal(&text));
    }
}
