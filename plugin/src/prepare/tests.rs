//! Recordings and set lists, worked as the editor works them.

use std::time::Duration;

use souffleur_demo::{Plan, Stretch};
use souffleur_song::Song;

use super::*;
use crate::shared::SetChange;
use crate::{state, testing};

fn edition(shared: &Shared) -> Arc<Edition> {
    shared.document.lock().edition.clone().unwrap()
}

fn titles(shared: &Shared) -> (Vec<String>, Option<usize>) {
    let set = shared.document.lock().set.clone();
    (set.entries.iter().map(|entry| entry.title().to_owned()).collect(), set.current)
}

fn titled(title: &str) -> Edition {
    Song { title: title.into(), ..Song::clone(&testing::song()) }.into()
}

fn with_set(titles: &[&str]) -> Arc<Shared> {
    let (shared, _) = Shared::new();
    shared.extend_set(titles.iter().map(|title| titled(title).into()).collect());
    shared
}

fn paste(shared: &Shared, text: &str) {
    assert_eq!(revise(shared, Revision::Text { text: text.into(), may_drop_score: false }), Ok(true));
}

fn wait_for_edit(shared: &Shared) {
    assert!((0..6000).any(|_| {
        std::thread::sleep(Duration::from_millis(20));
        shared.song_edited.load(Relaxed)
    }));
}

/// The first two lines of the demo song.
fn recording(folder: &Path) -> PathBuf {
    let (song, path) = (souffleur_demo::song(), folder.join("Rehearsal.wav"));
    let to = song.lyrics.words[song.lyrics.lines[2].words.start].start().unwrap();
    let stretches = vec![Stretch { pause_s: 0.5, from: Quarters(0.0), to }];
    let performance = souffleur_demo::perform(&song, &Plan { stretches, rate_hz: 16_000, ..Plan::straight(&song) });
    std::fs::write(&path, performance.to_wav()).unwrap();
    path
}

#[test]
fn a_recording_takes_pasted_lyrics_and_a_moved_word_and_its_take_can_be_forgotten() {
    let (folder, (shared, _)) = (tempfile::tempdir().unwrap(), Shared::new());
    assert!(open(&shared, &recording(folder.path())));
    assert!(!change(&shared, &edition(&shared), Change::ForgetTake(0)));

    paste(&shared, "Amazing grace, how sweet the sound\nthat saved a wretch like me");
    let start = || shared.document.lock().song.as_ref().unwrap().lyrics.words[3].start().unwrap();
    assert_eq!((edition(&shared).song.title.as_str(), edition(&shared).setup.takes[0].words.len()), ("Rehearsal", 12));
    let to = start() + Quarters(0.5);
    assert!(change(&shared, &edition(&shared), Change::MoveWord { word: 3, to }));
    assert!((start() - to).0.abs() < 0.2);

    assert!(change(&shared, &edition(&shared), Change::ForgetTake(0)));
    assert!(!shared.document.lock().piece.as_ref().unwrap().is_recorded());
}

#[test]
fn a_take_stays_with_its_song_and_a_cancelled_one_leaves_nothing() {
    let (folder, shared) = (tempfile::tempdir().unwrap(), with_set(&["A", "B"]));
    let path = recording(folder.path());
    paste_over_score(&shared);
    // Both wait for their turn until this ends.
    shared.jobs.run(|_| {
        takes::add_recording(&shared, path.clone());
        shared.jobs.cancel();
        takes::add_recording(&shared, path);
        shared.change_set(SetChange::Select(1));
        shared.song_edited.store(false, Relaxed);
    });
    wait_for_edit(&shared);
    shared.jobs.close();
    let set = shared.document.lock().set.clone();
    assert!(set.entries.iter().map(|entry| entry.edition().unwrap().setup.takes.len()).eq([1, 0]));
    assert_eq!((shared.jobs.progress(), shared.notice.lock().clone()), (None, None));
}

fn paste_over_score(shared: &Shared) {
    let text = "Amazing grace, how sweet the sound\nthat saved a wretch like me".into();
    assert_eq!(revise(shared, Revision::Text { text, may_drop_score: true }), Ok(true));
}

