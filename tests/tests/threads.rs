//! Alone in its process, so that the threads can be counted.
#![cfg(all(target_os = "linux", target_env = "gnu"))]

use clack_extensions::render::RenderMode;
use souffleur_host_tests::host::Host;
use souffleur_host_tests::process::{eventually, threads};
use souffleur_host_tests::take::TAKE;

#[test]
fn no_thread_outlives_the_plugin() {
    let before = threads().len();
    for _ in 0..20 {
        let mut host = Host::default();
        host.load(include_bytes!("../data/state-1.json"));
        host.activate(48_000, RenderMode::Realtime);
        host.play(&[0.1; 4800], &[480]);
        assert!(threads().len() > before);
    }
    // Unloaded while it learns a take.
    let mut host = Host::default();
    host.load(include_bytes!("../data/state-1-set.json"));
    host.activate(TAKE.rate_hz, RenderMode::Offline);
    host.play(TAKE.until(20.0), &[4096]);
    host.send_note(0, 38);
    host.play(TAKE.until(0.05), &[4096]);
    drop(host);
    // The kernel lists a joined thread for a moment longer.
    assert!(eventually(|| threads().len() == before));
}
