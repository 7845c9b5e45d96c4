//! State that cannot be read or written, and changes that the host must hear of.

use std::time::{Duration, Instant};

use clack_extensions::render::RenderMode;
use serde_json::json;
use souffleur_host_tests::host::Host;
use souffleur_host_tests::take::{TAKE, state_of_set};
use souffleur_song::SetList;

use super::set_list::{MOMENT, demo, words};
use super::state::our_part;

fn stream(length: usize, body: &[u8]) -> Vec<u8> {
    [&(length as u64).to_le_bytes(), body].concat()
}

fn saved_stream(host: &mut Host) -> Vec<u8> {
    let mut saved = Vec::new();
    assert!(host.save_stream(&mut saved));
    saved
}

#[test]
fn state_that_cannot_be_read_goes_back_byte_for_byte() {
    let whole = |body: &[u8]| stream(body.len(), body);
    let newer = br#"{ "later": 1, "params": {"new": {"i32": 3}}, "fields": {"souffleur": "{\"version\":2}"} }"#;
    for (what, given, is_taken) in [
        ("newer", whole(newer), true),
        ("newer throughout", whole(br#"{"params": {"key": {"i64": 3}}, "fields": []}"#), false),
        ("cut in its length", vec![1, 2, 3], false),
        ("cut short", stream(TAKE.state.len(), &TAKE.state[..TAKE.state.len() / 2]), false),
        ("a wrong length", stream(usize::MAX, &TAKE.state), false),
        ("too large", whole(&vec![b' '; 257 << 20]), false),
    ] {
        let mut host = Host::default();
        assert_eq!(host.load_stream(&given), is_taken, "{what}");
        host.activate(TAKE.rate_hz, RenderMode::Realtime);
        host.play(TAKE.until(0.5), &[512]);
        host.idle();
        assert!(saved_stream(&mut host) == given && host.dirty_marks() == 0, "{what}");

        host.load(&TAKE.state);
        assert_eq!(our_part(&host.save())["song"]["title"], TAKE.song.title, "{what}");
    }
}

#[test]
fn a_save_to_a_full_disk_fails_and_the_next_is_whole() {
    let mut host = Host::default();
    host.load(&TAKE.state);
    let before = saved_stream(&mut host);
    assert!(!host.save_stream(&mut &mut [0; 100][..]));
    assert!(saved_stream(&mut host) == before);
}

#[test]
fn a_flood_of_notes_leaves_the_heap_alone_and_a_parameter_behind_it_arrives() {
    let mut host = Host::default();
    host.activate(TAKE.rate_hz, RenderMode::Realtime);
    for _ in 0..2000 {
        host.send_note(0, 60);
        host.send_midi([0x80, 60, 0]);
    }
    host.set("Hold", 1.0);
    host.play(&[0.0; 512], &[512]);
    assert_eq!(host.value("Hold"), 1.0);
}

#[test]
fn each_way_to_change_the_song_marks_the_project() {
    let pedal = json!({"action": "next_song", "trigger": {"note": {"channel": 1, "key": 36}}});
    let ways: [(_, fn(&mut Host)); _] = [
        ("parameter", |host| host.set("Next song", 1.0)),
        ("pedal", |host| host.send_note(0, 36)),
        ("program", |host| host.send_midi([0xc0, 1, 0])),
        ("ear", |_| {}),
    ];
    for (way, change) in ways {
        let rig = json!({"pedals": [pedal], "songs": {"by_ear": way == "ear"}});
        let mut host = Host::default();
        host.load(&state_of_set(&json!({"version": 1, "rig": rig}), &SetList::new("", vec![words("A"), demo()])));
        // Offline, the plugin waits until it knows its pedals.
        for mode in [RenderMode::Offline, RenderMode::Realtime] {
            host.activate(TAKE.rate_hz, mode);
            host.play(&MOMENT, &[512]);
            host.idle();
        }
        assert_eq!(host.dirty_marks(), 0);

        change(&mut host);
        let (start, mut blocks) = (Instant::now(), TAKE.samples.chunks(MOMENT.len()).cycle());
        while host.dirty_marks() == 0 {
            assert!(start.elapsed() < Duration::from_secs(120), "the host heard of no change by {way}");
            host.play(blocks.next().unwrap(), &[512]);
            std::thread::sleep(Duration::from_millis(20));
            host.idle();
        }
        assert_eq!(our_part(&host.save())["current"], 1, "{way}");
    }
}
