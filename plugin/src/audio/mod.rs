//! The audio thread: samples in, frames to the worker, outputs and MIDI to the outbox.
//!
//! Outputs move on a grid of ticks that is counted from the last reset, so that they do not depend on the blocks.

use std::panic::{AssertUnwindSafe, catch_unwind};
use std::sync::Arc;
use std::sync::atomic::Ordering::Relaxed;
use std::time::{Duration, Instant};

use souffleur_follow::{GateState, Place, Position, Settings};
use souffleur_listen::{Analyser, Polarity};

use self::side_chain::SideChain;
use crate::outputs::{Change, Output};
use crate::rig::{Action, Aux, Conductor, Message, Moment, Trigger};
use crate::shared::Shared;
use crate::sung;
use crate::worker::{Counts, Heard, LONGEST_CARRY_S, WorkerLink};

mod side_chain;
#[cfg(test)]
mod tests;

/// A step of 2% of a beat at 120 bpm, and few enough events for any host.
const TICKS_PER_S: u32 = 100;
/// One second: more than any host works ahead.
const STALL_FRAMES: u64 = 50;
/// An estimate older than this is not sent as locked.
const STALE_S: f64 = 1.0;
/// How long an offline render waits for one frame. Preparing a long score on a busy machine takes seconds.
const OFFLINE_PATIENCE: Duration = Duration::from_secs(20);
/// Hosts round their playhead; a seek by less than this is none.
const SEEK_S: f64 = 0.1;

/// The input parameters, as of this block.
#[derive(Clone, Copy)]
pub(crate) struct Controls {
    pub follow: bool,
    pub restart: bool,
    /// In the order of [`Action::STEPS`].
    pub steps: [bool; Action::STEPS.len()],
    /// Switched on by a saved state, and so no press.
    pub restored_steps: [bool; Action::STEPS.len()],
    pub hold: bool,
    pub bypass: bool,
    pub lead_s: f64,
    pub line_lead_s: f64,
    pub settings: Settings,
}

#[derive(Clone, Copy)]
pub(crate) struct Playhead {
    pub sample: i64,
    pub rolling: bool,
}

pub(crate) struct AudioThread {
    shared: Arc<Shared>,
    worker: WorkerLink,
    rate_hz: u32,
    analyser: Analyser,
    side_chain: SideChain,
    polarity: Polarity,
    side_chain_polarity: Polarity,
    conductor: Conductor,
    /// The worker's count when the conductor last heard of it.
    placings: u64,
    announcements: u64,
    /// One tick long.
    mono: Vec<f32>,
    tick_filled: usize,
    counts: Counts,
    /// The count of the last frame that the ring had room for.
    frames_sent: u64,
    expected_sample: Option<i64>,
    /// What turns the analyser's time into the playhead's, while that rolls.
    playhead_lead_s: Option<f64>,
    restart_pressed: bool,
    steps_pressed: [bool; Action::STEPS.len()],
    hold_pressed: bool,
    bypassed: bool,
    following: bool,
    offline: bool,
    patience: Duration,
    /// The worker's progress when we gave up on it. We wait again once it has moved.
    gave_up_at: Option<u64>,
    held: Position,
    place: Place,
    resend: bool,
}

impl AudioThread {
    pub(crate) fn new(shared: Arc<Shared>, worker: WorkerLink) -> Self {
        let rate_hz = 48_000;
        Self {
            shared,
            worker,
            rate_hz,
            analyser: Analyser::new(rate_hz),
            side_chain: SideChain::new(rate_hz),
            polarity: Polarity::new(rate_hz),
            side_chain_polarity: Polarity::new(rate_hz),
            conductor: Conductor::new(),
            placings: 0,
            announcements: 0,
            mono: vec![0.0; (rate_hz / TICKS_PER_S) as usize],
            tick_filled: 0,
            counts: Counts::default(),
            frames_sent: 0,
            expected_sample: None,
            playhead_lead_s: None,
            restart_pressed: false,
            steps_pressed: [false; _],
            hold_pressed: false,
            bypassed: false,
            following: true,
            offline: false,
            patience: OFFLINE_PATIENCE,
            gave_up_at: None,
            held: Position::default(),
            place: Place::default(),
            resend: false,
        }
    }

