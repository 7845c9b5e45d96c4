//! Small files that are read whole, and files that are written whole or not at all.

use std::fs::{self, File};
use std::io::{self, Read, Write};
use std::path::{Component, Path, PathBuf};

use souffleur_listen::AudioFile;
use souffleur_song::limits::FILE_BYTES;
use tempfile::TempPath;

use crate::error::{ChorusError, Result};

pub(crate) const DRAFT_PREFIX: &str = ".souffleur-";

/// Written beside its place, and moved there by [`finish`](Self::finish). Dropped before that, it leaves nothing.
pub(crate) struct Draft {
    draft: TempPath,
    place: PathBuf,
}

impl Draft {
    pub(crate) fn create(path: &Path) -> io::Result<(Self, File)> {
        let place = resolved(path);
        let existing = fs::metadata(&place).ok();
        if existing.as_ref().is_some_and(|metadata| !metadata.is_file()) {
            return Err(io::Error::other("something that is not a plain file is there"));
        }
        let folder = place.parent().unwrap_or(&place);
        let made = tempfile::Builder::new().prefix(DRAFT_PREFIX).make_in(folder, |path| File::create_new(path))?;
        let (file, draft) = made.into_parts();
        if let Some(metadata) = existing {
            file.set_permissions(metadata.permissions())?;
        }
        Ok((Self { draft, place }, file))
    }

    pub(crate) fn finish(self) -> io::Result<()> {
        self.draft.persist(self.place).map_err(|error| error.error)
    }
}

/// Writes a document, but never in the place of a recording.
pub(crate) fn write_document(path: &Path, bytes: &[u8]) -> Result<()> {
    let write = || {
        if AudioFile::is_recording(path) {
            return Err(io::Error::other("a recording is there"));
        }
        let (draft, mut file) = Draft::create(path)?;
        file.write_all(bytes)?;
        file.sync_all()?;
        drop(file);
        draft.finish()
    };
    write().map_err(|cause| ChorusError::unwritable(path, cause))
}

pub(crate) fn read_document(path: &Path) -> Result<Vec<u8>> {
    if AudioFile::is_recording(path) {
        return Err(ChorusError::unsupported(path, "it is a recording"));
    }
    let mut bytes = Vec::new();
    let read = File::open(path).and_then(|file| file.take(FILE_BYTES as u64 + 1).read_to_end(&mut bytes));
    if read.map_err(|cause| ChorusError::unreadable(path, cause))? > FILE_BYTES {
        return Err(ChorusError::unsupported(path, format!("it has more than {FILE_BYTES} bytes")));
    }
    Ok(bytes)
}

/// The recordings in a folder, in the order of their names. Hidden files are left out.
pub fn recordings_in(folder: &Path) -> Result<Vec<PathBuf>> {
    let entries = fs::read_dir(folder).map_err(|cause| ChorusError::unreadable(folder, cause))?;
    let shown = entries.flatten().filter(|entry| !entry.file_name().as_encoded_bytes().starts_with(b"."));
    let mut paths: Vec<_> = shown.map(|entry| entry.path()).filter(|path| AudioFile::is_recording(path)).collect();
    paths.sort();
    Ok(paths)
}

/// Absolute, and through every link. The file need not exist.
pub(crate) fn resolved(path: &Path) -> PathBuf {
    path.canonicalize().unwrap_or_else(|_| in_resolved_folder(path))
}

/// As [`resolved`], but a file that is a link keeps its own name.
pub(crate) fn in_resolved_folder(path: &Path) -> PathBuf {
    let path = std::path::absolute(path).unwrap_or_else(|_| path.to_owned());
    let mut parts = path.components();
    match parts.next_back() {
        Some(Component::Normal(name)) => resolved(parts.as_path()).join(name),
        Some(Component::ParentDir) => resolved(parts.as_path()).parent().map_or(path.clone(), Path::to_owned),
        _ => path,
    }
}
