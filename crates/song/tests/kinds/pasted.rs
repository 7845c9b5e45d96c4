use souffleur_song::{Choices, Coverage, Guess, pronounce, read_bytes_with};

use super::*;

fn titled(song: &Song) -> String {
    format!("{}: {}", song.title, sung(song))
}

#[test]
fn a_footer_is_not_sung() {
    let words = "Row me home\nover the foam";
    let cases = [
        "\n\nAnn Other, Ben de Vries\nCCLI Song # 12\n© 2020 Quay Music\nFor use solely with the terms\nCCLI License # 3",
        "\n\nCCLI Song # 12\nAnn Other | Ben Somebody\n© 2020 Quay Music\nQuay Publishing (admin. by a friend)",
        "\n\nCCLI Song # 12\n\nAnn Other\n\n© Public Domain",
        "\n\nAnn Other\n\nCCLI Song # 12",
        "\nAnn Other, Ben Somebody\nCCLI Song # 12",
        "\nSource: LyricFind\nSongwriters: Ann Other / Ben Somebody\nLow Tide lyrics © Quay Music",
        "\n\nWriter(s): Ann Other\nLyrics powered by a site\n\nSubmit Corrections",
        "\n\nWords and music by Ann Other\nCopyright 1999 Quay Music. Used by permission.",
    ];
    for footer in cases {
        check(sung, &[(&format!("{words}{footer}"), "Row me home|over the foam")]);
    }
}

#[test]
fn a_header_is_not_sung() {
    check(
        titled,
        &[
            (
                "Title: Low Tide\nKey: [D]\nHarbour: North\nNotes: slow, soft\n\nVerse:\n[D]Row me [G]home",
                "Low Tide: Row me home",
            ),
            ("Low tide\nThe quay singers\nTempo: 80\nTime: 3/4\n\nRow me home", "Low tide: Row me home"),
            ("Artist: Ann\nTitle: Low Tide\nMood: calm\nChorus:\nRow me home", "Low Tide: Row me home"),
            ("Low Tide\nAnn Other\n\nVerse 1\nRow me home\nover the foam", "Low Tide: Row me home|over the foam"),
            (
                "Low Tide Chords by Ann Other\nMy first try, enjoy!\n\nG: 3-2-0-0-0-3\nD D U U D\n\n[Intro]\nG D7\n\n[Verse]\nG   D7\nRow me home",
                "Low Tide: Row me home",
            ),
            ("Tuning: E A D G B E\nChords used:\nG D7 Em\n\nG      D7\nRow me home", "untitled: Row me home"),
            (
                "Lanterns glow\nabove the quay\n\n[Chorus]\nG      D7\nRow me home",
                "untitled: Lanterns glow|above the quay|Row me home",
            ),
        ],
    );
}

#[test]
fn a_web_page_is_cut_away() {
    let suggested = "You might also like\nHigh Water\nAnn Other\nThe Quay\nBen\nGulls (Live)\nThe Singers";
    check(
        titled,
        &[
            (
                "1 ContributorLow Tide LyricsRow me home\nover the foamYou might also likeEmbed",
                "Low Tide: Row me home|over the foam",
            ),
            (
                "3 Contributors\nTranslations\nItaliano\nLow Tide Lyrics\nA song of the sea… Read More \n[Verse]\nRow me\n12Embed",
                "Low Tide: Row me",
            ),
            ("[Verse]\nRow me\nSee Ann LiveGet tickets as low as $40You might also likehome", "untitled: Row me|home"),
            (&format!("[Verse]\nRow me\n{suggested}\n[Chorus]\nhome"), "untitled: Row me|home"),
            ("[Verse]\nYou might also like the sea", "untitled: You might also like the sea"),
        ],
    );
    check(shown, &[("[tab][ch]Am[/ch]     [ch]G/B[/ch]\nRow me home[/tab]", "[Am]Row me [G/B]home")]);
    let song = read(seed("site.txt"));
    assert_eq!(
        titled(&song),
        "Low Tide: The tide is low|Café door|Café door|Row me home|Row me home|2 And so are we|Row me home|Row me home"
    );
}

