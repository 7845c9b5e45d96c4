//! The sound of a posture at a pitch.

use std::f32::consts::{PI, TAU};

use fastrand::Rng;

use super::phones::{Hiss, Posture};
use super::{STEP_S, SungNote};

const HIGHEST_HZ: f32 = 7_800.0;
const HARMONICS: usize = 80;
const BANDWIDTHS_HZ: [f32; 3] = [110.0, 130.0, 180.0];
/// The formants that do not move, and their bandwidths.
const UPPER_FORMANTS_HZ: [(f32, f32); 5] =
    [(4_000.0, 300.0), (4_900.0, 500.0), (6_100.0, 800.0), (7_200.0, 1_000.0), (8_300.0, 1_200.0)];
/// Stands for all the formants above those: they raise the spectrum by e at this frequency.
const UPPER_RISE_HZ: f32 = 3_300.0;
/// The source is flat up to here, and falls by 6 dB an octave above.
const SOURCE_CORNER_HZ: f32 = 200.0;
const LEVEL_GLIDE_S: f32 = 0.008;
const PITCH_GLIDE_S: f32 = 0.015;
const VIBRATO_HZ: f32 = 5.5;
/// 25 cents either way.
const VIBRATO_DEPTH: f32 = 0.0145;
const VIBRATO_ONSET_S: f32 = 0.5;
/// No voice is steady, in pitch or in any one harmonic.
const JITTER: f32 = 0.004;
const SHIMMER: f32 = 0.12;

fn envelope(posture: &Posture, hz: f32) -> f32 {
    let moving = posture.formants_hz.into_iter().zip(BANDWIDTHS_HZ.map(|width_hz| width_hz * posture.damping));
    let resonance =
        |(peak, width): (f32, f32)| peak * peak / ((peak * peak - hz * hz).powi(2) + (width * hz).powi(2)).sqrt();
    let falling_above = |corner_hz: f32| 1.0 / (1.0 + (hz / corner_hz).powi(2)).sqrt();
    let tract = moving.chain(UPPER_FORMANTS_HZ).map(resonance).product::<f32>() * (hz / UPPER_RISE_HZ).powi(2).exp();
    tract * falling_above(SOURCE_CORNER_HZ) * falling_above(posture.muffled_hz)
}

pub(super) struct Throat {
    rate_hz: f32,
    pitch_hz: f32,
    /// Silent since its last note, so the next is not slid into.
    resting: bool,
    phase: f32,
    /// As sine and cosine. In step, the harmonics would add up to clicks.
    offsets: [(f32, f32); HARMONICS],
    amplitudes: [f32; HARMONICS],
    hisses: [NoiseBand; 2],
}

impl Throat {
    pub(super) fn new(rate_hz: f32, pitch_hz: f32, rng: &mut Rng) -> Self {
        let offsets = std::array::from_fn(|_| (TAU * rng.f32()).sin_cos());
        Self { rate_hz, pitch_hz, resting: true, phase: 0.0, offsets, amplitudes: [0.0; _], hisses: Default::default() }
    }

    pub(super) fn rest(&mut self, next_pitch_hz: f32) {
        (self.pitch_hz, self.resting) = (next_pitch_hz, true);
    }

    pub(super) fn sound(&mut self, posture: &Posture, note: &SungNote, since_s: f32, out: &mut [f32], rng: &mut Rng) {
        let approach = |glide_s: f32| 1.0 - (-STEP_S as f32 / glide_s).exp();
        self.resting &= since_s > 2.0 * STEP_S as f32 || since_s < 0.0;
        if !self.resting {
            self.pitch_hz += approach(PITCH_GLIDE_S) * (note.pitch_hz - self.pitch_hz);
        }
        let vibrato = VIBRATO_DEPTH * (since_s / VIBRATO_ONSET_S).clamp(0.0, 1.0) * (TAU * VIBRATO_HZ * since_s).sin();
        let pitch_hz = self.pitch_hz * (1.0 + vibrato + JITTER * (2.0 * rng.f32() - 1.0));
        let count = ((HIGHEST_HZ.min(0.45 * self.rate_hz) / pitch_hz) as usize).min(HARMONICS);

        let mut targets = [0.0; HARMONICS];
        for (index, target) in targets[..count].iter_mut().enumerate() {
            *target = envelope(posture, (index + 1) as f32 * pitch_hz) * (1.0 + SHIMMER * (2.0 * rng.f32() - 1.0));
        }
        let gain = note.level * posture.voicing / targets.iter().map(|a| a * a).sum::<f32>().sqrt().max(1e-9);
        let share = approach(LEVEL_GLIDE_S) / out.len() as f32;
        let slopes: [f32; HARMONICS] = std::array::from_fn(|n| share * (gain * targets[n] + 1e-9 - self.amplitudes[n]));
        for sample in out.iter_mut() {
            self.phase = (self.phase + pitch_hz / self.rate_hz).fract();
            let turn = (TAU * self.phase).sin_cos();
            let (mut sine, mut cosine) = turn;
            for ((amplitude, slope), offset) in self.amplitudes[..count].iter_mut().zip(&slopes).zip(&self.offsets) {
                *amplitude += slope;
                *sample += *amplitude * (sine * offset.1 + cosine * offset.0);
                (sine, cosine) = (sine * turn.1 + cosine * turn.0, cosine * turn.1 - sine * turn.0);
            }
        }
        self.amplitudes[count..].fill(0.0);
        for (band, hiss) in self.hisses.iter_mut().zip(posture.hisses) {
            band.sound(hiss, note.level, self.rate_hz, out, rng);
        }
    }
}

/// White noise through two state-variable band-pass filters.
#[derive(Default)]
struct NoiseBand {
    states: [(f32, f32); 2],
    gain: f32,
}

impl NoiseBand {
    fn sound(
        &mut self,
        [centre_hz, width_hz, level]: Hiss,
        loudness: f32,
        rate_hz: f32,
        out: &mut [f32],
        rng: &mut Rng,
    ) {
        let tuning = (PI * (centre_hz / rate_hz).min(0.45)).tan();
        let damping = 1.4 * width_hz / centre_hz;
        let scale = 1.0 / (1.0 + tuning * (tuning + damping));
        // The power does not depend on the width, nor on the rate.
        let slope = (level * loudness * (0.7 * rate_hz / width_hz).sqrt() - self.gain) / out.len() as f32;
        for sample in out {
            let mut noise = 2.0 * rng.f32() - 1.0;
            for (band_state, low_state) in &mut self.states {
                let band = scale * (*band_state + tuning * (noise - *low_state));
                (*band_state, *low_state) = (2.0 * band - *band_state, *low_state + 2.0 * tuning * band);
                noise = damping * band;
            }
            self.gain += slope;
            *sample += self.gain * noise;
        }
    }
}
