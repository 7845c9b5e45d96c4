//! Where the beats of the audio fall, for a song with no score to tell.

use crate::DT_S;
use crate::beat::{ATTACK_DELAY_S, Beat};
use crate::fading::flushed;

/// A step of 16 ms at 120 beats a minute.
const PHASES: usize = 32;
const FRAMES_PER_UPDATE: u32 = 4;
/// How long a bar of off-beats is sat through.
const MEMORY_S: f32 = 1.5;
/// Another phase must be this much better to take over.
const LOYALTY: f32 = 0.25;
/// The phase changes its speed by at most this share to catch up, so it never runs backwards.
const SLEW: f32 = 0.25;
/// The saliences at which a pulse counts as heard, and as gone.
const HEARD: f32 = 0.12;
const GONE: f32 = 0.05;

#[derive(Default)]
pub(crate) struct Pulse {
    /// Turns once a beat, with no regard for where the beats are.
    wheel: f32,
    /// The evidence for a beat at each angle of the wheel.
    weights: [f32; PHASES],
    beat_angle: f32,
    /// Trails `beat_angle`.
    shown_angle: f32,
    is_heard: bool,
    frames: u32,
}

impl Pulse {
    /// From 0 on a beat to 1 at the next.
    pub(crate) fn step(&mut self, beat: &Beat) -> Option<f32> {
        let period_s = 60.0 / beat.tempo_bpm();
        let turn = DT_S / period_s;
        self.wheel = (self.wheel + turn).fract();
        self.frames = self.frames.wrapping_add(1);
        if self.frames.is_multiple_of(FRAMES_PER_UPDATE) {
            self.weigh(beat, period_s);
        }
        let behind = nearest_turn(self.beat_angle - self.shown_angle);
        let step = if self.is_heard { (0.1 * behind).clamp(-SLEW * turn, SLEW * turn) } else { behind };
        self.shown_angle = flushed(self.shown_angle + step).rem_euclid(1.0);
        self.is_heard = beat.salience(period_s) > if self.is_heard { GONE } else { HEARD };
        self.is_heard.then(|| (self.wheel - self.shown_angle + ATTACK_DELAY_S / period_s + 1.0).fract())
    }

    fn weigh(&mut self, beat: &Beat, period_s: f32) {
        let rate = FRAMES_PER_UPDATE as f32 * DT_S / MEMORY_S;
        let angle = |index: usize| index as f32 / PHASES as f32;
        for (index, weight) in self.weights.iter_mut().enumerate() {
            let since_s = (self.wheel - angle(index)).rem_euclid(1.0) * period_s;
            let accents = (0..4).map(|back| beat.accent(since_s + back as f32 * period_s) * (1.0 - 0.2 * back as f32));
            *weight = flushed(*weight + rate * (accents.sum::<f32>() - *weight));
        }
        let strongest = self.weights.iter().fold(0.0_f32, |most, &weight| most.max(weight));
        let merit = |&index: &usize| {
            let is_near = nearest_turn(angle(index) - self.beat_angle).abs() < 0.13;
            self.weights[index] + if is_near { LOYALTY * strongest } else { 0.0 }
        };
        self.beat_angle = angle((0..PHASES).max_by(|a, b| merit(a).total_cmp(&merit(b))).unwrap_or(0));
    }
}

/// The same angle, from -0.5 to 0.5.
fn nearest_turn(angle: f32) -> f32 {
    angle - angle.round()
}
