//! Timed lyrics, chord sheets and UltraStar, in every encoding.

use souffleur_song::{
    Choices, Chord, Encoding, ReadErrorKind, Song, StackedLyrics, Topic, read_bytes, read_bytes_with, read_lyrics,
};
use unicode_normalization::UnicodeNormalization;

const SAMPLES: [&str; 9] = [
    "pasted.txt",
    "chords.txt",
    "song.cho",
    "song.xml",
    "song.lrc",
    "song.srt",
    "song.vtt",
    "duet.txt",
    "japanese.txt",
];

fn sample(name: &str) -> String {
    let path = format!("{}/tests/data/text/{name}", env!("CARGO_MANIFEST_DIR"));
    std::fs::read_to_string(path).unwrap().replace("\r\n", "\n")
}

fn read(text: &str) -> Song {
    read_bytes("untitled", text.as_bytes()).unwrap()
}

/// The lines parted by bars, with sections in braces, chords in brackets, and times after `@`.
fn shown(song: &Song) -> String {
    let lines = song.lyrics.lines.iter().enumerate().map(|(index, line)| {
        let sections = song.sections.iter().filter(|section| section.first_line == index);
        let words = song.lyrics.words[line.words.clone()].iter().map(|word| {
            let mut text = word.text.clone();
            word.chords.iter().rev().for_each(|chord| text.insert_str(chord.offset, &format!("[{}]", chord.name)));
            text + &word.time_s.map(|time_s| format!("@{time_s}")).unwrap_or_default()
        });
        sections.map(|section| format!("{{{}}}", section.name)).chain(words).collect::<Vec<_>>().join(" ")
    });
    lines.collect::<Vec<_>>().join("|")
}

#[track_caller]
fn check(text: &str, expected: &str) {
    assert_eq!(shown(&read(text)), expected);
}

#[test]
fn pasted_lyrics_are_unfolded() {
    let chorus = "{Chorus} Row me home|Row me home|Über the foam";
    let expected = format!(
        "{{Verse 1}} Lanterns swing above the quay|“We’re open,” calls Zoé to me|{chorus}|\
         {{Verse 2}} Gulls asleep on every mast|{chorus}|{{Outro}} Home at last|{{Outro}} Home at last"
    );
    let song = read_lyrics(&sample("pasted.txt").replace(" the ", "\u{A0}the ")).unwrap();
    assert_eq!((song.title.as_str(), shown(&song)), ("The Harbour Café", expected));
    assert!(song.guesses.iter().any(|guess| guess.text.starts_with("Line 16: \"Chorus\" stands for")));
    let chorus = "{サビ} こいでゆこう ぼくらの家へ";
    let expected = format!("{{Aメロ}} ゆれるランプが 波をてらす|{chorus}|{{サビ繰り返し}} こいでゆこう ぼくらの家へ");
    check(&sample("japanese.txt"), &expected);
}

#[test]
fn headings_and_repeat_marks_take_many_forms() {
    for name in ["Estribillo", "Refrain", "Coro", "Kehrvers", "CHORUS"] {
        check(
            &format!("{name}:\nup\n\ndown\n\n{name}\n\nout"),
            &format!("{{{name}}} up|{{Stanza 1}} down|{{{name}}} up|{{Stanza 2}} out"),
        );
    }
    for mark in ["(x2)", "x2", "[2x]", "×2", "(bis)", "(2 times)", "（×２）"] {
        check(&format!("up {mark}\ndown"), "up|up|down");
        check(&format!("up\ndown\n{mark}"), "{Stanza 1} up|down|{Stanza 2} up|down");
    }
    check("<Chorus>\nup\n\n**Chorus**\n\nup", "{Chorus} up|{Chorus} up");
    check("Chorus: up\ndown\n\n(Repeat chorus)\nout", "{Chorus} up|down|{Repeat chorus} up|down|{Stanza 1} out");
    check("1. up\ndown\n\n2. out", "{Verse 1} up|down|{Verse 2} out");
}

#[test]
fn what_may_be_sung_is_sung() {
    for text in [
        "Hallelujah\n\nsing it out\nsing it loud",
        "Oh Susanna\n\nsing it out\nsing it loud",
        "Hey Mister\nBy the river\nsing it loud",
        "All night long\n\nsing it out\nsing it loud",
        "Row Me Home\n\nAll The Way\nOver The Foam",
        "solo\n\nSolo\ntan solo\n\nBridge\nTag 1",
        "join in the\nchorus\n(oh yeah)\n[ooh]\nmy 4x4",
        "A\nB\nC\nLa La La\nDo Re Mi\nAm\nA B C\nsing with me",
        "Do Re Mi\nwe sing\nFa Sol La\nwe ring",
        "エ\n\nル\nサビ\nア",
        "Dear giant:\n1. 2. 3.\nmusic: my life",
    ] {
        let song = read_lyrics(text).unwrap();
        let lines: Vec<_> = song.lyrics.lines.iter().map(|line| song.lyrics.line_text(line)).collect();
        assert_eq!(lines, text.lines().filter(|row| !row.is_empty()).collect::<Vec<_>>());
    }
}

