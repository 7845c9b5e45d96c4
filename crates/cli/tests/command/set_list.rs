use serde_json::{Value, json};

use super::Desk;

#[test]
fn a_list_is_made_from_files_and_shown_without_them() {
    let desk = Desk::new();
    desk.write("row.txt", b"Row, row, row your boat\ngently down the stream");
    let made = desk.run("set-list song.xml row.txt take.wav -o friday.setlist --key 2=-3");
    assert_eq!((made.code, made.err.as_str()), (Some(0), ""));
    ["song.xml", "row.txt", "take.wav"].iter().for_each(|name| desk.write(name, b""));
    let shown = desk.run("set-list friday.setlist");
    assert_eq!(shown.out, made.out);
    let rows: Vec<_> = shown.out.lines().collect();
    assert_eq!([rows[0], rows[3]], ["friday", "   2        1  -3    row (lyrics)"]);
    assert!(rows[4].ends_with("take (1 take)"), "{}", rows[4]);
}

#[test]
fn a_song_that_a_list_lacks_is_marked_and_one_that_the_command_lacks_is_an_error() {
    let desk = Desk::new();
    desk.write(
        "hand.json",
        br#"{"souffleur_set_list": 1, "songs": ["gone\u001b.mid", {"file": "song.xml", "key": 2}]}"#,
    );
    let run = desk.run("set-list hand.json --json");
    let songs = serde_json::from_str::<Value>(&run.out).unwrap()["songs"].take();
    assert!(run.code == Some(0) && run.err.contains("song 1: ") && !run.err.contains('\u{1b}'), "{}", run.err);
    assert_eq!([&songs[1]["title"], &songs[1]["key"]], [&json!("Amazing Grace"), &json!(2)]);
    assert!(songs[0]["problem"].is_string() && songs[1]["problem"].is_null());
    for (arguments, code) in
        [("gone.mid", 3), ("song.xml --key 2=1", 2), ("song.xml --key 1=7", 2), ("hand.json -o hand.json", 4)]
    {
        assert_eq!(desk.run(&format!("set-list {arguments}")).code, Some(code), "{arguments}");
    }
}

#[test]
fn the_output_does_not_replace_a_song_that_a_list_names() {
    let desk = Desk(tempfile::tempdir().unwrap());
    desk.write("row.txt", b"Row, row, row your boat");
    desk.write("hand.json", br#"{"souffleur_set_list": 1, "songs": ["row.txt"]}"#);
    let run = desk.run("set-list hand.json -o row.txt");
    assert!(run.code == Some(4) && run.err.contains("one of the input files"), "{}", run.err);
    assert_eq!(desk.read("row.txt"), b"Row, row, row your boat");
}
