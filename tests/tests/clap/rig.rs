//! MIDI out, cues, accompaniment, the aux ports and hands-free control.

use clack_extensions::render::RenderMode;
use serde_json::{Value, json};
use souffleur_demo::Plan;
use souffleur_host_tests::host::{Host, LARGEST_BLOCK};
use souffleur_host_tests::midi::{self, BAR_KEY, BEAT_KEY, LINE_KEY, Midi, SECTION_KEY, STOP, median};
use souffleur_host_tests::take::{TAKE, state_of, state_with};
use souffleur_song::Mark;

type Deed = fn(&mut Host);

const SAMPLE: &[u8] = include_bytes!("../../data/state-1-rig.json");
/// Enough for a press to take effect.
static MOMENT: [f32; 4410] = [0.0; _];

/// With a cue on each bar, and the second part played on channel 2.
fn state(rig: Value) -> Vec<u8> {
    let cues = midi::numbered_cues(&TAKE.song, (0..TAKE.song.bars.len()).map(Mark::Bar));
    let setup = json!({"cues": cues, "accompaniment": [{"part": 1, "channel": 2}]});
    state_of(&json!({"version": 1, "song": TAKE.song, "setup": setup, "rig": rig}))
}

fn bouncing(state: &[u8]) -> Host {
    let mut host = Host::default();
    host.load(state);
    host.activate(TAKE.rate_hz, RenderMode::Offline);
    host
}

fn seconds(sample: usize) -> f64 {
    sample as f64 / f64::from(TAKE.rate_hz)
}

fn numbers(host: &Host, key: u8) -> Vec<u8> {
    midi::notes(&host.midi, key).map(|note| note.bytes[2]).collect()
}

#[test]
fn a_performance_with_a_repeat_drives_the_rig() {
    let mut host = bouncing(&state(json!({})));
    host.play(&TAKE.samples, &[1000]);
    host.play(&MOMENT.repeat(70), &[1000]);
    let (song, stretches) = (&TAKE.song, souffleur_demo::plan().stretches);
    let bar_at = |quarter| song.bars.partition_point(|bar| bar.start < quarter);
    let (ending, mut fired) =
        (bar_at(stretches[0].to), Vec::from_iter(midi::fired(&host.midi).iter().map(|cue| cue.1)));
    // Until the repeat is heard, the follower may take its first note for that of the ending.
    if fired[ending] == ending {
        fired.remove(ending);
    }
    assert_eq!(fired, Vec::from_iter((0..ending).chain(bar_at(stretches[1].from)..song.bars.len())));
    assert_eq!(numbers(&host, LINE_KEY), [1, 2, 3, 4, 5, 6, 7, 8, 5, 6, 7, 8]);
    assert_eq!(numbers(&host, SECTION_KEY).last(), Some(&(song.sections.len() as u8)));

    let ticks = midi::clock(&host.midi);
    assert_eq!(ticks[0].quarter, 0.0);
    let astray = ticks.iter().map(|tick| (tick.quarter - TAKE.true_quarter(seconds(tick.sample))).abs());
    assert!(median(astray.collect()) < 0.1);
    let beats = ticks.iter().filter(|tick| tick.quarter.fract() == 0.0 && tick.quarter < song.length.0);
    assert!(beats.map(|tick| tick.sample).eq(midi::notes(&host.midi, BEAT_KEY).map(|note| note.sample)));

    let off_beat = |note: Midi| (TAKE.true_quarter(seconds(note.sample)) + 0.5).fract() - 0.5;
    let off_beats = median(midi::notes(&host.midi, BEAT_KEY).map(|note| off_beat(note).abs()).collect());
    assert!(off_beats < 0.1, "beat notes are {off_beats} quarters off");

    // The band plays a tone down, and so must the accompaniment.
    let played: Vec<_> = host.midi.iter().filter(|event| event.bytes[0] == 0x91).collect();
    let is_written = |event: &&&Midi| {
        let quarter = TAKE.true_quarter(seconds(event.sample));
        let mut part = song.notes.iter().filter(|note| note.part == 1);
        part.any(|note| note.key - 2 == event.bytes[1] && (note.start.0 - quarter).abs() < 0.25)
    };
    let (right, written) =
        (played.iter().filter(is_written).count(), song.notes.iter().filter(|n| n.part == 1).count());
    println!("{right} of {} notes are in time and in key", played.len());
    assert!(played.len() > written && right > played.len() * 8 / 10);
    assert!(midi::sounding(&host.midi).is_empty());
    assert_eq!(host.midi.iter().rfind(|event| event.bytes[0] > 0xf0).unwrap().bytes[0], STOP);
}