#[test]
fn a_title_needs_evidence() {
    for top in
        ["Title: Low tide\n", "Low tide\n====\n", "Low tide\nby Ann Other\n\n", "Low tide\n[Verse]\n", "LOW TIDE\n\n"]
    {
        let song = read(&format!("{top}sing it out\nsing it loud"));
        assert_eq!((song.title.to_lowercase().as_str(), song.lyrics.lines.len()), ("low tide", 2), "{top}");
    }
}

#[test]
fn chords_sit_on_the_letters_below_them() {
    check(
        &sample("chords.txt"),
        "{Intro} {Verse 1} [G][D/F#][Em][G]Lanterns [D/F#]swing above [Em]the quay|[A]Zoé is calling me|\
         {Chorus} [C]Row me [G7]home",
    );
    check("Lam    Sol7\nvamos a remar\nDo\nLa La La", "[Lam]vamos a [Sol7]remar|[Do]La La La");
    check("G7  C\nLa La La\ne|--3--2--|", "[G7]La L[C]a La");
}

#[test]
fn chordpro() {
    let chorus = "{Chorus} [C]Row me home|Over the [G7]foam";
    let verse = "{Verse 1} [G]Lanterns swing a[D/F#]bove the quay[Em]|[*softly]Zoé is [*rit.]calling me";
    check(&sample("song.cho"), &format!("{verse}|{chorus}|{{Stanza 1}} Gulls asleep|{chorus}"));
    check("[Chorus]\n[G]up and [C]down [x2]", "{Chorus} [G]up and [C]down|[G]up and [C]down");
    check("{c:Chorus}\n{soc}\nup\n{eoc}\n{c:Chorus}\n{soc}\nout\n{eoc}", "{Chorus} up|{Chorus} out");
}

#[test]
fn chord_names_give_their_notes() {
    let classes = |name: &str| Chord { name: name.into(), offset: 0 }.pitch_classes();
    for (name, expected) in [
        ("C", &[0, 4, 7][..]),
        ("F♯m7", &[6, 9, 1, 4]),
        ("B♭maj7", &[10, 2, 5, 9]),
        ("D/C", &[2, 6, 9, 0]),
        ("Asus4", &[9, 2, 4]),
        ("G7sus2", &[7, 9, 2, 5]),
        ("Hdim7", &[11, 2, 5, 8]),
        ("Faug", &[5, 9, 1]),
        ("Am7(b5)", &[9, 0, 3, 7]),
        ("C6/9", &[0, 4, 7, 9, 2]),
        ("Fadd9", &[5, 9, 0, 7]),
        ("E5", &[4, 11]),
        ("Solm", &[7, 10, 2]),
    ] {
        assert_eq!(classes(name).as_deref(), Some(expected), "{name}");
    }
    assert_eq!(["N.C.", "Bad", "Chorus", ""].map(classes), [None, None, None, None]);
}

#[test]
fn openlyrics_follows_its_verse_order_in_one_language() {
    let chorus = "{Chorus} Row me home|Row me home";
    let verse = "{Verse 1} [G]Lanterns a[Bm7/F#]bove|Zoé & me";
    check(
        &sample("song.xml"),
        &format!("{verse}|{chorus}|{{Verse 2a}} Gulls asleep|{{Verse 2b}} On every mast|{chorus}"),
    );
    let mut choices = Choices::default();
    choices.stacked_lyrics = Some(StackedLyrics::Translation(1));
    let song = read_bytes_with("a", sample("song.xml").as_bytes(), &choices).unwrap();
    assert!(shown(&song).starts_with("{Verse 1} Laternen über uns|{Chorus}"));
}

#[test]
fn timed_lyrics() {
    check(
        &sample("song.lrc"),
        "{Stanza 1} Lanterns@10 above Zoé|Row@14 me@14.5 home@15.25|{Stanza 2} Gulls@25 asleep|Row@30 me@30.5 home@31.25",
    );
    check("[00:01]up\n[00:01]hoch\n[00:02]down\n[00:02]runter", "up@1|down@2");
    check(&sample("song.srt"), "{Stanza 1} Lanterns@10 above|Zoé and me|{Stanza 2} 1999@20.25");
    check(&sample("song.vtt"), "{Stanza 1} Zoé@10 & me|{Stanza 2} Row@3600 me@3600.5 home@3601.25");
}

