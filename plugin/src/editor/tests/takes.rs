use std::sync::LazyLock;

use souffleur_demo::Plan;
use souffleur_song::Edition;

use super::*;

/// The first verse of the demo song, quickly.
static RECORDING: LazyLock<Vec<u8>> = LazyLock::new(|| {
    let song = souffleur_demo::song();
    let mut plan = Plan { tempo_factor: 1.2, rate_hz: 16_000, ..Plan::straight(&song) };
    plan.stretches[0].to = song.sections[2].start;
    souffleur_demo::perform(&song, &plan).to_wav()
});

fn first_verse() -> &'static str {
    souffleur_demo::LYRICS.split("\n\n").next().unwrap()
}

impl Rig {
    fn take_names(&self) -> Vec<String> {
        let edition = self.shared.document.lock().edition.clone();
        edition.iter().flat_map(|edition| &edition.setup.takes).map(|take| take.name.clone()).collect()
    }

    fn learn_from_file(&mut self, clicks: &[&str]) -> String {
        let (folder, count) = (tempfile::tempdir().unwrap(), self.take_names().len());
        fs::write(folder.path().join(clicks[clicks.len() - 1]), &*RECORDING).unwrap();
        self.screen.browser.folder = Some(folder.path().into());
        self.clicks(clicks);
        self.wait_until("the take is learnt", |rig| rig.take_names().len() > count);
        self.settle();
        self.take_names().remove(count)
    }

    fn word_time_s(&mut self, word: usize) -> f64 {
        self.settle();
        let piece = self.shared.document.lock().piece.clone().unwrap();
        piece.recording_s(piece.song().lyrics.words[word].start().unwrap()).unwrap()
    }
}

#[test]
fn without_a_song_learning_is_armed_first_and_needs_something_heard() {
    let mut rig = Rig::new(None, 0.0);
    rig.click("Takes");
    assert!(rig.shows("No takes yet") && rig.find("Learn this take").is_none());
    rig.click("Listen");
    assert!(rig.shared.is_armed());
    assert_eq!(rig.colours("Learn this take"), [theme::FAINT]);
    rig.shared.snapshot.lock().tape_s = 192.0;
    assert!(rig.shows("3:12 heard"));
    rig.commands.try_iter().for_each(drop);
    rig.click("Learn this take");
    assert_eq!(rig.commands.len(), 1);
    rig.click("Stop listening");
    assert!(!rig.shared.is_armed());
}

#[test]
fn a_job_shows_its_progress_and_is_cancelled() {
    let mut rig = Rig::new(None, 0.0);
    crate::jobs::start(&rig.shared, "Learning", |_, job| {
        while job.report("Learning Take 2", 0.4) {
            std::thread::sleep(std::time::Duration::from_millis(5));
        }
    });
    while rig.shared.jobs.progress().is_none() {
        std::thread::yield_now();
    }
    assert!(rig.shows("Learning Take 2") && rig.shows("40%"));
    rig.click("Cancel");
    rig.wait_until("the job ends", |rig| !rig.shows("Learning Take 2"));
}

#[test]
fn a_recording_opens_as_a_song_and_is_given_its_lyrics() {
    let mut rig = Rig::new(None, 0.0);
    let name = rig.learn_from_file(&["Open song", "rehearsal.wav"]);
    rig.click("Takes");
    assert!(
        rig.shows(&name) && rig.shows("Model") && rig.shows("no lyrics") && rig.shows("Add the words under Lyrics.")
    );

    let folder = tempfile::tempdir().unwrap();
    fs::write(folder.path().join("words.txt"), first_verse()).unwrap();
    rig.screen.browser.folder = Some(folder.path().into());
    rig.clicks(&["Song", "Add lyrics file", "words.txt"]);
    rig.settle();
    rig.click("Takes");
    assert!(rig.shows("Drag a word") && rig.find("sweet").is_some());
}

#[test]
fn a_take_is_added_its_words_are_moved_and_it_is_removed_only_when_confirmed() {
    let mut rig = Rig::new(None, 0.0);
    rig.shared.set_edition(Edition::from(souffleur_song::read_lyrics(first_verse()).unwrap()), None).unwrap();
    let name = rig.learn_from_file(&["Takes", "Add a recording", "火曜日.wav"]);
    assert!(rig.shows(&name) && rig.shows(" bpm") && rig.shows("1 TAKE"));
    assert!(rig.shows("once this song is over") && !rig.shows("Zoom"));
    // The worker's part, when the band rests.
    let learnt = rig.shared.document.lock().edition.clone().unwrap();
    rig.shared.set_edition(Edition::clone(&learnt), None).unwrap();

    let (word, learnt_s) = (rig.settle().lyrics.words[1].text.clone(), rig.word_time_s(1));
    let at = rig.middle_of(&word);
    rig.drag(at, at - egui::vec2(16.0, 0.0), 1);
    assert!((rig.word_time_s(1) - (learnt_s - 0.2)).abs() < 0.01, "80 points are a second");
    rig.click("Later →");
    assert!((rig.word_time_s(1) - (learnt_s - 0.18)).abs() < 0.01);
    rig.clicks(&["Undo", "Undo"]);
    assert!((rig.word_time_s(1) - learnt_s).abs() < 0.005);

    let first = rig.settle().lyrics.words[0].text.clone();
    let gap = |rig: &mut Rig| rig.middle_of("how").x - rig.middle_of(&first).x;
    let before = gap(&mut rig);
    rig.click("Zoom −");
    assert!(gap(&mut rig) < 0.7 * before);
    let ground = rig.middle_of("how") + egui::vec2(0.0, 90.0);
    let was_x = rig.middle_of("how").x;
    rig.drag(ground, ground - egui::vec2(30.0, 0.0), 1);
    assert!((rig.middle_of("how").x - (was_x - 30.0)).abs() < 1.5);

    rig.clicks(&["Remove", "Keep", "Remove"]);
    assert_eq!(rig.take_names(), [name]);
    rig.click("Remove for good");
    assert!(rig.shows("No takes yet") && rig.take_names().is_empty());
}
