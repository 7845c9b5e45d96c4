//! The rig against a follower whose every estimate is scripted.

use std::sync::Arc;
use std::sync::atomic::Ordering::Relaxed;

use souffleur_follow::{Engine, Estimate, GateState};
use souffleur_song::{Accompanist, Anchor, Cue, CueMessage, Mark, Note, Part, Quarters, Song};

use super::*;
use crate::audio::{AudioThread, Controls};
use crate::outputs::{Change, Event, Outbox, Output};
use crate::params::Inputs;
use crate::shared::Shared;
use crate::testing::{self, locked_at};
use crate::worker;

const RATE_HZ: u32 = 16_000;

fn start(song: Song, script: impl Fn(f64) -> Estimate + Send + 'static) -> (Arc<Shared>, AudioThread) {
    let (shared, commands) = Shared::new();
    let link = worker::spawn(shared.clone(), commands, move |_: &mut Engine, frame| {
        let mut estimate = script(frame.time_s);
        (estimate.time_s, estimate.guess) = (frame.time_s, estimate.held);
        estimate
    });
    let bars = (0..song.bars.len()).map(Mark::Bar);
    let marks: Vec<_> = if song.notes.is_empty() { (0..4).map(Mark::Line).collect() } else { bars.collect() };
    let cue = |(mark, program)| Cue {
        at: Anchor::of(&song, mark).unwrap(),
        send: CueMessage::Program { channel: 3, program },
    };
    let cues = marks.into_iter().zip(0..).map(cue).collect();
    shared.set_song(Some(Arc::new(song)));
    shared.change_sends(|setup| (setup.cues, setup.accompaniment) = (cues, vec![Accompanist { part: 1, channel: 2 }]));
    shared.offline.store(true, Relaxed);
    let mut audio = AudioThread::new(shared.clone(), link.unwrap());
    audio.activate(RATE_HZ);
    (shared, audio)
}

/// Each message with its time in seconds.
struct Sent(Vec<(f64, [u8; 3])>);

impl Sent {
    fn during(seconds: usize, song: Song, script: impl Fn(f64) -> Estimate + Send + 'static) -> Self {
        let (shared, mut audio) = start(song, script);
        audio.process(&[vec![0.0; seconds * RATE_HZ as usize]], &Controls::from(&Inputs::default()), None);
        let mut sent = Vec::new();
        shared.outbox.finish_block(|event| {
            if let Event::Midi { offset, message } = event {
                sent.push((f64::from(offset) / f64::from(RATE_HZ), message.0));
            }
        });
        Self(sent)
    }

    fn times_s(&self, start: &[u8]) -> Vec<f64> {
        self.0.iter().filter(|event| event.1.starts_with(start)).map(|event| event.0).collect()
    }

    fn cues(&self) -> Vec<u8> {
        self.0.iter().filter(|event| event.1[0] == 0xc2).map(|event| event.1[1]).collect()
    }

    fn transport(&self) -> Vec<u8> {
        self.0.iter().map(|event| event.1[0]).filter(|&status| status > 0xf0 && status != 0xf8).collect()
    }
}

fn song() -> Song {
    Song::clone(&testing::song())
}

/// With a second part of one note a quarter.
fn accompanied() -> Song {
    let mut song = song();
    song.parts.push(Part::default());
    let note = |at: u8| Note { start: Quarters(at.into()), length: Quarters(1.0), key: 30 + at, velocity: 70, part: 1 };
    song.notes.extend((0..32).map(note));
    song.notes.sort_by(|a, b| a.start.0.total_cmp(&b.start.0));
    song
}

fn standing(quarter: f64, state: GateState) -> Estimate {
    let mut estimate = locked_at(quarter);
    (estimate.quarters_per_s, estimate.state) = (0.0, state);
    estimate
}

#[test]
fn a_steady_performance_is_clocked_to_the_sample() {
    let sent = Sent::during(4, song(), |time_s| locked_at(2.0 * time_s));
    let ticks = sent.times_s(&[0xf8]);
    let on_time = |(tick, time_s): (usize, &f64)| (time_s - tick as f64 / 48.0).abs() < 1.5 / f64::from(RATE_HZ);
    assert!(ticks.len() >= 192 && ticks.iter().enumerate().skip(48).all(on_time));
}

