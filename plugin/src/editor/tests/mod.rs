//! The editor without a window: synthetic clicks in, shapes and commands out.

use std::fs;
use std::path::PathBuf;
use std::time::Instant;

use crossbeam_channel::Receiver;
use egui::epaint::TextShape;
use egui::{Context, Event, PointerButton, Pos2, RawInput, Rect, Shape, Vec2};
use nice_plug::prelude::{GuiContextInner, Param, ParamPtr, ParamSetter, PluginApi, PluginState};
use souffleur_follow::{GateState, Target};
use souffleur_song::{Quarters, Song, Syllable};

mod chorus;
mod harness;
mod mishaps;
mod remote;
mod rig;
mod set_list;
mod sheet;
mod song;
mod stage;
mod takes;

use self::harness::Rig;
use super::*;
use crate::params::Inputs;
use crate::shared::{Command, Snapshot};
use crate::testing;

fn words_alone() -> Arc<Song> {
    let mut song =
        Song { lyrics: testing::song().lyrics.clone(), sections: testing::song().sections.clone(), ..Song::default() };
    song.lyrics.words.iter_mut().for_each(|word| word.syllables.clear());
    Arc::new(song)
}

#[test]
fn a_click_on_a_word_bar_or_section_goes_there() {
    let mut rig = Rig::new(Some(testing::song()), 10.5);
    assert_eq!(rig.target_of("gold"), Target::Word(7));
    assert_eq!(rig.target_of("south"), Target::Word(9));
    assert_eq!(rig.target_of("5"), Target::Quarter(Quarters(16.0)));
    assert_eq!(rig.target_of("Verse"), Target::Quarter(Quarters(0.0)));
    rig.click("Restart");
    assert!(matches!(rig.commands.try_recv(), Ok(Command::Restart)));
}

#[test]
fn a_double_click_counts_once() {
    let mut rig = Rig::new(Some(testing::song()), 10.5);
    rig.click("gold");
    rig.click_at(rig.context.pointer_latest_pos().unwrap());
    assert_eq!(rig.commands.len(), 1);
}

#[test]
fn the_sung_syllable_is_lit_only_while_locked() {
    let mut song = Song::clone(&testing::song());
    let syllable =
        |text: &str, start| Syllable { text: text.into(), start: Quarters(start), end: Quarters(start + 1.0) };
    song.lyrics.words[5].syllables = vec![syllable("gr", 10.0), syllable("een", 11.0)];
    let mut rig = Rig::new(Some(Arc::new(song)), 10.5);
    assert_eq!(rig.colours("green"), [theme::LIMELIGHT, theme::TEXT]);
    rig.shared.snapshot.lock().estimate.state = GateState::Unsure;
    assert_eq!(rig.colours("green"), [theme::DIMMED, theme::TEXT]);
    assert!(rig.find("Unsure").is_some());
}

#[test]
fn words_without_a_score_are_lit_and_can_be_clicked() {
    let mut rig = Rig::new(Some(words_alone()), 10.5);
    rig.shared.snapshot.lock().estimate.held.quarter = None;
    assert_eq!(rig.colours("green"), [theme::LIMELIGHT]);
    assert_eq!(rig.target_of("Chorus"), Target::Word(8));
}

#[test]
fn japanese_without_spaces_is_lit_phrase_by_phrase() {
    const LINE: &str = "君の名は、僕の心に残る";
    let song = souffleur_song::read_lyrics(LINE).unwrap();
    let said = souffleur_song::pronounce(&song.lyrics);
    let mut rig = Rig::new(Some(Arc::new(song)), 0.0);
    rig.shared.snapshot.lock().pronunciations = said.into();
    for (phrase, text) in [(0, "君の"), (2, "僕の"), (4, "残る")] {
        let mut held = souffleur_follow::Position::default();
        (held.word, held.phrase) = (Some(0), Some(phrase));
        rig.shared.snapshot.lock().estimate.held = held;
        let job = rig.find(LINE).unwrap().galley.job.clone();
        let lit: Vec<_> = job.sections.iter().filter(|section| section.format.color == theme::LIMELIGHT).collect();
        assert_eq!(lit.len(), 1);
        assert_eq!(&LINE[lit[0].byte_range.start.into()..lit[0].byte_range.end.into()], text);
    }
}

#[test]
fn words_alone_get_the_room_of_the_roll_and_the_line_changes_early() {
    let mut rig = Rig::new(Some(words_alone()), 7.0);
    rig.shared.snapshot.lock().estimate.held.quarter = None;
    assert!(rig.find("BAR").is_none() && rig.find("of 4").is_some() && rig.find("north").is_some());
    for (in_s, colour) in [(Some(0.6), theme::MUTED), (Some(0.3), theme::TEXT), (None, theme::TEXT)] {
        rig.shared.snapshot.lock().estimate.next_line_in_s = in_s;
        assert_eq!(rig.colours("red"), [colour], "{in_s:?}");
    }
    assert_eq!(rig.colours("four"), [theme::DIMMED]);
}

#[test]
fn a_long_line_stays_inside_the_smallest_window() {
    let mut song = Song::clone(&testing::song());
    song.lyrics.lines = vec![souffleur_song::Line { words: 0..16 }];
    song.lyrics.words[15].text = "la".repeat(60);
    let mut rig = Rig::new(Some(Arc::new(song)), 0.0);
    rig.size = MIN_SIZE;
    let gauges_top = rig.find("TEMPO").unwrap().pos.y;
    let word = rig.find(&"la".repeat(60)).unwrap();
    let corner = word.pos + word.galley.size();
    assert!(word.pos.x >= 0.0 && corner.x <= MIN_SIZE.x && corner.y < gauges_top);
}

