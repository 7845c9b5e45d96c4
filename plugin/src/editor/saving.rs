//! Writing one file into the folder that was chosen in the browser.

use std::fmt::Display;
use std::path::{Path, PathBuf};

use super::errands::Pending;
use super::pages::{Route, Scene};
use crate::shared::Shared;

#[derive(Default)]
pub(super) struct Saving {
    writing: Pending<Option<PathBuf>>,
    saved_as: Option<PathBuf>,
}

impl Saving {
    /// `what` begins the sentence that reports a failure. A second click during the writing does nothing.
    pub(super) fn start<E: Display>(
        &mut self,
        what: &'static str,
        folder: PathBuf,
        scene: &mut Scene,
        write: impl FnOnce(&Shared, &Path) -> Result<PathBuf, E> + Send + 'static,
    ) {
        if self.writing.is_waiting() {
            return;
        }
        self.writing = scene.errands.run(move |shared| {
            let report = |cause: &E| shared.notify(format!("{what} cannot be saved in {}: {cause}", folder.display()));
            write(shared, &folder).inspect_err(report).ok()
        });
    }

    /// The browser stays after a failure, so that another folder can be tried.
    pub(super) fn collect(&mut self, scene: &mut Scene, is_shown: bool) {
        if let Some(saved_as) = self.writing.collect() {
            scene.routes.extend((saved_as.is_some() && is_shown).then_some(Route::EndBrowsing));
            self.saved_as = saved_as;
        }
        if !is_shown {
            self.forget();
        }
    }

    /// For when the file no longer holds what is shown.
    pub(super) fn forget(&mut self) {
        self.saved_as = None;
    }

    pub(super) fn report(&self) -> Option<String> {
        Some(format!("Saved as {}", self.saved_as.as_ref()?.file_name()?.display()))
    }
}
