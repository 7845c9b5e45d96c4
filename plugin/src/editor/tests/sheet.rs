use souffleur_song::Language;

use super::*;

impl Rig {
    fn pasted() -> Self {
        let mut rig = Rig::new(None, 0.0);
        rig.screen.errands.clipboard = || Ok("We sing  привет to you\r\nand привет again".into());
        rig.click("Paste lyrics");
        rig.settle();
        rig
    }
}

#[test]
fn one_click_pastes_lyrics_and_typing_changes_them() {
    let mut rig = Rig::pasted();
    assert!(rig.shared.song_edited.load(Relaxed) && rig.find("of 2").is_some() && rig.shows("English"));
    rig.click("Lyrics");
    assert!(rig.shows("We sing  привет to you\nand") && rig.shows("Detected: English"));
    rig.click_at(Pos2::new(500.0, 400.0));
    rig.frame(vec![Event::Text(" tonight".into())]);
    rig.click("Use these lyrics");
    assert_eq!(rig.settle().lyrics.words.last().unwrap().text, "tonight");
    assert!(rig.find("Close").is_none());
}

#[test]
fn bad_lyrics_are_explained_in_place_and_the_song_stays() {
    let mut rig = Rig::pasted();
    let song = rig.settle();
    rig.click("Lyrics");
    for (text, cause) in [("?! …", "punctuation"), ("🎤🎶", "emoji"), ("สวัสดี ครับ", "script"), ("", "no words")]
    {
        rig.click("Clear");
        rig.click_at(Pos2::new(500.0, 300.0));
        rig.frame(vec![Event::Text(text.into())]);
        rig.click("Use these lyrics");
        assert!(rig.shows(cause), "{cause}");
    }
    rig.screen.errands.clipboard = || Err("it holds a picture".into());
    rig.click("Revert");
    rig.click("Paste");
    assert!(rig.shows("it holds a picture") && rig.shows("We sing"));
    assert_eq!(rig.settle(), song);
}

#[test]
fn a_marked_word_is_corrected_with_the_mouse_alone_and_all_is_saved() {
    let mut rig = Rig::pasted();
    for label in ["2 words cannot be pronounced", "Show next", "pay", "red", "zoo", "Erase", "see", "Correct all 2"] {
        rig.click(label);
    }
    assert_eq!(rig.settle().lyrics.words[6].pronunciation.as_deref(), Some("/p r i/"));
    assert!(rig.shows("Every word can be pronounced"));
    rig.click("German");
    let song = rig.settle();
    assert_eq!(song.lyrics.language, Some(Language::German));

    let (restored, _) = Shared::new();
    crate::state::load(&restored, &crate::state::save(&rig.shared));
    let document = restored.document.lock();
    assert_eq!(document.song, Some(song));
    assert!(document.lyrics_text.as_ref().unwrap().starts_with("We sing  "));
}

#[test]
fn a_score_is_replaced_only_after_a_warning() {
    let mut rig = Rig::new(Some(testing::song()), 0.0);
    rig.screen.errands.clipboard = || Ok("quite another song".into());
    for label in ["Lyrics", "Paste", "Use these lyrics"] {
        rig.click(label);
    }
    assert!(rig.shows("do not fit") && rig.settle() == testing::song());
    rig.click("Replace the score");
    assert!(rig.settle().notes.is_empty());
}

#[test]
fn a_language_chosen_by_its_button_outlasts_a_correction_and_is_saved() {
    let mut rig = Rig::pasted();
    for label in ["2 words cannot be pronounced", "Italian"] {
        rig.click(label);
    }
    rig.settle();
    for label in ["Show next", "pay", "Correct all 2"] {
        rig.click(label);
    }
    let song = rig.settle();
    assert_eq!(song.lyrics.words.iter().filter_map(|word| word.correction()).collect::<Vec<_>>(), ["/p/"; 2]);
    let (restored, _) = Shared::new();
    crate::state::load(&restored, &crate::state::save(&rig.shared));
    let chosen = restored.document.lock().song.as_ref().unwrap().lyrics.chosen_language();
    assert_eq!(chosen.map(|language| language.name()), Some("Italian"));
}
