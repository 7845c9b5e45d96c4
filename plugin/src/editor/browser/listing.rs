//! What a folder holds. Reading it is for an errand.

use std::fs;
use std::path::{Path, PathBuf};

use souffleur_chorus::PROJECT_EXTENSION;
use souffleur_listen::AudioFile;
use souffleur_song::SET_LIST_EXTENSION;

#[derive(Clone, Copy, PartialEq)]
pub(in crate::editor) enum FileKind {
    Folder,
    Song,
    Recording,
    SetList,
    Chorus,
    Table,
    Other,
}

impl FileKind {
    pub(in crate::editor) fn of(file: &Path) -> Self {
        let extension = file.extension().unwrap_or_default();
        let kinds = [
            (Self::Song, souffleur_song::EXTENSIONS),
            (Self::Recording, AudioFile::EXTENSIONS),
            (Self::SetList, &[SET_LIST_EXTENSION]),
            (Self::Chorus, &[PROJECT_EXTENSION]),
            (Self::Table, &["csv", "tsv"]),
        ];
        let found =
            kinds.into_iter().find(|(_, known)| known.iter().any(|known| extension.eq_ignore_ascii_case(known)));
        found.map_or(Self::Other, |(kind, _)| kind)
    }
}

pub(super) struct Entry {
    pub name: String,
    pub path: PathBuf,
    pub kind: FileKind,
}

pub(super) struct Listing {
    pub entries: Result<Vec<Entry>, String>,
    pub places: Vec<(String, PathBuf)>,
}

impl Listing {
    pub(super) fn of(folder: &Path) -> Self {
        Self { entries: list(folder), places: places() }
    }
}

/// Folders first, then by name. Hidden files are left out.
fn list(folder: &Path) -> Result<Vec<Entry>, String> {
    let entry = |found: fs::DirEntry| {
        let path = found.path();
        let name = found.file_name().to_string_lossy().into_owned();
        // Reading a pipe or a device might never end.
        let kind = match fs::metadata(&path).ok().filter(|kind| kind.is_dir() || kind.is_file())? {
            found if found.is_dir() => FileKind::Folder,
            _ => FileKind::of(&path),
        };
        (!name.starts_with('.')).then_some(Entry { name, kind, path })
    };
    let found = fs::read_dir(folder).map_err(|error| format!("{}: {error}", folder.display()))?;
    let mut entries: Vec<_> = found.flatten().filter_map(entry).collect();
    entries.sort_by_cached_key(|entry| (entry.kind != FileKind::Folder, sorting_name(&entry.name)));
    Ok(entries)
}

/// Numbers are padded, so that song 2 comes before song 10.
fn sorting_name(name: &str) -> Vec<u8> {
    let name = name.to_lowercase();
    let runs = name.as_bytes().chunk_by(|a, b| a.is_ascii_digit() == b.is_ascii_digit());
    let padding = |run: &[u8]| if run[0].is_ascii_digit() { 8_usize.saturating_sub(run.len()) } else { 0 };
    runs.flat_map(|run| std::iter::repeat_n(b'0', padding(run)).chain(run.iter().copied())).collect()
}

fn places() -> Vec<(String, PathBuf)> {
    let mut places = Vec::new();
    if let Some(home) = std::env::home_dir() {
        places.push(("Home".to_owned(), home.clone()));
        places.extend(["Desktop", "Documents", "Downloads", "Music"].map(|name| (name.to_owned(), home.join(name))));
    }
    if cfg!(windows) {
        places.extend(('C'..='Z').map(|letter| (format!("{letter}:"), format!("{letter}:\\").into())));
    } else {
        let drives = ["/Volumes", "/run/media", "/media"].map(Path::new).into_iter().find(|path| path.is_dir());
        places.extend(drives.map(|path| ("Drives".to_owned(), path.to_owned())));
        places.push(("Computer".to_owned(), "/".into()));
    }
    places.retain(|(_, path)| path.is_dir());
    places
}
