//! The languages of lyrics, as the command reports and keeps them.

use serde_json::{Value, json};

use super::Desk;

fn inspect(desk: &Desk, arguments: &str) -> Value {
    serde_json::from_str(&desk.run(&format!("inspect {arguments} --json")).out).unwrap()
}

#[test]
fn chinese_is_shown_by_the_character_with_its_pinyin() {
    let desk = Desk(tempfile::tempdir().unwrap());
    desk.write("words.txt", "小河水\n".as_bytes());
    let word = &inspect(&desk, "words.txt")["words"][0];
    assert_eq!((&word["language"], &word["romanised"]), (&json!("zh"), &json!("xiao he shui")));
    assert_eq!(word["phrases"], json!(["小", "河", "水"]));
}

#[test]
fn a_lacking_language_is_named_until_one_is_chosen_and_the_choice_is_saved() {
    let desk = Desk::new();
    desk.write("words.txt", b"Ave Maria, gratia plena\nDominus tecum\n");
    assert_eq!(inspect(&desk, "words.txt")["lacking_language"], "Latin");
    let run = desk.run("follow words.txt take.wav");
    assert!(run.code == Some(0) && run.err.contains("words.txt seems to be in Latin"), "{}", run.err);
    assert_eq!(desk.run("convert words.txt -o kept.souffleur --language pt").code, Some(0));
    let kept = inspect(&desk, "kept.souffleur");
    assert_eq!((&kept["line_languages"], &kept["lacking_language"]), (&json!(["pt", "pt"]), &Value::Null));
}
