//! "Learn this take", by pedal.

use std::time::Duration;

use clack_extensions::render::RenderMode;
use serde_json::{Value, json};
use souffleur_host_tests::host::Host;
use souffleur_host_tests::take::{TAKE, state_of};

use super::set_list::{MOMENT, bouncing, demo, saved_list, send, words};
use super::state::our_part;

const LEARN: [u8; 3] = [0x90, 36, 100];
const TAKE_S: f64 = 32.0;

fn rig() -> Value {
    json!({"pedals": [{"action": "learn_take", "trigger": {"note": {"channel": 1, "key": 36}}}]})
}

/// No editor is open, and the host is told all the same.
fn wait_for_change(host: &mut Host) {
    let is_marked = (0..6000).any(|_| {
        std::thread::sleep(Duration::from_millis(20));
        host.play(&MOMENT[..1], &[1]);
        host.idle();
        host.dirty_marks() > 0
    });
    assert!(is_marked);
}

#[test]
fn a_first_take_becomes_the_song_and_is_followed_when_the_project_opens() {
    let mut host = Host::default();
    host.load(&state_of(&json!({"version": 1, "rig": rig()})));
    host.activate(TAKE.rate_hz, RenderMode::Offline);
    send(&mut host, LEARN);
    host.play(TAKE.until(TAKE_S), &[1000]);
    assert!(host.automation.is_empty());
    send(&mut host, LEARN);
    wait_for_change(&mut host);

    let mut reopened = Host::default();
    reopened.load(host.save().to_string().as_bytes());
    reopened.activate(TAKE.rate_hz, RenderMode::Offline);
    reopened.play(TAKE.until(TAKE_S / 2.0), &[1000]);
    assert!(reopened.value("Locked") == 1.0 && (reopened.value("Position") - 0.5).abs() < 0.1);
}

#[test]
fn a_take_goes_to_the_song_that_it_was_heard_for() {
    let mut host = bouncing(rig(), vec![demo(), words("B")]);
    host.play(TAKE.until(TAKE_S), &[1000]);
    send(&mut host, [0xc0, 1, 0]);
    send(&mut host, LEARN);
    wait_for_change(&mut host);
    let saved = host.save();
    let takes = saved_list(&saved).entries.into_iter().map(|song| song.edition.unwrap().setup.takes.len());
    assert!(takes.eq([1, 0]) && our_part(&saved)["current"] == 1);
}

#[test]
fn a_take_that_is_learnt_in_mid_song_costs_nobody_their_place() {
    let mut host = bouncing(rig(), vec![demo()]);
    let (opening, rest) = TAKE.until(TAKE_S + 5.0).split_at(TAKE.until(TAKE_S).len());
    host.play(opening, &[1000]);
    host.send_midi(LEARN);
    let (learning, rest) = rest.split_at(MOMENT.len());
    host.play(learning, &[1000]);
    wait_for_change(&mut host);
    host.play(rest, &[1000]);
    assert!(host.automation["Locked"].last().is_some_and(|last| last.value == 1.0 && last.sample < opening.len()));
    assert_eq!(our_part(&host.save())["setup"]["takes"][0]["name"], "Take 1");
}
