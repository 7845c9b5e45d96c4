//! What the threads of one instance have in common.

mod document;
mod set;
mod songs;

use std::any::Any;
use std::panic::{AssertUnwindSafe, catch_unwind};
use std::sync::atomic::Ordering::{Acquire, Relaxed, Release};
use std::sync::atomic::{AtomicBool, AtomicU32, AtomicU64};
use std::sync::{Arc, OnceLock};
use std::thread::Thread;
use std::time::Instant;

use crossbeam_channel::{Receiver, Sender};
use crossbeam_queue::ArrayQueue;
use parking_lot::Mutex;
use souffleur_follow::{Estimate, Followed, Particle, Target};
use souffleur_song::{CueMessage, Pronunciation, Song};

pub(crate) use self::document::{Document, Draft, Kept};
pub(crate) use self::set::{Entry, Set, SetChange, followed_part};
pub(crate) use self::songs::{Opened, Uptake};
use crate::audition::Audition;
use crate::jobs::Jobs;
use crate::outputs::Outbox;
use crate::remote::Remote;
use crate::restored::RestoredSteps;
use crate::rig::{Action, Inbox, Rig};
use crate::sung::Trail;

/// The id of no song. Real ones count from 1.
const NO_SONG: u64 = 0;
/// More than fall due between two looks of the sender.
const OSC_CUES: usize = 256;

pub(crate) enum Command {
    /// `announce` is for a song that the user has picked from the list.
    SetSong {
        opened: Opened,
        in_place: bool,
        announce: bool,
    },
    Relocate(Target),
    Restart,
    Act(Action),
    Quit,
}

/// One consistent picture of the follower, for display.
#[derive(Clone, Default)]
pub(crate) struct Snapshot {
    pub song: Option<Arc<Song>>,
    /// One for each word of `song`.
    pub pronunciations: Arc<[Pronunciation]>,
    pub estimate: Estimate,
    pub trail: Trail,
    pub particles: Vec<Particle>,
    /// How much has been heard that could be learnt as a take.
    pub tape_s: f64,
    /// Songs change by ear, and none is locked.
    pub listens_for_song: bool,
    pub taken: Option<Instant>,
}

/// The audio thread touches the atomics and the lock-free queues, and nothing else.
pub(crate) struct Shared {
    pub outbox: Outbox,
    pub inbox: Inbox,
    pub audition: Audition,
    /// Those that have fired.
    pub osc_cues: ArrayQueue<Arc<CueMessage>>,
    /// The follower is kept where it is.
    pub holding: AtomicBool,
    /// The user wants to be listened to without a song.
    armed: AtomicBool,
    has_set: AtomicBool,
    pub offline: AtomicBool,
    pub stalled: AtomicBool,
    pub audio_fault: AtomicBool,
    pub restored_steps: RestoredSteps,
    /// The bits of the highest sample since the editor last looked. Positive floats sort like their bits.
    peak_bits: AtomicU32,
    song_id: AtomicU64,
    /// Counts the changes of the rig, the cues, the accompaniment and the set list.
    wiring_id: AtomicU64,

    pub document: Mutex<Document>,
    /// Held from reading the song to replacing it, so that no change undoes another. Not for the editor's thread.
    pub editing: Mutex<()>,
    pub snapshot: Mutex<Snapshot>,
    /// The latest run that has locked.
    pub followed: Mutex<Followed>,
    /// Shown in the editor until it is dismissed.
    pub notice: Mutex<Option<String>>,
    /// The song has changed, or another is on, and the host has not been told yet.
    pub song_edited: AtomicBool,
    /// Set by the entry point, and called on the host's main thread.
    pub mark_dirty: Mutex<Option<Box<dyn Fn() + Send>>>,
    pub worker: OnceLock<Thread>,
    pub jobs: Jobs,
    pub remote: Remote,
    commands: Sender<Command>,
}

impl Shared {
    pub(crate) fn new() -> (Arc<Self>, Receiver<Command>) {
        let (commands, receiver) = crossbeam_channel::unbounded();
        let shared = Self {
            outbox: Outbox::default(),
            inbox: Inbox::default(),
            audition: Audition::default(),
            osc_cues: ArrayQueue::new(OSC_CUES),
            holding: false.into(),
            armed: false.into(),
            has_set: false.into(),
            offline: false.into(),
            stalled: false.into(),
            audio_fault: false.into(),
            restored_steps: RestoredSteps::default(),
            peak_bits: 0.into(),
            song_id: NO_SONG.into(),
            wiring_id: 0.into(),
            document: Mutex::default(),
            editing: Mutex::default(),
            snapshot: Mutex::default(),
            followed: Mutex::default(),
            notice: Mutex::default(),
            song_edited: false.into(),
            mark_dirty: Mutex::default(),
            worker: OnceLock::new(),
            jobs: Jobs::default(),
            remote: Remote::default(),
            commands,
        };
        (Arc::new(shared), receiver)
    }