#[test]
fn a_stall_and_a_silent_host_are_named() {
    let mut rig = Rig::new(Some(testing::song()), 1.0);
    assert!(rig.find("Locked").is_some());
    rig.shared.snapshot.lock().taken = Instant::now().checked_sub(std::time::Duration::from_secs(2));
    assert!(rig.find("No audio").is_some());
    rig.shared.stalled.store(true, Relaxed);
    assert!(rig.find("Stalled").is_some());
}

#[test]
fn settings_reach_the_host() {
    let mut rig = Rig::new(None, 0.0);
    rig.click("Follow on");
    rig.click("Settings");
    rig.click("+");
    let changes = rig.host.0.lock();
    assert_eq!(changes[0], (rig.inputs.follow.as_ptr(), 0.0));
    assert_eq!(changes[1].0, rig.inputs.threshold.as_ptr());
    assert!((rig.inputs.threshold.preview_plain(changes[1].1) - rig.inputs.threshold.value() - 0.01).abs() < 1e-4);
}

#[test]
fn a_panic_in_drawing_becomes_a_notice() {
    let mut song = Song::clone(&testing::song());
    song.lyrics.words.clear();
    let mut rig = Rig::new(Some(Arc::new(song)), 1.0);
    rig.frame(Vec::new());
    assert!(rig.shared.notice.lock().as_ref().unwrap().starts_with("The editor hit a fault"));
    assert!(rig.find("Open song").is_some() && rig.find("Dismiss").is_some());
}

#[test]
fn the_browser_opens_a_song_and_bad_files_leave_it_loaded() {
    const ONE_NOTE: &[u8] = b"MThd\0\0\0\x06\0\0\0\x01\0\x60MTrk\0\0\0\x0c\0\x90\x3c\x40\x60\x80\x3c\0\0\xff\x2f\0";
    let bad = [("empty.mid", &b""[..]), ("cut.mid", &ONE_NOTE[..12]), ("photo.mxl", b"\x89PNG\r\n\x1a\n\0\0\0\0")];
    let folder = tempfile::tempdir().unwrap();
    fs::create_dir_all(folder.path().join("set")).unwrap();
    for (name, bytes) in bad.into_iter().chain([("good.mid", ONE_NOTE), ("notes.odp", b"")]) {
        fs::write(folder.path().join("set").join(name), bytes).unwrap();
    }

    let mut rig = Rig::new(None, 0.0);
    rig.screen.browser.folder = Some(folder.path().into());
    rig.click("Choose a file");
    rig.click("set");
    assert!(rig.find("notes.odp").is_none());
    rig.click("good.mid");
    assert!(rig.find("Cancel").is_none());
    let song = rig.shared.document.lock().song.clone().unwrap();
    assert_eq!(song.notes.len(), 1);
    assert!(rig.shared.song_edited.swap(false, Relaxed));

    rig.click("Open song");
    for (name, _) in bad {
        rig.click(name);
        rig.screen.errands.finish();
        let notice = rig.shared.notice.lock().clone().unwrap();
        assert!(notice.contains(name) && rig.find(&notice).is_some(), "{notice}");
        rig.click("Dismiss");
    }
    assert_eq!(rig.shared.document.lock().song, Some(song));
    assert!(!rig.shared.song_edited.load(Relaxed));
}

#[test]
fn no_label_is_cut_short_in_the_smallest_window() {
    let (folder, mut cut) = (tempfile::tempdir().unwrap(), Vec::new());
    let with_song = ["Settings", "Lyrics", "Pronunciation", "green", "Song", "Add lyrics file"];
    let tours = [
        (None, &["Live", "Takes", "Listen", "Chorus", "New chorus", "Set list", "Add songs", "Open song"][..]),
        (Some(testing::song()), &with_song),
        (Some(testing::song()), &["Rig", "Accompaniment", "Cues", "OSC", "Pedals", "Screens and OSC", "Tempo map"]),
        (Some(words_alone()), &["Set list", "Add the open song", "Save list", "Live", "Stage"]),
    ];
    for (song, clicks) in tours {
        let mut rig = Rig::new(song.clone(), 10.5);
        (rig.size, rig.screen.browser.folder) = (MIN_SIZE, Some(folder.path().into()));
        if song.is_some() {
            rig.settle();
        }
        for label in clicks {
            rig.click(label);
            cut.extend(rig.cut_short().into_iter().map(|text| (label, text)));
        }
    }
    // Of a section, only the opening words are meant to be shown.
    cut.retain(|(_, text)| !text.starts_with("one two") && !text.starts_with("north south"));
    assert_eq!(cut, []);
}

#[test]
fn the_longest_settings_fit_the_smallest_window_and_can_be_reset() {
    let mut rig = Rig::new(None, 0.0);
    let Inputs { threshold, voice_sensitivity, line_lead_ms, key, tuning, lead_ms, .. } = &rig.inputs;
    for param in [
        threshold.as_ptr(),
        voice_sensitivity.as_ptr(),
        line_lead_ms.as_ptr(),
        key.as_ptr(),
        tuning.as_ptr(),
        lead_ms.as_ptr(),
    ] {
        // SAFETY: the parameters outlive the call.
        unsafe { param._internal_set_normalized_value(1.0) };
    }
    rig.size = MIN_SIZE;
    rig.clicks(&["Settings", "Reset"]);
    assert_eq!(rig.cut_short(), [""; 0]);
    assert_eq!(
        rig.host.0.lock()[..],
        [(rig.inputs.threshold.as_ptr(), rig.inputs.threshold.default_normalized_value())]
    );
}