#[test]
fn midi_and_signals_are_the_same_whatever_the_blocks() {
    let audio = TAKE.until(8.0);
    let [(host, aux), (other, other_aux)] = [61, LARGEST_BLOCK].map(|size| {
        let mut host = bouncing(&state(json!({"midi": {"fourteen_bits": true}})));
        let mut aux = vec![Vec::new(); 5];
        for block in audio.chunks(size) {
            let written = host.process_ports([block, block], Some(block));
            aux.iter_mut().zip(written).for_each(|(all, more)| all.extend(more));
        }
        (host, aux)
    });
    assert!(host.midi == other.midi && aux == other_aux);

    let [click, _, phase, tempo, position] = &aux[..] else { unreachable!() };
    let starts = (100..click.len()).filter(|&at| click[at] != 0.0 && click[at - 100..at].iter().all(|&s| s == 0.0));
    let beats: Vec<_> = midi::notes(&host.midi, BEAT_KEY).map(|note| note.sample).collect();
    assert_eq!(starts.collect::<Vec<_>>(), beats);
    assert!(beats.len() > 6 && midi::notes(&host.midi, BAR_KEY).count().abs_diff(beats.len() / 3) <= 1);
    assert!(beats[1..].iter().all(|&beat| phase[beat - 1] > 0.99 && phase[beat + 1] < 0.01));

    let last = audio.len() - 2;
    let controller = |number| f64::from(host.midi.iter().rfind(|e| e.bytes[..2] == [0xb0, number]).unwrap().bytes[2]);
    let fine = |number| 128.0 * controller(number) + controller(number + 32);
    assert!((fine(16) / 64.0 - 500.0 * host.value_at("Tempo", last)).abs() < 0.01);
    assert!((fine(18) / 16_383.0 - host.value_at("Position", last)).abs() < 1e-4);
    assert_eq!([tempo[last], position[last]], ["Tempo", "Position"].map(|name| host.value_at(name, last) as f32));
}

#[test]
fn nothing_hangs_however_the_music_is_cut_off() {
    let cuts: [(&str, Deed); 9] = [
        ("bypass", |host| host.set("Bypass", 1.0)),
        ("hold", |host| host.set("Hold", 1.0)),
        ("follow off", |host| host.set("Follow", 0.0)),
        ("restart", |host| host.set("Restart", 1.0)),
        ("a step", |host| host.set("Next section", 1.0)),
        ("another song", |host| host.load(include_bytes!("../../data/state-1.json"))),
        ("no song", |host| host.load(&state_of(&json!({"version": 1})))),
        ("reset", Host::reset),
        ("deactivation", |host| host.activate(TAKE.rate_hz, RenderMode::Offline)),
    ];
    for (name, cut) in cuts {
        let mut host = bouncing(&state(json!({})));
        host.play(TAKE.until(4.0), &[1024]);
        let before = std::mem::take(&mut host.midi);
        assert!(midi::sounding(&before).iter().any(|note| note.0 == 1), "{name}");
        cut(&mut host);
        host.play(&MOMENT, &[1024]);
        assert!(host.midi.iter().any(|event| event.bytes[0] == STOP), "{name}");
        assert!(midi::sounding(&[before, host.midi.clone()].concat()).is_empty(), "{name}");
    }
}

#[test]
fn new_cues_and_wiring_do_not_cost_the_place() {
    let (audio, mut host) = (TAKE.until(9.0), bouncing(&TAKE.state));
    let (first, second) = audio.split_at(audio.len() / 2);
    host.play(first, &[1024]);
    host.load(&state(json!({"midi": {"beat_key": 60}})));
    host.play(second, &[1024]);
    assert_eq!(midi::clock(&host.midi).last().unwrap().run, 1);
    assert!(midi::notes(&host.midi, 60).count() > 3);
    assert!(midi::fired(&host.midi).first().is_some_and(|&(sample, bar)| sample > first.len() && bar > 0));
}

