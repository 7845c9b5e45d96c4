//! Set lists: how the song changes, and what is saved.

use clack_extensions::render::RenderMode;
use serde_json::{Value, json};
use souffleur_host_tests::host::Host;
use souffleur_host_tests::midi::{self, LINE_KEY};
use souffleur_host_tests::take::{TAKE, state_of_set, state_with_set};
use souffleur_song::{Edition, Mark, SetEntry, SetList};

use super::state::{contains, our_part};

const SAMPLE: &[u8] = include_bytes!("../../data/state-1-set.json");
/// Enough for a press to take effect.
pub(crate) static MOMENT: [f32; 4410] = [0.0; _];
/// By now the demo song has been recognised.
const OPENING_S: f64 = 20.0;

pub(crate) fn words(title: &str) -> SetEntry {
    let text = "Row, row, row your boat\ngently down the stream\nmerrily, merrily, merrily\nlife is but a dream";
    let mut song = souffleur_song::read_lyrics(text).unwrap();
    song.title = title.into();
    Edition::from(song).into()
}

/// With a cue on each bar.
pub(crate) fn demo() -> SetEntry {
    let mut edition = Edition::from(TAKE.song.clone());
    edition.setup.cues = midi::numbered_cues(&TAKE.song, (0..TAKE.song.bars.len()).map(Mark::Bar));
    edition.into()
}

pub(crate) fn bouncing(rig: Value, songs: Vec<SetEntry>) -> Host {
    let mut host = Host::default();
    host.load(&state_of_set(&json!({"version": 1, "rig": rig}), &SetList::new("Tonight", songs)));
    host.activate(TAKE.rate_hz, RenderMode::Offline);
    host.play(&MOMENT, &[512]);
    host
}

pub(crate) fn send(host: &mut Host, message: [u8; 3]) {
    host.send_midi(message);
    host.play(&MOMENT, &[512]);
}

fn press(host: &mut Host, parameter: &str) {
    for value in [1.0, 0.0] {
        host.set(parameter, value);
        host.play(&MOMENT, &[512]);
    }
}

pub(crate) fn saved_list(state: &Value) -> SetList {
    SetList::from_bytes("state", state["fields"]["set_list"].as_str().unwrap().as_bytes()).unwrap()
}

fn programs(host: &Host) -> Vec<u8> {
    host.midi.iter().filter(|event| event.bytes[0] == 0xc0).map(|event| event.bytes[1]).collect()
}

fn title(host: &mut Host) -> Value {
    our_part(&host.save())["song"]["title"].take()
}

fn wait_out_echoes(host: &mut Host) {
    host.play(&MOMENT.repeat(6), &[512]);
}

#[test]
fn the_sample_with_a_set_list_opens_whole() {
    let mut host = Host::default();
    host.load(SAMPLE);
    let (saved, sample) = (host.save(), serde_json::from_slice::<Value>(SAMPLE).unwrap());
    assert!(contains(&our_part(&saved), &our_part(&sample)));
    assert_eq!(saved_list(&saved), saved_list(&sample));
    assert_eq!(saved_list(&saved).entries.iter().filter_map(SetEntry::problem).count(), 1);
}

#[test]
fn parameters_and_pedals_step_through_the_list_and_stop_at_its_ends() {
    let pedal = json!({"action": "next_song", "trigger": {"note": {"channel": 1, "key": 36}}});
    let mut host = bouncing(json!({"pedals": [pedal]}), vec![words("A"), SetEntry::missing("b.mid", ""), words("C")]);
    press(&mut host, "Previous song");
    assert_eq!(title(&mut host), "A");
    press(&mut host, "Next song");
    assert_eq!(title(&mut host), Value::Null);
    (0..2).for_each(|_| send(&mut host, [0x90, 36, 100]));
    assert_eq!(title(&mut host), "C");
    press(&mut host, "Previous song");
    assert_eq!(programs(&host), [1, 2, 1]);
}

#[test]
fn a_step_that_was_saved_while_pressed_comes_back_and_is_not_taken_again() {
    let songs = || vec![words("A"), words("B"), words("C")];
    let mut pressed = bouncing(json!({}), songs());
    pressed.set("Next song", 1.0);
    pressed.play(&MOMENT, &[512]);
    let mut host = bouncing(json!({}), songs());
    host.load(pressed.save().to_string().as_bytes());
    host.play(&MOMENT, &[512]);
    assert_eq!((title(&mut host), host.value("Next song")), ("B".into(), 1.0));
    host.set("Next song", 0.0);
    host.play(&MOMENT, &[512]);
    press(&mut host, "Next song");
    assert_eq!(title(&mut host), "C");
}

