//! `souffleur chorus`: many takes of one song.

mod new;
mod render;
mod singers;
mod sync;

use std::path::Path;
use std::sync::atomic::{AtomicBool, Ordering};
use std::sync::{Arc, LazyLock, Mutex, PoisonError};

use clap::{Arg, ArgMatches, Command, arg};
use signal_hook::consts::SIGINT;
use souffleur_chorus::{ChorusError, Prepared, Project, cache_folder};

use crate::failure::{Failure, Outcome};
use crate::progress::{Progress, bar};
use crate::{input, terminal};

/// As a shell reports a command that Ctrl-C has ended.
const INTERRUPTED: u8 = 130;

pub(crate) fn command() -> Command {
    Command::new("chorus")
        .about("Lines up many takes of one song, and mixes them phrase by phrase")
        .subcommand_required(true)
        .arg_required_else_help(true)
        .subcommands([sync::command(), new::command(), singers::command(), render::command(), render::song_command()])
}

pub(crate) fn run(arguments: &ArgMatches) -> Outcome {
    match arguments.subcommand() {
        Some(("sync", arguments)) => sync::run(arguments),
        Some(("new", arguments)) => new::run(arguments),
        Some(("singers", arguments)) => singers::run(arguments),
        Some(("render", arguments)) => render::run(arguments),
        Some(("song", arguments)) => render::run_song(arguments),
        _ => unreachable!("clap accepts only the verbs above"),
    }
}

fn project_arguments() -> [Arg; 2] {
    let cache = arg!(--cache <FOLDER> "Where prepared takes are kept; by default beside the project");
    [arg!(<PROJECT> "A .chorus file"), cache].map(input::path_argument)
}

fn project_path(arguments: &ArgMatches) -> &Path {
    input::path(arguments, "PROJECT").expect("clap requires it")
}

/// Prepares the takes, and warns of those that are left out.
fn prepare(project: &Project, arguments: &ArgMatches) -> Outcome<Prepared> {
    let cache = input::path(arguments, "cache").map_or_else(|| cache_folder(project_path(arguments)), Path::to_owned);
    let prepared = watched("preparing", |progress| souffleur_chorus::prepare(project, &cache, progress))?;
    warn(&prepared.takes, &prepared.warnings);
    Ok(prepared)
}

fn warn<T>(takes: &[Result<T, String>], warnings: &[String]) {
    let problems = takes.iter().filter_map(|take| take.as_ref().err());
    problems.for_each(|problem| terminal::warn(&format!("left out: {problem}")));
    warnings.iter().for_each(|warning| terminal::warn(warning));
}

/// Runs long work under a progress bar. Ctrl-C cancels it, so that no draft is left; a second one ends us at once.
fn watched<T>(doing: &str, work: impl FnOnce(souffleur_chorus::Progress) -> Result<T, ChorusError>) -> Outcome<T> {
    static IS_INTERRUPTED: LazyLock<Arc<AtomicBool>> = LazyLock::new(|| {
        let flag = Arc::new(AtomicBool::new(false));
        // Without the handlers, Ctrl-C still ends the command.
        let _ = signal_hook::flag::register_conditional_shutdown(SIGINT, INTERRUPTED.into(), flag.clone())
            .and_then(|_| signal_hook::flag::register(SIGINT, flag.clone()));
        flag
    });
    let line = Mutex::new(Progress::new());
    Ok(work(&|done| {
        line.lock().unwrap_or_else(PoisonError::into_inner).show(|| format!("{doing} {}", bar(done.into())));
        !IS_INTERRUPTED.load(Ordering::Relaxed)
    })?)
}

/// Columns as wide as their widest cell.
fn table(rows: &[Vec<String>]) -> String {
    use unicode_width::UnicodeWidthStr;
    let rows: Vec<Vec<_>> = rows.iter().map(|row| row.iter().map(|cell| terminal::printable(cell)).collect()).collect();
    let widest = |column: usize| rows.iter().filter_map(|row| row.get(column)).map(|cell| cell.width()).max();
    let widths: Vec<_> = (0..).map_while(widest).collect();
    let padded = |(cell, width): (&String, &usize)| format!("{cell}{}", " ".repeat(width + 2 - cell.width()));
    rows.iter()
        .map(|row| row.iter().zip(&widths).map(padded).collect::<String>().trim_end().to_owned() + "\n")
        .collect()
}

impl From<ChorusError> for Failure {
    fn from(error: ChorusError) -> Self {
        match error {
            ChorusError::Unwritable { file, cause } => Self::Output { target: file, cause },
            ChorusError::Cancelled => Self::Cancelled { code: INTERRUPTED },
            other => Self::Input(other.to_string()),
        }
    }
}
