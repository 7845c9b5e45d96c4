//! Slow work that belongs to the instance and outlasts the editor's window.

use std::sync::Arc;
use std::sync::atomic::Ordering::Relaxed;
use std::sync::atomic::{AtomicBool, AtomicU64};
use std::thread::{self, JoinHandle};

use parking_lot::Mutex;

use crate::shared::Shared;

#[derive(Clone, Debug, PartialEq)]
pub(crate) struct Progress {
    /// Such as "Learning Take 2".
    pub what: String,
    pub fraction: f32,
}

#[derive(Default)]
pub(crate) struct Jobs {
    threads: Mutex<Vec<JoinHandle<()>>>,
    /// Held by the job that runs. One at a time leaves a core for the follower.
    turn: Mutex<()>,
    progress: Mutex<Option<Progress>>,
    cancellations: AtomicU64,
    closed: AtomicBool,
}

/// How slow work tells of its progress, and learns that it is to stop.
pub(crate) struct Job<'a> {
    jobs: &'a Jobs,
    cancellations: u64,
}

impl Jobs {
    pub(crate) fn progress(&self) -> Option<Progress> {
        self.progress.lock().clone()
    }

    /// Ends the job that runs, and those that wait for it.
    pub(crate) fn cancel(&self) {
        self.cancellations.fetch_add(1, Relaxed);
    }

    pub(crate) fn is_closed(&self) -> bool {
        self.closed.load(Relaxed)
    }

    /// Cancels all, waits for the threads, and lets no more start.
    pub(crate) fn close(&self) {
        self.closed.store(true, Relaxed);
        let threads = std::mem::take(&mut *self.threads.lock());
        threads.into_iter().for_each(|thread| drop(thread.join()));
    }

    /// Does `work` on this thread, once it is its turn.
    pub(crate) fn run<T>(&self, work: impl FnOnce(&Job) -> T) -> T {
        self.run_since(self.cancellations.load(Relaxed), work)
    }

    fn run_since<T>(&self, cancellations: u64, work: impl FnOnce(&Job) -> T) -> T {
        let _turn = self.turn.lock();
        work(&Job { jobs: self, cancellations })
    }
}

impl Job<'_> {
    pub(crate) fn is_cancelled(&self) -> bool {
        self.jobs.is_closed() || self.jobs.cancellations.load(Relaxed) != self.cancellations
    }

    /// False if the work is to stop.
    pub(crate) fn report(&self, what: &str, fraction: f32) -> bool {
        *self.jobs.progress.lock() = Some(Progress { what: what.into(), fraction });
        !self.is_cancelled()
    }
}

impl Drop for Job<'_> {
    fn drop(&mut self) {
        *self.jobs.progress.lock() = None;
    }
}

/// Runs `work` in the background, after the jobs that run already. `part` is named if it hits a fault.
pub(crate) fn start(shared: &Arc<Shared>, part: &'static str, work: impl FnOnce(&Shared, &Job) + Send + 'static) {
    let cancellations = shared.jobs.cancellations.load(Relaxed);
    spawn(shared, part, move |shared| {
        shared.jobs.run_since(cancellations, |job| (!job.is_cancelled()).then(|| work(shared, job)));
    });
}

/// For work that the user neither sees nor cancels. It must look at [`Jobs::is_closed`] now and then.
pub(crate) fn spawn(shared: &Arc<Shared>, part: &'static str, work: impl FnOnce(&Shared) + Send + 'static) {
    let mut threads = shared.jobs.threads.lock();
    if shared.jobs.is_closed() {
        return;
    }
    threads.extract_if(.., |thread| thread.is_finished()).for_each(|thread| drop(thread.join()));
    let ours = shared.clone();
    match thread::Builder::new().name("souffleur-jobs".into()).spawn(move || _ = ours.guard(part, || work(&ours))) {
        Ok(thread) => threads.push(thread),
        Err(error) => shared.notify(format!("{part} could not start: {error}")),
    }
}
