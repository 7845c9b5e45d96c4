//! `souffleur index`: keeps the prints of a library, so that its recordings are read only once.

use std::collections::BTreeMap;
use std::path::{Path, PathBuf};
use std::{fs, io};

use clap::{ArgMatches, Command, arg};

use souffleur_listen::AudioFile;

use super::candidate::{self, Candidate, has_extension};
use super::index_file::{self, Entry, Stamp};
use crate::failure::{Failure, Outcome};
use crate::input;
use crate::output_file::{OutputFile, folder_of};
use crate::terminal::{self, printable};

/// What is taken from a folder, with the recordings. Texts are not: beside recordings, most are no lyrics.
const SCORE_EXTENSIONS: [&str; 6] = ["souffleur", "mid", "midi", "kar", "musicxml", "mxl"];

pub(crate) fn command() -> Command {
    let paths = [
        arg!(<INDEX> "The index to make, or to bring up to date"),
        arg!([SONG]... "Recordings, scores, lyrics, song files or folders to add"),
    ];
    Command::new("index")
        .about("Makes or updates the index of a library, for `identify --index`")
        .args(paths.map(input::path_argument))
        .arg(arg!(--prune "Drops the songs whose files are missing"))
}

pub(crate) fn run(arguments: &ArgMatches) -> Outcome {
    let index = input::path(arguments, "INDEX").expect("clap requires it");
    let given = super::song_paths(arguments);
    let old = if index.exists() || given.is_empty() { index_file::read(index)? } else { Vec::new() };
    let output = OutputFile::create(index, &[])?;
    let folder = home_of(index);
    let mut entries: BTreeMap<_, _> = old.into_iter().map(|entry| (entry.path.clone(), entry)).collect();

    // By the name that each is stored under.
    let mut files: BTreeMap<_, _> = entries.keys().map(|name| (name.clone(), folder.join(name))).collect();
    for path in given.iter().flat_map(|path| songs_in(path)) {
        match stored_name(&path, &folder) {
            Ok(name) => drop(files.insert(name, path)),
            Err(cause) => terminal::warn(&unreadable(&path, &cause)),
        }
    }
    let (mut stale, mut paths, mut dropped) = (Vec::new(), Vec::new(), 0);
    for (name, path) in files {
        match Stamp::of(&path) {
            Ok(stamp) if entries.get(&name).is_some_and(|entry| entry.stamp == stamp) => {}
            Ok(stamp) => {
                stale.push((name, stamp));
                paths.push(path);
            }
            Err(cause) if cause.kind() == io::ErrorKind::NotFound && arguments.get_flag("prune") => {
                dropped += usize::from(entries.remove(&name).is_some());
            }
            Err(cause) => terminal::warn(&format!("{}; it stays in the index", unreadable(&path, &cause))),
        }
    }
    let mut read = 0;
    for ((path, stamp), candidate) in stale.into_iter().zip(candidate::read_each(&paths)) {
        if candidate.problem().is_none() {
            entries.insert(path.clone(), Entry { path, stamp, print: candidate.print });
            read += 1;
        }
    }
    if !given.is_empty() && entries.is_empty() {
        return Err(Failure::Input("there is no song to index: none could be read".to_owned()));
    }
    let (name, songs) = (printable(&index.to_string_lossy()), entries.len());
    output.finish_with(&index_file::encode(&Vec::from_iter(entries.into_values())))?;
    terminal::print(&format!("{name}: songs: {songs}, newly read: {read}, dropped: {dropped}\n"))
}

/// The songs of an index. Those that have changed are read again; a missing recording is still known by its print.
pub(super) fn candidates(index: &Path) -> Outcome<Vec<Candidate>> {
    let (mut candidates, mut stale, folder) = (Vec::new(), Vec::new(), home_of(index));
    for entry in index_file::read(index)? {
        let path = folder.join(&entry.path);
        match Stamp::of(&path) {
            Ok(stamp) if stamp == entry.stamp => candidates.push(Candidate::unread(path, entry.print)),
            Ok(_) => stale.push(path),
            Err(cause) => candidates.push(Candidate::broken(path.clone(), entry.print, unreadable(&path, &cause))),
        }
    }
    if let [first, others @ ..] = &stale[..] {
        let more = if others.is_empty() { String::new() } else { format!(" and {} more", others.len()) };
        let (index, first) = (index.display(), first.display());
        terminal::warn(&format!("{index} is out of date for {first}{more}; `souffleur index` brings it up to date"));
    }
    candidates.extend(candidate::read_each(&stale));
    Ok(candidates)
}

fn unreadable(path: &Path, cause: &io::Error) -> String {
    format!("{} cannot be read: {cause}", path.display())
}

/// The folder that stored names start from. It is empty for an index in the current folder.
fn home_of(index: &Path) -> PathBuf {
    let index = if index.is_symlink() { index.canonicalize().unwrap_or(index.into()) } else { index.into() };
    index.parent().map(Path::to_owned).unwrap_or_default()
}

/// Songs in or below the index's folder are stored from there, so that the folder can be moved.
fn stored_name(song: &Path, folder: &Path) -> io::Result<String> {
    let song = folder_of(song).canonicalize()?.join(song.file_name().unwrap_or_default());
    fs::metadata(&song)?;
    let name = match song.strip_prefix(Path::new(".").join(folder).canonicalize()?) {
        Ok(below) => below.to_str().map(|name| name.replace(std::path::MAIN_SEPARATOR, "/")),
        Err(_) => song.to_str().map(str::to_owned),
    };
    name.ok_or_else(|| io::Error::other("an index holds only names that are Unicode"))
}

/// A file itself, or the songs in and below a folder. Links to folders, which may go round, are not followed.
fn songs_in(path: &Path) -> Vec<PathBuf> {
    if !path.is_dir() {
        return vec![path.to_owned()];
    }
    let entries = fs::read_dir(path).inspect_err(|cause| terminal::warn(&unreadable(path, cause)));
    let wanted = |entry: &fs::DirEntry| {
        let path = entry.path();
        let is_song =
            path.is_file() && (has_extension(&path, AudioFile::EXTENSIONS) || has_extension(&path, &SCORE_EXTENSIONS));
        let is_hidden = entry.file_name().as_encoded_bytes().starts_with(b".");
        !is_hidden && (is_song || entry.file_type().is_ok_and(|kind| kind.is_dir()))
    };
    entries.into_iter().flatten().flatten().filter(wanted).flat_map(|entry| songs_in(&entry.path())).collect()
}