#[test]
fn edits_go_back_into_their_entry_and_are_saved_with_it() {
    let shared = with_set(&["A", "B", "C"]);
    assert!(change(&shared, &edition(&shared), Change::Order(Some(vec![1]))));
    shared.change_set(SetChange::Select(1));
    let typed = crate::revise::text_of(&testing::song()).replace("green", "grey  ");
    paste(&shared, &typed);
    for change in [SetChange::Move { from: 1, to: 2 }, SetChange::Key(0, Some(3)), SetChange::Select(1)] {
        shared.change_set(change);
    }
    let (restored, _) = Shared::new();
    state::load(&restored, &state::save(&shared));
    assert_eq!(titles(&restored), (["A", "C", "B"].map(String::from).into(), Some(1)));
    restored.change_set(SetChange::Select(2));
    assert_eq!(restored.document.lock().lyrics_text, Some(typed));
    restored.change_set(SetChange::Remove(2));
    restored.change_set(SetChange::Select(0));
    let key = restored.document.lock().set.entries[0].song.key_semitones;
    assert_eq!((edition(&restored).order(), key), (vec![1], Some(3)));
}

#[test]
fn a_saved_list_opens_again_and_a_marked_song_is_never_overwritten() {
    let (folder, (shared, _)) = (tempfile::tempdir().unwrap(), Shared::new());
    shared.set_edition(titled("A"), None).unwrap();
    add_to_set(&shared, vec![folder.path().join("gone.mid"), save(&titled("C"), folder.path()).unwrap()]);
    wait_for_edit(&shared);
    let path = save_set(&shared.document.lock().set.to_list(), folder.path()).unwrap();

    let other = with_set(&["X"]);
    assert!(open(&other, &path));
    assert_eq!(titles(&other), (["A", "gone", "C"].map(String::from).into(), Some(0)));
    assert!(other.notice.lock().as_ref().unwrap().contains("gone.mid cannot be read"));
    other.change_set(SetChange::Select(1));
    paste(&other, "words in its place");
    let set = other.document.lock().set.clone();
    assert!(set.entries.iter().map(|entry| entry.problem().is_some()).eq([false, false, false, true]));
}

#[test]
fn a_cue_that_is_added_during_slow_work_outlasts_it() {
    use souffleur_song::{Accompanist, Anchor, Cue, CueMessage};
    let shared = with_set(&["A"]);
    let draft = shared.document.lock().draft();
    let cues =
        vec![Cue { at: Anchor::Bar { number: 2, time: 1 }, send: CueMessage::Program { channel: 1, program: 5 } }];
    let parts = vec![Accompanist { part: 0, channel: 2 }];
    shared.change_sends(|setup| (setup.cues, setup.accompaniment) = (cues.clone(), parts.clone()));
    shared.store(&draft, titled("A, revised"), None, Uptake::InPlace).unwrap();
    let Edition { song, setup } = &*edition(&shared);
    assert_eq!((&*song.title, &setup.cues, &setup.accompaniment), ("A, revised", &cues, &parts));
}

#[test]
fn a_full_list_refuses_a_further_song_and_so_can_still_be_saved() {
    let (folder, shared) = (tempfile::tempdir().unwrap(), with_set(&["A"]));
    shared.extend_set(vec![SetEntry::missing("gone.mid", "it is gone"); SetList::MOST_SONGS - 1]);
    assert!(!open(&shared, &save(&titled("B"), folder.path()).unwrap()));
    assert!(shared.notice.lock().as_ref().unwrap().contains("the set list is full"));
    assert!(state::save(&shared).contains_key("set_list"));
}

#[test]
fn songs_that_are_added_after_unreadable_state_are_saved() {
    let (shared, (restored, _)) = (with_set(&["A"]), Shared::new());
    state::load(&shared, &[("souffleur".into(), r#"{"version":2}"#.into())].into());
    shared.extend_set(vec![titled("B").into()]);
    state::load(&restored, &state::save(&shared));
    assert_eq!(titles(&restored).0, ["A", "B"]);
}
