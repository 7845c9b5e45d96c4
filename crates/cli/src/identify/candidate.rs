//! A song that may be the answer. Its file is read no further than is needed.

use std::path::{Path, PathBuf};
use std::sync::OnceLock;
use std::sync::atomic::{AtomicUsize, Ordering};
use std::thread;

use souffleur_follow::search::{Print, Printer};
use souffleur_follow::{Piece, learn_recording};
use souffleur_listen::{Analyser, AudioFile};
use souffleur_song::{Edition, Source};

use crate::progress::{Progress, bar};
use crate::{input, terminal};

pub(super) struct Candidate {
    pub(super) path: PathBuf,
    /// Only a recording and a song with takes have one.
    pub(super) print: Option<Print>,
    piece: OnceLock<Result<Piece, String>>,
}

impl Candidate {
    /// One whose print is known already.
    pub(super) fn unread(path: PathBuf, print: Option<Print>) -> Self {
        Self { path, print, piece: OnceLock::new() }
    }

    /// One whose file cannot be read. It says so.
    pub(super) fn broken(path: PathBuf, print: Option<Print>, problem: String) -> Self {
        terminal::warn(&problem);
        Self { path, print, piece: OnceLock::from(Err(problem)) }
    }

    fn read(path: &Path) -> Self {
        let candidate = open(path).and_then(|opened| match opened {
            Opened::Recording(audio) => Ok(Self::unread(path.to_owned(), Some(print_of(*audio, path)?))),
            Opened::Song(piece) => {
                let print = piece.print().and_then(Print::from_bytes);
                Ok(Self { path: path.to_owned(), print, piece: OnceLock::from(Ok(piece)) })
            }
        });
        candidate.unwrap_or_else(|problem| Self::broken(path.to_owned(), None, problem))
    }

    /// The song as it is followed. The first call for a recording learns it, which takes seconds.
    pub(super) fn piece(&self) -> Option<&Piece> {
        let piece = || match open(&self.path)? {
            Opened::Recording(audio) => learn(*audio, &self.path),
            Opened::Song(piece) => Ok(piece),
        };
        self.piece.get_or_init(|| piece().inspect_err(|problem| terminal::warn(problem))).as_ref().ok()
    }

    /// The same, unless it would have to be learned.
    pub(super) fn written_piece(&self) -> Option<&Piece> {
        (self.path.is_file() && !is_recording(&self.path)).then(|| self.piece()).flatten()
    }

    /// What has gone wrong with it so far.
    pub(super) fn problem(&self) -> Option<&str> {
        self.piece.get()?.as_ref().err().map(String::as_str)
    }
}

pub(super) fn read_each(paths: &[PathBuf]) -> Vec<Candidate> {
    on_each_processor("reading songs", paths, |path| Candidate::read(path))
}

/// The results are in the order of `items`.
pub(super) fn on_each_processor<T: Sync, R: Send>(doing: &str, items: &[T], work: impl Fn(&T) -> R + Sync) -> Vec<R> {
    let next = AtomicUsize::new(0);
    let work_off = |mut progress: Option<Progress>| {
        let indices = std::iter::repeat_with(|| next.fetch_add(1, Ordering::Relaxed));
        let work_on = |index| {
            if let Some(progress) = &mut progress {
                progress.show(|| format!("{doing} {}", bar(index as f64 / items.len() as f64)));
            }
            Some((index, work(items.get(index)?)))
        };
        Vec::from_iter(indices.map_while(work_on))
    };
    let mut results = thread::scope(|scope| {
        let processors = thread::available_parallelism().map_or(1, usize::from).min(items.len());
        let others: Vec<_> = (1..processors).map(|_| scope.spawn(|| work_off(None))).collect();
        let mut results = work_off(Some(Progress::new()));
        for other in others {
            results.extend(other.join().unwrap_or_else(|panic| std::panic::resume_unwind(panic)));
        }
        results
    });
    results.sort_by_key(|(index, _)| *index);
    results.into_iter().map(|(_, result)| result).collect()
}

enum Opened {
    Recording(Box<AudioFile>),
    Song(Piece),
}

pub(super) fn has_extension(path: &Path, extensions: &[&str]) -> bool {
    path.extension().is_some_and(|extension| extensions.iter().any(|known| extension.eq_ignore_ascii_case(known)))
}

/// By its name too: what a failed download leaves must be reported, and not be read as lyrics.
fn is_recording(path: &Path) -> bool {
    has_extension(path, AudioFile::EXTENSIONS) || AudioFile::is_recording(path)
}

fn open(path: &Path) -> Result<Opened, String> {
    if is_recording(path) {
        return AudioFile::open(path)
            .map(|audio| Opened::Recording(Box::new(audio)))
            .map_err(|error| error.to_string());
    }
    let edition = Source::from_file(path).and_then(Edition::open).map_err(|error| error.to_string())?;
    piece_of(&edition, path).map(Opened::Song)
}

fn print_of(mut audio: AudioFile, path: &Path) -> Result<Print, String> {
    let (mut analyser, mut printer) = (Analyser::new(audio.rate_hz()), Printer::default());
    while let Some(block) = audio.next_block().map_err(|error| error.to_string())? {
        analyser.process(block, |frame| printer.push(frame));
    }
    input::audio_warnings(&audio, path).iter().for_each(|warning| terminal::warn(warning));
    Ok(printer.into())
}

fn learn(mut audio: AudioFile, path: &Path) -> Result<Piece, String> {
    let samples = audio.read_to_end().map_err(|error| error.to_string())?;
    let name = path.file_stem().unwrap_or_default().to_string_lossy();
    let learned = learn_recording(&Edition::default(), &name, &samples, audio.rate_hz(), |_| true);
    piece_of(&learned.map_err(|cause| format!("{} cannot be learnt: {cause}", path.display()))?, path)
}

fn piece_of(edition: &Edition, path: &Path) -> Result<Piece, String> {
    Piece::new(edition).map_err(|cause| format!("{}: {cause}", path.display()))
}
