//! What passes between the audio thread and the worker.

use std::sync::{Arc, Condvar, Mutex, PoisonError};
use std::thread::JoinHandle;
use std::time::Duration;

use souffleur_follow::{Estimate, Position, Settings};
use souffleur_listen::Frame;
use souffleur_song::Song;

use crate::rig::{Action, Plan};
use crate::shared::{Command, Shared};

/// Events travel as running counts, so that they survive the loss of a frame.
#[derive(Clone, Copy, Default, PartialEq)]
pub(crate) struct Counts {
    pub frames: u64,
    pub restarts: u64,
    /// Those restarts that begin a bounce or follow an activation.
    pub runs: u64,
    pub jumps: u64,
    /// Of each of [`Action::ALL`] that the audio thread leaves to the worker.
    pub presses: [u64; Action::ALL.len()],
    pub program_changes: u64,
    /// That of the last one.
    pub program: u8,
}

pub(crate) struct Heard {
    pub frame: Frame,
    /// From the side-chain, while that carries sound.
    pub vocal: Option<Frame>,
    /// False with Follow off, and during a hold.
    pub following: bool,
    /// `None` unless the host's transport rolls.
    pub playhead_s: Option<f64>,
    pub settings: Settings,
    pub counts: Counts,
}

/// The worker overwrites these, so it is the worker that frees a song or a plan.
#[derive(Clone, Default)]
pub(crate) struct Report {
    pub song: Option<Arc<Song>>,
    pub song_id: u64,
    pub plan: Arc<Plan>,
    pub wiring_id: u64,
    /// How often the follower has been sent to the start or elsewhere.
    pub placings: u64,
    /// Where to, the last time.
    pub placed_at: Position,
    /// That was no restart.
    pub relocated: bool,
    /// That was into a song that was heard to have begun.
    pub joined: bool,
    /// How often a song of the list has come on, and the program of the last.
    pub announcements: u64,
    pub program: u8,
    pub estimate: Estimate,
    /// Those of the last frame taken.
    pub counts: Counts,
}

/// Rung for each report, for an offline render to wait on. Yielding instead gives a busy machine's time to others.
/// The standard library's types, because `parking_lot` allocates when a thread first waits.
#[derive(Default)]
pub(crate) struct Bell {
    count: Mutex<u64>,
    rung: Condvar,
}

impl Bell {
    pub(super) fn ring(&self) {
        *self.count.lock().unwrap_or_else(PoisonError::into_inner) += 1;
        self.rung.notify_one();
    }

    pub(crate) fn count(&self) -> u64 {
        *self.count.lock().unwrap_or_else(PoisonError::into_inner)
    }

    /// Waits 10 ms at most.
    pub(crate) fn wait_beyond(&self, count: u64) {
        let now = self.count.lock().unwrap_or_else(PoisonError::into_inner);
        drop(self.rung.wait_timeout_while(now, Duration::from_millis(10), |now| *now == count));
    }
}

/// The audio thread's end of the worker. Dropping it ends the thread, and every job.
pub(crate) struct WorkerLink {
    pub frames: rtrb::Producer<Heard>,
    pub reports: triple_buffer::Output<Report>,
    pub bell: Arc<Bell>,
    pub(super) shared: Arc<Shared>,
    pub(super) thread: Option<JoinHandle<()>>,
}

impl Drop for WorkerLink {
    fn drop(&mut self) {
        self.shared.send(Command::Quit);
        self.shared.jobs.close();
        // A thread that has panicked has ended too.
        drop(self.thread.take().map(JoinHandle::join));
    }
}
