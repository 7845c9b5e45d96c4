//! `souffleur chorus sync`: each take's offset and key.

use std::path::Path;

use clap::{ArgMatches, Command, arg};
use serde_json::{Value, json};
use souffleur_chorus::{LineUp, line_up_takes};

use super::{table, warn, watched};
use crate::failure::Outcome;
use crate::{input, terminal};

pub(super) fn command() -> Command {
    let paths = [arg!(<BACKING> "The backing track"), arg!(<TAKE> ... "A voice, with or without the backing")];
    Command::new("sync")
        .about("Finds each take's offset and key against the backing")
        .args(paths.map(input::path_argument))
        .arg(arg!(--json "Prints a list of take, offset_s and semitones"))
}

pub(super) fn run(arguments: &ArgMatches) -> Outcome {
    let backing = input::path(arguments, "BACKING").expect("clap requires it");
    let paths: Vec<_> = input::paths(arguments, "TAKE").collect();
    let found = watched("lining up", |progress| line_up_takes(backing, &paths, progress))?;
    warn(&found.takes, &found.warnings);
    let takes = paths.iter().zip(&found.takes);
    if arguments.get_flag("json") {
        return terminal::print(&terminal::printable_json(&takes.map(|(path, take)| to_json(path, take)).collect()));
    }
    let mut rows = vec![["take", "offset", "semitones"].map(String::from).to_vec()];
    rows.extend(takes.map(|(path, take)| match take {
        Ok(take) => {
            vec![path.display().to_string(), format!("{:+.4} s", take.offset_s), format!("{:+}", take.semitones)]
        }
        Err(_) => vec![path.display().to_string(), "left out".to_owned()],
    }));
    terminal::print(&table(&rows))
}

fn to_json(path: &Path, line_up: &Result<LineUp, String>) -> Value {
    let take = path.to_string_lossy();
    match line_up {
        Ok(line_up) => json!({ "take": take, "offset_s": line_up.offset_s, "semitones": line_up.semitones }),
        Err(problem) => json!({ "take": take, "offset_s": null, "semitones": null, "problem": problem }),
    }
}
