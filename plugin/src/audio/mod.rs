//! The audio thread: samples in, frames to the worker, outputs to the outbox.
//!
//! Outputs move on a grid of ticks that is counted from the last reset, so that they do not depend on the blocks.

use std::sync::Arc;
use std::sync::atomic::Ordering::Relaxed;
use std::time::{Duration, Instant};

use souffleur_follow::{GateState, Position, Settings};
use souffleur_listen::Analyser;

use crate::outputs::{Change, Output};
use crate::place::{LONGEST_CARRY_S, Place};
use crate::shared::Shared;
use crate::sung;
use crate::worker::{Counts, Heard, WorkerLink};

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
    /// One tick long.
    mono: Vec<f32>,
    tick_filled: usize,
    counts: Counts,
    /// The count of the last frame that the ring had room for.
    frames_sent: u64,
    expected_sample: Option<i64>,
    restart_pressed: bool,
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
            mono: vec![0.0; (rate_hz / TICKS_PER_S) as usize],
            tick_filled: 0,
            counts: Counts::default(),
            frames_sent: 0,
            expected_sample: None,
            restart_pressed: false,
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
            self.mono = vec![0.0; (rate_hz / TICKS_PER_S).max(1) as usize];
        }
        self.start_over();
    }

    /// A bounce starts afresh. Live, hosts reset on every start and seek, while the band plays on.
    pub(crate) fn reset(&mut self) {
        if self.shared.offline.load(Relaxed) {
            self.start_over();
        } else {
            self.counts.jumps += 1;
        }
    }

    pub(crate) fn start_over(&mut self) {
        self.analyser.reset();
        (self.tick_filled, self.expected_sample) = (0, None);
        self.restart();
    }

    fn restart(&mut self) {
        self.counts.restarts += 1;
        (self.place, self.resend) = (Place::default(), true);
    }

    pub(crate) fn process(&mut self, channels: &[impl AsRef<[f32]>], controls: &Controls, playhead: Option<Playhead>) {
        let length = channels.first().map_or(0, |channel| channel.as_ref().len());
        let block_offset = self.shared.outbox.advance(length);
        self.notice_events(controls, playhead, length);

        let mut done = 0;
        while done < length {
            let count = (self.mono.len() - self.tick_filled).min(length - done);
            let mono = &mut self.mono[..count];
            mono.fill(0.0);
            let gain = 1.0 / channels.len() as f32;
            for channel in channels {
                mono.iter_mut().zip(&channel.as_ref()[done..]).for_each(|(sum, sample)| *sum += sample * gain);
            }
            self.listen(count, controls);
            done += count;
            self.tick_filled += count;
            if self.tick_filled == self.mono.len() {
                self.tick_filled = 0;
                if self.offline {
                    self.wait_for_worker();
                }
                self.tick(block_offset + done as u32 - 1, controls);
            }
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
        self.expected_sample = playhead.map(|at| at.sample.saturating_add(if at.rolling { length as i64 } else { 0 }));
        (self.offline, self.restart_pressed, self.following) = (offline, controls.restart, controls.follow);
    }

    fn listen(&mut self, count: usize, controls: &Controls) {
        self.analyser.process(&self.mono[..count], |frame| {
            self.shared.raise_peak(frame.peak);
            if controls.follow && self.shared.has_song() {
                self.counts.frames += 1;
                // If the ring is full the frame is lost, and the worker sees the gap in the count.
                let heard = Heard { frame: *frame, settings: controls.settings, counts: self.counts };
                if self.worker.frames.push(heard).is_ok() {
                    self.frames_sent = self.counts.frames;
                }
            }
        });
    }

    fn wait_for_worker(&mut self) {
        /// The worker is usually done before a sleeping thread would wake.
        const SPIN: Duration = Duration::from_micros(300);

        let start = Instant::now();
        loop {
            let report = self.worker.reports.read();
            let progress = report.counts.frames;
            let caught_up = progress >= self.frames_sent && report.song_id == self.shared.song_id();
            if caught_up || self.gave_up_at == Some(progress) {
                return;
            }
            self.shared.wake_worker();
            match start.elapsed() {
                waited if waited > self.patience => self.gave_up_at = Some(progress),
                waited if waited > SPIN => std::thread::sleep(SPIN / 3),
                _ => std::thread::yield_now(),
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
        if !self.shared.has_song() {
            return Output::ALL.into_iter().for_each(|output| send(output, 0.0, false));
        }
        let current = report.song_id == self.shared.song_id() && report.counts.restarts == self.counts.restarts;
        let Some(song) = report.song.as_deref().filter(|_| current) else {
            // The worker has yet to answer for this song and this run. The other outputs hold.
            return [Output::Confidence, Output::Locked, Output::Pitch]
                .into_iter()
                .for_each(|output| send(output, 0.0, self.resend));
        };

        let estimate = &report.estimate;
        let age_s = self.analyser.time_s() - estimate.time_s;
        let live = controls.follow && age_s < STALE_S;
        if live {
            let ahead_s = age_s.clamp(0.0, LONGEST_CARRY_S) + controls.lead_s;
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
                Output::BeatPhase => bar.beat_phase,
                Output::Section => from_one(self.place.section(song)),
                Output::Line => from_one(self.place.line(song)),
                Output::Confidence => if live { estimate.confidence } else { 0.0 }.into(),
                Output::Locked => (live && estimate.state == GateState::Locked).into(),
                Output::Pitch => sung::key_of(estimate).filter(|_| live).map_or(0.0, f64::from),
            };
            send(output, value, self.resend);
        }
        self.resend = false;
    }
}