    pub(crate) fn send(&self, command: Command) {
        if self.commands.send(command).is_ok() {
            self.wake_worker();
        }
    }

    /// A system call, so not for the audio thread in real time.
    pub(crate) fn wake_worker(&self) {
        if let Some(worker) = self.worker.get() {
            worker.unpark();
        }
    }

    /// For the user's changes. They take effect at once, and leave the follower where it is.
    pub(crate) fn change_rig(&self, change: impl FnOnce(&mut Rig)) {
        change(&mut self.document.lock().rig);
        self.note_edit();
    }

    fn note_edit(&self) {
        self.rewire();
        self.song_edited.store(true, Relaxed);
    }

    /// Puts the document's rig, cues, accompaniment and set list into effect. No lock may be held.
    pub(crate) fn rewire(&self) {
        let document = self.document.lock();
        self.has_set.store(!document.set.entries.is_empty(), Relaxed);
        drop(document);
        self.wiring_id.fetch_add(1, Release);
        self.wake_worker();
        self.remote.refresh();
    }

    pub(crate) fn wiring_id(&self) -> u64 {
        self.wiring_id.load(Acquire)
    }

    /// The next key, controller or program change to come in becomes the pedal for `action`. `None` gives up.
    pub(crate) fn learn(&self, action: Option<Action>) {
        self.inbox.learn(action);
        self.wake_worker();
    }

    /// `None` again once the pedal is in the rig.
    pub(crate) fn learning(&self) -> Option<Action> {
        self.inbox.learning()
    }

    pub(crate) fn is_holding(&self) -> bool {
        self.holding.load(Relaxed)
    }

    pub(crate) fn take_osc_cue(&self) -> Option<CueMessage> {
        self.osc_cues.pop().map(Arc::unwrap_or_clone)
    }

    pub(crate) fn song_id(&self) -> u64 {
        self.song_id.load(Acquire)
    }

    pub(crate) fn has_song(&self) -> bool {
        self.song_id() != NO_SONG
    }

    pub(crate) fn has_set(&self) -> bool {
        self.has_set.load(Relaxed)
    }

    /// Whether the worker has any use for what comes in.
    pub(crate) fn listens(&self) -> bool {
        self.has_song() || self.has_set() || self.is_armed()
    }

    /// Listens without a song, so that the first take can become one.
    pub(crate) fn arm(&self, armed: bool) {
        self.armed.store(armed, Relaxed);
        self.wake_worker();
    }

    /// Like [`arm`](Self::arm), for the audio thread. The worker looks by itself while a pedal can do this.
    pub(crate) fn arm_quietly(&self) {
        self.armed.store(true, Relaxed);
    }

    pub(crate) fn is_armed(&self) -> bool {
        self.armed.load(Relaxed)
    }

    /// Learns what was just heard, in the background.
    pub(crate) fn learn_take(&self) {
        self.send(Command::Act(Action::LearnTake));
    }

    pub(crate) fn raise_peak(&self, peak: f32) {
        self.peak_bits.fetch_max(peak.to_bits(), Relaxed);
    }

    pub(crate) fn take_peak(&self) -> f32 {
        f32::from_bits(self.peak_bits.swap(0, Relaxed))
    }

    pub(crate) fn notify(&self, message: impl Into<String>) {
        *self.notice.lock() = Some(message.into());
    }

    /// Runs `job`, and turns a panic into a notice that names the `part` at fault.
    pub(crate) fn guard<T>(&self, part: &str, job: impl FnOnce() -> T) -> Option<T> {
        catch_unwind(AssertUnwindSafe(job))
            .inspect_err(|panic| self.notify(format!("{part} hit a fault and was reset: {}", cause(&**panic))))
            .ok()
    }
}

fn cause(panic: &(dyn Any + Send)) -> &str {
    let formatted = panic.downcast_ref::<String>().map(String::as_str);
    formatted.or_else(|| panic.downcast_ref::<&str>().copied()).unwrap_or("cause unknown")
}
