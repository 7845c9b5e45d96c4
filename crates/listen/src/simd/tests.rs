//! The instruction set that this processor gets, AVX2 or NEON, against the portable code.

use std::cell::Cell;
use std::f64::consts::TAU;
use std::hint::black_box;

use super::*;
use crate::spectrum::Spectrum;
use crate::{Analyser, Frame, LateModel, VoiceModel};

thread_local! {
    pub(super) static IS_PORTABLE: Cell<bool> = const { Cell::new(false) };
}

fn assert_same_when_portable<T: PartialEq>(work: impl Fn() -> T) {
    let chosen = work();
    IS_PORTABLE.set(true);
    assert!(matches!(instruction_set(), pulp::Arch::Scalar));
    let portable = work();
    IS_PORTABLE.set(false);
    assert!(chosen == portable, "{:?} differs from the portable code", instruction_set());
}

pub(crate) fn voice_samples() -> Vec<f32> {
    let stored = include_bytes!("../voice/trainer/samples.i16").as_chunks().0;
    stored.iter().map(|&bytes| f32::from(i16::from_le_bytes(bytes)) / 32768.0).collect()
}

fn frames(rate_hz: u32) -> Vec<Frame> {
    let mut frames = Vec::new();
    Analyser::new(rate_hz).process(&voice_samples(), |frame| frames.push(*frame));
    assert!(frames.iter().any(|frame| frame.peak > 0.01));
    frames
}

#[test]
fn the_processors_own_instruction_set_is_chosen() {
    #[cfg(target_arch = "x86_64")]
    assert_eq!(matches!(instruction_set(), pulp::Arch::V3(_)), pulp::x86::V3::is_available());
    #[cfg(target_arch = "aarch64")]
    assert!(matches!(instruction_set(), pulp::Arch::Neon(_)));
}

#[test]
fn the_kernels_give_the_same_bits_at_any_length() {
    let mut rng = fastrand::Rng::with_seed(1);
    for length in (1..70).chain([256, 1001]) {
        let [a, b] = [(); 2].map(|()| (0..length).map(|_| 100.0 * rng.f32() - 50.0).collect::<Vec<_>>());
        assert_same_when_portable(|| {
            let [mut scaled, mut chances, mut powers, mut logs] = [(); 4].map(|()| black_box(a.clone()));
            let totals = vectorised(
                #[inline(always)]
                || {
                    add_scaled(&mut scaled, 0.3, &b);
                    softmax(&mut chances);
                    powers.iter_mut().for_each(|value| *value = exp(*value));
                    logs.iter_mut().for_each(|value| *value = ln(value.abs() + 1e-9));
                    vec![dot(&a, &b), sum(&a), largest(&a)]
                },
            );
            [totals, scaled, chances, powers, logs].concat().into_iter().map(f32::to_bits).collect::<Vec<_>>()
        });
    }
}

#[test]
fn byte_matrices_of_any_shape_give_the_same_sums() {
    let mut rng = fastrand::Rng::with_seed(1);
    for (height, width) in [(1, 16), (4, 16), (7, 48), (8, 21), (379, 512), (256, 768)] {
        let rows: Vec<u8> = (0..height * width).map(|_| rng.u8(..)).collect();
        let inputs: Vec<i16> = (0..width).map(|_| rng.i16(..)).collect();
        for (rows, inputs) in [(rows, inputs), (vec![0x80; height * width], vec![i16::MIN; width])] {
            assert_same_when_portable(|| {
                let mut sums = vec![1; height];
                vectorised(
                    #[inline(always)]
                    || multiply_bytes(&rows, &inputs, &mut sums),
                );
                sums
            });
        }
    }
}

#[test]
fn the_analyser_gives_the_same_frames() {
    for rate_hz in [16_000, 44_100, 48_000] {
        assert_same_when_portable(|| frames(rate_hz));
    }
}

#[test]
fn the_voice_model_hears_the_same() {
    let frames = frames(16_000);
    assert_same_when_portable(|| {
        let mut model = VoiceModel::default();
        frames.iter().map(|frame| model.hear(frame).clone()).collect::<Vec<_>>()
    });
}

#[test]
fn the_late_ear_hears_the_same() {
    let frames = frames(16_000);
    assert_same_when_portable(|| {
        let mut model = LateModel::default();
        let voices: Vec<_> = frames[..40].iter().flat_map(|frame| model.hear(frame).to_vec()).collect();
        assert_eq!(voices.len(), 36);
        voices
    });
}

/// The FFT chooses its instruction set itself, and rounds differently in each.
#[test]
fn the_fft_agrees_with_the_definition() {
    let samples = voice_samples();
    for length in [512, 1024, 2048] {
        let heard = &samples[samples.len() / 2..][..length];
        for (bin, ours) in Spectrum::hann(length).transform(heard).iter().enumerate().step_by(7) {
            let (mut re, mut im) = (0.0, 0.0);
            for (index, &sample) in heard.iter().enumerate() {
                let turn = TAU * index as f64 / length as f64;
                let weighed = f64::from(sample) * (2.0 - 2.0 * turn.cos()) / length as f64;
                (re, im) = (re + weighed * (turn * bin as f64).cos(), im - weighed * (turn * bin as f64).sin());
            }
            assert!((f64::from(ours.re) - re).hypot(f64::from(ours.im) - im) < 1e-6, "bin {bin} of {length}");
        }
    }
}
