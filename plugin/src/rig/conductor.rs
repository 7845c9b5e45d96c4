//! Turns the follower's estimate into all that the rig is sent, one tick ahead. Nothing here allocates.

use std::sync::atomic::Ordering::Relaxed;

use souffleur_follow::{Estimate, GateState, Position};
use souffleur_song::{Quarters, Song};

use super::accompaniment::Accompaniment;
use super::clock::Clock;
use super::course::{Aim, Course, Stride, beat_after};
use super::cues::{Cues, Progress};
use super::readings::Readings;
use super::{Message, Outgoing, Plan, Signals, Wire};
use crate::outputs::{Outbox, Output};
use crate::shared::Shared;

/// Quick enough to land on the next beat after a note has come early.
const SCORE_SLEW_S: f64 = 0.12;
/// A pulse has no notes to land on, and can be followed more smoothly.
const PULSE_SLEW_S: f64 = 0.4;
/// Standing still for this long is a stop.
const STOP_S: f64 = 1.5;
const FERMATA_STOP_S: f64 = 5.0;
const WORDS_PER_S: f64 = 2.0;
const SCORE_STEP_S: f64 = 1.0;
const WORDS_STEP_S: f64 = 2.0;
const BEAT_VELOCITY: u8 = 100;
const BAR_VELOCITY: u8 = 127;

/// What is known at one tick.
pub(crate) struct Moment<'a> {
    pub song: &'a Song,
    pub plan: &'a Plan,
    pub estimate: &'a Estimate,
    /// How far the estimate is to be carried. `None` if it is stale, or the follower is off or held.
    pub ahead_s: Option<f64>,
    pub bypassed: bool,
    pub samples: usize,
    pub tick_s: f64,
}

pub(crate) struct Conductor {
    pub wire: Wire,
    pub signals: Signals,
    course: Course,
    clock: Clock,
    accompaniment: Accompaniment,
    cues: Cues,
    readings: Readings,
}

impl Conductor {
    pub(crate) fn new() -> Self {
        Self {
            wire: Wire::new(),
            signals: Signals::default(),
            course: Course::default(),
            clock: Clock::default(),
            accompaniment: Accompaniment::new(),
            cues: Cues::default(),
            readings: Readings::default(),
        }
    }

    /// The follower has been sent to `place`, or to the start of a run.
    pub(crate) fn wait_at(&mut self, place: Position, by_hand: bool) {
        self.rest();
        self.signals = Signals::default();
        let quarter = place.quarter.map(|quarter| quarter.0);
        self.course = Course::waiting_at(quarter);
        self.cues.wait_at(quarter.unwrap_or(words_begun(place)));
        if !by_hand {
            self.readings = Readings::default();
        }
        self.readings.moved_by_hand = by_hand;
    }

    /// The song has begun without us. What its opening should have sent is still due.
    pub(crate) fn catch_up(&mut self) {
        self.cues.join();
    }

    /// Stops the clock and the accompaniment, in place of a tick.
    pub(crate) fn rest(&mut self) {
        self.course.halt();
        self.stop_playing();
        self.signals.phase_step = 0.0;
    }

    /// Ends everything at `offset` in the host's block.
    pub(crate) fn silence(&mut self, outbox: &Outbox, offset: u32) {
        self.rest();
        self.wire.silence(outbox, offset);
        self.signals = Signals::default();
        self.readings.send_again();
    }

    fn stop_playing(&mut self) {
        self.clock.stop(&mut self.wire);
        self.accompaniment.release(&mut self.wire);
    }

    /// The output parameters have their values for this tick already.
    pub(crate) fn tick(&mut self, shared: &Shared, moment: &Moment) {
        let stride = self.aim(moment).map(|aim| self.course.step(aim, moment.samples, moment.tick_s));
        if !moment.bypassed {
            let signalled = [Output::BeatPhase, Output::Tempo, Output::Position];
            self.signals.levels = signalled.map(|output| shared.outbox.value(output) / output.max());
            self.readings.send(&mut self.wire, &moment.plan.midi, &shared.outbox);
        }
        // First, so that a program change comes before the notes that it is meant for.
        self.fire_cues(shared, moment, stride);
        match stride.filter(|_| !moment.bypassed) {
            Some(stride) => self.play(moment, &stride),
            None => self.rest(),
        }
    }

