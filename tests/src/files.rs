//! Where cargo has put the things under test.

use std::env::consts::{DLL_PREFIX, DLL_SUFFIX, EXE_SUFFIX};
use std::fs;
use std::path::{Path, PathBuf};
use std::process::Command;
use std::time::SystemTime;

fn beside_this_test(name: &str) -> PathBuf {
    std::env::current_exe().unwrap().with_file_name(name)
}

/// The shared library, which is both the `.clap` and the inside of the `.vst3`. Cargo builds it as our dependency.
pub fn plugin_library() -> PathBuf {
    beside_this_test(&format!("{DLL_PREFIX}souffleur_plugin{DLL_SUFFIX}"))
}

/// The `souffleur` command. `cargo test --workspace` has built it already; a run of this package alone has not.
pub fn command() -> Command {
    let path = beside_this_test(&format!("../souffleur{EXE_SUFFIX}"));
    let sources = Path::new(env!("CARGO_MANIFEST_DIR")).join("../crates");
    if last_change(&path) < last_change(&sources) {
        let profile = if cfg!(debug_assertions) { "dev" } else { "release" };
        let built = Command::new(env!("CARGO")).args(["build", "-p", "souffleur", "--profile", profile]).status();
        assert!(built.unwrap().success());
    }
    Command::new(path)
}

fn last_change(path: &Path) -> Option<SystemTime> {
    match fs::read_dir(path) {
        Ok(entries) => entries.flatten().filter_map(|entry| last_change(&entry.path())).max(),
        Err(_) => path.metadata().and_then(|file| file.modified()).ok(),
    }
}

/// An empty folder under `target`, left there afterwards to be looked at.
pub fn scratch(name: &str) -> PathBuf {
    let folder = std::env::current_exe().unwrap().ancestors().nth(3).unwrap().join("tmp").join(name);
    drop(fs::remove_dir_all(&folder));
    fs::create_dir_all(&folder).unwrap();
    folder
}
