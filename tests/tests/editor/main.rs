//! The editor in a real X11 window: `xvfb-run cargo test --workspace --test editor`. Needs Mesa and xdotool.
//!
//! It leaves screenshots in `target/tmp/editor`.
#![cfg(all(target_os = "linux", target_env = "gnu"))]

mod chorus;
mod desktop;
mod rig;
mod set_list;
mod songs;

use std::time::Duration;

use clack_extensions::gui::GuiSize;
use clack_extensions::render::RenderMode;
use serde_json::json;
use souffleur_host_tests::files;
use souffleur_host_tests::process::threads;
use souffleur_host_tests::take::{TAKE, state_of};
use souffleur_host_tests::window::{LIMELIGHT, click};

use self::desktop::Desktop;

const ALARM: [u8; 3] = [255, 112, 102];
const COOL: [u8; 3] = [112, 165, 255];

#[test]
fn the_editor_opens_a_song_follows_closes_and_opens_again() {
    let folder = files::scratch("editor");
    let home = folder.join("Songs");
    std::fs::create_dir(&home).unwrap();
    TAKE.write_files(&home);
    // SAFETY: this is the only test of its process, and has started no thread yet.
    unsafe { std::env::set_var("HOME", &home) };

    let mut desktop = Desktop::new(folder, RenderMode::Offline);
    desktop.open();
    desktop.photograph("empty");
    let (open_song, first_file, settings) = ((930, 34), (400, 132), (822, 34));
    let welcome = desktop.frame.pixels_of(LIMELIGHT);
    click(open_song);
    desktop.wait_until("the browser is up", |desktop| desktop.frame.pixels_of(LIMELIGHT) < welcome / 2);
    desktop.wait_until("the project is marked as changed", |desktop| {
        if desktop.saved().contains("\"song\":null") {
            desktop.photograph("browser");
            click(first_file);
        }
        desktop.host.dirty_marks() > 0
    });

    desktop.follow_until_locked(12.0);
    desktop.photograph("following");
    click(settings);
    for (name, width, height) in [("settings", 1000, 640), ("large", 1600, 1000), ("small", 640, 420)] {
        desktop.resize(width, height);
        desktop.play(2.0);
        desktop.photograph(name);
        if name == "settings" {
            click(settings);
        }
    }
    desktop.close();
    desktop.open();
    assert_eq!(desktop.frame.size, GuiSize { width: 640, height: 420 });
    desktop.close();

    desktop.host.load(include_bytes!("../../data/state-1.json"));
    desktop.open();
    assert_eq!(desktop.frame.size, GuiSize { width: 800, height: 500 });
    desktop.close();

    desktop.host.load(&state_of(&json!({"version": 1, "song": null, "window_size": null})));
    desktop.host.reset();
    desktop.open();
    desktop.paste_lyrics_and_follow();
    desktop.close();
    desktop.show_chords_and_other_scripts();
    desktop.close();
    desktop.arrange_a_score_with_separate_lyrics();
    desktop.close();

    // A fresh instance, without the parameters of the saved sample.
    let folder = desktop.folder.clone();
    drop(desktop);
    let mut desktop = Desktop::new(folder.clone(), RenderMode::Offline);
    desktop.wire_a_rig_and_go_on_stage();
    desktop.close();
    desktop.show_long_lines_on_stage();
    desktop.close();
    desktop.build_a_set_and_learn_a_take();
    desktop.close();

    drop(desktop);
    let mut desktop = Desktop::new(folder, RenderMode::Realtime);
    desktop.arrange_a_chorus_and_hear_it();
    desktop.close();

    drop(desktop);
    std::thread::sleep(Duration::from_millis(200));
    for (_, name) in threads() {
        assert!(!name.starts_with("souffleur") && !name.starts_with("bg-worker"), "{name} outlives the plugin");
    }
}
