//! `cargo xtask`: the project's own commands. It runs the engine only through cargo, so it is quick to build.

mod bundle;
mod eval;
mod install;
mod licences;
mod package;
mod standalone;
mod workspace;

use std::process::ExitCode;

use anyhow::Result;
use clap::{ArgMatches, Command, arg};

use crate::workspace::{COMMAND, Workspace};

fn main() -> ExitCode {
    run().map_or_else(
        |error| {
            eprintln!("error: {error:#}");
            ExitCode::FAILURE
        },
        |()| ExitCode::SUCCESS,
    )
}

fn run() -> Result<()> {
    let matches = Command::new("xtask")
        .bin_name("cargo xtask")
        .subcommand_required(true)
        .arg_required_else_help(true)
        .subcommands([
            Command::new("demo")
                .about("Builds the bundles, then follows a demo performance in the terminal")
                .arg(arg!(--fast "Does not wait for real time"))
                .arg(arg!(--words "Follows by the words alone")),
            bundle::command(),
            install::command(),
            standalone::command(),
            package::command(),
            Command::new("licences").about("Checks every dependency's licence against those that are allowed"),
            eval::command(),
            Command::new("bench").about("Measures the CPU time and memory that following takes"),
        ])
        .get_matches();
    let workspace = Workspace::find()?;
    match matches.subcommand() {
        Some(("demo", arguments)) => demo(&workspace, arguments),
        Some(("bundle", arguments)) => bundle::run(&workspace, arguments),
        Some(("install", arguments)) => install::run(&workspace, arguments),
        Some(("standalone", arguments)) => standalone::run(&workspace, arguments),
        Some(("package", _)) => package::run(&workspace),
        Some(("licences", _)) => {
            licences::check(&workspace.root).map(|crates| println!("All {crates} crates are allowed."))
        }
        Some(("eval", arguments)) => eval::run(&workspace, arguments),
        Some(("bench", _)) => {
            workspace::run(workspace.cargo().args(["bench", "--package", COMMAND, "--bench", "engine"]))
        }
        _ => unreachable!("clap accepts only the commands above"),
    }
}

fn demo(workspace: &Workspace, arguments: &ArgMatches) -> Result<()> {
    bundle::release(workspace)?;
    let mut command = std::process::Command::new(workspace.build_program(COMMAND, &[])?);
    let flags = ["fast", "words"].into_iter().filter(|flag| arguments.get_flag(flag));
    workspace::run(command.arg("demo").args(flags.map(|flag| format!("--{flag}"))))?;
    println!("\nThe plugin is in {}. `cargo xtask install` puts it where hosts look.", workspace.bundled().display());
    Ok(())
}
