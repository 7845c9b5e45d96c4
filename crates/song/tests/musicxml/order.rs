//! Jumps, and how they meet repeats.

use souffleur_song::{Song, Topic};

use super::{CLOSE, OPEN, bar_numbers, ending, lines, note, read, sung};

fn words(text: &str) -> String {
    format!("<direction><direction-type><words>{text}</words></direction-type></direction>")
}

/// One bar for each text, which holds signs parted by commas: `|:`, `:|`, `[1` for an ending, `S` and `O` for segno
/// and coda, `a=b` for a playback instruction, `~a/b` for lyrics, and anything else for words.
fn marked(bars: &[&str]) -> Song {
    let bar = |signs: &&str| {
        let (mut head, mut body, mut passes) = (String::new(), note('C', 4, ""), None);
        for sign in signs.split(',').filter(|sign| !sign.is_empty()) {
            match (sign, sign.split_once('=')) {
                ("|:", _) => head += OPEN,
                (":|", _) => head += CLOSE,
                ("S", _) => head += "<direction><direction-type><segno/></direction-type></direction>",
                ("O", _) => head += "<direction><direction-type><coda/></direction-type></direction>",
                (_, Some((name, value))) => head += &format!("<sound {name}='{value}'/>"),
                _ if sign.starts_with('[') => passes = Some(&sign[1..]),
                _ if sign.starts_with('~') => body = sung(&sign[1..]),
                _ => head += &words(sign),
            }
        }
        passes.map_or(head.clone() + &body, |passes| ending(passes, &(head + &body)))
    };
    let bars: Vec<_> = bars.iter().map(bar).collect();
    read(&bars.iter().map(String::as_str).collect::<Vec<_>>())
}

fn order(bars: &[&str]) -> String {
    bar_numbers(&marked(bars)).iter().map(u32::to_string).collect()
}

#[test]
fn jumps_are_taken_from_instructions_signs_or_words() {
    for (bars, expected) in [
        (&["", "fine=yes", "dacapo=yes"][..], "12312"),
        (&["", "Fine", "D.C. al Fine"], "12312"),
        (&["", "", "Menuetto da capo"], "123123"),
        (&["", "segno=a", "tocoda=b", "dalsegno=a", "coda=b"], "1234235"),
        (&["", "segno=a", "tocoda=1", "dalsegno=x", "coda=b"], "1234235"),
        (&["", "S", "To Coda", "D. S. al Coda", "Coda"], "1234235"),
        (&["", "S", "O", "D.S. al Coda", "O"], "1234235"),
        (&["", "𝄋", "Fine", "Dal segno"], "123423"),
        (&["segno=a", "segno=b", "fine=yes", "dalsegno=a"], "1234123"),
        (&["S", "Fine", "D.S. al Fine", "D.S. al Fine"], "12312412"),
        (&["", "fine and dandy", "In the first print the da capo is written out in full"], "123"),
    ] {
        assert_eq!(order(bars), expected, "{bars:?}");
    }
}

#[test]
fn after_a_jump_only_repeats_without_words_are_taken_unless_the_score_says() {
    assert_eq!(order(&["", ":|,Fine", "D.C."]), "121231212");
    assert_eq!(order(&["", ":|,Fine", "D.C. senza ripetizione"]), "1212312");
    assert_eq!(order(&["~la", "[1,:|", "[2,Fine", "D.C."]), "1213413");
    assert_eq!(order(&["~la", ":|,Fine", "D.C. con rep."]), "121231212");
}

#[test]
fn a_jump_that_says_what_the_repeat_says_is_played_once() {
    assert_eq!(order(&["", "|:,S", ":|,dalsegno=a", ""]), "123234");
    assert_eq!(order(&["", "|:", "[1,:|", "[2,D.C.", "[2"]), "123245");
}

#[test]
fn endings_without_repeat_signs_lead_back_to_the_segno() {
    assert_eq!(order(&["", "S", "[1 2", "[3"]), "1232324");
}

#[test]
fn a_coda_sign_behind_is_a_refrain() {
    assert_eq!(order(&["", "O", "Fine", "To Coda", "To Coda"]), "123423523");
}

#[test]
fn what_is_guessed_is_said() {
    let said = |bars| marked(bars).guesses.into_iter().filter(|guess| guess.topic == Topic::Order).map(|g| g.text);
    assert!(said(&["", "D.C."]).eq(["Bar 2: the words there are taken as a jump back to bar 1."]));
    assert!(said(&["", "dalsegno=a"]).eq(["Bar 2: there is no segno for the D.S., so it is not taken."]));
    assert_eq!(said(&["", "dacapo=yes"]).count(), 0);
}

#[test]
fn verses_are_shared_between_a_repeat_and_a_jump() {
    let song = marked(&["|:,S,~1.a/2.b/3.c", ":|,To Coda", "D.S. al Coda", "O"]);
    assert_eq!((lines(&song).concat(), bar_numbers(&song)), ("abc".into(), vec![1, 2, 1, 2, 3, 1, 2, 4]));
    let names: Vec<_> = song.sections.iter().map(|section| section.name.as_str()).collect();
    assert_eq!(names, ["Verse 1", "Verse 2", "Verse 3", "Coda"]);
}

#[test]
fn a_jump_is_taken_until_the_verses_are_sung() {
    assert_eq!(order(&["", "S,~a/b/c", "D.S.", ""]), "12323234");
    assert_eq!(order(&["~refrain,Fine", "~a/b,D.C. al Fine"]), "12121");
}

#[test]
fn an_upbeat_to_the_next_verse_may_stand_in_either_row() {
    for last_bar in ["~end./fin./out. _/We/_ _/_/_,:|", "~end./fin./out. We/So/_ _/_/_,:|"] {
        assert!(lines(&marked(&["~go/run/fly", last_bar])).join(" ").starts_with("go end. We run fin."), "{last_bar}");
    }
    assert_eq!(order(&["~1.We/2.So", "|:,~a/b", "~c/d", "~e/f,:|"]), "1234234");
}

#[test]
fn a_repeat_inside_a_verse_keeps_that_verse() {
    let song = marked(&["~1.a/2.b/3.c", "|:,~x/y/z,:|"]);
    assert_eq!(lines(&song), ["a x x", "b y y", "c z z"]);
}

#[test]
fn grace_notes_sound_ahead_of_their_note_and_take_no_time() {
    let grace = |step| format!("<note><grace/><pitch><step>{step}</step><octave>4</octave></pitch></note>");
    let song = read(&[&(grace('B') + &note('C', 4, "")), &(grace('F') + &grace('E') + &note('D', 4, ""))]);
    let notes: Vec<_> = song.notes.iter().map(|note| (note.key, note.start.0)).collect();
    assert_eq!((notes, song.length.0), (vec![(60, 0.0), (71, 0.0), (65, 3.75), (64, 3.875), (62, 4.0)], 8.0));
}
