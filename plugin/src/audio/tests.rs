//! The audio thread against a real worker whose steps are scripted.

use souffleur_follow::{Engine, Estimate};
use souffleur_listen::Frame;

use super::*;
use crate::outputs::Event;
use crate::params::Inputs;
use crate::{testing, worker};

struct Rig {
    audio: AudioThread,
    controls: Controls,
}

/// A performance at 120 bpm from the first sample.
fn steady(frame: &Frame) -> Estimate {
    let mut estimate = testing::locked_at(2.0 * frame.time_s);
    estimate.time_s = frame.time_s;
    estimate
}

impl Rig {
    fn offline(mut step: impl FnMut(&Frame) -> Estimate + Send + 'static) -> Self {
        let (shared, commands) = Shared::new();
        let worker = worker::spawn(shared.clone(), commands, move |_: &mut Engine, frame| step(frame)).unwrap();
        shared.set_song(Some(testing::song()));
        shared.offline.store(true, Relaxed);
        let mut audio = AudioThread::new(shared, worker);
        audio.activate(16_000);
        Self { audio, controls: Controls::from(&Inputs::default()) }
    }

    fn play(&mut self, seconds: f64) {
        self.audio.process(&[vec![0.0; (seconds * 16_000.0) as usize]], &self.controls, None);
        self.audio.shared.outbox.finish_block(drop);
    }

    fn value(&self, output: Output) -> f64 {
        self.audio.shared.outbox.value(output)
    }

    fn quarter(&self) -> f64 {
        self.value(Output::Position) * 32.0
    }
}

#[test]
fn words_alone_send_the_line_early_and_the_pitch() {
    let mut rig = Rig::offline(|frame| {
        let mut estimate = steady(frame);
        (estimate.held.quarter, estimate.next_line_in_s) = (None, Some((4.0 - frame.time_s % 4.0) as f32));
        estimate.pitch_hz = (frame.time_s < 3.6).then_some(220.0);
        estimate
    });
    let outputs = [Output::Line, Output::Section, Output::Position, Output::Bar, Output::Pitch];
    rig.play(3.5);
    assert_eq!(outputs.map(|output| rig.value(output)), [1.0, 1.0, 0.25, 0.0, 57.0]);
    rig.play(4.2);
    assert_eq!(outputs.map(|output| rig.value(output)), [3.0, 2.0, 0.5, 0.0, 0.0]);
}

#[test]
fn outputs_are_carried_to_now_plus_the_lead() {
    let mut rig = Rig::offline(steady);
    rig.play(1.01);
    assert!((rig.quarter() - 2.02).abs() < 1e-6);
    rig.controls.lead_s = 0.2;
    rig.play(7.0);
    assert!((rig.quarter() - 16.42).abs() < 1e-6);
    assert!((rig.value(Output::BeatPhase) - 0.42).abs() < 1e-6);
    let counted = [Output::Tempo, Output::Bar, Output::Section, Output::Line, Output::Locked];
    assert_eq!(counted.map(|output| rig.value(output)), [120.0, 5.0, 2.0, 3.0, 1.0]);
}

#[test]
fn with_follow_off_the_place_holds_and_is_not_locked() {
    let mut rig = Rig::offline(steady);
    rig.play(1.0);
    let before = rig.quarter();
    rig.controls.follow = false;
    rig.play(2.0);
    assert_eq!((rig.quarter(), rig.value(Output::Locked), rig.value(Output::Tempo)), (before, 0.0, 120.0));
}

#[test]
fn a_seek_is_a_jump_and_rolling_or_standing_is_not() {
    let mut rig = Rig::offline(steady);
    let mut jumps_after = |sample, rolling| {
        rig.audio.process(&[[0.0; 4000]], &rig.controls, Some(Playhead { sample, rolling }));
        rig.audio.counts.jumps
    };
    assert_eq!([jumps_after(0, false), jumps_after(0, true), jumps_after(4000, true)], [0; 3]);
    assert_eq!([jumps_after(0, true), jumps_after(4000, false), jumps_after(90_000, false)], [1, 1, 2]);
}

#[test]
fn restart_acts_once_for_each_press() {
    let mut rig = Rig::offline(steady);
    rig.play(0.1);
    let before = rig.audio.counts.restarts;
    for pressed in [true, true, false, true] {
        rig.controls.restart = pressed;
        rig.play(0.1);
    }
    assert_eq!(rig.audio.worker.reports.read().counts.restarts, before + 2);
}

