//! A position that runs after the follower's, smoothly and never backwards. Beats, clock, cues and accompaniment all
//! ride on it, so they agree with one another to the sample.

use std::ops::Range;

use souffleur_song::Song;

/// Strides leave out their start, so a course starts this far before a place that is still to come.
pub(super) const JUST_BEFORE: f64 = 1e-6;
/// A follower that is less far ahead is caught up with, and nothing between is lost.
const CAUGHT_UP_S: f64 = 0.75;
/// A follower that is less far behind is waited for, and nothing comes twice.
const WAITED_FOR_S: f64 = 1.0;
/// Times the tempo.
const FASTEST: f64 = 3.0;
const SLOWEST_APPROACH: f64 = 0.5;
const STILL: f64 = 0.1;
/// The follower brakes before a note that it has yet to hear. Part of so small a lag is ignored, or slow beats are late.
const COAST_S: f64 = 0.15;
const COASTED_SHARE: f64 = 0.55;

/// Where the follower is.
#[derive(Clone, Copy)]
pub(super) struct Aim {
    pub quarter: f64,
    /// Quarters a second, like `tempo`, but 0 while the performers hold a note.
    pub speed: f64,
    pub tempo: f64,
    /// The time in which most of a difference is made up.
    pub slew_s: f64,
}

/// The quarters that one tick covers.
#[derive(Clone, Copy)]
pub(super) struct Stride {
    pub from: f64,
    pub to: f64,
    pub samples: usize,
    /// It does not follow on from the tick before.
    pub enters: bool,
}

impl Stride {
    /// What lies before the stride is due at once.
    pub(super) fn delay_of(&self, quarter: f64) -> usize {
        let share = if quarter > self.from { (quarter - self.from) / (self.to - self.from) } else { 0.0 };
        ((share * self.samples as f64) as usize).min(self.samples - 1)
    }
}

#[derive(Default)]
pub(super) struct Course {
    pub quarter: Option<f64>,
    /// How long it has hardly moved.
    pub still_s: f64,
    running: bool,
    /// That of the last aim that moved.
    tempo: f64,
    /// The last interlude that it has led through, while the follower has yet to come out of it.
    led: Option<Range<f64>>,
}

impl Course {
    pub(super) fn waiting_at(quarter: Option<f64>) -> Self {
        Self { quarter: quarter.map(|quarter| quarter - JUST_BEFORE), ..Self::default() }
    }

    pub(super) fn halt(&mut self) {
        self.running = false;
    }

    /// Where the performers rest and the accompaniment plays, there may be nothing to follow. Then it keeps the tempo
    /// by itself, and waits for them at the end.
    pub(super) fn through(&mut self, interlude: Option<&Range<f64>>, aim: Option<Aim>, tick_s: f64) -> Option<Aim> {
        let Some(quarter) = self.quarter.filter(|_| self.running || self.led.is_some()) else { return aim };
        self.led = interlude.cloned().or(self.led.take());
        let Some(rest) = &self.led else { return aim };
        let keeps_up = |aim: &Aim| aim.speed > 0.0 && aim.quarter > quarter - 0.1 * aim.tempo;
        let is_elsewhere = |aim: &Aim| !(rest.start - WAITED_FOR_S * aim.tempo..rest.end).contains(&aim.quarter);
        if aim.is_some_and(|aim| keeps_up(&aim) || is_elsewhere(&aim)) {
            self.led = None;
            return aim;
        }
        let speed = ((rest.end - JUST_BEFORE - quarter) / tick_s).clamp(0.0, self.tempo);
        (self.running && self.tempo > 0.0).then_some(Aim { quarter, speed, tempo: self.tempo, slew_s: tick_s })
    }

    pub(super) fn step(&mut self, aim: Aim, samples: usize, tick_s: f64) -> Stride {
        let is_near = |quarter: &f64| (-WAITED_FOR_S..CAUGHT_UP_S).contains(&((aim.quarter - quarter) / aim.tempo));
        let near = self.quarter.filter(is_near);
        let from = near.unwrap_or(aim.quarter - JUST_BEFORE);
        let behind = aim.quarter - from;
        let approach = (behind / tick_s).clamp(0.0, SLOWEST_APPROACH * aim.tempo);
        let coasted = if aim.speed > 0.0 { (-behind).clamp(0.0, COAST_S * aim.tempo) * COASTED_SHARE } else { 0.0 };
        let speed = (aim.speed + (behind + coasted) / aim.slew_s).clamp(approach, FASTEST * aim.tempo);
        let stride = Stride { from, to: from + speed * tick_s, samples, enters: near.is_none() || !self.running };
        self.still_s = if speed < STILL * aim.tempo { self.still_s + tick_s } else { 0.0 };
        self.tempo = if aim.speed > 0.0 { aim.tempo } else { self.tempo };
        (self.quarter, self.running) = (Some(stride.to), true);
        stride
    }
}

/// The first beat after `quarter`, and whether it begins a bar. Without bars, each quarter is a beat.
pub(super) fn beat_after(song: &Song, quarter: f64) -> (f64, bool) {
    const ROUNDING: f64 = 1e-9;

    let bars = if song.notes.is_empty() { &[] } else { &song.bars[..] };
    let begun = bars.partition_point(|bar| bar.start.0 <= quarter);
    for (index, bar) in bars.iter().enumerate().skip(begun.saturating_sub(1)) {
        let (downbeat, length) = ((bar.start - bar.missing).0, bar.beat_length().0);
        let count = ((quarter.max(bar.start.0 - JUST_BEFORE) - downbeat) / length + ROUNDING).floor() + 1.0;
        let beat = downbeat + count * length;
        if bars.get(index + 1).is_none_or(|next| beat < next.start.0 - JUST_BEFORE) {
            return (beat, count == 0.0);
        }
    }
    (quarter.floor() + 1.0, false)
}
