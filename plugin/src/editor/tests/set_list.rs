use std::path::Path;

use super::*;
use crate::rig::Action;

const LONG_TITLE: &str =
    "さくら さくら 野山も里も 見わたす限り <b>and</b> a title that goes on and on and on and on and on and on";

impl Rig {
    fn in_folder(folder: &Path) -> Self {
        let mut rig = Rig::new(None, 0.0);
        rig.screen.browser.folder = Some(folder.into());
        rig.click("Set list");
        rig
    }

    fn with_folder_added(folder: &Path) -> Self {
        let mut rig = Rig::in_folder(folder);
        rig.clicks(&["Add songs", "Add whole folder"]);
        rig.wait_for_songs(fs::read_dir(folder).unwrap().count());
        rig
    }

    fn wait_for_songs(&mut self, count: usize) {
        self.wait_until("the songs are listed", |rig| rig.titles().len() == count);
        self.settle();
    }

    fn titles(&self) -> Vec<String> {
        self.shared.document.lock().set.entries.iter().map(|entry| entry.title().to_owned()).collect()
    }

    /// Where the list has `text`, in sight or nearly.
    fn in_list(&mut self, text: &str) -> Option<Pos2> {
        self.find("");
        let shape = self.frame(Vec::new()).into_iter().find(|shape| shape.galley.text() == text && shape.pos.x < 100.0);
        shape.map(|shape| shape.pos + Vec2::splat(4.0))
    }

    fn lists(&mut self, title: &str) -> bool {
        self.in_list(title).is_some()
    }

    fn select(&mut self, title: &str) {
        let row = self.in_list(title).unwrap();
        self.time_s += 1.0;
        self.click_at(row);
    }
}

/// Each in a file that is named by its place.
fn folder_of<T: AsRef<str>>(titles: &[T]) -> tempfile::TempDir {
    let folder = tempfile::tempdir().unwrap();
    for (index, title) in titles.iter().enumerate() {
        let song = Song { title: title.as_ref().into(), ..Song::clone(&testing::song()) };
        let bytes = souffleur_song::Edition::from(song).to_file().unwrap();
        fs::write(folder.path().join(format!("{}.souffleur", index + 1)), bytes).unwrap();
    }
    folder
}

#[test]
fn songs_are_added_in_the_order_of_the_clicks_moved_removed_and_brought_back() {
    let folder = folder_of(&["Ash", "Birch", "Cedar", "Deal"]);
    let mut rig = Rig::in_folder(folder.path());
    rig.clicks(&[
        "Add songs",
        "3.souffleur",
        "4.souffleur",
        "1.souffleur",
        "4.souffleur",
        "2.souffleur",
        "Add 3 songs",
    ]);
    rig.wait_for_songs(3);
    assert_eq!(rig.titles(), ["Cedar", "Ash", "Birch"]);
    assert!(rig.shows("Score") && rig.shows("Words") && rig.shows("NOW") && rig.shows("NEXT"));

    rig.select("Birch");
    assert_eq!(rig.shared.document.lock().set.current, Some(0), "selecting leaves the follower alone");
    rig.click_near("Place", "−");
    assert_eq!(rig.titles(), ["Cedar", "Birch", "Ash"]);
    let (third, first) = (rig.in_list("3").unwrap(), rig.in_list("1").unwrap());
    rig.drag(third, first, 1);
    assert_eq!(rig.titles(), ["Ash", "Cedar", "Birch"]);

    rig.click("Remove");
    rig.click_at(rig.context.pointer_latest_pos().unwrap());
    assert_eq!(rig.titles(), ["Cedar", "Birch"], "a double click removes one song");
    rig.clicks(&["Remove", "Remove"]);
    assert!(rig.titles().is_empty() && rig.shows("Removed “Birch”"));
    rig.clicks(&["Undo", "Undo", "Undo", "Close list", "Undo"]);
    assert_eq!(rig.titles(), ["Ash", "Cedar", "Birch"]);
}

