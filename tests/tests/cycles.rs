//! Alone in its process, so that threads, descriptors and memory can be counted.
#![cfg(all(target_os = "linux", target_env = "gnu"))]

use clack_extensions::render::RenderMode;
use souffleur_host_tests::host::Host;
use souffleur_host_tests::process::{descriptor_count, eventually, heap_bytes, threads};

const CYCLES: usize = 1000;
/// Less than the smallest allocation, were one lost in each cycle.
const SLACK_BYTES: usize = 16 * CYCLES;

/// Instances end at every stage of their life.
fn cycle(number: usize) {
    let mut host = Host::default();
    match number % 20 {
        0 => host.load(include_bytes!("../data/state-1-set.json")),
        1 => host.load(include_bytes!("../data/state-1-words.json")),
        2..5 => host.load(include_bytes!("../data/state-1.json")),
        5 => assert!(!host.load_stream(b"no state of ours")),
        6..10 => {}
        _ => return,
    }
    if !number.is_multiple_of(3) {
        host.activate(48_000, RenderMode::Realtime);
        host.play(&[0.1; 1920], &[480]);
    }
}

#[test]
fn a_thousand_instances_leave_no_thread_descriptor_or_memory() {
    let (thread_count, descriptors) = (threads().len(), descriptor_count());
    // The model and the lexicons are loaded once, and stay.
    let mut host = Host::default();
    host.load(include_bytes!("../data/state-1-words.json"));
    host.activate(48_000, RenderMode::Offline);
    host.play(&[0.1; 9600], &[480]);
    drop(host);
    // What a thread has freed counts as in use until the thread ends.
    let run = |cycles| std::thread::spawn(move || (0..cycles).for_each(cycle)).join().unwrap();
    run(60);

    let before = heap_bytes();
    run(CYCLES);
    assert!(eventually(|| threads().len() == thread_count), "{:?}", threads());
    assert_eq!(descriptor_count(), descriptors);
    let after = heap_bytes();
    println!("The heap went from {before} to {after} bytes.");
    assert!(after < before + SLACK_BYTES);
}