#[test]
fn wavering_neither_doubles_nor_loses_anything() {
    let waver = |time_s: f64| [0.0, 0.5, -0.4, 0.2, -0.6][(time_s / 0.14) as usize % 5];
    let sent = Sent::during(10, song(), move |time_s| locked_at((2.0 * time_s + waver(time_s)).clamp(0.0, 18.5)));
    let ticks = sent.times_s(&[0xf8]);
    assert_eq!(sent.times_s(&[0x90, 77]), ticks.iter().copied().step_by(24).collect::<Vec<_>>());
    assert_eq!((sent.times_s(&[0x90, 77]).len(), sent.cues(), sent.transport()), (19, vec![0, 1, 2, 3, 4], vec![0xfa]));
}

#[test]
fn a_jump_relocates_the_clock_and_passes_over_cues() {
    let sent = Sent::during(9, song(), |time_s| match time_s {
        ..3.0 => locked_at(2.0 * time_s),
        ..6.0 => locked_at(2.0 * time_s + 14.2),
        _ => locked_at(2.0 * time_s - 7.9),
    });
    assert_eq!(sent.cues(), [0, 1, 5, 6, 1, 2]);
    assert_eq!(sent.transport(), [0xfa, 0xfc, 0xf2, 0xfb, 0xfc, 0xf2, 0xfb]);
    assert_eq!(sent.times_s(&[0xf2, 81, 0]).len(), 1);
}

#[test]
fn cues_wait_for_the_lock_and_outlast_a_false_leap() {
    let sent = Sent::during(7, song(), |time_s| match time_s {
        ..1.5 => standing(2.0 * time_s, GateState::Waiting),
        2.1..2.3 => locked_at(2.0 * time_s + 20.0),
        3.5..4.5 => standing(2.0 * time_s, GateState::Unsure),
        _ => locked_at(2.0 * time_s),
    });
    assert_eq!(sent.cues(), [0, 1, 2, 3]);
    let times_s = sent.times_s(&[0xc2]);
    assert!(times_s[0] >= 1.5 && times_s[2] >= 4.5, "{times_s:?}");
}

#[test]
fn the_accompaniment_lets_go_when_the_performer_stops() {
    let script = |time_s: f64| if time_s < 1.2 { locked_at(2.0 * time_s) } else { standing(2.4, GateState::Locked) };
    let sent = Sent::during(4, accompanied(), script);
    assert_eq!((sent.times_s(&[0x91]).len(), sent.times_s(&[0x81]).len(), sent.transport()), (3, 3, vec![0xfa, 0xfc]));
}

#[test]
fn the_accompaniment_plays_through_a_long_rest_and_waits_at_its_end() {
    let mut song = accompanied();
    song.notes.retain(|note| note.part == 1 || !(4.0..12.0).contains(&note.start.0));
    let sent = Sent::during(8, song, |time_s| match time_s {
        ..2.2 => locked_at(2.0 * time_s),
        ..3.5 => standing(4.4, GateState::Locked),
        ..6.5 => standing(4.4, GateState::Unsure),
        _ => locked_at(2.0 * time_s - 1.0),
    });
    let starts_s = sent.times_s(&[0x91]);
    let due_s = |note: usize| note as f64 / 2.0 + if note < 12 { 0.0 } else { 0.5 };
    assert!(
        starts_s.len() >= 15 && starts_s.iter().enumerate().all(|(n, at_s)| (at_s - due_s(n)).abs() < 0.06),
        "{starts_s:?}"
    );
}

#[test]
fn words_alone_have_a_pulse_and_cues() {
    let mut song = Song { lyrics: song().lyrics, ..Song::default() };
    song.lyrics.words.iter_mut().for_each(|word| word.syllables.clear());
    let sent = Sent::during(10, song, |time_s| {
        let mut estimate = locked_at(2.0 * time_s);
        (estimate.held.quarter, estimate.beat_phase) = (None, Some((2.0 * time_s + 0.5).fract() as f32));
        estimate
    });
    let beats = sent.times_s(&[0x90, 77]);
    assert!(beats.iter().enumerate().all(|(beat, time_s)| (time_s - 0.25 - beat as f64 / 2.0).abs() < 1e-3));
    assert_eq!((beats.len(), sent.cues(), sent.transport()), (20, vec![0, 1, 2], vec![0xfa]));
}

