//! OSC from the built plugin, to a receiver on loopback.

use std::net::{Ipv4Addr, UdpSocket};
use std::time::Duration;

use clack_extensions::render::RenderMode;
use rosc::{OscMessage, OscPacket, OscType};
use serde_json::json;
use souffleur_host_tests::host::Host;
use souffleur_host_tests::take::{TAKE, state_of, state_of_set};
use souffleur_song::{Anchor, Cue, CueMessage, Edition, Mark, OscArgument, SetList, Song};

/// 20 ms, played in a quarter of that.
const BLOCK: usize = 882;
const PAUSE: Duration = Duration::from_millis(5);

/// Plays the first three lines, with a cue on the second. Gives what was received.
fn perform(enabled: bool, preset: &str, mode: RenderMode) -> Vec<OscMessage> {
    let receiver = UdpSocket::bind((Ipv4Addr::LOCALHOST, 0)).unwrap();
    receiver.set_nonblocking(true).unwrap();
    let arguments = vec![OscArgument::Int(7), OscArgument::Float(0.5), OscArgument::Text("青".into())];
    let send = CueMessage::Osc { address: "/cue/go".into(), arguments };
    let cue = Cue { at: Anchor::of(&TAKE.song, Mark::Line(1)).unwrap(), send };
    let osc = json!({"enabled": enabled, "address": receiver.local_addr().unwrap(), "preset": preset});
    let ours = json!({"version": 1, "song": TAKE.song, "setup": {"cues": [cue]}, "rig": {"osc": osc}});

    let mut host = Host::default();
    host.activate(TAKE.rate_hz, mode);
    host.play(&[0.0; BLOCK], &[BLOCK]);
    host.load(&state_of(&ours));
    let (mut messages, mut packet) = (Vec::new(), [0; 2048]);
    for block in TAKE.samples.chunks(BLOCK) {
        host.play(block, &[BLOCK]);
        // A worker that has fallen behind reports no confidence, and is given time to catch up.
        std::thread::sleep(if host.value("Confidence") > 0.0 { PAUSE } else { 4 * PAUSE });
        while let Ok(length) = receiver.recv(&mut packet) {
            let Ok(([], OscPacket::Message(message))) = rosc::decoder::decode_udp(&packet[..length]) else {
                panic!("not one OSC message: {:?}", &packet[..length]);
            };
            messages.push(message);
        }
        if host.value("Line") >= 4.0 {
            return messages;
        }
    }
    panic!("the song was not followed");
}

fn sent_to(messages: &[OscMessage], address: &str) -> Vec<OscType> {
    messages.iter().filter(|message| message.addr == address).flat_map(|message| message.args.clone()).collect()
}

fn assert_tempo_and_cue(messages: &[OscMessage], tempo_address: &str) {
    let mut tempi: Vec<_> = sent_to(messages, tempo_address).into_iter().map(|tempo| tempo.float().unwrap()).collect();
    tempi.sort_by(f32::total_cmp);
    let true_bpm = 60.0 * (TAKE.true_quarter(18.0) - TAKE.true_quarter(8.0)) / 10.0;
    assert!((f64::from(tempi[tempi.len() / 2]) / true_bpm - 1.0).abs() < 0.15, "{tempi:?} for {true_bpm}");
    assert_eq!(sent_to(messages, "/cue/go"), [OscType::Int(7), OscType::Float(0.5), OscType::String("青".into())]);
}

#[test]
fn lines_beats_tempo_and_a_cue_arrive() {
    let (messages, lyrics) = (perform(true, "souffleur", RenderMode::Realtime), &TAKE.song.lyrics);
    assert_tempo_and_cue(&messages, "/souffleur/tempo");
    assert_eq!(sent_to(&messages, "/souffleur/song"), [OscType::String(TAKE.song.title.clone())]);
    assert_eq!(sent_to(&messages, "/souffleur/line")[..3], [1, 2, 3].map(OscType::Int));
    let texts = [0, 1, 2].map(|line| OscType::String(lyrics.line_text(&lyrics.lines[line])));
    assert_eq!(sent_to(&messages, "/souffleur/line/text")[..3], texts);
    assert!(sent_to(&messages, "/souffleur/locked").contains(&OscType::Int(1)));
    let beats = sent_to(&messages, "/souffleur/beat");
    assert!(beats.windows(3).any(|bar| bar == [1, 2, 3].map(OscType::Int)), "{beats:?}");
}

#[test]
fn the_reaper_preset_sends_tempo_and_cues_alone() {
    let messages = perform(true, "reaper_tempo", RenderMode::Realtime);
    assert_tempo_and_cue(&messages, "/tempo/raw");
    assert!(messages.iter().all(|message| ["/tempo/raw", "/cue/go"].contains(&message.addr.as_str())));
}

#[test]
fn nothing_is_sent_while_off() {
    assert_eq!(perform(false, "souffleur", RenderMode::Offline), []);
}

#[test]
fn nothing_is_sent_while_bypassed() {
    let receiver = UdpSocket::bind((Ipv4Addr::LOCALHOST, 0)).unwrap();
    let mut host = Host::default();
    host.activate(TAKE.rate_hz, RenderMode::Realtime);
    host.set("Bypass", 1.0);
    host.play(&[0.0; BLOCK], &[BLOCK]);
    let osc = json!({"enabled": true, "address": receiver.local_addr().unwrap()});
    host.load(&state_of(&json!({"version": 1, "rig": {"osc": osc}})));
    let hears_within =
        |time| receiver.set_read_timeout(Some(time)).and_then(|()| receiver.recv(&mut [0; 2048])).is_ok();
    assert!(!hears_within(Duration::from_millis(300)));
    host.set("Bypass", 0.0);
    host.play(&[0.0; BLOCK], &[BLOCK]);
    assert!(hears_within(Duration::from_secs(30)));
}

#[test]
fn nothing_is_sent_in_a_bounce() {
    assert_eq!(perform(true, "souffleur", RenderMode::Offline), []);
}

#[test]
fn the_title_follows_the_set_list() {
    let receiver = UdpSocket::bind((Ipv4Addr::LOCALHOST, 0)).unwrap();
    receiver.set_nonblocking(true).unwrap();
    let songs =
        ["First", "Second"].map(|title| Edition::from(Song { title: title.into(), ..TAKE.song.clone() }).into());
    let ours = json!({"version": 1, "rig": {"osc": {"enabled": true, "address": receiver.local_addr().unwrap()}}});
    let (mut host, mut packet) = (Host::default(), [0; 2048]);
    host.load(&state_of_set(&ours, &SetList::new("", songs.into())));
    host.activate(TAKE.rate_hz, RenderMode::Realtime);
    for wanted in ["First", "Second"] {
        let title = (0..20_000).find_map(|_| {
            host.play(&[0.0; BLOCK], &[BLOCK]);
            std::thread::sleep(PAUSE);
            let mut received = std::iter::from_fn(|| {
                let length = receiver.recv(&mut packet).ok()?;
                Some(rosc::decoder::decode_udp(&packet[..length]).unwrap().1)
            });
            received.find_map(|packet| match packet {
                OscPacket::Message(message) if message.addr == "/souffleur/song" => Some(message.args),
                _ => None,
            })
        });
        assert_eq!(title, Some(vec![OscType::String(wanted.into())]));
        host.set("Next song", 1.0);
    }
}