#[test]
fn stray_bytes_and_lookalike_letters_leave_words_that_can_be_sung() {
    check(sung, &[("we\x19re", "we're"), ("home\x07\nnow", "home|now"), ("it\x02s", "it's"), ("la\x01te", "late")]);
    let lyrics = read("R\u{43E}w m\u{435}, h\u{43E}me").lyrics;
    assert!(pronounce(&lyrics).iter().all(|said| said.coverage == Coverage::Pronounced));
    assert_eq!(pronounce(&lyrics)[2].variants, pronounce(&read("Row me, home").lyrics)[2].variants);
}

#[test]
fn rows_of_chords_take_many_forms() {
    check(
        shown,
        &[
            (
                "G      D7  (hold it)\nRow me home\nC - let it ring\nnow",
                "[*hold it][G]Row me [D7]home|[*let it ring][C]now",
            ),
            ("A      E\nRow me home\nE\nover the foam\n   A\nto you", "[A]Row me [E]home|[E]over the foam|to [A]you"),
            ("A\nRow me\nE\nover\nAm\nto you", "[A]Row me|[E]over|[Am]to you"),
            ("1      5/7\nRow me home\n6m7  b7\nover there\n4\nnow", "[1]Row me [5/7]home|[6m7]over [b7]there|[4]now"),
            ("I      IV\nRow me home\nvi   V7\nover there", "[I]Row me [IV]home|[vi]over [V7]there"),
            ("[1]Row me [4]home", "[1]Row me [4]home"),
            ("{t:a}\n|G///|C/// :| x2\nRow\n| [D] . . | [G] / / |\n| % | % |", "[G][C]Row[D][G]"),
        ],
    );
    check(sung, &[("G  D7 riff 2\nRow me\nRiff: Em C\nA  long way", "Row me|A long way")]);
}

#[test]
fn a_word_that_is_padded_for_its_chords_is_one_word() {
    check(
        shown,
        &[
            ("[G]Lan - [C]terns a[D] -- bove", "[G]Lan[C]terns a[D]bove"),
            ("G       C7\nHal  -  le - lu___jah", "[G]Hal[C7]lelujah"),
            ("[G]Row - [C]and the well-known [D]way - Ann", "[G]Row - [C]and the well-known [D]way - Ann"),
            ("home - far away", "home - far away"),
        ],
    );
}

#[test]
fn a_hymnal_numbers_its_verses_and_calls_for_its_refrain() {
    for call in ["[Refrain]", "(Chorus)", "(Repeat refrain)", " Refrain"] {
        let text = format!("1 Up\nwe go\nRefrain:\nRow\n2 Down\nwe go {call}\n3. Out\nwe go {call}");
        check(sung, &[(&text, "Up|we go|Row|Down|we go|Row|Out|we go|Row")]);
    }
    check(
        shown,
        &[
            ("1\nUp\n\n2\nDown", "{Verse 1} Up|{Verse 2} Down"),
            ("1Up\nhigh\n2Down", "{Verse 1} Up|high|{Verse 2} Down"),
            ("Up\n\n2 Down\n\n3 Out", "{Stanza 1} Up|{Verse 2} Down|{Verse 3} Out"),
        ],
    );
}

#[test]
fn short_and_unusual_headings() {
    check(
        shown,
        &[
            (
                "V1\nup\n\nPC\nnow\n\nC\nrow\n\nV2: down\n\nC",
                "{Verse 1} up|{Pre-chorus} now|{Chorus} row|{Verse 2} down|{Chorus} row",
            ),
            ("[V1]\nG  D7\nup\n\n[C]\nC\nrow", "{Verse 1} [G]up[D7]|{Chorus} [C]row"),
            (
                "Chorus:\nrow\nChorus end:\nout\nBig Bridge:\nup\n\nChorus",
                "{Chorus} row|{Chorus end} out|{Big Bridge} up|{Chorus} row",
            ),
            ("Verse 1a\nup\n\nINTRO RIFF\n\nMisc 1\nout", "{Verse 1a} up|{INTRO RIFF} {Misc 1} out"),
            ("VERSE\n<b>up</b>\nCOLUMN_BREAK\nREDEFINE KEY -1\nPAGE_BREAK\nout", "{VERSE} up|out"),
        ],
    );
}

