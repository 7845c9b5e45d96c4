//! Two instruments. Each adds one note to the start of `out`.

use std::f32::consts::TAU;

use fastrand::Rng;

const RELEASE_S: f32 = 0.08;
const HARMONICS: usize = 12;
const CYCLE_SAMPLES: usize = 512;

#[derive(Clone, Copy)]
pub(crate) struct Stroke {
    pub(crate) rate_hz: f32,
    pub(crate) length_s: f32,
    pub(crate) level: f32,
}

impl Stroke {
    /// Adds `sound`, a function of the time since the onset, faded in and out.
    fn add(self, attack_s: f32, out: &mut [f32], mut sound: impl FnMut(f32) -> f32) {
        let end_s = self.length_s + RELEASE_S;
        for (index, sample) in out.iter_mut().take((end_s * self.rate_hz) as usize).enumerate() {
            let time_s = index as f32 / self.rate_hz;
            let envelope = (time_s / attack_s).min(1.0) * ((end_s - time_s) / RELEASE_S).min(1.0);
            *sample += self.level * envelope * sound(time_s);
        }
    }

    /// What an amplitude is multiplied by at each sample, to fall to 1/e in `decay_s`.
    fn decay(self, decay_s: f32) -> f32 {
        (-1.0 / (decay_s * self.rate_hz)).exp()
    }
}

/// One period of a tone, without the harmonics that would alias.
struct Cycle([f32; CYCLE_SAMPLES + 1]);

impl Cycle {
    fn new(pitch_hz: f32, rate_hz: f32, amplitude_of_harmonic: impl Fn(f32) -> f32) -> Self {
        let mut cycle = [0.0; _];
        for harmonic in (1..=HARMONICS).map(|n| n as f32).take_while(|n| n * pitch_hz < 0.45 * rate_hz) {
            let amplitude = amplitude_of_harmonic(harmonic);
            for (index, sample) in cycle.iter_mut().enumerate() {
                *sample += amplitude * (TAU * harmonic * index as f32 / CYCLE_SAMPLES as f32).sin();
            }
        }
        Self(cycle)
    }

    fn at(&self, phase: f32) -> f32 {
        let place = phase * CYCLE_SAMPLES as f32;
        let index = (place as usize).min(CYCLE_SAMPLES - 1);
        self.0[index] + (place - index as f32) * (self.0[index + 1] - self.0[index])
    }
}

fn advance(phase: &mut f32, step: f32) -> f32 {
    *phase += step;
    *phase -= *phase as u32 as f32;
    *phase
}

/// A string, whose upper harmonics die first.
pub(crate) fn struck(pitch_hz: f32, stroke: Stroke, out: &mut [f32], rng: &mut Rng) {
    let body = Cycle::new(pitch_hz, stroke.rate_hz, |n| 0.6 / n.powf(1.7));
    let edge = Cycle::new(pitch_hz, stroke.rate_hz, |n| 0.4 / n);
    let (body_decay, edge_decay) = (stroke.decay(1.2), stroke.decay(0.25));
    let (mut phase, mut body_level, mut edge_level) = (rng.f32(), 1.0_f32, 1.0_f32);
    stroke.add(0.003, out, |_| {
        let phase = advance(&mut phase, pitch_hz / stroke.rate_hz);
        // The floor keeps long notes out of the denormals.
        (body_level, edge_level) = ((body_level * body_decay).max(1e-6), (edge_level * edge_decay).max(1e-6));
        body_level * body.at(phase) + edge_level * edge.at(phase)
    });
}

/// A General MIDI drum: a skin whose pitch falls, and noise. It rings for its own time, whatever the note's length.
pub(crate) fn drum(key: u8, stroke: Stroke, out: &mut [f32], rng: &mut Rng) {
    let (skin_hz, skin, noise, noise_above_hz, decay_s) = match key {
        35 | 36 => (55.0, 1.8, 0.05, 500.0, 0.09),
        37..=40 => (185.0, 0.5, 0.9, 700.0, 0.07),
        41 | 43 | 45 | 47 | 48 | 50 => (80.0 + 14.0 * f32::from(key - 41), 1.2, 0.1, 500.0, 0.14),
        42 | 44 => (0.0, 0.0, 0.8, 5_000.0, 0.025),
        46 | 49 | 51..=55 | 57 | 59 => (0.0, 0.0, 0.6, 3_500.0, 0.3),
        _ => (400.0, 0.5, 0.4, 1_500.0, 0.04),
    };
    let smoothing = 1.0 - (-TAU * noise_above_hz / stroke.rate_hz).exp();
    let (mut phase, mut low_noise) = (0.0, 0.0);
    Stroke { length_s: 5.0 * decay_s, ..stroke }.add(0.001, out, |time_s| {
        let white = 2.0 * rng.f32() - 1.0;
        low_noise += smoothing * (white - low_noise);
        let phase = advance(&mut phase, skin_hz * (1.0 + (-time_s / 0.02).exp()) / stroke.rate_hz);
        (-time_s / decay_s).exp() * (skin * (TAU * phase).sin() + noise * (white - low_noise))
    });
}