    fn aim(&mut self, moment: &Moment) -> Option<Aim> {
        let Moment { song, plan, estimate, .. } = moment;
        let tempo = tempo_of(estimate);
        let Some(held) = estimate.held.quarter else {
            let Some((phase, ahead_s)) = estimate.beat_phase.zip(moment.ahead_s) else {
                self.course.quarter = None;
                return None;
            };
            let phase = (f64::from(phase) + tempo * ahead_s).fract();
            // A pulse is counted from its first whole beat.
            let beats = self.course.quarter.map_or(-1.0, |quarter| (quarter - phase).round());
            return Some(Aim { quarter: beats + phase, speed: tempo, tempo, slew_s: PULSE_SLEW_S });
        };
        let speed = f64::from(estimate.quarters_per_s);
        let quarter = (held.0 + speed * moment.ahead_s?).min(song.length.0);
        let aim = Aim { quarter, speed, tempo, slew_s: SCORE_SLEW_S };
        let interlude = self.course.quarter.and_then(|quarter| plan.interlude_at(quarter));
        self.course.through(interlude, (estimate.state == GateState::Locked).then_some(aim), moment.tick_s)
    }

    fn fire_cues(&mut self, shared: &Shared, moment: &Moment, stride: Option<Stride>) {
        let &Moment { estimate, samples, tick_s, .. } = moment;
        let (stride, guess, pace, step_s) = if estimate.held.quarter.is_some() {
            (stride, estimate.guess.quarter.unwrap_or_default().0, tempo_of(estimate), SCORE_STEP_S)
        } else {
            let words = words_begun(estimate.held);
            let stride = Stride { from: words, to: words, samples, enters: false };
            (Some(stride), words_begun(estimate.guess), WORDS_PER_S, WORDS_STEP_S)
        };
        let stride = stride.filter(|_| moment.ahead_s.is_some() && estimate.state == GateState::Locked);
        self.cues.step(&moment.plan.cues, &Progress { stride, guess, pace, step_s, tick_s }, |cue, delay| {
            match &cue.send {
                _ if moment.bypassed => {}
                Outgoing::Midi(message) => self.wire.tap(delay, *message),
                // The sender may not look until the bounce is over, and would then run the lights.
                Outgoing::Osc(_) if shared.offline.load(Relaxed) => {}
                // The plan keeps its own reference, so nothing is freed if the queue is full.
                Outgoing::Osc(message) => _ = shared.osc_cues.push(message.clone()),
            }
        });
    }

    fn play(&mut self, moment: &Moment, stride: &Stride) {
        let Moment { song, plan, estimate, .. } = moment;
        let (midi, has_score) = (&plan.midi, estimate.held.quarter.is_some());
        let end = if has_score { song.length.0 } else { f64::INFINITY };
        let stopped = stride.from >= end || self.has_stopped(song, stride.from);
        if stopped || stride.enters {
            self.stop_playing();
        }
        if midi.clock && !stopped {
            self.clock.run(&mut self.wire, stride);
        } else {
            self.clock.stop(&mut self.wire);
        }
        let enters = stride.enters && !stopped;
        self.accompaniment.play(&mut self.wire, &plan.notes, &Stride { enters, ..*stride }, estimate.key_semitones);

        let beats = std::iter::successors(Some(beat_after(song, stride.from)), |beat| Some(beat_after(song, beat.0)));
        for (beat, is_bar) in beats.take_while(|&(beat, _)| beat <= stride.to && beat < end) {
            let delay = stride.delay_of(beat);
            self.signals.next_click = Some((delay, is_bar));
            for (key, velocity) in [(midi.bar_key.filter(|_| is_bar), BAR_VELOCITY), (midi.beat_key, BEAT_VELOCITY)] {
                key.into_iter().for_each(|key| self.wire.tap(delay, Message::note_on(midi.channel - 1, key, velocity)));
            }
        }
        let bar = song.bar_at(Quarters(stride.from)).filter(|_| has_score);
        let beat_length = bar.map_or(1.0, |bar| song.bars[bar.index].beat_length().0);
        self.signals.levels[0] = bar.map_or(stride.from.rem_euclid(1.0), |bar| bar.beat_phase);
        self.signals.phase_step = (stride.to - stride.from) / beat_length / stride.samples as f64;
    }

    fn has_stopped(&self, song: &Song, quarter: f64) -> bool {
        let at_fermata = || song.fermatas.iter().any(|fermata| (fermata.start.0..=fermata.end.0).contains(&quarter));
        self.course.still_s > STOP_S && (self.course.still_s > FERMATA_STOP_S || !at_fermata())
    }
}

/// Quarters a second.
fn tempo_of(estimate: &Estimate) -> f64 {
    f64::from(estimate.tempo_bpm).max(10.0) / 60.0
}

fn words_begun(place: Position) -> f64 {
    place.word.map_or(0.0, |word| word as f64 + 1.0)
}
