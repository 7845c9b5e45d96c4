//! The worker gets no processor time. Alone in its process, so that the worker can be found by its name.
#![cfg(all(target_os = "linux", target_env = "gnu"))]

use std::sync::atomic::AtomicBool;
use std::sync::atomic::Ordering::SeqCst;
use std::time::Duration;

use clack_extensions::render::RenderMode;
use souffleur_host_tests::host::Host;
use souffleur_host_tests::midi;
use souffleur_host_tests::process::{eventually, threads};
use souffleur_host_tests::take::TAKE;

static IS_STARVED: AtomicBool = AtomicBool::new(false);

extern "C" fn stand_still(_signal: i32) {
    IS_STARVED.store(true, SeqCst);
    while IS_STARVED.load(SeqCst) {
        std::thread::sleep(Duration::from_millis(1));
    }
}

/// Holds the worker in a signal handler until it is dropped.
struct Famine;

impl Famine {
    fn begin() -> Self {
        let (worker, _) = threads().into_iter().find(|(_, name)| name == "souffleur").unwrap();
        // Stopped inside the allocator, it would hold up this test too. It sleeps only when it has nothing to do.
        let state = || std::fs::read_to_string(format!("/proc/self/task/{worker}/stat")).unwrap();
        assert!(eventually(|| state().contains(") S ")));
        // SAFETY: the handler only uses an atomic and sleeps, and the signal goes to a thread of this process.
        unsafe {
            libc::signal(libc::SIGUSR1, stand_still as *const () as libc::sighandler_t);
            libc::syscall(libc::SYS_tgkill, libc::getpid(), worker, libc::SIGUSR1);
        }
        assert!(eventually(|| IS_STARVED.load(SeqCst)));
        Self
    }
}

impl Drop for Famine {
    fn drop(&mut self) {
        IS_STARVED.store(false, SeqCst);
    }
}

/// Plays on from `sample`, no faster than the worker follows, until the gate locks.
fn play_until_locked(host: &mut Host, sample: &mut usize) {
    let block = TAKE.until(0.04).len();
    let is_locked = eventually(|| {
        *sample = (*sample + block) % (TAKE.samples.len() - block);
        host.play(&TAKE.samples[*sample..][..block], &[512]);
        host.value("Locked") == 1.0
    });
    assert!(is_locked);
}

#[test]
fn audio_passes_a_starved_worker_and_a_full_ring_and_following_resumes() {
    let (mut host, mut sample) = (Host::default(), 0);
    host.load(&TAKE.state);
    let saved = host.save();
    host.activate(TAKE.rate_hz, RenderMode::Realtime);
    play_until_locked(&mut host, &mut sample);

    let famine = Famine::begin();
    // The ring holds five seconds.
    for seconds in [2.0, 8.0] {
        host.midi.clear();
        host.play(&TAKE.samples.repeat(2)[sample..][..TAKE.until(seconds).len()], &[512]);
        sample += TAKE.until(seconds).len();
        assert_eq!((host.value("Locked"), host.value("Confidence")), (0.0, 0.0));
    }
    assert_eq!(midi::notes(&host.midi, midi::BEAT_KEY).count(), 0);
    assert_eq!(host.save(), saved);

    drop(famine);
    play_until_locked(&mut host, &mut sample);
}