#[test]
fn keys_programs_and_the_name_are_set_saved_and_opened_again() {
    let folder = folder_of(&["Ash", "Birch"]);
    let mut rig = Rig::with_folder_added(folder.path());
    rig.screen.errands.clipboard = || Ok(" Friday\nand more".into());
    rig.select("Birch");
    rig.click_near("Key", "−");
    rig.click_near("Key", "−");
    rig.click_near("Program", "+");
    rig.clicks(&["Paste name", "Save list", "Save here"]);
    assert!(rig.shows("Saved as Friday.setlist") && rig.shows("Key −2"));

    let mut rig = Rig::with_folder_added(folder_of(&["Other"]).path());
    rig.screen.browser.folder = Some(folder.path().into());
    rig.clicks(&["Open list", "Friday.setlist"]);
    rig.wait_for_songs(2);
    let birch = rig.shared.document.lock().set.entries[1].song.clone();
    assert_eq!((birch.key_semitones, birch.program), (Some(-2), Some(2)));
    rig.select("Birch");
    rig.click_near("Key", "Auto");
    assert!(!rig.shows("Key −2"));
    rig.click("Undo");
    assert_eq!(rig.titles(), ["Other"]);
}

#[test]
fn the_open_song_begins_a_list_and_the_switches_reach_the_rig() {
    let mut rig = Rig::new(Some(testing::song()), 0.0);
    rig.clicks(&["Set list", "Add the open song", "Duplicate"]);
    assert_eq!(rig.titles(), ["Counting", "Counting"]);
    let was = rig.shared.document.lock().rig.songs;
    rig.clicks(&["Hear which song begins", "Send program changes", "Obey program changes"]);
    rig.click_near("On any channel", "+");
    let is = rig.shared.document.lock().rig.songs;
    assert_eq!((is.by_ear, is.program_in, is.program_out), (!was.by_ear, !was.program_in, !was.program_out));
    assert_eq!(is.in_channel, Some(1));
}

#[test]
fn a_broken_song_is_marked_with_its_cause_passed_over_and_replaced() {
    let folder = folder_of(&["Ash", "Birch", "Cedar"]);
    fs::write(folder.path().join("2.souffleur"), b"\x89PNG\r\n\x1a\n\0\0\0\0").unwrap();
    let mut rig = Rig::with_folder_added(folder.path());
    let cause = rig.shared.document.lock().set.entries[1].problem().unwrap().to_owned();
    *rig.shared.notice.lock() = None;
    assert!(rig.lists(&cause[cause.find("2.souffleur").unwrap()..]));
    rig.click("Live");
    assert!(rig.shows("Next: Cedar"));
    rig.clicks(&["Set list", "1 missing or broken", "Replace", "3.souffleur"]);
    rig.wait_until("it is replaced", |rig| rig.titles() == ["Ash", "Cedar", "Cedar"]);
    assert!(!rig.shows("missing or broken"));
}

#[test]
fn both_views_name_the_song_and_the_next_and_step_through_the_set() {
    let mut rig = Rig::with_folder_added(folder_of(&["Ash", "Birch", LONG_TITLE]).path());
    rig.size = MIN_SIZE;
    rig.click_near("Birch", "Go");
    rig.settle();
    for view in ["Live", "Stage"] {
        rig.click(view);
        rig.shared.snapshot.lock().listens_for_song = false;
        assert!(rig.shows("2 of 3") && !rig.shows("Listening for a song"));
        rig.shared.snapshot.lock().listens_for_song = true;
        let [listening, next, button] =
            ["Listening for a song", &format!("Next: {LONG_TITLE}"), "Song →"].map(|text| {
                let shape = rig.find(text).unwrap();
                Rect::from_min_size(shape.pos, shape.galley.size())
            });
        assert!(listening.right() < next.left() && next.right() < button.left());
        for (label, action) in [("Song →", Action::NextSong), ("← Song", Action::PreviousSong)] {
            rig.click(label);
            assert!(matches!(rig.commands.try_iter().last(), Some(Command::Act(sent)) if sent == action));
        }
    }
}

#[test]
fn a_hundred_songs_come_in_the_order_of_their_numbers_and_the_list_scrolls_to_where_it_is_needed() {
    let titles: Vec<_> = (1..=100).map(|number| format!("Tune {number}")).collect();
    let mut rig = Rig::with_folder_added(folder_of(&titles).path());
    assert_eq!(rig.titles(), titles);
    rig.size = MIN_SIZE;
    assert!(rig.lists("Tune 1") && !rig.lists("Tune 20"));
    let first = rig.in_list("1").unwrap();
    rig.drag(first, egui::pos2(first.x, MIN_SIZE.y - 1.0), 150);
    assert!(rig.titles()[99] == "Tune 1" && rig.lists("Tune 100"));
    rig.shared.change_set(crate::shared::SetChange::Select(49));
    assert!(rig.lists("Tune 51") && rig.lists("Tune 52") && !rig.lists("Tune 100"));
}
