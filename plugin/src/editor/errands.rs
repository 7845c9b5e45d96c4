//! Work that touches the disk or the clipboard, or reads lyrics, done off the editor's thread.

use std::sync::Arc;
use std::thread::{self, JoinHandle};

use copypasta::ClipboardProvider;
use crossbeam_channel::{Receiver, TryRecvError};

use crate::shared::Shared;

/// Each errand has a thread of its own, so that one slow drive holds up nothing else. Dropping this joins them.
pub(super) struct Errands {
    shared: Arc<Shared>,
    threads: Vec<JoinHandle<()>>,
    pub(super) clipboard: fn() -> Result<String, String>,
}

/// The result of an errand, until it is collected.
pub(super) struct Pending<T>(Option<Receiver<T>>);

impl Errands {
    pub(super) fn new(shared: Arc<Shared>) -> Self {
        Self { shared, threads: Vec::new(), clipboard: read_clipboard }
    }

    pub(super) fn run<T: Send + 'static>(&mut self, job: impl FnOnce(&Shared) -> T + Send + 'static) -> Pending<T> {
        self.threads.retain(|thread| !thread.is_finished());
        let (sender, receiver) = crossbeam_channel::bounded(1);
        let shared = self.shared.clone();
        // Nobody may be waiting for the result any more, which is fine.
        let errand = move || drop(shared.guard("The file reader", || sender.send(job(&shared))));
        match thread::Builder::new().name("souffleur-files".into()).spawn(errand) {
            Ok(thread) => self.threads.push(thread),
            Err(error) => self.shared.notify(format!("Files cannot be read: {error}")),
        }
        Pending(Some(receiver))
    }

    /// Makes something of the clipboard's text. The window's own paste needs a key that many hosts keep for themselves.
    pub(super) fn paste<T: Send + 'static>(
        &mut self,
        read: fn(String) -> Result<T, String>,
    ) -> Pending<Result<T, String>> {
        let clipboard = self.clipboard;
        self.run(move |_| {
            read(clipboard().map_err(|cause| format!("No text could be read from the clipboard: {cause}"))?)
        })
    }

    pub(super) fn finish(&mut self) {
        self.threads.drain(..).for_each(|thread| drop(thread.join()));
    }
}

impl Drop for Errands {
    fn drop(&mut self) {
        self.finish();
    }
}

impl<T> Default for Pending<T> {
    fn default() -> Self {
        Self(None)
    }
}

impl<T> From<Receiver<T>> for Pending<T> {
    fn from(receiver: Receiver<T>) -> Self {
        Self(Some(receiver))
    }
}

impl<T> Pending<T> {
    pub(super) fn is_waiting(&self) -> bool {
        self.0.is_some()
    }

    pub(super) fn collect(&mut self) -> Option<T> {
        let result = self.0.as_ref()?.try_recv();
        if !matches!(result, Err(TryRecvError::Empty)) {
            self.0 = None;
        }
        result.ok()
    }
}

/// It waits for whichever program holds the clipboard, so it is for an errand.
fn read_clipboard() -> Result<String, String> {
    copypasta::ClipboardContext::new().and_then(|mut c| c.get_contents()).map_err(|e| e.to_string())
}