#[test]
fn parameters_and_pedals_step_and_move_the_slides() {
    let pedals = json!([
        {"action": "next_line", "trigger": {"control": {"channel": 1, "controller": 64}}},
        {"action": "previous_line", "trigger": {"note": {"channel": 2, "key": 40}}},
        {"action": "restart", "trigger": {"program": {"channel": 1, "program": 5}}},
        {"action": "next_line", "trigger": {"control": {"channel": 1, "controller": 123}}},
    ]);
    for song in [TAKE.song.clone(), souffleur_song::read_lyrics(souffleur_demo::LYRICS).unwrap()] {
        let mut host = bouncing(&state_of(&json!({"version": 1, "song": song, "rig": {"pedals": pedals}})));
        let presses: [(Deed, f64); 9] = [
            (|host| host.set("Next line", 1.0), 1.0),
            (|host| [70, 90, 0].into_iter().for_each(|value| host.send_midi([0xb0, 64, value])), 2.0),
            (|host| host.send_midi([0xb0, 123, 127]), 2.0),
            (|host| host.set("Follow", 0.0), 2.0),
            (|host| host.set("Next section", 1.0), 5.0),
            (|host| host.send_note(1, 40), 4.0),
            (|host| host.send_midi([0x91, 40, 0]), 4.0),
            (|host| host.set("Previous line", 1.0), 3.0),
            (|host| host.send_midi([0xc0, 5, 0]), 0.0),
        ];
        for (index, (press, line)) in presses.into_iter().enumerate() {
            press(&mut host);
            host.play(&MOMENT, &[441]);
            assert_eq!(host.value("Line"), line, "press {index}");
        }
        assert_eq!(numbers(&host, LINE_KEY), [1, 2, 5, 4, 3]);
    }
}

#[test]
fn after_a_hold_the_song_goes_on_where_it_was() {
    let (audio, mut host) = (TAKE.until(12.0), bouncing(&state(json!({}))));
    let (first, second) = audio.split_at(audio.len() / 2);
    host.play(first, &[1024]);
    let held = host.value("Position");
    host.set("Hold", 1.0);
    host.play(&TAKE.samples[20 * TAKE.rate_hz as usize..][..first.len()], &[1024]);
    assert_eq!((host.value("Position"), host.value("Locked")), (held, 0.0));
    host.set("Hold", 0.0);
    host.play(second, &[1024]);
    let bars = TAKE.song.bars.iter().filter(|bar| bar.start.0 < TAKE.true_quarter(12.0)).count();
    assert!(midi::fired(&host.midi).iter().map(|cue| cue.1).eq(0..bars));
}

#[test]
fn the_words_are_heard_on_the_side_chain_and_else_on_the_main_input() {
    let plan = Plan { band_level: 0.0, rate_hz: TAKE.rate_hz, ..souffleur_demo::plan() };
    let voice = souffleur_demo::perform(&TAKE.song, &plan).samples;
    let voice = &voice[..TAKE.until(20.0).len()];
    let (words, silence) = (souffleur_song::read_lyrics(souffleur_demo::LYRICS).unwrap(), vec![0.0; voice.len()]);
    let [apart, fallen_back] = [(&silence[..], voice), (voice, &silence[..])].map(|(main, vocal)| {
        let mut host = bouncing(&state_with(&words));
        for (main, vocal) in main.chunks(1000).zip(vocal.chunks(1000)) {
            host.process_ports([main, main], Some(vocal));
        }
        numbers(&host, LINE_KEY)
    });
    assert!(apart.starts_with(&[1, 2, 3]) && fallen_back.starts_with(&[1, 2, 3]), "{apart:?} {fallen_back:?}");
}

#[test]
fn the_sample_with_a_rig_opens_whole() {
    let mut host = bouncing(SAMPLE);
    let [saved, sample] = [host.save(), serde_json::from_slice(SAMPLE).unwrap()].map(|s| super::state::our_part(&s));
    assert!(super::state::contains(&saved, &sample), "{saved}");
}
