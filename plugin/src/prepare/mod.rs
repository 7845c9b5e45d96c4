//! What the user's choices about a song's files and order make of it. This reads and writes, so it is not for the
//! editor's own thread.

use std::path::{Path, PathBuf};
use std::sync::Arc;
use std::sync::atomic::Ordering::Relaxed;

use souffleur_follow::{Piece, forget_take, realign_takes};
use souffleur_listen::AudioFile;
use souffleur_song::{Edition, Encoding, Quarters, ReadError, SetEntry, SetList, Source, StackedLyrics};

pub(crate) use self::files::{file_stem, save, save_set, save_tempo_map, write_new};
use crate::jobs::{self, Job};
use crate::revise::{Refusal, Revision};
use crate::shared::{Draft, Shared, Uptake};
use crate::takes;

mod files;
#[cfg(test)]
mod tests;

const PART: &str = "The file reader";

#[derive(Clone, Debug, PartialEq)]
pub(crate) enum Change {
    Order(Option<Vec<usize>>),
    Follow {
        part: usize,
        followed: bool,
    },
    Encoding(Option<Encoding>),
    StackedLyrics(Option<StackedLyrics>),
    LyricsPart(Option<u16>),
    LyricsFile(Option<PathBuf>),
    /// Makes words of a line of the text that was left out.
    Sing(usize),
    ReadAgain,
    ForgetTake(usize),
    /// `word` counts through the song as it is followed.
    MoveWord {
        word: usize,
        to: Quarters,
    },
}

/// Opens a song, a recording or a set list. A refusal becomes a notice, and gives false.
pub(crate) fn open(shared: &Shared, path: &Path) -> bool {
    shared.jobs.run(|job| open_as(shared, job, path))
}

/// Like [`open`], in the background.
pub(crate) fn open_any(shared: &Arc<Shared>, path: PathBuf) {
    jobs::start(shared, PART, move |shared, job| _ = open_as(shared, job, &path));
}

fn open_as(shared: &Shared, job: &Job, path: &Path) -> bool {
    *shared.notice.lock() = None;
    let outcome = if SetList::is_at(path) {
        read_list(shared, job, path).map(|list| {
            let _editing = shared.editing.lock();
            report_marks(shared, &list.entries);
            shared.restore_set(list, None, false);
        })
    } else {
        read_song(shared, job, path, None).and_then(|edition| {
            let _editing = shared.editing.lock();
            shared.set_edition(edition, None).map_err(|cause| format!("This cannot be used: {cause}."))
        })
    };
    match &outcome {
        Ok(()) => {
            shared.rewire();
            shared.song_edited.store(true, Relaxed);
        }
        Err(_) if job.is_cancelled() => {}
        Err(cause) => shared.notify(cause),
    }
    outcome.is_ok()
}

/// Appends songs, recordings and the songs of other lists, in the background. One that fails is marked.
pub(crate) fn add_to_set(shared: &Arc<Shared>, paths: Vec<PathBuf>) {
    jobs::start(shared, PART, move |shared, job| {
        let mut songs = Vec::new();
        for (index, path) in paths.iter().enumerate() {
            job.report("Reading the songs", index as f32 / paths.len() as f32);
            let read = if SetList::is_at(path) {
                read_list(shared, job, path).map(|list| list.entries)
            } else {
                read_song(shared, job, path, None).map(|edition| vec![edition.into()])
            };
            if job.is_cancelled() {
                return;
            }
            songs.extend(read.unwrap_or_else(|cause| vec![SetEntry::missing(&path.to_string_lossy(), cause)]));
        }
        report_marks(shared, &songs);
        shared.extend_set(songs);
    });
}

/// Gives an entry another song, in the background. It keeps its place, its key and its program.
pub(crate) fn replace_in_set(shared: &Arc<Shared>, id: u64, path: PathBuf) {
    jobs::start(shared, PART, move |shared, job| {
        let stored = read_song(shared, job, &path, None).and_then(|edition| {
            let _editing = shared.editing.lock();
            let stored = shared.store(&Draft { id, edition: None, lyrics_text: None }, edition, None, Uptake::Instead);
            stored.map_err(|cause| format!("This cannot be used: {cause}."))
        });
        *shared.notice.lock() = stored.err().filter(|_| !job.is_cancelled());
    });
}

fn report_marks(shared: &Shared, songs: &[SetEntry]) {
    let mut marked = songs.iter().filter_map(|song| Some((song.title(), song.problem()?)));
    if let Some((title, cause)) = marked.next() {
        let more = match marked.count() {
            0 => String::new(),
            more => format!(" The set list marks {more} more."),
        };
        shared.notify(format!("\"{title}\" cannot be followed: {cause}.{more}"));
    }
}

fn read_list(shared: &Shared, job: &Job, path: &Path) -> Result<SetList, String> {
    let list = SetList::open_with(path, |song, lyrics| read_song(shared, job, song, lyrics));
    match list.map_err(|error| error.to_string())? {
        _ if job.is_cancelled() => Err(String::new()),
        list if list.entries.is_empty() => Err(format!("{} lists no songs", path.display())),
        list => Ok(list),
    }
}

