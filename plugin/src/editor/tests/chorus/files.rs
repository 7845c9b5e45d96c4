use super::*;

#[test]
fn missing_unreadable_and_foreign_takes_are_named_and_the_rest_go_on() {
    let folder = folder();
    fs::write(folder.path().join("Junk.wav"), b"RIFF, and no more").unwrap();
    let mut other = Song::clone(&testing::song());
    other.notes.iter_mut().enumerate().for_each(|(index, note)| note.key = 55 + (index * 7 % 13) as u8);
    let plan = Plan { rate_hz: RATE_HZ, ..Plan::straight(&other) };
    fs::write(folder.path().join("Other.wav"), perform(&other, &plan).to_wav()).unwrap();
    project(folder.path(), &["Gone", "Ada", "Junk", "Other"], true);
    let mut choir = Choir::prepared(folder.path());
    choir.clicks(&["Add all", "3 takes left out"]);
    assert_eq!(choir.line_ups(), [[1]]);
    for name in ["Gone.wav", "Junk.wav", "Other.wav"] {
        choir.wait_for(name);
    }
    choir.clicks(&["Replace", "Ben.wav"]);
    choir.wait_for("2 takes left out");
    choir.wait_for("offset +1.300 s");
}

#[test]
fn a_choir_of_sixty_is_placed_in_one_click_with_a_spot_for_each() {
    let folder = folder();
    let names: Vec<_> = (0..60).map(|number| format!("take {number}")).collect();
    project(folder.path(), &names.iter().map(String::as_str).collect::<Vec<_>>(), true);
    let mut choir = Choir::new(folder.path());
    // Arranging does not wait for the preparation.
    choir.shared.clone().jobs.run(|_| choir.clicks(&["Chorus", "Open a chorus", "Grace.chorus", "Add all"]));
    let singers = choir.saved().phrases()[0].singers.clone();
    let spots: std::collections::HashSet<_> = singers.iter().map(|at| [at.pan, at.depth].map(f32::to_bits)).collect();
    assert_eq!(spots.len(), 60);
}

#[test]
fn preparation_is_cancelled_and_taken_up_again() {
    let folder = folder();
    project(folder.path(), &["Ada"], false);
    let mut choir = Choir::new(folder.path());
    let shared = choir.shared.clone();
    // It waits for its turn, so it cannot be done before the click.
    shared.jobs.run(|job| {
        choir.clicks(&["Chorus", "Open a chorus", "Grace.chorus"]);
        choir.wait_for("Not prepared yet");
        job.report("Something else", 0.5);
        choir.click("Cancel");
    });
    choir.wait_for("The takes are not prepared");
    choir.click("Prepare");
    choir.wait_for("Key ±0");
}

#[test]
fn the_state_names_the_project_which_is_not_read_until_the_view_is_shown() {
    let folder = folder();
    project(folder.path(), &[], true);
    let mut choir = Choir::opened(folder.path());
    choir.clicks(&["Arrange", "That", "Split here"]);
    assert!(choir.shared.song_edited.load(Relaxed));
    let state = crate::state::save(&choir.shared);
    drop(choir);

    let (file, moved) = (folder.path().join("Grace.chorus"), folder.path().join("moved"));
    let mut choir = Choir::new(folder.path());
    crate::state::load(&choir.shared, &state);
    assert!(choir.find("Chorus").is_some() && choir.screen.pages.chorus.text().is_none());
    fs::rename(&file, &moved).unwrap();
    choir.click("Chorus");
    choir.wait_for("Grace.chorus");
    assert_eq!(crate::state::save(&choir.shared), state);
    fs::rename(&moved, &file).unwrap();
    choir.clicks(&["Try again", "Arrange"]);
    choir.wait_for("PHRASE 2");
}

#[test]
fn no_edit_is_lost_to_another_writer_or_to_a_folder_that_has_gone() {
    let (folder, elsewhere) = (folder(), tempfile::tempdir().unwrap());
    project(folder.path(), &[], true);
    let mut choir = Choir::opened(folder.path());
    let mut theirs = choir.saved();
    theirs.backing_db = -9.0;
    theirs.save(&folder.path().join("Grace.chorus")).unwrap();
    choir.clicks(&["Arrange", "That", "Split here"]);
    choir.wait_for("changed elsewhere too");
    assert_eq!(Project::open(&folder.path().join("Grace (other edits).chorus")).unwrap(), theirs);

    fs::remove_dir_all(folder.path()).unwrap();
    choir.clicks(&["Dismiss", "Was", "Split here"]);
    choir.wait_for("not saved");
    choir.folder = elsewhere.path().into();
    choir.screen.browser.folder = Some(elsewhere.path().into());
    choir.clicks(&["Save elsewhere", "Save here"]);
    assert_eq!(choir.saved().phrases().len(), 3);
    assert_eq!(choir.shared.document.lock().chorus, Some(elsewhere.path().join("Grace.chorus")));
}

#[test]
fn a_japanese_line_is_split_within_and_a_long_word_stays_in_the_smallest_window() {
    let folder = folder();
    fs::write(folder.path().join("words.txt"), format!("君の名は、僕の心に残る\n{}", "la".repeat(40))).unwrap();
    project(folder.path(), &[], true);
    let mut choir = Choir::opened(folder.path());
    choir.size = MIN_SIZE;
    choir.clicks(&["Arrange", "僕の", "Split here"]);
    assert_eq!(choir.saved().phrases()[1].first_word, 2);
    let word = choir.find(&"la".repeat(40)).unwrap();
    assert!(word.pos.x + word.galley.size().x < choir.find("LEFT").unwrap().pos.x);
}