    /// Allocates.
    pub(crate) fn activate(&mut self, rate_hz: u32) {
        if rate_hz != self.rate_hz {
            self.rate_hz = rate_hz;
            self.analyser = Analyser::new(rate_hz);
            self.side_chain = SideChain::new(rate_hz);
            (self.polarity, self.side_chain_polarity) = (Polarity::new(rate_hz), Polarity::new(rate_hz));
            self.mono = vec![0.0; (rate_hz / TICKS_PER_S).max(1) as usize];
        }
        self.conductor.wire.set_rate(rate_hz);
        self.shared.audition.set_rate(rate_hz);
        self.start_over();
    }

    /// A bounce starts afresh. Live, hosts reset on every start and seek, while the band plays on.
    pub(crate) fn reset(&mut self) {
        if self.shared.offline.load(Relaxed) {
            self.start_over();
        } else {
            self.counts.jumps += 1;
            self.silence();
        }
    }

    /// Ends every note and the clock, where the host's block goes on.
    pub(crate) fn silence(&mut self) {
        self.conductor.silence(&self.shared.outbox, self.shared.outbox.advance(0));
    }

    fn start_over(&mut self) {
        self.silence();
        self.side_chain.reset();
        self.polarity.reset();
        self.side_chain_polarity.reset();
        self.analyser.reset();
        (self.tick_filled, self.expected_sample) = (0, None);
        self.counts.runs += 1;
        self.restart();
    }

    fn restart(&mut self) {
        self.counts.restarts += 1;
        (self.place, self.resend) = (Place::default(), true);
    }

    #[cfg(test)]
    pub(crate) fn process(&mut self, channels: &[impl AsRef<[f32]>], controls: &Controls, playhead: Option<Playhead>) {
        self.process_with(channels, Aux::default(), controls, playhead);
    }

    /// A fault costs the rest of the block and the follower's place, and goes no further.
    pub(crate) fn process_with(
        &mut self,
        channels: &[impl AsRef<[f32]>],
        aux: Aux,
        controls: &Controls,
        playhead: Option<Playhead>,
    ) {
        if catch_unwind(AssertUnwindSafe(|| self.run_block(channels, aux, controls, playhead))).is_err() {
            self.shared.audio_fault.store(true, Relaxed);
            self.start_over();
        }
    }

    fn run_block(
        &mut self,
        channels: &[impl AsRef<[f32]>],
        mut aux: Aux,
        controls: &Controls,
        playhead: Option<Playhead>,
    ) {
        let length = channels.first().map_or(0, |channel| channel.as_ref().len());
        self.notice_events(controls, playhead, length);
        self.notice_presses(controls);
        let block_offset = self.shared.outbox.advance(length);

        let mut done = 0;
        while done < length {
            let count = (self.mono.len() - self.tick_filled).min(length - done);
            self.side_chain.hear(mix(&mut self.mono[..count], aux.vocal, done, &mut self.side_chain_polarity));
            mix(&mut self.mono[..count], channels, done, &mut self.polarity);
            self.listen(count, controls);
            self.conductor.wire.run(&self.shared.outbox, block_offset + done as u32, count);
            self.conductor.signals.render(&mut aux, done, self.tick_filled, count, self.rate_hz);
            done += count;
            self.tick_filled += count;
            if self.tick_filled == self.mono.len() {
                self.tick_filled = 0;
                self.side_chain.tick();
                if self.offline {
                    self.wait_for_worker();
                }
                self.tick(block_offset + done as u32 - 1, controls);
            }
        }
    }

