//! The options that prepare a song, and `convert`.

use serde_json::{Value, json};

use super::*;

impl Desk {
    fn inspect(&self, arguments: &str) -> Value {
        let run = self.run(&format!("inspect --json {arguments}"));
        assert_eq!(run.code, Some(0), "{}", run.err);
        serde_json::from_str(&run.out).unwrap()
    }
}

#[test]
fn a_song_file_holds_the_lyrics_parts_and_order_and_a_dropped_section_comes_back() {
    let desk = Desk::new();
    desk.write("words.txt", souffleur_demo::LYRICS.replace("wretch", "soul").as_bytes());
    let options = "song.xml --lyrics words.txt --parts 1 --order 3,intro,3";
    assert_eq!(desk.run(&format!("convert {options} -o set.souffleur")).code, Some(0));
    let report = desk.inspect(options);
    assert_eq!((&report["order"], &report["parts"][1]["followed"]), (&json!([3, 1, 3]), &json!(false)));
    assert_eq!(report["lines"][4], "’Twas grace that taught my heart to fear,");

    ["song.xml", "words.txt"].iter().for_each(|name| fs::remove_file(desk.0.path().join(name)).unwrap());
    assert_eq!(desk.inspect("set.souffleur"), report);
    assert!(desk.run("inspect set.souffleur").out.contains("dropped   2 "));
    assert_eq!(desk.inspect("set.souffleur --order 2 --encoding utf-8")["lines"][1], "That saved a soul like me!");
    assert_eq!(desk.run("follow set.souffleur take.wav").code, Some(0));
}

#[test]
fn midi_and_lrc_are_written_as_arranged() {
    let desk = Desk::new();
    for name in ["out.mid", "out.lrc"] {
        assert_eq!(desk.run(&format!("convert song.xml --order 3,2 -o {name}")).code, Some(0));
        assert_eq!(desk.inspect(name)["lines"], desk.inspect("song.xml --order 3,2")["lines"], "{name}");
    }
}

#[test]
fn a_refused_conversion_names_its_cause_and_writes_nothing() {
    let desk = Desk::new();
    desk.write("words.txt", b"la la la");
    desk.write("old.mid", b"kept");
    desk.write("new.souffleur", b"{\"souffleur_song\": 2}");
    for (arguments, code, message) in [
        ("song.xml -o out.pdf", 2, "must end in"),
        ("song.xml -o old.mid --order 1,Bridge", 2, "no section \"Bridge\"; it has 1 Intro, 2 Verse 1"),
        ("song.xml -o old.mid --parts 9", 2, "no part \"9\""),
        ("song.xml -o old.mid --encoding klingon", 2, "none of UTF-8"),
        ("song.xml -o old.mid --verses --translation 1", 2, "cannot be used with"),
        ("song.xml -o old.mid --lyrics none.txt", 3, "none.txt cannot be read"),
        ("words.txt -o old.mid", 3, "neither notes nor times"),
        ("new.souffleur -o old.mid", 3, "version 2"),
        ("song.xml --lyrics words.txt -o words.txt --format lrc", 4, "one of the input files"),
    ] {
        let run = desk.run(&format!("convert {arguments}"));
        assert!(run.code == Some(code) && run.err.contains(message), "{arguments}: {}", run.err);
    }
    assert_eq!((desk.read("old.mid"), fs::read_dir(desk.0.path()).unwrap().count()), (b"kept".into(), 5));
}

#[test]
fn one_text_saved_in_any_way_is_inspected_alike() {
    const TEXT: &str = "Près de la rivière, l'été est passé\nOù es-tu, ma chère âme\n";
    let desk = Desk::new();
    let report = |bytes: Vec<u8>, options: &str| {
        desk.write("words.txt", &bytes);
        desk.inspect(&format!("words.txt{options}"))
    };
    let expected = report(TEXT.into(), "");
    let windows: Vec<u8> = TEXT.chars().map(|letter| letter as u8).collect();
    let utf16 = format!("\u{FEFF}{TEXT}").encode_utf16().flat_map(u16::to_le_bytes).collect();
    let texts = [
        format!("\u{FEFF}{TEXT}"),
        TEXT.replace('\n', "\r\n"),
        TEXT.replace('\n', "\r"),
        TEXT.replace('é', "e\u{301}"),
    ];
    for bytes in texts.map(String::into_bytes).into_iter().chain([utf16]) {
        assert_eq!(report(bytes, ""), expected);
    }
    assert_eq!(report(windows.clone(), " --encoding windows-1252"), expected);
    let mut guessed = report(windows, "");
    guessed["guesses"].as_array_mut().unwrap().retain(|guess| guess["topic"] != "encoding");
    assert_eq!(guessed, expected);
}

#[test]
fn both_forms_of_inspect_give_every_guess() {
    let desk = Desk::new();
    desk.write("words.txt", b"Nothing like the hymn at all\nJust a pair of other lines");
    let (report, text) =
        (desk.inspect("song.xml --lyrics words.txt"), desk.run("inspect song.xml --lyrics words.txt").out);
    let guesses = report["guesses"].as_array().unwrap();
    assert!(
        !guesses.is_empty() && guesses.iter().all(|guess| text.contains(guess["text"].as_str().unwrap())),
        "{text}"
    );
}
