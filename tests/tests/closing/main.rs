//! What is left when the editor closes: `xvfb-run cargo test --workspace --test closing`. Needs Mesa and xdotool.
#![cfg(all(target_os = "linux", target_env = "gnu"))]

mod vst3_view;

use std::process::Command;
use std::sync::{Mutex, MutexGuard};

use clack_extensions::gui::PluginGui;
use clack_extensions::render::RenderMode;
use souffleur_host_tests::host::Host;
use souffleur_host_tests::process::{eventually, threads};
use souffleur_host_tests::window::{self, Frame, LIMELIGHT};

/// Set for the process that plays the host that exits.
const EXITING_HOST: &str = "SOUFFLEUR_EXITING_HOST";

/// The tests count threads and descriptors, and share one pointer.
fn take_turn() -> MutexGuard<'static, ()> {
    static TURN: Mutex<()> = Mutex::new(());
    TURN.lock().unwrap_or_else(|poisoned| poisoned.into_inner())
}

fn open(host: &mut Host, frame: &Frame) -> PluginGui {
    let gui = frame.embed(host);
    gui.show(&host.instance.plugin_handle()).unwrap();
    assert!(eventually(|| frame.shows_editor()));
    gui
}

fn is_painting() -> bool {
    threads().iter().any(|(_, name)| name == "souffleur-paint")
}

#[test]
fn a_closed_editor_is_gone_at_once_and_learns_no_pedal() {
    let _turn = take_turn();
    let (frame, mut host) = (Frame::new(1000, 640), Host::default());
    host.load(include_bytes!("../../data/state-1-words.json"));
    host.activate(48_000, RenderMode::Offline);
    let gui = open(&mut host, &frame);
    gui.set_size(&host.instance.plugin_handle(), frame.size).unwrap();
    let (rig, pedals, learn) = ((580, 34), (330, 80), (925, 205));
    [rig, pedals, learn].into_iter().for_each(window::click);
    assert!(eventually(|| frame.pixels_of(LIMELIGHT) > 2000), "Cancel is not lit");

    gui.destroy(&host.instance.plugin_handle());
    assert!(frame.is_empty());
    assert!(eventually(|| !is_painting()));
    host.send_midi([0xb2, 64, 127]);
    host.play(&[0.0; 9600], &[480]);
    let saved = host.save().to_string();
    assert!(!saved.contains("trigger"), "{saved}");
}

#[test]
fn a_host_that_exits_with_the_editor_open_has_it_closed_before_the_graphics_driver_goes() {
    /// Runs before the driver's own handlers, which were registered earlier.
    extern "C" fn at_exit() {
        if !eventually(|| !is_painting()) {
            std::process::abort();
        }
    }

    if std::env::var_os(EXITING_HOST).is_some() {
        let (frame, mut host) = (Frame::new(640, 420), Host::default());
        open(&mut host, &frame);
        // SAFETY: the handler is a function of this program.
        unsafe { libc::atexit(at_exit) };
        std::process::exit(7);
    }
    let _turn = take_turn();
    let host = Command::new(std::env::current_exe().unwrap()).arg("a_host_that_exits").env(EXITING_HOST, "1").output();
    assert_eq!(host.as_ref().unwrap().status.code(), Some(7), "{host:?}");
}
