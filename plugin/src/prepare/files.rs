//! The files that the editor writes. None replaces another.

use std::io::{self, Write};
use std::path::{Path, PathBuf};

use souffleur_song::{Edition, SET_LIST_EXTENSION, SONG_FILE_EXTENSION, SetList};

/// With up to four bytes each, these stay within what file systems allow.
const LONGEST_NAME_CHARS: usize = 56;

/// Writes a song file into `folder`, whole or not at all, under a name that no other file has.
pub(crate) fn save(edition: &Edition, folder: &Path) -> io::Result<PathBuf> {
    let bytes = edition.to_file().map_err(io::Error::other)?;
    write_new(&bytes, folder, &file_stem(&edition.song.title), SONG_FILE_EXTENSION)
}

/// Like [`save`], with every song in the one file.
pub(crate) fn save_set(list: &SetList, folder: &Path) -> io::Result<PathBuf> {
    let stem = if list.title.trim().is_empty() { "Set list".into() } else { file_stem(&list.title) };
    write_new(&list.to_file().map_err(io::Error::other)?, folder, &stem, SET_LIST_EXTENSION)
}

/// Like [`save`], for the MIDI file of a take of the song of this `title`.
pub(crate) fn save_tempo_map(midi: &[u8], title: &str, folder: &Path) -> io::Result<PathBuf> {
    write_new(midi, folder, &format!("{} tempo map", file_stem(title)), "mid")
}

pub(crate) fn write_new(bytes: &[u8], folder: &Path, stem: &str, extension: &str) -> io::Result<PathBuf> {
    let mut draft =
        tempfile::Builder::new().prefix(".souffleur-").make_in(folder, |path| std::fs::File::create_new(path))?;
    draft.write_all(bytes)?;
    draft.as_file().sync_all()?;
    let mut draft = draft.into_temp_path();
    let mut path = folder.join(format!("{stem}.{extension}"));
    for number in 2_u64.. {
        match draft.persist_noclobber(&path) {
            Ok(()) => break,
            Err(refusal) if refusal.error.kind() == io::ErrorKind::AlreadyExists => draft = refusal.path,
            Err(refusal) => return Err(refusal.error),
        }
        path = folder.join(format!("{stem} {number}.{extension}"));
    }
    Ok(path)
}

/// The title, without what a file system would refuse or obey.
pub(crate) fn file_stem(title: &str) -> String {
    let words = title.split(|letter: char| !letter.is_alphanumeric() && !"'’-,&".contains(letter));
    let words: Vec<_> = words.filter(|word| !word.is_empty()).collect();
    if words.is_empty() { "Song".into() } else { words.join(" ").chars().take(LONGEST_NAME_CHARS).collect() }
}