#[test]
fn repeat_signs_and_spaced_counts() {
    check(
        sung,
        &[
            ("up x 2\ndown 3 X\nmy 4 x 4", "up|up|down|down|down|my 4 x 4"),
            ("///up///\ndown", "up|up|up|down"),
            ("// up\ndown //\nout", "up|down|up|down|out"),
            ("sing //up high//, now", "sing up high|up high|now"),
            ("|: up :|\n/: down :/", "up|up|down|down"),
            ("up // down // out", "up // down // out"),
        ],
    );
}

#[test]
fn a_written_order_is_followed() {
    let song = read(seed("tide.onsong"));
    let home = "Row me home";
    assert_eq!(titled(&song), format!("Low Tide: Lanterns glow|{home}|Café door|{home}|{home}"));
    let sections = "\n\nVerse 1:\nup\n\nhigh\n\nTag:\nout\n\nChorus:\nrow";
    check(sung, &[(&format!("Flow: Chorus, Verse 1, Chorus x2, T{sections}"), "row|up|high|row|row|out")]);
    let guesses = read(format!("Order: C V9{sections}")).guesses;
    assert!(["names \"V9\"", "leaves out \"Tag\""].iter().all(|text| guesses.iter().any(|it| it.text.contains(text))));
}

#[test]
fn remarks_are_shown_and_not_sung() {
    check(
        shown,
        &[
            (
                "(Men) Row me [lights] home [CLICK]\n[wait]\nALL: now (spoken)",
                "[*Men]Row me [*lights]home[*CLICK]|[*wait][*ALL]now[*spoken]",
            ),
            ("Ann: Row me\nBen: home\nAnn: now", "[*Ann]Row me|[*Ben]home|[*Ann]now"),
            ("(Women only)\nRow me\n(Ann) home", "[*Women only]Row me|[*Ann]home"),
            ("[G]Row me [C]home [Applause]\n{drums in}\nnow", "[G]Row me [C]home[*Applause]|[*drums in]now"),
            ("[00:01]男：Row\n[00:02](Both) home", "[*男]Row@1|[*Both]home@2"),
        ],
    );
}

#[test]
fn what_only_looks_like_a_note_is_sung() {
    for text in [
        "I give you all (all)\nRow me home (together)\n(Oh) my boat\n(Row) row on",
        "Row me home [row me home]\nto heav[e]n",
        "Join the chorus:\nsing it out",
        "1 for the boat\nand the oar\n2 for the shore",
        "1 2 3 4\nhere we go\n1 2 3\nrow",
        "I forgot the lyrics\nso I hum",
        "Row me home\nWritten by the hand of time",
        "Row me home\nover the foam\n\nAmen, Amen",
        "She said: row\nHe said: no\nShe said: go",
    ] {
        check(sung, &[(text, &text.replace("\n\n", "\n").replace('\n', "|"))]);
    }
}

#[test]
fn every_word_is_sung_or_its_line_is_listed_and_can_be_brought_back() {
    for text in [
        "Low Tide chords\nby ear, so be kind\n\n[Verse]\nG    D7 (hold)\n(Men) Row me home\n\nSource: A Site\n© Ann",
        "2 ContributorsLow Tide Lyrics\nRow me\n[wait]\nPAGE_BREAK\nhome3Embed",
        "[00:01]Lyrics by: Ann\n[00:02]Row me\n[00:03](Men) home",
    ] {
        let song = read(text);
        let listed: Vec<_> = song.guesses.iter().filter_map(Guess::unsung_line).collect();
        for (number, row) in (1..).zip(text.lines()).filter(|(_, row)| !row.is_empty() && *row != "[Verse]") {
            let words = row.strip_prefix("[00:0").map_or(row, |rest| &rest[2..]);
            let words = words.split_whitespace().collect::<Vec<_>>().join(" ");
            assert!(sung(&song).contains(&words) != listed.contains(&number), "{row}");
            let mut choices = Choices::default();
            choices.sung_lines.insert(number);
            assert!(sung(&read_bytes_with("a", text.as_bytes(), &choices).unwrap()).contains(&words), "{row}");
        }
    }
}
