//! What the user's choices about a song's files and order make of it. This reads and writes, so it is not for the
//! editor's own thread.

use std::io::{self, Write};
use std::path::{Path, PathBuf};
use std::sync::Arc;
use std::sync::atomic::Ordering::Relaxed;

use souffleur_song::{Edition, Encoding, ReadError, SONG_FILE_EXTENSION, Source, StackedLyrics};

use crate::shared::Shared;

/// With up to four bytes each, these stay within what file systems allow.
const LONGEST_NAME_CHARS: usize = 56;

#[derive(Clone, Debug, PartialEq)]
pub(crate) enum Change {
    Order(Option<Vec<usize>>),
    Follow { part: usize, followed: bool },
    Encoding(Option<Encoding>),
    StackedLyrics(Option<StackedLyrics>),
    LyricsPart(Option<u16>),
    LyricsFile(Option<PathBuf>),
}

pub(crate) fn open(shared: &Shared, path: &Path) -> bool {
    let _editing = shared.editing.lock();
    adopt(shared, Source::from_file(path).and_then(Edition::open).map_err(|error| error.to_string()), None)
}

/// Changes `old`, if that is still the loaded song. A refusal becomes a notice, and gives false.
pub(crate) fn change(shared: &Shared, old: &Arc<Edition>, change: Change) -> bool {
    let _editing = shared.editing.lock();
    let document = shared.document.lock();
    if !document.edition.as_ref().is_some_and(|loaded| Arc::ptr_eq(loaded, old)) {
        return false;
    }
    let typed = document.lyrics_text.clone();
    drop(document);
    let new = changed(old, change).map_err(|error| error.to_string());
    if new.as_ref() == Ok(old) {
        return true;
    }
    let same_words = new.as_ref().is_ok_and(|new| new.song.lyrics == old.song.lyrics);
    let loses_order =
        new.as_ref().is_ok_and(|new| !same_words && old.setup.order.is_some() && new.setup.order.is_none());
    let is_adopted = adopt(shared, new, typed.filter(|_| same_words));
    if is_adopted && loses_order {
        shared.notify("The song now has other sections, so they are in its own order again.");
    }
    is_adopted
}

fn changed(old: &Edition, change: Change) -> Result<Edition, ReadError> {
    let mut new = old.clone();
    match change {
        Change::Order(order) => new.setup.order = order,
        Change::Follow { part, followed } => new.song.parts[part].ignored = !followed,
        Change::Encoding(encoding) => return old.read_again(|setup| setup.set_encoding(encoding)),
        Change::StackedLyrics(stacked) => return old.read_again(|setup| setup.choices.stacked_lyrics = stacked),
        Change::LyricsPart(part) => return old.read_again(|setup| setup.choices.lyrics_part = part),
        Change::LyricsFile(path) => {
            let source = path.as_deref().map(Source::from_file).transpose()?;
            return old.read_again(|setup| (setup.lyrics_source, setup.lyrics_encoding) = (source, None));
        }
    }
    Ok(new)
}

fn adopt(shared: &Shared, edition: Result<Edition, String>, typed: Option<String>) -> bool {
    let set = |edition| shared.set_edition(edition, typed).map_err(|cause| format!("This cannot be used: {cause}."));
    let refusal = edition.and_then(set).err();
    shared.song_edited.fetch_or(refusal.is_none(), Relaxed);
    shared.notice.lock().clone_from(&refusal);
    refusal.is_none()
}

/// Writes a song file into `folder`, whole or not at all, under a name that no other file has.
pub(crate) fn save(edition: &Edition, folder: &Path) -> io::Result<PathBuf> {
    let bytes = edition.to_file().map_err(io::Error::other)?;
    write_new(&bytes, folder, &file_stem(&edition.song.title), SONG_FILE_EXTENSION)
}

/// Like [`save`], for the MIDI file of a take of the song of this `title`.
pub(crate) fn save_tempo_map(midi: &[u8], title: &str, folder: &Path) -> io::Result<PathBuf> {
    write_new(midi, folder, &format!("{} tempo map", file_stem(title)), "mid")
}

fn write_new(bytes: &[u8], folder: &Path, stem: &str, extension: &str) -> io::Result<PathBuf> {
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
fn file_stem(title: &str) -> String {
    let words = title.split(|letter: char| !letter.is_alphanumeric() && !"'’-,&".contains(letter));
    let words: Vec<_> = words.filter(|word| !word.is_empty()).collect();
    if words.is_empty() { "Song".into() } else { words.join(" ").chars().take(LONGEST_NAME_CHARS).collect() }
}
