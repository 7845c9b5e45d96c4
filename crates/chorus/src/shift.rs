//! Changes of rate and of key.

use std::f64::consts::PI;

use realfft::num_complex::Complex32;
use souffleur_listen::simd;

use crate::Audio;
use crate::sync::stft::Stft;

/// Half the kernel, in samples of the lower rate: flat to 0.38 of that rate.
const HALF_WIDTH: f64 = 16.0;
/// Keeps the error of timing under -65 dB at a quarter of the rate.
const PHASES: f64 = 1024.0;
/// Parts the harmonics of a bass, and is short enough for consonants.
const VOCODER_WINDOW_S: f64 = 0.046;

/// Reads samples from any position at any step, with no delay, which resamplers of streams cannot.
pub(crate) struct Reader {
    taps: usize,
    phases: usize,
    kernels: Vec<f32>,
}

impl Reader {
    /// For steps close to `step`.
    pub(crate) fn new(step: f64) -> Self {
        let scale = step.clamp(1.0, 1000.0);
        // At the same rate, whole positions then give the samples themselves.
        let cutoff = if (step - 1.0).abs() < 0.005 { 0.5 } else { 0.46 / scale };
        let taps = ((2.0 * HALF_WIDTH * scale - 0.5) as usize).next_multiple_of(16);
        let (half, phases) = (taps as f64 / 2.0, (PHASES / scale).ceil() as usize);
        let kernel = |index: usize| {
            let away = (index % taps) as f64 - (half - 1.0) - (index / taps) as f64 / phases as f64;
            let (angle, turn) = (2.0 * PI * cutoff * away, PI * away / half);
            let window = 0.42 + 0.5 * turn.cos() + 0.08 * (2.0 * turn).cos();
            (2.0 * cutoff * window * if angle == 0.0 { 1.0 } else { angle.sin() / angle }) as f32
        };
        Self { taps, phases, kernels: (0..taps * (phases + 1)).map(kernel).collect() }
    }

    /// Beyond its ends, `samples` is silent.
    pub(crate) fn read(&self, samples: &[f32], from: f64, step: f64, out: &mut [f32]) {
        if step == 1.0 && (from - from.round()).abs() < 0.5 / PHASES && from.abs() < f64::from(i32::MAX) {
            return copy_span(samples, from.round() as isize, out);
        }
        simd::vectorised(
            #[inline(always)]
            || self.interpolate(samples, from, step, out),
        );
    }

    #[inline(always)]
    fn interpolate(&self, samples: &[f32], from: f64, step: f64, out: &mut [f32]) {
        let mut edge = vec![0.0; self.taps];
        for (index, out) in out.iter_mut().enumerate() {
            let past_first = from + index as f64 * step + self.taps as f64;
            if !(past_first >= 0.0 && past_first < (samples.len() + 2 * self.taps) as f64) {
                *out = 0.0;
                continue;
            }
            let whole = past_first as isize;
            let phase = ((past_first - whole as f64) * self.phases as f64 + 0.5) as usize;
            let kernel = &self.kernels[phase * self.taps..][..self.taps];
            let first = whole + 1 - (self.taps + self.taps / 2) as isize;
            *out = match usize::try_from(first).ok().and_then(|first| samples.get(first..first + self.taps)) {
                Some(span) => simd::dot(kernel, span),
                None => {
                    copy_span(samples, first, &mut edge);
                    simd::dot(kernel, &edge)
                }
            };
        }
    }
}

/// Fills `out` from `first` on, with silence beyond the ends.
pub(crate) fn copy_span(samples: &[f32], first: isize, out: &mut [f32]) {
    out.fill(0.0);
    let (skipped, from) = ((-first).max(0) as usize, first.max(0) as usize);
    if let (Some(out), Some(samples)) = (out.get_mut(skipped..), samples.get(from..)) {
        let count = out.len().min(samples.len());
        out[..count].copy_from_slice(&samples[..count]);
    }
}

/// All of `samples`, played `step` times as fast.
pub(crate) fn at_step(samples: &[f32], step: f64) -> Vec<f32> {
    if step == 1.0 {
        return samples.to_vec();
    }
    let mut out = vec![0.0; if step > 0.0 { (samples.len() as f64 / step).round() as usize } else { 0 }];
    Reader::new(step).read(samples, 0.0, step, &mut out);
    out
}

pub(crate) fn pitch_ratio(semitones: impl Into<f64>) -> f64 {
    (semitones.into() / 12.0).exp2()
}

/// The same sound at another rate, with no delay.
pub fn resample(audio: &Audio, rate_hz: u32) -> Audio {
    Audio { rate_hz, samples: at_step(&audio.samples, f64::from(audio.rate_hz) / f64::from(rate_hz)) }
}

/// The same length and timing in another key, at most two octaves away.
pub fn transpose(audio: &Audio, semitones: f32) -> Audio {
    if semitones == 0.0 || semitones.is_nan() {
        return audio.clone();
    }
    let ratio = pitch_ratio(semitones.clamp(-24.0, 24.0));
    let faster = at_step(&audio.samples, ratio);
    let mut stft = Stft::lasting(VOCODER_WINDOW_S, audio.rate_hz);
    let hop = stft.hop() as isize;
    let mut samples = vec![0.0; audio.samples.len()];
    let [mut now, mut before, mut written] = [(); 3].map(|()| vec![Complex32::ZERO; stft.bins()]);
    let mut power = vec![0.0; stft.bins()];
    for centre in (-hop..samples.len() as isize + 2 * hop).step_by(hop as usize) {
        let source = (centre as f64 / ratio).round() as isize;
        stft.analyse(&faster, source, &mut now);
        stft.analyse(&faster, source - hop, &mut before);
        power.iter_mut().zip(&now).for_each(|(power, bin)| *power = bin.norm_sqr());
        // Each peak goes on from the phase last written, and its skirts turn with it, so a partial stays whole.
        let mut from = 0;
        while from < power.len() {
            let peak = (from..power.len() - 1).find(|&bin| power[bin + 1] < power[bin]).unwrap_or(power.len() - 1);
            let to = (peak + 1..power.len()).find(|&bin| power[bin] > power[bin - 1]).unwrap_or(power.len());
            let turn = written[peak] * before[peak].conj();
            let size = turn.norm_sqr().sqrt();
            let turn = if size.is_normal() { turn / size } else { Complex32::ONE };
            now[from..to].iter_mut().for_each(|bin| *bin *= turn);
            from = to;
        }
        written.copy_from_slice(&now);
        stft.add(&mut now, centre, &mut samples);
    }
    Audio { rate_hz: audio.rate_hz, samples }
}