fn read_song(shared: &Shared, job: &Job, path: &Path, lyrics: Option<&Path>) -> Result<Edition, String> {
    let text = |error: ReadError| error.to_string();
    let lyrics = lyrics.map(Source::from_file).transpose().map_err(text)?;
    if AudioFile::is_recording(path) {
        let words = lyrics.map(Edition::open).transpose().map_err(text)?.unwrap_or_default();
        return takes::with_recording(shared, job, &words, path);
    }
    let has_lyrics = lyrics.is_some();
    let add_lyrics = |setup: &mut souffleur_song::Setup| setup.lyrics_source = lyrics.or(setup.lyrics_source.take());
    let edition = Source::from_file(path).and_then(|source| Edition::open_with(source, add_lyrics)).map_err(text)?;
    Ok(if has_lyrics { realign_takes(&edition) } else { edition })
}

/// Changes `old`, if that is still the loaded song. A refusal becomes a notice, and gives false.
pub(crate) fn change(shared: &Shared, old: &Arc<Edition>, change: Change) -> bool {
    let _editing = shared.editing.lock();
    let draft = shared.document.lock().draft();
    if !draft.edition.as_ref().is_some_and(|loaded| Arc::ptr_eq(loaded, old)) {
        return false;
    }
    let keeps_place = matches!(change, Change::ForgetTake(_) | Change::MoveWord { .. });
    let new = changed(old, change, draft.lyrics_text.as_deref());
    if new.as_ref() == Ok(old) {
        return true;
    }
    let outcome = new.and_then(|new| {
        let same_words = new.song.lyrics == old.song.lyrics;
        let loses_order = !same_words && old.setup.order.is_some() && new.setup.order.is_none();
        let uptake = if keeps_place { Uptake::InPlace } else { Uptake::FromTheStart };
        let stored = shared.store(&draft, new, draft.lyrics_text.clone().filter(|_| same_words), uptake);
        stored.map(|()| loses_order).map_err(|cause| format!("This cannot be used: {cause}."))
    });
    *shared.notice.lock() = match &outcome {
        Ok(true) => Some("The song now has other sections, so they are in its own order again.".into()),
        other => other.clone().err(),
    };
    outcome.is_ok()
}

fn changed(old: &Edition, change: Change, typed: Option<&str>) -> Result<Edition, String> {
    let mut new = old.clone();
    let read =
        match change {
            Change::ForgetTake(index) => {
                let new = forget_take(old, index);
                let refusal = |_| "This take is all that the song has, so it stays.".to_owned();
                return new.arranged().map_err(refusal).map(|_| new);
            }
            Change::MoveWord { word, to } => {
                let moved = Piece::new(old).ok().and_then(|piece| piece.move_word(old, word, to));
                return moved.ok_or_else(|| "Words can be moved only in a song that is followed by a take.".into());
            }
            Change::Order(order) => {
                new.setup.order = order;
                Ok(new)
            }
            Change::Follow { part, followed } => {
                new.song.parts[part].ignored = !followed;
                Ok(new)
            }
            Change::Encoding(encoding) => old.read_again(|setup| setup.set_encoding(encoding)),
            Change::StackedLyrics(stacked) => old.read_again(|setup| setup.choices.stacked_lyrics = stacked),
            Change::LyricsPart(part) => old.read_again(|setup| setup.choices.lyrics_part = part),
            Change::Sing(line) => return sing_line(old, line, typed).map(|new| realigned(Some(old), new)),
            Change::ReadAgain => Ok(old.newer_reading().ok_or("Read again, it has the same words and notes.")?),
            Change::LyricsFile(path) => path.as_deref().map(Source::from_file).transpose().and_then(|source| {
                old.read_again(|setup| (setup.lyrics_source, setup.lyrics_encoding) = (source, None))
            }),
        };
    read.map(|new| realigned(Some(old), new)).map_err(|error| error.to_string())
}

/// Words that were `typed` become the song's source, so that the choice has a text to count its lines in.
fn sing_line(old: &Edition, line: usize, typed: Option<&str>) -> Result<Edition, String> {
    let has_file = old.setup.source.is_some() || old.setup.lyrics_source.is_some();
    let gone = "The text that this song was read from is gone, so type the line in.";
    let typed = if has_file { None } else { Some(Source::new("the typed text", typed.ok_or(gone)?.as_bytes())) };
    let new = old.read_again(|setup| {
        setup.source = typed.or(setup.source.take());
        setup.sing_line(line);
    });
    let mut new = new.map_err(|error| error.to_string())?;
    new.song.title.clone_from(&old.song.title);
    Ok(new)
}

fn realigned(old: Option<&Edition>, new: Edition) -> Edition {
    let is_same = old.is_some_and(|old| old.song == new.song && old.setup.order == new.setup.order);
    if is_same { new } else { realign_takes(&new) }
}

/// Changes the open song's lyrics, even if another song has come on by the time that is done. True if the text was
/// replaced.
pub(crate) fn revise(shared: &Shared, revision: Revision) -> Result<bool, Refusal> {
    let id = shared.document.lock().open_id;
    let _editing = shared.editing.lock();
    let old = shared.document.lock().draft_of(id).ok_or(Refusal::Outdated)?;
    let edition = crate::revise::revise(old.edition.as_deref(), &revision)?;
    let (text, uptake) = match revision {
        Revision::Text { text, .. } => (Some(text), Uptake::FromTheStart),
        _ if old.edition.as_deref() == Some(&edition) => return Ok(false),
        // A correction in a rehearsal does not cost the place.
        _ => (old.lyrics_text.clone(), Uptake::InPlace),
    };
    shared.store(&old, realigned(old.edition.as_deref(), edition), text, uptake)?;
    Ok(uptake == Uptake::FromTheStart)
}
