//! `souffleur set-list`: makes a set list from songs, and shows one.

use std::path::{Path, PathBuf};

use clap::{ArgAction, ArgMatches, Command, arg};
use serde_json::json;
use souffleur_song::{Edition, SetEntry, SetList};

use crate::failure::{Failure, Outcome};
use crate::output_file::{OutputFile, guard_inputs};
use crate::{input, song_options, terminal};

pub(crate) fn command() -> Command {
    Command::new("set-list")
        .about("Makes a set list from songs, or shows one")
        .arg(input::path_argument(arg!(<FILE>... "Songs, recordings and set lists, in their order")))
        .arg(input::path_argument(arg!(-o --output <FILE> "Writes the list, with every song in it")))
        .arg(arg!(--title <TEXT> "By default that of the first list, or else the name of -o"))
        .arg(
            arg!(--key <SONG_AND_KEY> "As 3=-2: the third song is played two semitones lower")
                .action(ArgAction::Append)
                .value_parser(song_and_key),
        )
        .arg(arg!(--json "Prints the list as JSON"))
}

fn song_and_key(text: &str) -> Result<(usize, i8), &'static str> {
    let parse = |(song, key): (&str, &str)| Some((song.parse::<usize>().ok()?.checked_sub(1)?, key.parse().ok()?));
    let parsed = text.split_once('=').and_then(parse).filter(|(_, key)| SetEntry::KEYS.contains(key));
    parsed.ok_or("give a song's number from 1, \"=\", and semitones from -6 to 6")
}

pub(crate) fn run(arguments: &ArgMatches) -> Outcome {
    let paths: Vec<&Path> = input::paths(arguments, "FILE").collect();
    let output = input::path(arguments, "output");
    let file = output.map(|output| OutputFile::create(output, &paths)).transpose()?;
    let (mut list, named_by_lists) = read(&paths)?;
    output.map_or(Ok(()), |output| guard_inputs(output, &named_by_lists))?;
    for &(index, key) in arguments.get_many::<(usize, i8)>("key").into_iter().flatten() {
        let message = format!("--key: there is no song {}; the list has {}", index + 1, list.entries.len());
        let refusal = || Failure::wrong_value(message);
        list.entries.get_mut(index).ok_or_else(refusal)?.key_semitones = Some(key);
    }
    if let Some(title) = arguments.get_one::<String>("title") {
        list.title.clone_from(title);
    } else if list.title.is_empty() {
        list.title = output.and_then(Path::file_stem).unwrap_or_default().to_string_lossy().into_owned();
    }
    if let Some(file) = file {
        let (songs, megabytes) = (SetList::MOST_SONGS, SetList::MOST_BYTES >> 20);
        let too_large = |_| Failure::Input(format!("a set list holds at most {songs} songs and {megabytes} MB"));
        file.finish_with(&list.to_file().map_err(too_large)?)?;
    }
    for (entry, number) in list.entries.iter().zip(1..) {
        entry.problem().iter().for_each(|cause| terminal::warn(&format!("song {number}: {cause}")));
    }
    terminal::print(&if arguments.get_flag("json") { as_json(&list) } else { as_text(&list) })
}

/// A file that is named here and fails is an error. One that a list names is only marked; those are given too.
fn read(paths: &[&Path]) -> Outcome<(SetList, Vec<PathBuf>)> {
    let (mut list, mut named_by_lists) = (SetList::default(), Vec::new());
    for path in paths {
        if !SetList::is_at(path) {
            list.entries.push(song_options::open_plainly(path, None)?.into());
            continue;
        }
        let more = SetList::open_with(path, |song, lyrics| {
            named_by_lists.extend(lyrics.into_iter().chain([song]).map(Path::to_owned));
            song_options::open_plainly(song, lyrics).map_err(|failure| match failure {
                Failure::Input(cause) => cause,
                _ => format!("{} cannot be read", song.display()),
            })
        })?;
        if list.title.is_empty() {
            list.title = more.title;
        }
        list.entries.extend(more.entries);
    }
    Ok((list, named_by_lists))
}

fn contents(edition: &Edition) -> String {
    let (song, setup) = (&edition.song, &edition.setup);
    let named = [
        ("score", !song.notes.is_empty()),
        ("lyrics", !song.lyrics.words.is_empty()),
        ("arranged", setup.order.is_some()),
    ];
    let counted = [("take", setup.takes.len()), ("cue", setup.cues.len())]
        .map(|(thing, count)| (count > 0).then(|| format!("{count} {thing}{}", if count == 1 { "" } else { "s" })));
    let named = named.map(|(name, has)| has.then(|| name.to_owned()));
    named.into_iter().chain(counted).flatten().collect::<Vec<_>>().join(", ")
}

fn as_text(list: &SetList) -> String {
    let mut text = if list.title.is_empty() { String::new() } else { terminal::printable(&list.title) + "\n" };
    text += "song  program  key   title\n";
    for (index, entry) in list.entries.iter().enumerate() {
        let program = entry.program_at(index).map_or("none".into(), |program| program.to_string());
        let key = entry.key_semitones.map_or("auto".into(), |key| format!("{key:+}"));
        let contents = entry.edition.as_deref().map_or("cannot be followed".into(), contents);
        text +=
            &format!("{:4}  {program:>7}  {key:4}  {} ({contents})\n", index + 1, terminal::printable(entry.title()));
    }
    text
}

fn as_json(list: &SetList) -> String {
    let describe = |(index, entry): (usize, &SetEntry)| {
        let setup = entry.edition.as_ref().ok().map(|edition| &edition.setup);
        json!({
            "title": entry.title(),
            "key": entry.key_semitones,
            "program": entry.program_at(index),
            "takes": setup.map(|setup| setup.takes.len()),
            "cues": setup.map(|setup| setup.cues.len()),
            "problem": entry.problem(),
        })
    };
    let songs: Vec<_> = list.entries.iter().enumerate().map(describe).collect();
    terminal::printable_json(&json!({"title": list.title, "songs": songs}))
}
