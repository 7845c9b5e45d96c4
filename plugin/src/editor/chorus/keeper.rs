//! Keeps a project's file up to date. Whatever reads or writes here is for an errand.

use std::fs;
use std::path::{Path, PathBuf};

use parking_lot::Mutex;
use souffleur_chorus::{PROJECT_EXTENSION, Project};

use crate::prepare::write_new;
use crate::shared::Shared;

pub(super) struct Keeper {
    pub path: PathBuf,
    /// Only the latest is written, so errands may run in any order.
    unsaved: Mutex<Option<Project>>,
    /// The file as we last saw it. Held while it is written.
    on_disk: Mutex<Vec<u8>>,
    problem: Mutex<Option<String>>,
}

impl Keeper {
    pub(super) fn open(path: PathBuf) -> Result<(Self, Project), String> {
        let project = Project::open(&path).map_err(|error| error.to_string())?;
        Ok((Self::of(path), project))
    }

    /// Under a name that no other file has.
    pub(super) fn create(project: Project, folder: &Path, name: &str) -> Result<(Self, Project), String> {
        let path = write_new(&[], folder, name, PROJECT_EXTENSION)
            .map_err(|error| format!("The project cannot be saved in {}: {error}", folder.display()))?;
        if let Err(error) = project.save(&path) {
            _ = fs::remove_file(&path);
            return Err(error.to_string());
        }
        Ok((Self::of(path), project))
    }

    fn of(path: PathBuf) -> Self {
        let on_disk = fs::read(&path).unwrap_or_default().into();
        Self { path, unsaved: Mutex::default(), on_disk, problem: Mutex::default() }
    }

    pub(super) fn name(&self) -> String {
        stem(&self.path)
    }

    /// Why the latest edits are not in the file.
    pub(super) fn problem(&self) -> Option<String> {
        self.problem.lock().clone()
    }

    /// For the next [`flush`](Self::flush).
    pub(super) fn note(&self, project: Project) {
        *self.unsaved.lock() = Some(project);
    }

    pub(super) fn flush(&self, shared: &Shared) {
        let mut on_disk = self.on_disk.lock();
        let Some(project) = self.unsaved.lock().take() else { return };
        let saved = self.set_aside_other_edits(&mut on_disk, shared).and_then(|()| {
            project.save(&self.path).map_err(|error| error.to_string())?;
            *on_disk = fs::read(&self.path).unwrap_or_default();
            Ok(())
        });
        if saved.is_err() {
            self.unsaved.lock().get_or_insert(project);
        }
        *self.problem.lock() = saved.err();
    }

    /// A text editor, or another instance, may have the same file open.
    fn set_aside_other_edits(&self, on_disk: &mut Vec<u8>, shared: &Shared) -> Result<(), String> {
        let Some(found) = fs::read(&self.path).ok().filter(|found| found != on_disk) else { return Ok(()) };
        let (folder, name) = (self.path.parent().unwrap_or(&self.path), format!("{} (other edits)", self.name()));
        let kept = write_new(&found, folder, &name, PROJECT_EXTENSION)
            .map_err(|error| format!("{}: {error}", self.path.display()))?;
        shared.notify(format!("The project was changed elsewhere too. That version is kept as {}.", kept.display()));
        *on_disk = found;
        Ok(())
    }
}

pub(super) fn stem(path: &Path) -> String {
    path.file_stem().unwrap_or_default().to_string_lossy().into_owned()
}
