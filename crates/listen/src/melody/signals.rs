//! Three seconds of a made-up singer and band, for the tests.

use std::f32::consts::TAU;
use std::ops::Range;

fn times_s() -> impl Iterator<Item = f32> {
    (0..48_000).map(|sample| sample as f32 / 16_000.0)
}

/// Two notes with vibrato.
pub(super) fn sung_hz(time_s: f32) -> f32 {
    let glide = ((time_s - 1.2) / 0.1).clamp(0.0, 1.0);
    (294.0 + 36.0 * glide) * (1.0 + 0.03 * (TAU * 5.5 * time_s).sin())
}

pub(super) fn voice(sung_s: Range<f32>) -> Vec<f32> {
    let mut turns = 0.0;
    let sample = |time_s| {
        turns = (turns + sung_hz(time_s) / 16_000.0).fract();
        let wave: f32 = (1..=8).map(|n| (TAU * turns * n as f32).sin() / n as f32).sum();
        if sung_s.contains(&time_s) { 0.1 * wave } else { 0.0 }
    };
    times_s().map(sample).collect()
}

pub(super) fn chord() -> Vec<f32> {
    times_s()
        .map(|time_s| [110.0, 440.0, 523.0, 784.0].map(|hz| 0.05 * (TAU * hz * time_s).sin()).iter().sum())
        .collect()
}

pub(super) fn drums() -> Vec<f32> {
    let mut seed = 1_u32;
    let sample = |time_s: f32| {
        seed = seed.wrapping_mul(1_664_525).wrapping_add(1_013_904_223);
        (seed as f32 / u32::MAX as f32 - 0.5) * 0.5 * (-(time_s % 0.4) / 0.005).exp()
    };
    times_s().map(sample).collect()
}

pub(super) fn power(samples: &[f32]) -> f32 {
    crate::simd::dot(samples, samples) / samples.len() as f32
}
