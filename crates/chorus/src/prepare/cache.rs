//! Results on disk, named by what they were made from. Whatever is missing or damaged is made again.

use std::collections::HashSet;
use std::ffi::OsStr;
use std::fs::{self, File};
use std::hash::Hasher;
use std::io::{self, Read, Write};
use std::path::{Path, PathBuf};
use std::sync::{Mutex, PoisonError};
use std::time::{Duration, SystemTime};

use twox_hash::XxHash64;

use super::track::Track;
use crate::error::{ChorusError, Result};
use crate::files::{DRAFT_PREFIX, Draft};

/// Raised when any step would give another result for the same sources, as with new weights of the voice model.
const METHOD: u64 = 2;
const EXTENSION: &str = "cached";
/// Until then an unused result may be wanted back by an undo, or be playing in another window.
const UNUSED_KEPT_FOR: Duration = Duration::from_secs(24 * 60 * 60);
/// Backup programs skip a folder that has this file.
const TAG: (&str, &str) = (
    "CACHEDIR.TAG",
    "Signature: 8a477f597d28d172789f06886806bc55\n# Souffleur made this folder. It is safe to delete.\n",
);

/// Where the prepared takes of a project are kept: `song.chorus` has `song.chorus-cache`.
pub fn cache_folder(project: &Path) -> PathBuf {
    let mut folder = project.as_os_str().to_owned();
    folder.push("-cache");
    folder.into()
}

#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub(super) struct Key(u64);

impl Key {
    pub(super) fn of_file(path: &Path) -> Result<Self> {
        let hash = || {
            let (mut hasher, mut block) = (XxHash64::with_seed(METHOD), vec![0; 1 << 18]);
            // A pipe could be read only once, and a device for ever.
            if !fs::metadata(path)?.is_file() {
                return Err(io::Error::other("it is not a plain file"));
            }
            let mut file = File::open(path)?;
            while let count @ 1.. = file.read(&mut block)? {
                hasher.write(&block[..count]);
            }
            Ok(Self(hasher.finish()).and(env!("CARGO_PKG_VERSION")))
        };
        hash().map_err(|cause| ChorusError::unreadable(path, cause))
    }

    pub(super) fn and(self, more: &(impl serde::Serialize + ?Sized)) -> Self {
        Self(XxHash64::oneshot(self.0, &serde_json::to_vec(more).unwrap_or_default()))
    }

    pub(super) fn and_key(self, other: Self) -> Self {
        self.and(&other.0)
    }
}

/// By default it keeps nothing.
#[derive(Default)]
pub(super) struct Cache {
    folder: Option<PathBuf>,
    used: Mutex<HashSet<PathBuf>>,
}

impl Cache {
    pub(super) fn open(folder: &Path) -> Result<Self> {
        let make = || {
            fs::create_dir_all(folder)?;
            // A folder with the user's own files in it must stay in their backups.
            let holds_only_ours = fs::read_dir(folder)?.flatten().all(|entry| is_ours(&entry.file_name()));
            if holds_only_ours { fs::write(folder.join(TAG.0), TAG.1) } else { Ok(()) }
        };
        if !folder.join(TAG.0).exists() {
            make().map_err(|cause| ChorusError::unwritable(folder, cause))?;
        }
        Ok(Self { folder: Some(folder.to_owned()), ..Self::default() })
    }

    fn path(&self, key: Key) -> Option<PathBuf> {
        let path = self.folder.as_ref()?.join(format!("{:016x}.{EXTENSION}", key.0));
        if self.used.lock().unwrap_or_else(PoisonError::into_inner).insert(path.clone()) {
            // Its date says when it was last used. A cache that is read-only still serves.
            let _ = File::options().write(true).open(&path).and_then(|file| file.set_modified(SystemTime::now()));
        }
        Some(path)
    }

    pub(super) fn read(&self, key: Key) -> Option<Vec<u8>> {
        let mut bytes = fs::read(self.path(key)?).ok()?;
        let sum = bytes.split_off(bytes.len().checked_sub(8)?);
        (sum == XxHash64::oneshot(key.0, &bytes).to_le_bytes()).then_some(bytes)
    }

    pub(super) fn write(&self, key: Key, bytes: &[u8]) -> Result<()> {
        let Some(path) = self.path(key) else { return Ok(()) };
        let written = Draft::create(&path).and_then(|(draft, mut file)| {
            file.write_all(bytes)?;
            file.write_all(&XxHash64::oneshot(key.0, bytes).to_le_bytes())?;
            drop(file);
            draft.finish()
        });
        written.map_err(|cause| self.unwritable(cause))
    }

    pub(super) fn read_value<T: serde::de::DeserializeOwned>(&self, key: Key) -> Option<T> {
        serde_json::from_slice(&self.read(key)?).ok()
    }

    pub(super) fn write_value(&self, key: Key, value: &impl serde::Serialize) -> Result<()> {
        self.write(key, &serde_json::to_vec(value).map_err(|cause| self.unwritable(cause.into()))?)
    }

    pub(super) fn track(&self, key: Key) -> Option<Track> {
        Track::open(&self.path(key)?)
    }

    pub(super) fn write_track(&self, key: Key, rate_hz: u32, channels: usize, interleaved: &[f32]) -> Result<Track> {
        let path = self.path(key).ok_or_else(|| self.unwritable(io::ErrorKind::NotFound.into()))?;
        Track::write(&path, rate_hz, channels, interleaved).map_err(|cause| self.unwritable(cause))
    }

    fn unwritable(&self, cause: io::Error) -> ChorusError {
        ChorusError::unwritable(self.folder.as_deref().unwrap_or(Path::new("the cache")), cause)
    }

    /// Deletes our results and drafts that have long been unused. One that stays costs only room.
    pub(super) fn prune(&self) {
        let used = self.used.lock().unwrap_or_else(PoisonError::into_inner);
        for entry in self.folder.iter().flat_map(fs::read_dir).flatten().flatten() {
            let path = entry.path();
            let age = entry.metadata().and_then(|metadata| metadata.modified()).ok().and_then(|at| at.elapsed().ok());
            if is_ours(&entry.file_name()) && !used.contains(&path) && age.is_some_and(|age| age > UNUSED_KEPT_FOR) {
                let _ = fs::remove_file(path);
            }
        }
    }
}

/// A result or a draft, by its name.
fn is_ours(name: &OsStr) -> bool {
    let name = name.to_string_lossy();
    let is_key = |stem: &str| stem.len() == 16 && stem.bytes().all(|byte| byte.is_ascii_hexdigit());
    name.starts_with(DRAFT_PREFIX)
        || name.split_once('.').is_some_and(|(stem, extension)| is_key(stem) && extension == EXTENSION)
}

#[cfg(test)]
mod tests {
    use super::*;

    #[test]
    fn a_folder_that_the_user_shares_is_not_tagged_and_loses_only_old_results() {
        let folder = tempfile::tempdir().unwrap();
        let at = |name: &str| folder.path().join(name);
        let names = ["anna.wav", "notes.cached", "00000000000000ff.cached"];
        for name in names {
            File::create(at(name)).unwrap().set_modified(SystemTime::now() - 2 * UNUSED_KEPT_FOR).unwrap();
        }
        Cache::open(folder.path()).unwrap().prune();
        assert_eq!(names.map(|name| at(name).exists()), [true, true, false]);
        Cache::open(&at("own")).unwrap();
        assert!(!at(TAG.0).exists() && at("own").join(TAG.0).exists());
    }
}
