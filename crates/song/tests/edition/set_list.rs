use std::fs;
use std::path::{Path, PathBuf};

use serde_json::{Value, json};
use souffleur_song::{ReadErrorKind, SetEntry, SetList};

use super::{LYRICS, SCORE, demo, sections};

const SAMPLE: &[u8] = include_bytes!("sample-1.setlist");

fn read(list: &Value) -> SetList {
    SetList::from_bytes("list", list.to_string().as_bytes()).unwrap()
}

fn written(list: &SetList) -> Value {
    serde_json::from_slice(&list.to_file().unwrap()).unwrap()
}

fn folder(name: &str) -> PathBuf {
    let folder = Path::new(env!("CARGO_TARGET_TMPDIR")).join(name);
    fs::create_dir_all(folder.join("songs")).unwrap();
    folder
}

#[test]
fn the_sample_of_version_1_opens_whole() {
    let list = SetList::from_bytes("sample", SAMPLE).unwrap();
    let rows = list
        .entries
        .iter()
        .enumerate()
        .map(|(at, song)| (song.key_semitones, song.program_at(at), song.problem().is_some()));
    assert!(rows.eq([(Some(-2), Some(0), false), (Some(3), Some(1), true), (None, Some(40), false)]));
    let first = list.entries[0].edition.as_ref().unwrap();
    assert_eq!((list.title.as_str(), first.setup.cues.len(), first.setup.order.is_some()), ("Friday", 4, true));
    assert_eq!(SetList::from_bytes("again", &list.to_file().unwrap()).unwrap(), list);
}

#[test]
fn a_broken_song_is_marked_and_kept_and_the_rest_load() {
    let good = written(&SetList::new("", vec![demo().into()]))["songs"][0].take();
    let spoilt = |pointer: &str, value: Value| {
        let mut song = good.clone();
        *song.pointer_mut(pointer).unwrap() = value;
        song
    };
    let broken = [
        (spoilt("/song/notes/0/part", json!(99)), "note"),
        (spoilt("/song/notes", json!("none")), "invalid type"),
        (spoilt("/setup/order", json!([70])), "names no section"),
        (json!({"file": "gone.mid", "key": 9}), "-6 to 6"),
        (json!({"file": "gone.mid", "program": 128}), "0 to 127"),
        (json!({"file": "gone.mid", "note": "capo 2"}), "gone.mid"),
        (json!({"flie": "typo.mid"}), "neither"),
        (json!(7), "a song or the name of a file"),
    ];
    for (song, cause) in broken {
        let file = json!({"souffleur_set_list": 1, "title": "\"", "songs": [good, song, good]});
        let list = read(&file);
        assert!(
            list.entries[1].problem().is_some_and(|problem| problem.contains(cause)),
            "{:?}",
            list.entries[1].problem()
        );
        assert_eq!([&list.entries[0], &list.entries[2]], [&SetEntry::from(demo()); 2]);
        assert_eq!(written(&list), file);
    }
}

#[test]
fn a_list_by_hand_names_files_beside_it_and_is_saved_with_them_inside() {
    let folder = folder("set-list-by-hand");
    fs::write(folder.join("songs/grace.xml"), SCORE).unwrap();
    fs::write(folder.join("words.txt"), LYRICS).unwrap();
    let arranged = json!({"file": "songs/grace.xml", "lyrics": "words.txt", "key": -1, "order": ["verse 2", 2]});
    let songs = json!(["words.txt", arranged, "gone.mid", "songs", {"file": "songs/grace.xml", "order": ["Bridge"]}]);
    let path = folder.join("tonight.json");
    fs::write(&path, format!("\u{feff}{}", json!({"souffleur_set_list": 1, "songs": songs}))).unwrap();
    assert!(SetList::is_at(&path) && !SetList::is_at(&folder.join("words.txt")));

    let mut list = SetList::open(&path).unwrap();
    let song = list.entries[1].edition.as_ref().unwrap().arranged().unwrap();
    assert_eq!((list.title.as_str(), sections(&song)), ("tonight", vec!["Verse 2", "Verse 1"]));
    for (entry, cause) in list.entries[2..].iter().zip(["gone.mid cannot be read", "not a file", "Intro, Verse 1"]) {
        assert!(entry.problem().unwrap().contains(cause), "{cause}");
    }
    list.entries[2].key_semitones = Some(4);
    let back = read(&written(&list));
    assert_eq!(back.entries[..2], list.entries[..2]);
    assert_eq!((back.entries[2].title(), back.entries[2].key_semitones), ("gone", Some(4)));
}

#[test]
fn what_is_no_list_of_ours_is_refused_with_its_cause() {
    let endless = json!({"souffleur_set_list": 1, "songs": vec!["a"; SetList::MOST_SONGS + 1]}).to_string();
    for (bytes, kind, cause) in [
        (&br#"{"souffleur_set_list": 2, "sets": []}"#[..], ReadErrorKind::Unsupported, "version 2"),
        (br#"{"souffleur_set_list": 1}"#, ReadErrorKind::Malformed, "songs"),
        (&SAMPLE[..SAMPLE.len() / 2], ReadErrorKind::Malformed, "line"),
        (b"{\"title\": \"\xe9\"}", ReadErrorKind::Malformed, "UTF-8"),
        (endless.as_bytes(), ReadErrorKind::TooLarge, "1000 songs"),
    ] {
        let error = SetList::from_bytes("list", bytes).unwrap_err();
        assert!(error.kind == kind && error.to_string().contains(cause), "{error}");
    }
}
