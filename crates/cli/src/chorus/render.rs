//! `souffleur chorus render` and `song`: what a project gives.

use std::path::{Path, PathBuf};

use clap::{ArgMatches, Command, arg};
use souffleur_chorus::{Outputs, Project, Rendered, render, render_voices};
use souffleur_song::SONG_FILE_EXTENSION;

use super::{prepare, project_arguments, project_path, watched};
use crate::failure::{Failure, Outcome};
use crate::output_file::identity;
use crate::{input, terminal};

pub(super) fn command() -> Command {
    let paths = [
        arg!(-o --output <FILE> "The mix; by default NAME-mix.wav beside the project"),
        arg!(--stems <FOLDER> "The backing and each singer as in the mix; by default NAME-stems beside the project"),
        arg!(--voices <FOLDER> "Also writes each take's whole voice, aligned"),
    ];
    Command::new("render")
        .about("Writes the mix and its stems as WAV")
        .args(project_arguments())
        .args(paths.map(input::path_argument))
        .arg(arg!(--"no-stems" "Writes no stems").conflicts_with("stems"))
}

pub(super) fn run(arguments: &ArgMatches) -> Outcome {
    let path = project_path(arguments);
    let project = Project::open(path)?;
    let (usual, given) = (Outputs::beside(path), |name| input::path(arguments, name).map(Path::to_owned));
    let stems = given("stems").or(usual.stems).filter(|_| !arguments.get_flag("no-stems"));
    let (outputs, voices) = (Outputs { mix: given("output").unwrap_or(usual.mix), stems }, given("voices"));
    if let Some(voices) = &voices {
        refuse_same(voices, outputs.stems.as_deref(), "the stems go there")?;
    }
    let prepared = prepare(&project, arguments)?;
    report(&watched("rendering", |progress| render(&project, &prepared, &outputs, progress))?)?;
    let Some(folder) = voices else { return Ok(()) };
    report(&watched("rendering voices", |progress| render_voices(&project, &prepared, &folder, progress))?)
}

fn report(rendered: &Rendered) -> Outcome {
    rendered.warnings.iter().for_each(|warning| terminal::warn(warning));
    if rendered.lowered_db >= 0.05 {
        terminal::print_aside(&format!("turned down by {:.1} dB, so that nothing clips\n", rendered.lowered_db));
    }
    print_paths(&rendered.files)
}

pub(super) fn song_command() -> Command {
    Command::new("song")
        .about("Saves the melody and the timed lyrics that the takes agree on, for the follower")
        .args(project_arguments())
        .arg(input::path_argument(
            arg!(-o --output <FILE> "The song file; by default NAME.souffleur beside the project"),
        ))
}

pub(super) fn run_song(arguments: &ArgMatches) -> Outcome {
    let path = project_path(arguments);
    let project = Project::open(path)?;
    let given = input::path(arguments, "output");
    let output = given.map_or_else(|| path.with_extension(SONG_FILE_EXTENSION), Path::to_owned);
    refuse_same(&output, Some(path), "it is the project")?;
    // It may have been corrected, and given cues, since it was made.
    if given.is_none() && output.exists() {
        return Err(Failure::refused(&output, "a file of that name is there already; name it with -o to replace it"));
    }
    prepare(&project, arguments)?.save_song(&project, &output)?;
    print_paths(&[output])
}

fn refuse_same(output: &Path, other: Option<&Path>, why: &str) -> Outcome {
    if other.is_some_and(|other| identity(other) == identity(output)) {
        Err(Failure::refused(output, why))
    } else {
        Ok(())
    }
}

fn print_paths(paths: &[PathBuf]) -> Outcome {
    terminal::print(&paths.iter().map(|path| terminal::printable(&path.to_string_lossy()) + "\n").collect::<String>())
}