#[test]
fn beats_follow_pickups_and_compound_metres() {
    let mut song = song();
    song.bars.truncate(2);
    (song.bars[0].missing, song.bars[1].start) = (Quarters(2.5), Quarters(1.5));
    (song.bars[1].beats, song.bars[1].beat_unit) = (6, 8);
    let beats = [-1e-6, 0.5, 1.5].map(|quarter| course::beat_after(&song, quarter));
    assert_eq!(beats, [(0.5, false), (1.5, true), (3.0, false)]);
}

#[test]
fn a_pedal_is_learnt_but_never_a_channel_mode() {
    let (shared, _audio) = start(song(), locked_at);
    shared.learn(Some(Action::Hold));
    [[0xb0, 123, 127], [0x90, 60, 0], [0xb1, 66, 127]].iter().for_each(|bytes| shared.inbox.receive(bytes));
    while shared.learning().is_some() {
        std::thread::yield_now();
    }
    let pedal = Pedal { action: Action::Hold, trigger: Trigger::Control { channel: 2, controller: 66 } };
    assert_eq!((&shared.document.lock().rig.pedals[..], shared.inbox.presses.len()), (&[pedal][..], 0));
}

#[test]
fn numbers_that_midi_lacks_are_left_out_and_named() {
    let mut rig = Rig::default();
    (rig.midi.channel, rig.midi.tempo_cc) = (0, Some(123));
    let send = CueMessage::Note { channel: 17, key: 60, velocity: 1 };
    let plan = Plan::new(&rig, Some(&song()), &[Cue { at: Anchor::Bar { number: 1, time: 1 }, send }], &[]);
    assert_eq!((plan.midi.channel, plan.midi.tempo_cc, plan.cues.len()), (1, None, 0));
    assert!(plan.complaint.unwrap().starts_with("Cue 1"));
}

#[test]
fn the_end_of_a_note_outlasts_a_full_outbox_and_a_host_that_refuses_it() {
    let (outbox, off) = (Outbox::default(), Message::note_off(0, 60));
    outbox.handed_over(Message::note_on(0, 60, 1), true);
    while outbox.push_midi(0, Message::TICK) {}
    assert!(outbox.push_midi(0, off));
    let offers = [false, true, true].map(|taken| {
        let mut offers = 0;
        outbox.finish_block(|event| {
            if event == (Event::Midi { offset: 0, message: off }) {
                offers += 1;
                outbox.handed_over(off, taken);
            }
        });
        offers
    });
    assert_eq!(offers, [1, 1, 0]);
}

#[test]
fn no_slide_is_named_past_127() {
    let (outbox, mut wire, mut readings) = (Outbox::default(), Wire::new(), readings::Readings::default());
    outbox.push(Change { offset: 0, output: Output::Locked, value: 1.0 });
    for value in [127.0, 128.0, 200.0, 3.0] {
        outbox.push(Change { offset: 0, output: Output::Line, value });
        readings.send(&mut wire, &MidiOut::default(), &outbox);
    }
    wire.run(&outbox, 0, 1);
    let mut velocities = Vec::new();
    outbox.finish_block(|event| {
        if let Event::Midi { message: Message([0x90, 19, velocity]), .. } = event {
            velocities.push(velocity);
        }
    });
    assert_eq!(velocities, [127, 3]);
}

#[test]
fn what_was_followed_outlasts_the_end_of_a_bounce_but_not_the_song() {
    let script = |time_s: f64| if time_s < 1.0 { Estimate::default() } else { locked_at(2.0 * time_s) };
    let (shared, mut audio) = start(song(), script);
    let is_empty_after = |audio: &mut AudioThread, samples| {
        audio.process(&[vec![0.0; samples]], &Controls::from(&Inputs::default()), None);
        shared.followed.lock().is_empty()
    };
    assert!(is_empty_after(&mut audio, 8000) && !is_empty_after(&mut audio, 32_000));
    audio.activate(RATE_HZ);
    assert!(!is_empty_after(&mut audio, 8000));
    shared.set_song(Some(testing::song()));
    assert!(is_empty_after(&mut audio, 800));
}

#[test]
fn a_bounce_leaves_no_osc_cue_to_be_sent_after_it() {
    let (shared, mut audio) = start(song(), |time_s| locked_at(2.0 * time_s));
    let send = CueMessage::Osc { address: "/go".into(), arguments: Vec::new() };
    shared.change_sends(|setup| setup.cues[1].send = send);
    audio.process(&[vec![0.0; 5 * RATE_HZ as usize]], &Controls::from(&Inputs::default()), None);
    assert!(shared.outbox.value(Output::Bar) > 2.0 && shared.take_osc_cue().is_none());
}
