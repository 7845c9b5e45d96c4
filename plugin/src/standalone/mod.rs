//! The plugin as an application: a thin host that joins it to sound cards, MIDI ports, a recording and a window.
//!
//! The framework's own host fixes its devices before the window opens, and passes the microphone to the loudspeakers.

use std::path::PathBuf;
use std::process::ExitCode;
use std::sync::Arc;
use std::sync::atomic::AtomicBool;

use signal_hook::consts::{SIGINT, SIGTERM};
use souffleur_listen::AudioFile;

use self::console::Console;
use self::deck::Deck;
use self::patchbay::Patchbay;
use self::store::Store;
use crate::editor::application;
use crate::params::Parameters;
use crate::plugin::Souffleur;
use crate::prepare;
use crate::shared::Shared;

mod console;
pub(crate) mod deck;
pub(crate) mod devices;
mod flags;
mod jack_driver;
pub(crate) mod patchbay;
pub(crate) mod player;
mod pump;
mod store;
mod system_audio;
mod system_midi;

/// What the window shows and works.
pub(crate) struct Session {
    pub shared: Arc<Shared>,
    pub params: Arc<Parameters>,
    pub patchbay: Arc<Patchbay>,
    pub deck: Deck,
    /// The system has asked the process to end.
    pub interrupted: Arc<AtomicBool>,
    /// No devices have been chosen on this computer yet.
    pub is_first_run: bool,
}

/// Exit codes. Those of files are the command's.
#[derive(Clone, Copy, PartialEq, Eq, PartialOrd, Ord)]
enum Failure {
    System = 1,
    BadInput = 3,
    NotSaved = 4,
}

/// Reads the command line, and returns when the window has closed.
pub fn run() -> ExitCode {
    let mut failures = Vec::new();
    if let Err(error) = run_with(&flags::command().get_matches(), &mut failures) {
        eprintln!("error: {}", printable(&error));
        failures.push(Failure::System);
    }
    failures.into_iter().max().map_or(ExitCode::SUCCESS, |worst| (worst as u8).into())
}

/// `failures` gets those that the show goes on after.
fn run_with(arguments: &clap::ArgMatches, failures: &mut Vec<Failure>) -> Result<(), String> {
    let plugin = Souffleur::default();
    let (shared, params) = (plugin.shared.clone(), plugin.params.clone());
    let mut store = Store::new(arguments.get_one::<PathBuf>("state").cloned());
    let remembered = store.load(&shared, &params);
    let mut notices: Vec<_> = remembered.clone().err().into_iter().collect();
    let devices = flags::devices(arguments, remembered.clone().ok().flatten().unwrap_or_default());
    let song = arguments.get_one::<PathBuf>("SONG");
    if song.is_some_and(|song| !prepare::open(&shared, song)) {
        notices.extend(shared.notice.lock().take());
        failures.push(Failure::BadInput);
    }
    let recording = arguments.get_one::<PathBuf>("play");
    let unplayable = recording.and_then(|path| AudioFile::open(path).err());
    if let Some(error) = &unplayable {
        notices.push(error.to_string());
        failures.push(Failure::BadInput);
    }
    if !notices.is_empty() {
        notices.iter().for_each(|notice| warn(notice));
        shared.notify(notices.join(" "));
    }

    let (remote, player) = player::pair();
    let mut deck = Deck::new(shared.clone(), remote);
    recording.filter(|_| unplayable.is_none()).into_iter().for_each(|path| deck.open(path.clone()));
    let is_first_run = remembered == Ok(None) && devices == Default::default() && recording.or(song).is_none();

    let interrupted = Arc::new(AtomicBool::new(false));
    for signal in [SIGINT, SIGTERM] {
        // A second signal ends the process even if the window no longer answers.
        signal_hook::flag::register_conditional_shutdown(signal, 1, interrupted.clone())
            .and_then(|_| signal_hook::flag::register(signal, interrupted.clone()))
            .map_err(|error| format!("signals cannot be handled: {error}"))?;
    }
    let patchbay = Arc::new(Patchbay::new(devices));
    let console = Console::new(plugin, player, patchbay.switches.clone());
    let session = Session {
        shared: shared.clone(),
        params: params.clone(),
        patchbay: patchbay.clone(),
        deck,
        interrupted,
        is_first_run,
    };
    std::thread::scope(|scope| {
        // Both threads end when their sender is dropped, which a panic does too.
        let (keep_saving, until_closed) = crossbeam_channel::bounded(0);
        let (keep_playing, until_silent) = crossbeam_channel::bounded(0);
        let (shared, params, patchbay) = (&shared, &params, &patchbay);
        let saver = scope.spawn(move || store.keep(shared, params, patchbay, &until_closed));
        scope.spawn(move || patchbay.run(console, &until_silent));
        let outcome = application::run(session);
        drop((keep_playing, keep_saving));
        let is_saved = saver.join().unwrap_or_else(|panic| std::panic::resume_unwind(panic));
        failures.extend((!is_saved).then_some(Failure::NotSaved));
        outcome.map_err(|error| format!("the window cannot be opened: {error}"))
    })
}

fn warn(message: &str) {
    eprintln!("warning: {}", printable(message));
}

/// The names of files and devices are not ours, and must not steer the terminal.
fn printable(message: &str) -> String {
    message.replace(char::is_control, "\u{FFFD}")
}
