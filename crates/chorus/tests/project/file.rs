use std::fs;
use std::path::PathBuf;

use souffleur_chorus::{Placement, Project};
use tempfile::TempDir;

const SAMPLE: &str = include_str!("sample-1.chorus");

fn saved(text: &str) -> (TempDir, PathBuf) {
    let folder = tempfile::tempdir().unwrap();
    let path = folder.path().canonicalize().unwrap().join("song/song.chorus");
    fs::create_dir(path.parent().unwrap()).unwrap();
    fs::write(&path, text).unwrap();
    (folder, path)
}

#[test]
fn the_sample_of_version_1_opens_whole_and_is_saved_as_it_was() {
    let (_folder, path) = saved(SAMPLE);
    let (project, home) = (Project::open(&path).unwrap(), path.parent().unwrap());
    assert_eq!(project.takes(), [home.join("takes/anna.wav"), home.with_file_name("さくら.flac")]);
    assert_eq!((&project.backing, project.backing_db), (&home.join("backing.wav"), -3.0));
    assert_eq!(project.lyrics().lyrics.words[9].pronunciation.as_deref(), Some("retch"));
    assert_eq!(project.words_of_phrase(1), 6..12);
    assert_eq!(project.phrases()[1].singers, [Placement { take: 1, depth: 0.25, pan: 1.0 }]);
    project.save(&path).unwrap();
    assert_eq!(fs::read_to_string(&path).unwrap(), SAMPLE.replace("\r\n", "\n"));
    assert_eq!(fs::read_dir(home).unwrap().count(), 1);
}

#[test]
fn saved_elsewhere_it_still_finds_its_sources_and_in_a_moved_folder_they_move_with_it() {
    let (_folder, path) = saved(SAMPLE);
    let (project, home) = (Project::open(&path).unwrap(), path.parent().unwrap());
    let elsewhere = home.with_file_name("copy.chorus");
    project.save(&elsewhere).unwrap();
    assert_eq!(Project::open(&elsewhere).unwrap(), project);
    let moved = home.with_file_name("moved");
    fs::rename(home, &moved).unwrap();
    assert_eq!(Project::open(&moved.join("song.chorus")).unwrap().backing, moved.join("backing.wav"));
}

#[test]
fn a_project_without_sources_or_words_keeps_its_phrases() {
    let (_folder, path) = saved("");
    let mut project = Project::default();
    [9.5, 4.0, 4.01, -1.0, f64::NAN].into_iter().for_each(|time_s| project.split_at(time_s));
    assert_eq!(Vec::from_iter(project.phrases().iter().map(|it| it.start_s)), [None, Some(4.0), Some(9.5)]);
    project.save(&path).unwrap();
    assert_eq!(Project::open(&path).unwrap(), project);
}

#[test]
fn damage_is_refused_with_its_file_place_and_cause() {
    for (from, to, said) in [
        ("chorus\": 1", "chorus\": 2", "of version 2, and this release reads up to version 1"),
        ("souffleur_chorus", "souffleur_song", "is not a Souffleur chorus project"),
        ("-3.0,", "-3.0", "is damaged (line 6 column 3): expected `,`"),
        ("\"depth\": 0.25", "\"dept\": 0.25", "unknown field `dept`"),
        ("\"word\": 7", "\"word\": 13", "(phrase 2): it begins at word 13, and the lyrics have 12 words"),
        ("\"word\": 7", "\"word\": 1", "(phrase 2): it does not begin after"),
        ("\"pan\": 1.0", "\"pan\": 30", "(phrase 2): the pan of \"../さくら.flac\" is 30"),
        ("\"take\": \"takes/anna", "\"take\": \"anna", "(phrase 1): \"anna.wav\" is not one of the takes"),
        ("\"10\"", "\"0\"", "(pronunciations): the lyrics have no word 0"),
    ] {
        let (_folder, path) = saved(&SAMPLE.replace(from, to));
        let message = Project::open(&path).unwrap_err().to_string();
        assert!(message.contains("song.chorus") && message.contains(said), "{message}");
    }
}

#[test]
fn it_is_never_saved_over_a_source_or_a_recording() {
    let (_folder, path) = saved(SAMPLE);
    let project = Project::open(&path).unwrap();
    for (name, content) in [("singers.csv", "name,age"), ("other.wav", "RIFF....WAVEfmt ")] {
        let path = path.with_file_name(name);
        fs::write(&path, content).unwrap();
        assert!(project.save(&path).is_err());
        assert_eq!(fs::read_to_string(path).unwrap(), content);
    }
}

#[test]
fn what_was_edited_by_hand_and_opens_also_opens_once_it_is_saved() {
    let (_folder, path) = saved(
        r#"{"souffleur_chorus": 1, "takes": ["takes/a.wav", "./takes/a.wav"], "lyrics": ["la la", ""],
            "sections": {"1": "Verse", "2": "Outro"}, "phrases": [{"singers": [{"take": "./takes/a.wav"}]}]}"#,
    );
    let project = Project::open(&path).unwrap();
    project.save(&path).unwrap();
    let again = Project::open(&path).unwrap();
    assert_eq!((again.takes(), again.phrases()), (project.takes(), project.phrases()));
    assert_eq!(again.lyrics().sections[0].name, "Verse");
}
