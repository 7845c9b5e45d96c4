//! `cargo xtask standalone`.

use std::ffi::OsString;

use anyhow::{Result, ensure};
use clap::{ArgMatches, Command, arg, value_parser};

use crate::workspace::{self, Workspace};

pub(crate) const BINARY: &str = "souffleur-standalone";
pub(crate) const FEATURE: &str = "souffleur-plugin/standalone";

pub(crate) fn command() -> Command {
    let passed_on = arg!([ARGUMENTS]... "Go to the application").trailing_var_arg(true).allow_hyphen_values(true);
    Command::new("standalone")
        .about("Builds the standalone application, and runs it")
        .arg(arg!(--"no-run" "Only builds it"))
        .arg(passed_on.value_parser(value_parser!(OsString)))
}

pub(crate) fn require_headers() -> Result<()> {
    if cfg!(target_os = "linux") {
        let found = std::process::Command::new("pkg-config").args(["--exists", "alsa", "jack"]).status();
        ensure!(
            found.is_ok_and(|status| status.success()),
            "this needs pkg-config and the headers of ALSA and JACK. On Debian or Ubuntu: \
             apt install pkg-config libasound2-dev libjack-jackd2-dev"
        );
    }
    Ok(())
}

pub(crate) fn run(workspace: &Workspace, arguments: &ArgMatches) -> Result<()> {
    require_headers()?;
    let path = workspace.build_program(BINARY, &["--features", FEATURE])?;
    println!("The application is {}.", path.display());
    if arguments.get_flag("no-run") {
        return Ok(());
    }
    workspace::run(
        std::process::Command::new(path).args(arguments.get_many::<OsString>("ARGUMENTS").unwrap_or_default()),
    )
}
