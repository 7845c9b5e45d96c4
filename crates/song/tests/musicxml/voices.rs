//! Words that are shared out among parts and staves.

use souffleur_song::{Choices, read_bytes_with};

use super::*;

const REST: &str = "<note><rest/><duration>4</duration></note>";

fn duet(upper: &[&str], lower: &[&str]) -> String {
    let lower = score(lower).replace("<score-partwise><part-list/><part id='P1'>", "<part id='P2'>");
    score(upper).replace("</score-partwise>", &lower)
}

fn text(file: &str) -> String {
    lines(&read_bytes("a", file.as_bytes()).unwrap()).join("|")
}

#[test]
fn singers_take_turns_unless_one_is_chosen() {
    let (call, together) = (sung("Who rows me home"), sung("We row as one"));
    let file = duet(&[&call, REST, &together], &[REST, &sung("I will take you"), &together]);
    assert_eq!(text(&file).replace('|', " "), "Who rows me home I will take you We row as one");
    assert!(text(&file).starts_with("Who rows me home|I will"));
    let mut choices = Choices::default();
    choices.lyrics_part = Some(0);
    assert_eq!(read_bytes_with("a", file.as_bytes(), &choices).unwrap().lyrics.words.len(), 8);
}

#[test]
fn a_voice_that_enters_early_with_the_same_words_adds_none() {
    let (first, second) = (sung("who rows me home"), sung("to the far shore"));
    assert_eq!(text(&duet(&[REST, &first, &second], &[&first, &second, REST])), "who rows me home to the far shore");
}

#[test]
fn a_numbered_verse_may_stand_on_another_staff() {
    let (upper, lower) = (sung("1.Up we go now"), sung("2.Down/3.Out they/you come/sail too/far"));
    let expected = "Up we go now|Down they come too|Out you sail far";
    assert_eq!(text(&duet(&[&upper], &[&lower])), expected);
    let lower = lower.replace("</duration>", "</duration><staff>2</staff>");
    assert_eq!(text(&score(&[&format!("{upper}<backup><duration>4</duration></backup>{lower}")])), expected);
}
