//! `souffleur completions`.

use clap::{ArgMatches, Command, arg, value_parser};
use clap_complete::Shell;

use crate::failure::Outcome;
use crate::terminal;

pub(crate) fn command() -> Command {
    Command::new("completions")
        .about("Prints a script with which a shell completes verbs and options")
        .arg(arg!(<SHELL> "The shell that is to read it").value_parser(value_parser!(Shell)))
}

pub(crate) fn run(arguments: &ArgMatches) -> Outcome {
    let shell = *arguments.get_one::<Shell>("SHELL").expect("clap requires it");
    // Not straight to standard output: the generator panics if it cannot write.
    let mut script = Vec::new();
    clap_complete::generate(shell, &mut crate::command(), "souffleur", &mut script);
    terminal::print(&String::from_utf8_lossy(&script))
}