    fn notice_presses(&mut self, controls: &Controls) {
        let pressed_before = std::mem::replace(&mut self.steps_pressed, controls.steps);
        for (index, action) in Action::STEPS.into_iter().enumerate() {
            if controls.steps[index] && !pressed_before[index] && !controls.restored_steps[index] {
                self.act(action);
            }
        }
        if std::mem::replace(&mut self.hold_pressed, controls.hold) != controls.hold {
            self.shared.holding.store(controls.hold, Relaxed);
        }
        if std::mem::replace(&mut self.bypassed, controls.bypass) != controls.bypass {
            self.silence();
        }
        while let Some(trigger) = self.shared.inbox.presses.pop() {
            if self.offline {
                self.wait_for_worker();
            }
            let plan = &self.worker.reports.read().plan;
            let pedal = plan.pedals.iter().find(|pedal| pedal.trigger == trigger).map(|pedal| pedal.action);
            match (trigger, pedal) {
                (Trigger::Program { program, .. }, _)
                    if self.shared.has_set() && self.conductor.wire.is_echo(program) => {}
                (_, Some(action)) => self.act(action),
                (Trigger::Program { channel, program }, None) if self.shared.has_set() && plan.songs.obeys(channel) => {
                    (self.counts.program, self.counts.program_changes) = (program, self.counts.program_changes + 1);
                }
                _ => {}
            }
        }
    }

    fn act(&mut self, action: Action) {
        match action {
            Action::Hold => _ = self.shared.holding.fetch_not(Relaxed),
            Action::Restart => self.restart(),
            Action::LearnTake if !self.shared.listens() => self.shared.arm_quietly(),
            _ => self.counts.presses[action as usize] += u64::from(self.shared.listens()),
        }
    }

    fn notice_events(&mut self, controls: &Controls, playhead: Option<Playhead>, length: usize) {
        let offline = self.shared.offline.load(Relaxed);
        if offline && !self.offline {
            self.start_over();
        }
        if controls.restart && !self.restart_pressed {
            self.restart();
        }
        let sought = playhead.zip(self.expected_sample).is_some_and(|(playhead, expected)| {
            playhead.sample.abs_diff(expected) as f64 > SEEK_S * f64::from(self.rate_hz)
        });
        if sought || (controls.follow && !self.following) {
            self.counts.jumps += 1;
        }
        self.playhead_lead_s = playhead
            .filter(|at| at.rolling)
            .map(|at| at.sample as f64 / f64::from(self.rate_hz) - self.analyser.time_s());
        self.expected_sample = playhead.map(|at| at.sample.saturating_add(if at.rolling { length as i64 } else { 0 }));
        (self.offline, self.restart_pressed, self.following) = (offline, controls.restart, controls.follow);
    }

    fn listen(&mut self, count: usize, controls: &Controls) {
        self.analyser.process(&self.mono[..count], |frame| {
            self.shared.raise_peak(frame.peak);
            if self.shared.listens() {
                self.counts.frames += 1;
                // If the ring is full the frame is lost, and the worker sees the gap in the count.
                let heard = Heard {
                    frame: *frame,
                    vocal: self.side_chain.frame(frame.time_s),
                    following: controls.follow && !self.shared.is_holding(),
                    playhead_s: self.playhead_lead_s.map(|lead_s| frame.time_s + lead_s),
                    settings: controls.settings,
                    counts: self.counts,
                };
                if self.worker.frames.push(heard).is_ok() {
                    self.frames_sent = self.counts.frames;
                }
            }
        });
    }

    fn wait_for_worker(&mut self) {
        let start = Instant::now();
        loop {
            let rung = self.worker.bell.count();
            let report = self.worker.reports.read();
            let progress = report.counts.frames;
            let caught_up = progress >= self.frames_sent
                && report.song_id == self.shared.song_id()
                && report.wiring_id == self.shared.wiring_id();
            if caught_up || self.gave_up_at == Some(progress) {
                return;
            }
            self.shared.wake_worker();
            self.worker.bell.wait_beyond(rung);
            if start.elapsed() > self.patience {
                self.gave_up_at = Some(progress);
            }
        }
    }