#[test]
fn a_panic_of_the_worker_is_shown_and_following_resumes() {
    let mut rig = Rig::offline(|frame| {
        assert!(!(1.0..1.1).contains(&frame.time_s), "a bad frame");
        steady(frame)
    });
    rig.play(1.2);
    assert!(rig.audio.shared.notice.lock().as_ref().unwrap().contains("a bad frame"));
    assert_eq!(rig.value(Output::Locked), 0.0);
    rig.play(1.0);
    assert_eq!(rig.value(Output::Locked), 1.0);
    assert!((rig.quarter() - 4.4).abs() < 1e-6);
}

#[test]
fn a_stalled_worker_blocks_neither_live_audio_nor_a_bounce() {
    for offline in [false, true] {
        let (release, gate) = crossbeam_channel::bounded::<()>(0);
        let mut rig = Rig::offline(move |frame| {
            if frame.time_s > 1.0 {
                gate.recv().unwrap_err();
            }
            steady(frame)
        });
        // Dropped before the rig if an assertion fails, so that the worker can be joined.
        let release = release;
        rig.play(0.9);
        assert_eq!(rig.value(Output::Locked), 1.0);

        rig.audio.shared.offline.store(offline, Relaxed);
        rig.audio.patience = Duration::from_millis(20);
        rig.play(8.0);
        assert!(rig.audio.counts.frames > rig.audio.frames_sent, "the ring is full");
        assert!(rig.audio.shared.stalled.load(Relaxed));
        assert_eq!(rig.value(Output::Locked), 0.0);

        drop(release);
        (rig.audio.patience, rig.audio.gave_up_at) = (OFFLINE_PATIENCE, None);
        for _ in 0..3 {
            rig.audio.wait_for_worker();
            rig.play(0.1);
        }
        assert!(!rig.audio.shared.stalled.load(Relaxed));
        assert_eq!(rig.value(Output::Locked), 1.0);
    }
}

#[test]
fn a_worker_that_cannot_keep_up_goes_light_and_says_so_but_not_in_a_bounce() {
    for offline in [true, false] {
        let mut rig = Rig::offline(|frame| {
            std::thread::sleep(Duration::from_millis(50));
            steady(frame)
        });
        rig.audio.shared.offline.store(offline, Relaxed);
        rig.play(1.0);
        rig.audio.wait_for_worker();
        let notice = rig.audio.shared.notice.lock().clone();
        assert_eq!(notice.is_some_and(|notice| notice.contains("Light")), !offline);
    }
}

#[test]
fn a_fault_in_mid_block_stops_the_clock_within_that_block() {
    /// Gives its length, and then fails.
    struct Faulty(std::cell::Cell<bool>);

    impl AsRef<[f32]> for Faulty {
        fn as_ref(&self) -> &[f32] {
            assert!(!self.0.replace(true), "a bad channel");
            &[0.0; 512]
        }
    }

    let mut rig = Rig::offline(steady);
    rig.play(1.0);
    rig.audio.process(&[Faulty(false.into())], &rig.controls, None);
    let mut events = Vec::new();
    rig.audio.shared.outbox.finish_block(|event| events.push(event));
    assert!(events.contains(&Event::Midi { offset: 511, message: Message::STOP }), "{events:?}");
    assert!(rig.audio.shared.audio_fault.load(Relaxed));
    rig.play(1.0);
    assert_eq!(rig.value(Output::Locked), 1.0);
}

#[test]
fn channels_of_opposite_polarity_are_heard_and_ordinary_ones_give_their_mean() {
    let left: Vec<f32> = (0..16_000).map(|index| 0.5 * (0.1 * index as f32).sin()).collect();
    for (right_gain, mono_gain) in [(-1.0, 1.0), (0.0, 0.5), (1.0, 1.0)] {
        let channels = [left.clone(), left.iter().map(|sample| right_gain * sample).collect()];
        let (mut polarity, mut mono) = (Polarity::new(16_000), [0.0; 160]);
        for start in (0..left.len()).step_by(mono.len()) {
            let is_heard = mix(&mut mono, &channels, start, &mut polarity)
                .iter()
                .zip(&left[start..])
                .all(|(got, left)| *got == mono_gain * left);
            assert!(is_heard || right_gain < 0.0 && start < 8_000, "{right_gain} at {start}");
        }
    }
}