#[test]
fn ultrastar_duets_and_relative_mode() {
    let song = read(&sample("duet.txt"));
    assert_eq!(shown(&song), "Lanterns@1 glow@1.6|Zoé@3.4 calls@4|Home@5.8");
    assert_eq!((song.tempi[0].bpm, song.parts[1].name.as_str()), (100.0, "Ben"));
    assert_eq!(song.notes.iter().map(|note| note.key).collect::<Vec<_>>(), [60, 62, 64, 65, 55, 57, 67, 55]);
    assert_eq!(song.lyrics.words[1].syllables[0].end.0, 2.0);
    let relative = read("#BPM:100\n#RELATIVE:yes\n: 0 2 0 Row \n: 2 2 0 me\n- 6 8\n: 1 2 0 home\nE");
    assert_eq!(relative, read("#BPM:100\n: 0 2 0 Row\n: 2 2 0  me\n- 6\n: 9 2 0 home\nE"));
}

#[test]
fn damage_is_named_with_its_line() {
    for (text, expected) in [
        ("#BPM:100\n: 0 2 0 Row\n: 2 me", "is damaged (line 3)"),
        ("#TITLE:a\n: 0 2 0 Row", "no #BPM"),
        ("1\n00:00:01,000 --> soon\nRow", "is damaged (line 2)"),
        ("[00:01]Row\n[00:0x]me", "is damaged (line 2)"),
        ("{t:a}\n{sot}\nRow", "is damaged (line 2)"),
        ("{t:a}\n{sog}\n| C . |\n{eog}", "no words to sing"),
    ] {
        let error = read_bytes("a", text.as_bytes()).unwrap_err().to_string();
        assert!(error.contains(expected), "{error}");
    }
}

#[test]
fn repeats_stay_within_the_limits() {
    let recalled = format!("Chorus\n{}\n\n{}", "la ".repeat(1_000), "Chorus (x100)\n".repeat(1_000));
    for text in ["la (x101)", &recalled] {
        assert_eq!(read_lyrics(text).unwrap_err().kind, ReadErrorKind::TooLarge);
    }
}

/// `text` in each encoding that can hold it.
fn encoded(text: &str) -> Vec<Vec<u8>> {
    let mut files = Vec::new();
    for text in [text.to_owned(), format!("\u{FEFF}{text}")] {
        files.push(text.encode_utf16().flat_map(u16::to_le_bytes).collect());
        files.push(text.encode_utf16().flat_map(u16::to_be_bytes).collect());
        files.push(text.into_bytes());
    }
    let legacy =
        [encoding_rs::WINDOWS_1252, encoding_rs::SHIFT_JIS, encoding_rs::EUC_JP].map(|codec| codec.encode(text));
    files.extend(legacy.into_iter().filter(|(.., is_lossy)| !is_lossy).map(|(bytes, ..)| bytes.into_owned()));
    files
}

#[test]
fn every_way_of_saving_gives_the_same_song() {
    for name in SAMPLES {
        let western = sample(name).replace('♪', "");
        let japanese = western.replace("Zoé", "ゆうがたのランプ").replace('é', "がくどう").replace(['Ü', 'ü'], "u");
        for text in [western, japanese] {
            let expected = read(&text);
            let forms = ["\n", "\r\n", "\r"].map(|ending| text.replace('\n', ending));
            for bytes in forms.into_iter().flat_map(|text| [text.nfd().collect(), text]).flat_map(|text| encoded(&text))
            {
                let mut song = read_bytes("untitled", &bytes).unwrap();
                song.guesses.retain(|guess| guess.topic != Topic::Encoding);
                assert_eq!(song, expected, "{name}");
            }
        }
    }
}

#[test]
fn a_doubtful_encoding_is_reported_and_can_be_chosen() {
    let (bytes, ..) = encoding_rs::EUC_JP.encode("la 桜");
    assert_eq!(read_bytes("a", &bytes).unwrap().guesses[0].topic, Topic::Encoding);
    let mut choices = Choices::default();
    choices.encoding = Encoding::from_name("euc_jp");
    let song = read_bytes_with("a", &bytes, &choices).unwrap();
    assert_eq!((shown(&song).as_str(), song.guesses.len()), ("la 桜", 0));
    assert_eq!(Encoding::ALL.map(|encoding| Encoding::from_name(encoding.name())), Encoding::ALL.map(Some));
}

#[test]
fn padding_changes_nothing() {
    for text in SAMPLES.map(sample) {
        assert_eq!(read(&text.replace('\n', "  \n")), read(&text));
        assert_eq!(read(&text.replacen("\n", "\0\n", 1)), read(&text));
    }
}

#[test]
fn stray_bytes_and_other_encodings_are_reported() {
    let stray = ["été\nà côté d".as_bytes(), b"\xE9j", "à".as_bytes()].concat();
    assert!(read_bytes("a", &stray).unwrap().guesses[0].text.contains("line 2 is not UTF-8"));
    let (chinese, ..) = encoding_rs::GBK.encode("Zoé is calling me");
    assert_eq!(read_bytes("a", &chinese).unwrap().guesses[0].topic, Topic::Encoding);
    let (western, ..) = encoding_rs::WINDOWS_1252.encode("même si mon réveil ne sonne pas à côté");
    assert_eq!(read_bytes("a", &western).unwrap().guesses, []);
}
