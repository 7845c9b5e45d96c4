//! A voice that sings words: harmonics with vibrato under moving formants, and bands of noise for the consonants.

pub(crate) mod diction;
mod phones;

use std::f32::consts::{PI, TAU};

use fastrand::Rng;

use self::diction::SungPhone;
use self::phones::{Hiss, Posture, SILENCE, postures};

/// The voice is worked out anew this often, and faded in between.
const STEP_S: f64 = 0.004;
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
const RELEASE_S: f64 = 0.06;

/// It lasts until the next begins.
pub(crate) struct SungNote {
    pub(crate) start_s: f64,
    pub(crate) pitch_hz: f32,
    pub(crate) level: f32,
}

struct Gesture {
    start_s: f64,
    end_s: f64,
    posture: Posture,
}

/// Adds the voice to `out`. Phones and notes are in the order of time.
pub(crate) fn sing(phones: &[SungPhone], notes: &[SungNote], rate_hz: u32, out: &mut [f32], rng: &mut Rng) {
    let Some(first) = notes.first() else { return };
    let gestures = gestures(phones);
    let step_samples = ((STEP_S * f64::from(rate_hz)) as usize).max(1);
    let mut throat = Throat::new(rate_hz as f32, first.pitch_hz, rng);
    for (step, block) in out.chunks_mut(step_samples).enumerate() {
        let time_s = ((step + 1) * step_samples) as f64 / f64::from(rate_hz);
        let Some(index) = gestures.partition_point(|gesture| gesture.start_s <= time_s).checked_sub(1) else {
            continue;
        };
        let note = &notes[notes.partition_point(|note| note.start_s <= time_s).saturating_sub(1)];
        let end_s = gestures[index].end_s;
        if time_s > end_s + RELEASE_S {
            // After a rest the voice begins on its next note.
            throat.pitch_hz = notes.iter().find(|note| note.start_s >= time_s).unwrap_or(note).pitch_hz;
            throat.resting = true;
            continue;
        }
        let posture = posture_at(&gestures, index, time_s);
        let posture =
            if time_s > end_s { Posture { voicing: 0.0, hisses: SILENCE.hisses, ..posture } } else { posture };
        throat.sound(&posture, note, (time_s - note.start_s) as f32, block, rng);
    }
}

fn gestures(phones: &[SungPhone]) -> Vec<Gesture> {
    let mut gestures = Vec::new();
    for phone in phones {
        let pace = (phone.end_s - phone.start_s) / diction::length_s(&[phone.name]);
        let mut start_s = phone.start_s;
        for posture in postures(phone.name) {
            let end_s = start_s + pace * f64::from(posture.length_s);
            gestures.push(Gesture { start_s, end_s: end_s + 1e-9, posture });
            start_s = end_s;
        }
    }
    gestures
}

/// The formants move between neighbours, mostly during the more open of the two, where the move can be heard.
fn posture_at(gestures: &[Gesture], index: usize, time_s: f64) -> Posture {
    let gesture = &gestures[index];
    let mut posture = gesture.posture;
    let before = gestures[..index].last().filter(|before| before.end_s >= gesture.start_s);
    let after = gestures.get(index + 1).filter(|after| after.start_s <= gesture.end_s);
    for (other, distance_s) in [(before, time_s - gesture.start_s), (after, gesture.end_s - time_s)] {
        let Some(Gesture { posture: other, .. }) = other else { continue };
        let closer = if other.voicing < posture.voicing { other } else { &gesture.posture };
        let glide_s = closer.glide_s.min((gesture.end_s - gesture.start_s) as f32 / 2.0).max(1e-6);
        let at_the_edge = (0.5 + 0.3 * (posture.voicing - other.voicing)).clamp(0.0, 1.0);
        let pull = at_the_edge * (1.0 - distance_s as f32 / glide_s).clamp(0.0, 1.0);
        for (formant_hz, other_hz) in posture.formants_hz.iter_mut().zip(other.formants_hz) {
            *formant_hz += pull * (other_hz - *formant_hz);
        }
    }
    posture
}

fn envelope(posture: &Posture, hz: f32) -> f32 {
    let moving = posture.formants_hz.into_iter().zip(BANDWIDTHS_HZ.map(|width_hz| width_hz * posture.damping));
    let resonance =
        |(peak, width): (f32, f32)| peak * peak / ((peak * peak - hz * hz).powi(2) + (width * hz).powi(2)).sqrt();
    let falling_above = |corner_hz: f32| 1.0 / (1.0 + (hz / corner_hz).powi(2)).sqrt();
    let tract = moving.chain(UPPER_FORMANTS_HZ).map(resonance).product::<f32>() * (hz / UPPER_RISE_HZ).powi(2).exp();
    tract * falling_above(SOURCE_CORNER_HZ) * falling_above(posture.muffled_hz)
}

struct Throat {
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
    fn new(rate_hz: f32, pitch_hz: f32, rng: &mut Rng) -> Self {
        let offsets = std::array::from_fn(|_| (TAU * rng.f32()).sin_cos());
        Self { rate_hz, pitch_hz, resting: true, phase: 0.0, offsets, amplitudes: [0.0; _], hisses: Default::default() }
    }

    fn sound(&mut self, posture: &Posture, note: &SungNote, since_s: f32, out: &mut [f32], rng: &mut Rng) {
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
