//! Causal convolutions in whole numbers: twice as fast as floats, and the same on every processor.

use std::collections::VecDeque;

use super::weights::{DILATIONS, EARLY_BLOCKS, Layer, OUTPUTS, TAPS, WEIGHTS, WIDTH};
use crate::simd;

/// A normalised activation is within ±16, so it fits 16 bits, and a row's sum of products fits 32.
const STEPS_PER_UNIT: f32 = 1024.0;

type Activations = [i16; WIDTH];

#[derive(Clone)]
pub(super) struct Network {
    /// What each convolution was given lately, newest first.
    histories: Vec<VecDeque<Activations>>,
}

impl Network {
    pub(super) fn new() -> Self {
        let history = |dilation: usize| VecDeque::from(vec![[0; WIDTH]; (TAPS - 1) * dilation + 1]);
        Self { histories: [1].into_iter().chain(DILATIONS).map(history).collect() }
    }

    #[inline(always)]
    pub(super) fn step(&mut self, levels: &[f32; WIDTH], summary: &mut [f32; WIDTH]) -> [f32; OUTPUTS] {
        let mut stream = convolve(&WEIGHTS.first, &mut self.histories[0], quantise(levels));
        let mut early = [0; WIDTH];
        for (depth, (layer, history)) in WEIGHTS.blocks.iter().zip(&mut self.histories[1..]).enumerate() {
            let normal = quantise(&normalise(&stream));
            if depth == EARLY_BLOCKS {
                early = normal;
            }
            for (stream, change) in stream.iter_mut().zip(convolve(layer, history, normal)) {
                *stream += change.max(0.0);
            }
        }
        *summary = normalise(&stream);
        multiply(&WEIGHTS.head, [early, quantise(summary)].as_flattened())
    }
}

#[inline(always)]
fn convolve(layer: &Layer, history: &mut VecDeque<Activations>, newest: Activations) -> [f32; WIDTH] {
    history.pop_back();
    history.push_front(newest);
    let dilation = (history.len() - 1) / (TAPS - 1);
    let taps: [Activations; TAPS] = std::array::from_fn(|tap| history[tap * dilation]);
    multiply(layer, taps.as_flattened())
}

#[inline(always)]
fn multiply<const N: usize>(layer: &Layer, inputs: &[i16]) -> [f32; N] {
    let (mut sums, mut outputs) = ([0; N], [0.0; N]);
    simd::multiply_bytes(layer.rows, inputs, &mut sums);
    for ((output, &sum), (scale, bias)) in outputs.iter_mut().zip(&sums).zip(layer.scales.iter().zip(&layer.biases)) {
        *output = sum as f32 * (scale / STEPS_PER_UNIT) + bias;
    }
    outputs
}

#[inline(always)]
fn normalise(values: &[f32; WIDTH]) -> [f32; WIDTH] {
    let mut normal = *values;
    simd::standardise(&mut normal);
    normal
}

#[inline(always)]
fn quantise(values: &[f32; WIDTH]) -> Activations {
    let mut steps = [0; WIDTH];
    for (step, value) in steps.iter_mut().zip(values) {
        *step = (value * STEPS_PER_UNIT + simd::ROUNDER).to_bits() as i16;
    }
    steps
}
