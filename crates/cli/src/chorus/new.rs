//! `souffleur chorus new`: a project in which everyone sings everything.

use clap::{ArgMatches, Command, arg};
use souffleur_chorus::{Figures, Project, recordings_in};
use souffleur_listen::AudioFile;

use super::project_path;
use crate::failure::{Failure, Outcome};
use crate::output_file::identity;
use crate::{input, terminal};

pub(super) fn command() -> Command {
    let paths = [
        arg!(<PROJECT> "The .chorus file to make"),
        arg!(<BACKING> "The backing track"),
        arg!(<TAKE> ... "A take, or a folder of them"),
        arg!(--lyrics <FILE> "Lyrics, or any song that has words"),
        arg!(--figures <CSV> "Names and figures to sort the singers by"),
    ];
    let split = arg!(--split <AT> "Begins a phrase at each line or section").value_parser(["lines", "sections"]);
    Command::new("new")
        .about("Makes a project, with all singers in a row across the stage")
        .args(paths.map(input::path_argument))
        .args([input::language_argument(), split].map(|option| option.requires("lyrics")))
}

pub(super) fn run(arguments: &ArgMatches) -> Outcome {
    let path = project_path(arguments);
    if path.exists() {
        return Err(Failure::refused(path, "a file of that name is there already"));
    }
    let mut project = Project::default();
    project.backing = input::path(arguments, "BACKING").expect("clap requires it").to_owned();
    AudioFile::open(&project.backing)?;
    let mut warnings = add_takes(&mut project, arguments)?;
    project.place_in_a_row(0, &Vec::from_iter(0..project.takes().len()));
    if let Some(lyrics) = input::path(arguments, "lyrics") {
        let mut song = souffleur_song::read_file(lyrics)?;
        if song.lyrics.words.is_empty() {
            return Err(Failure::Input(format!("{} has no lyrics", lyrics.display())));
        }
        song.lyrics.choose_language(arguments.get_one("language").copied().or(song.lyrics.chosen_language()));
        warnings.extend(input::song_warnings(&song, lyrics));
        project.set_lyrics(&song);
    }
    let song = project.lyrics().clone();
    let first_lines: Vec<_> = match arguments.get_one::<String>("split").map(String::as_str) {
        Some("lines") => (0..song.lyrics.lines.len()).collect(),
        Some(_) => song.sections.iter().map(|section| section.first_line).collect(),
        None => Vec::new(),
    };
    first_lines.into_iter().for_each(|line| project.split(song.lyrics.lines[line].words.start));
    if let Some(figures) = input::path(arguments, "figures") {
        warnings.extend(Figures::read(figures)?.warnings(&project));
        project.figures = Some(figures.to_owned());
    }
    project.save(path)?;
    warnings.iter().for_each(|warning| terminal::warn(warning));
    let (name, takes, phrases) = (path.display().to_string(), project.takes().len(), project.phrases().len());
    terminal::print(&format!("{}: takes: {takes}, phrases: {phrases}\n", terminal::printable(&name)))
}

/// Gives what is wrong with them. One that cannot be read is kept, since it may be yet to come.
fn add_takes(project: &mut Project, arguments: &ArgMatches) -> Outcome<Vec<String>> {
    let (backing, mut warnings) = (identity(&project.backing), Vec::new());
    for given in input::paths(arguments, "TAKE") {
        let paths = if given.is_dir() { recordings_in(given)? } else { vec![given.to_owned()] };
        if paths.is_empty() {
            warnings.push(format!("{} holds no recordings", given.display()));
        }
        for path in paths.into_iter().filter(|path| identity(path) != backing) {
            warnings.extend(AudioFile::open(&path).err().map(|problem| problem.to_string()));
            project.add_take(path);
        }
    }
    Ok(warnings)
}