    fn tick(&mut self, offset: u32, controls: &Controls) {
        let report = self.worker.reports.read();
        self.shared.stalled.store(self.frames_sent.saturating_sub(report.counts.frames) > STALL_FRAMES, Relaxed);
        let outbox = &self.shared.outbox;
        let send = |output: Output, value: f64, always: bool| {
            let value = if value.is_finite() { value.clamp(0.0, output.max()) } else { 0.0 };
            if always || value != outbox.value(output) {
                outbox.push(Change { offset, output, value });
            }
        };
        let is_announced = std::mem::replace(&mut self.announcements, report.announcements) != report.announcements;
        if is_announced && report.plan.songs.program_out && !controls.bypass {
            self.conductor.wire.send(0, Message::program(report.plan.midi.channel - 1, report.program));
        }
        if !self.shared.has_song() {
            self.conductor.rest();
            self.conductor.signals = Default::default();
            return Output::ALL.into_iter().for_each(|output| send(output, 0.0, false));
        }
        let current = report.song_id == self.shared.song_id() && report.counts.restarts == self.counts.restarts;
        let Some(song) = report.song.as_deref().filter(|_| current) else {
            // The worker has yet to answer for this song and this run. The other outputs hold.
            self.conductor.rest();
            return [Output::Confidence, Output::Locked, Output::Pitch]
                .into_iter()
                .for_each(|output| send(output, 0.0, self.resend));
        };

        let estimate = &report.estimate;
        let age_s = self.analyser.time_s() - estimate.time_s;
        if std::mem::replace(&mut self.placings, report.placings) != report.placings {
            self.place = Place::default().moved_to(song, estimate, 0.0);
            self.conductor.wait_at(report.placed_at, report.relocated);
            if report.joined {
                self.conductor.catch_up();
            }
        }
        let live = controls.follow && !self.shared.is_holding() && age_s < STALE_S;
        let ahead_s = age_s.clamp(0.0, LONGEST_CARRY_S) + controls.lead_s;
        if live {
            self.place =
                self.place.moved_to(song, estimate, ahead_s).cueing(song, estimate, ahead_s, controls.line_lead_s);
        } else if estimate.held != self.held {
            self.place = self.place.moved_to(song, estimate, 0.0);
        }
        self.held = estimate.held;

        let from_one = |index: Option<usize>| index.map_or(0.0, |index| index as f64 + 1.0);
        let bar = self.place.bar(song).unwrap_or_default();
        for output in Output::ALL {
            let value = match output {
                Output::Tempo => estimate.tempo_bpm.into(),
                Output::Position => self.place.progress(song),
                Output::Bar => bar.number.into(),
                Output::BeatPhase => {
                    self.place.beat_phase(song, estimate, ahead_s).filter(|_| live).unwrap_or(bar.beat_phase)
                }
                Output::Section => from_one(self.place.section(song)),
                Output::Line => from_one(self.place.line(song)),
                Output::Confidence => if live { estimate.confidence } else { 0.0 }.into(),
                Output::Locked => (live && estimate.state == GateState::Locked).into(),
                Output::Pitch => sung::key_of(estimate).filter(|_| live).map_or(0.0, f64::from),
            };
            send(output, value, self.resend);
        }
        self.resend = false;

        let (samples, bypassed) = (self.mono.len(), controls.bypass);
        let (ahead_s, tick_s) = (live.then_some(ahead_s), samples as f64 / f64::from(self.rate_hz));
        let moment = Moment { song, plan: &report.plan, estimate, ahead_s, bypassed, samples, tick_s };
        self.conductor.tick(&self.shared, &moment);
    }
}

/// Fills `mono` with the mean of `channels`, from their sample `start` on. Two that cancel are mended.
fn mix<'a>(mono: &'a mut [f32], channels: &[impl AsRef<[f32]>], start: usize, polarity: &mut Polarity) -> &'a [f32] {
    mono.fill(0.0);
    let gain = 1.0 / channels.len() as f32;
    for channel in channels {
        let samples = channel.as_ref().get(start..).unwrap_or_default();
        mono.iter_mut().zip(samples).for_each(|(sum, sample)| *sum += sample * gain);
    }
    if let [left, right] = channels {
        let stereo = left.as_ref().iter().zip(right.as_ref()).skip(start);
        polarity.mend(mono, stereo.map(|(&left, &right)| [left, right]));
    }
    mono
}