#[test]
fn a_program_change_picks_a_song_and_its_echo_picks_none() {
    let mut songs = vec![words("A"), words("B"), words("C"), words("D")];
    songs[3].program = Some(40);
    let mut host = bouncing(json!({"songs": {"in_channel": 2}}), songs);
    // Two changes, their late echoes, a program that no song has, and another channel.
    for message in [[0xc1, 1, 0], [0xc1, 40, 0], [0xc1, 1, 0], [0xc1, 40, 0], [0xc1, 3, 0], [0xc0, 2, 0]] {
        send(&mut host, message);
    }
    assert_eq!((programs(&host), title(&mut host)), (vec![1, 40], json!("D")));
    wait_out_echoes(&mut host);
    send(&mut host, [0xc1, 1, 0]);
    assert_eq!(title(&mut host), "B");
}

#[test]
fn a_song_is_picked_up_by_ear_with_its_opening_cues_and_a_second_bounce_is_the_same() {
    let mut host = bouncing(json!({}), vec![words("A"), words("B"), demo()]);
    host.play(TAKE.until(OPENING_S), &[1000]);
    assert_eq!((programs(&host), host.value("Locked")), (vec![2], 1.0));
    let fired: Vec<_> = midi::fired(&host.midi).iter().map(|cue| cue.1).collect();
    assert!(fired.len() > 5 && fired.iter().copied().eq(0..fired.len()), "{fired:?}");
    let first = |status| host.midi.iter().position(|event| event.bytes[0] == status);
    assert!(first(0xc0) < first(0xb2));
    assert_eq!(midi::notes(&host.midi, LINE_KEY).next().unwrap().bytes[2], 1);

    let played = |host: &Host| Vec::from_iter(host.midi.iter().copied().filter(|event| event.sample > MOMENT.len()));
    let before = played(&host);
    host.reset();
    host.play(&MOMENT, &[512]);
    assert_eq!(title(&mut host), "A");
    host.play(TAKE.until(OPENING_S), &[333]);
    assert!(played(&host) == before);
}

#[test]
fn by_ear_can_be_switched_off_and_a_song_chosen_by_hand_gets_longer() {
    let picked_up_at = |by_ear: bool, by_hand: bool| {
        let mut host = bouncing(json!({"songs": {"by_ear": by_ear}}), vec![words("A"), demo()]);
        press(&mut host, if by_hand { "Restart" } else { "Previous song" });
        host.play(TAKE.until(OPENING_S), &[1000]);
        host.midi.iter().find(|event| event.bytes[..2] == [0xc0, 1]).map(|event| event.sample)
    };
    assert_eq!(picked_up_at(false, false), None);
    assert!(picked_up_at(true, true).unwrap() > picked_up_at(true, false).unwrap() + 3 * TAKE.rate_hz as usize);
}

#[test]
fn a_songs_key_stands_in_for_auto() {
    let accompanied = |key: Option<i8>, parameter: f64| {
        let mut edition = Edition::from(TAKE.song.clone());
        edition.setup.accompaniment.push(souffleur_song::Accompanist { part: 1, channel: 2 });
        let mut song = SetEntry::from(edition);
        song.key_semitones = key;
        let mut host = bouncing(json!({"songs": {"by_ear": false}}), vec![song]);
        host.set("Key", parameter);
        host.play(TAKE.until(8.0), &[1000]);
        host.midi.clone()
    };
    // The parameter's steps count from Auto, which is below -6.
    let (auto, four_up) = (0.0, 11.0);
    assert!(accompanied(Some(4), auto) == accompanied(None, four_up));
    assert!(accompanied(Some(4), auto) != accompanied(None, auto));
    assert!(accompanied(Some(-3), four_up) == accompanied(None, four_up));
}

#[test]
fn an_undo_in_mid_song_keeps_the_song_and_the_place() {
    let mut host = bouncing(json!({}), vec![words("A"), demo()]);
    let earlier = host.save().to_string();
    press(&mut host, "Next song");
    host.play(TAKE.until(12.0), &[1000]);
    let bar = host.value("Bar");
    for state in [host.save().to_string(), earlier] {
        host.load(state.as_bytes());
        host.play(&MOMENT[..1000], &[1000]);
        assert!(bar > 2.0 && host.value("Bar") >= bar);
        assert_eq!(our_part(&host.save())["current"], 1);
    }
}

#[test]
fn a_hundred_songs_come_back_and_the_last_is_followed() {
    let list = SetList::new("Long", (0..99).map(|number| words(&format!("Song {number}"))).chain([demo()]).collect());
    let mut host = Host::default();
    host.load(&state_with_set(&list));
    assert_eq!(saved_list(&host.save()), list);
    host.activate(TAKE.rate_hz, RenderMode::Offline);
    send(&mut host, [0xc0, 99, 0]);
    host.play(TAKE.until(8.0), &[1000]);
    assert_eq!((programs(&host), host.value("Locked")), (vec![99], 1.0));
}
