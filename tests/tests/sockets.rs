//! Alone in its process, so that the threads and sockets of OSC and the stage page can be counted.
#![cfg(target_os = "linux")]

use std::fs;
use std::net::{Ipv4Addr, TcpListener, UdpSocket};
use std::time::Duration;

use serde_json::json;
use souffleur_host_tests::host::Host;
use souffleur_host_tests::take::state_of;

fn threads_and_sockets() -> [usize; 2] {
    let count = |folder| fs::read_dir(folder).unwrap().flatten();
    let files = count("/proc/self/fd").filter_map(|file| fs::read_link(file.path()).ok());
    [count("/proc/self/task").count(), files.filter(|file| file.to_string_lossy().starts_with("socket:")).count()]
}

/// The kernel lists a joined thread for a moment longer.
fn settles_at(expected: [usize; 2]) -> bool {
    (0..3000).any(|_| {
        std::thread::sleep(Duration::from_millis(10));
        threads_and_sockets() == expected
    })
}

#[test]
fn each_has_a_thread_and_a_socket_only_while_it_is_on() {
    let receiver = UdpSocket::bind((Ipv4Addr::LOCALHOST, 0)).unwrap();
    let port = TcpListener::bind((Ipv4Addr::LOCALHOST, 0)).unwrap().local_addr().unwrap().port();
    let state = |on: bool| {
        let osc = json!({"enabled": on, "address": receiver.local_addr().unwrap()});
        state_of(&json!({"version": 1, "rig": {"osc": osc, "page": {"enabled": on, "port": port}}}))
    };
    let before = threads_and_sockets();
    let mut host = Host::default();
    let off = threads_and_sockets();
    assert_eq!(off[1], before[1]);
    for on in [true, false, true] {
        host.load(&state(on));
        assert!(settles_at(off.map(|count| count + 2 * usize::from(on))), "{:?}", threads_and_sockets());
    }
    drop(host);
    assert!(settles_at(before));
}
