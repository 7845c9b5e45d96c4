use souffleur_song::{Chord, Edition, Encoding, Source};

use super::*;

const SCORE: &[u8] = include_bytes!("../../../../assets/demo/amazing-grace.musicxml");

impl Rig {
    fn with_file(bytes: &[u8]) -> Self {
        let mut rig = Rig::new(None, 0.0);
        rig.shared.set_edition(Edition::open(Source::new("gone", bytes)).unwrap(), None).unwrap();
        rig.settle();
        rig
    }

    /// Clicks the `button` in the first row of that `name`.
    fn click_in_row(&mut self, name: &str, button: &str) {
        let row_y = self.find(name).unwrap().pos.y;
        let buttons = self.frame(Vec::new()).into_iter().filter(|shape| shape.galley.text() == button);
        let nearest = buttons.min_by_key(|shape| (shape.pos.y - row_y).abs() as u32).unwrap();
        self.time_s += 1.0;
        self.click_at(nearest.pos + nearest.galley.size() / 2.0);
    }

    fn sections(&mut self) -> Vec<String> {
        self.settle().sections.iter().map(|section| section.name.clone()).collect()
    }

    fn reopened(&self) -> Self {
        let mut rig = Rig::new(None, 0.0);
        crate::state::load(&rig.shared, &crate::state::save(&self.shared));
        rig.settle();
        rig
    }
}

#[test]
fn sections_are_moved_repeated_dropped_and_brought_back_across_a_saved_project() {
    let mut rig = Rig::with_file(SCORE);
    let own = rig.settle();
    rig.click("Song");
    for (name, button) in [("Verse 2", "↑"), ("Verse 1", "Repeat"), ("Intro", "Drop"), ("Verse 2", "↓")] {
        rig.click_in_row(name, button);
    }
    assert_eq!(rig.sections(), ["Verse 1", "Verse 2", "Verse 1", "Ending"]);
    assert!(rig.shared.song_edited.load(Relaxed));

    let mut rig = rig.reopened();
    rig.click("Song");
    rig.click("Bring back");
    assert_eq!(rig.sections(), ["Intro", "Verse 1", "Verse 2", "Verse 1", "Ending"]);
    rig.click("Reset order");
    assert_eq!(rig.settle(), own);
}

#[test]
fn a_part_is_left_out_but_never_the_last() {
    let mut rig = Rig::with_file(SCORE);
    let parts = rig.settle().parts.clone();
    rig.click("Song");
    parts.iter().rev().for_each(|part| rig.click(&part.name));
    let song = rig.reopened().settle();
    assert!(song.parts.iter().enumerate().all(|(index, part)| part.ignored == (index > 0)));
}

#[test]
fn the_encoding_is_switched_without_the_file() {
    let mut rig = Rig::with_file("we meet at the café tonight".as_bytes()).reopened();
    rig.click("Song");
    rig.click(Encoding::Windows1252.name());
    rig.settle();
    assert_eq!(rig.reopened().settle().lyrics.words[4].text, "cafÃ©");
    rig.click("Auto");
    assert_eq!(rig.settle().lyrics.words[4].text, "café");
}

#[test]
fn a_line_that_was_left_out_is_made_words_with_one_click() {
    let mut rig = Rig::with_file(b"Row me home\nover the foam\n\nMusic: Ann Other");
    assert_eq!(rig.settle().lyrics.lines.len(), 2);
    for label in ["Song", "Sing it"] {
        rig.click(label);
    }
    assert_eq!(rig.settle().lyrics.lines.len(), 3);
    assert_eq!(rig.reopened().settle().lyrics.lines.len(), 3);
}

#[test]
fn a_song_that_an_earlier_release_misread_stays_until_it_is_read_again() {
    let mut rig = Rig::with_file(include_bytes!("../../../../crates/song/tests/edition/sample-1-misread.souffleur"));
    let has_label = |song: &souffleur_song::Song| song.lyrics.words.iter().any(|word| word.text == "(Women)");
    assert!(has_label(&rig.reopened().settle()));
    for label in ["Song", "Read it again"] {
        rig.click(label);
    }
    assert!(!has_label(&rig.settle()));
}

#[test]
fn lyrics_are_added_their_guesses_pointed_out_and_the_song_saved_beside_older_files() {
    let folder = tempfile::tempdir().unwrap();
    fs::write(folder.path().join("other.txt"), "Nothing like the hymn at all\nJust a pair of other lines").unwrap();
    fs::write(folder.path().join("Amazing Grace.souffleur"), "kept").unwrap();
    let mut rig = Rig::with_file(SCORE);
    let own = rig.settle();
    rig.screen.browser.folder = Some(folder.path().into());
    for label in ["Song", "Add lyrics file", "other.txt"] {
        rig.click(label);
    }
    let song = rig.settle();
    assert!(song.lyrics.words.iter().any(|word| word.text == "hymn") && song.notes.len() >= own.notes.len());
    assert!(!song.guesses.is_empty() && song.guesses.iter().all(|guess| rig.shows(&guess.text)));
    for label in ["Save song file", "Save here"] {
        rig.click(label);
    }
    assert!(rig.shows("Saved as Amazing Grace 2.souffleur"));
    assert_eq!(fs::read(folder.path().join("Amazing Grace.souffleur")).unwrap(), b"kept");
    assert_eq!(fs::read_dir(folder.path()).unwrap().count(), 3);

    let mut rig = Rig::with_file(&fs::read(folder.path().join("Amazing Grace 2.souffleur")).unwrap());
    assert_eq!(rig.settle(), song);
    rig.click(&format!("{} guesses to check", song.guesses.len()));
    assert!(rig.shows("WHAT WAS GUESSED") && !rig.reopened().shows("to check"));
    rig.click("Remove lyrics");
    assert_eq!(rig.settle(), own);
}

#[test]
fn chords_stand_above_their_place_in_the_word_and_clear_of_each_other() {
    let mut song = Song::clone(&words_alone());
    let chord = |name: &str, offset| Chord { name: name.into(), offset };
    song.lyrics.words[5].chords = vec![chord("F♯m7", 2), chord("B♭maj7/D", 3)];
    song.lyrics.words[6].chords = vec![chord("Gsus4", 0)];
    let mut rig = Rig::new(Some(Arc::new(song)), 10.5);
    let [word, first, second, next] = ["green", "F♯m7", "B♭maj7/D", "Gsus4"].map(|text| {
        let shape = rig.find(text).unwrap();
        Rect::from_min_size(shape.pos, shape.galley.size())
    });
    assert!(first.bottom() <= word.top() + 1.0 && first.left() > word.left() && first.left() < word.right());
    assert!(first.right() < second.left() && second.right() < next.left());
}

#[test]
fn a_character_that_no_font_has_is_reported() {
    let mut rig = Rig::with_file("we sing привет tonight".as_bytes());
    assert!(!rig.shows("No font"));
    let mut song = Song::clone(&rig.settle());
    song.title = "\u{3FFFD}".into();
    rig.shared.set_song(Some(Arc::new(song)));
    rig.settle();
    assert!(rig.shows("No font on this computer has U+3FFFD"));
}

#[test]
fn the_browser_goes_with_the_panel_that_asked_for_it() {
    let folder = tempfile::tempdir().unwrap();
    let mut rig = Rig::with_file(SCORE);
    rig.screen.browser.folder = Some(folder.path().into());
    rig.clicks(&["Takes", "Song", "Save song file"]);
    assert!(rig.shows("Save here"));
    rig.shared.set_song(None);
    assert!(rig.shows("No takes yet") && !rig.shows("Save here"));
}
