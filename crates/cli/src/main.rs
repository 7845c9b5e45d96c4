//! The `souffleur` command. Each verb is a module with a `command` that describes it and a `run` that does it.

mod align;
mod chorus;
mod completions;
mod convert;
mod demo;
mod failure;
mod follow;
mod help;
mod identify;
mod input;
mod inspect;
mod melody;
mod output_file;
mod progress;
mod prompter;
mod set_list;
mod song_options;
mod summary;
mod terminal;
mod trace;

use std::process::ExitCode;

use clap::Command;

use crate::failure::{Failure, Outcome};

fn main() -> ExitCode {
    std::panic::set_hook(Box::new(failure::describe_panic));
    ExitCode::from(failure::exit_code(run))
}

fn command() -> Command {
    let command = Command::new("souffleur")
        .version(env!("CARGO_PKG_VERSION"))
        .about("Listens to a performance, and knows where in the song it is")
        .subcommand_required(true)
        .arg_required_else_help(true)
        .subcommands([
            follow::command(),
            align::command(),
            identify::command(),
            identify::index::command(),
            melody::command(),
            inspect::command(),
            convert::command(),
            set_list::command(),
            chorus::command(),
            demo::command(),
            completions::command(),
        ]);
    help::with_examples(command)
}

fn run() -> Outcome {
    match command().try_get_matches() {
        Ok(matches) => match matches.subcommand() {
            Some(("follow", arguments)) => follow::run(arguments),
            Some(("align", arguments)) => align::run(arguments),
            Some(("identify", arguments)) => identify::run(arguments),
            Some(("index", arguments)) => identify::index::run(arguments),
            Some(("melody", arguments)) => melody::run(arguments),
            Some(("inspect", arguments)) => inspect::run(arguments),
            Some(("convert", arguments)) => convert::run(arguments),
            Some(("set-list", arguments)) => set_list::run(arguments),
            Some(("chorus", arguments)) => chorus::run(arguments),
            Some(("demo", arguments)) => demo::run(arguments),
            Some(("completions", arguments)) => completions::run(arguments),
            _ => unreachable!("clap accepts only the verbs above"),
        },
        Err(help) if !help.use_stderr() => terminal::print(&help.to_string()),
        Err(usage) => Err(Failure::Usage(usage)),
    }
}
