//! What the encoder is built of. The weights have 8 bits, and each row of activations 14.

use crate::simd::{self, PANEL, PANEL_ROWS};

/// The most for which the widest row's sum of products fits 32 bits.
const LARGEST_STEP: f32 = 8000.0;

pub(super) struct Linear {
    pub scales: Vec<f32>,
    pub biases: Vec<f32>,
    /// As [`simd::multiply_panel`] takes them, one after another.
    pub panels: &'static [u8],
}

/// Rows in whole numbers, laid out for [`simd::multiply_panel`].
#[derive(Clone, Default)]
pub(super) struct Rounded {
    pairs: Vec<[[i16; 2]; PANEL_ROWS]>,
    scales: Vec<f32>,
    row: Vec<i16>,
}

impl Rounded {
    #[inline(always)]
    fn take(&mut self, index: usize, values: &[f32]) {
        let (mut largest, mut least) = ([0.0_f32; PANEL], [0.0_f32; PANEL]);
        for chunk in values.as_chunks::<PANEL>().0 {
            for lane in 0..PANEL {
                largest[lane] = if chunk[lane] > largest[lane] { chunk[lane] } else { largest[lane] };
                least[lane] = if chunk[lane] < least[lane] { chunk[lane] } else { least[lane] };
            }
        }
        let size = simd::largest(&largest).max(simd::largest(&least.map(|least| -least))).max(1e-12);
        self.scales[index] = size / LARGEST_STEP;
        let gain = LARGEST_STEP / size;
        for (step, value) in self.row.iter_mut().zip(values) {
            *step = (value * gain + simd::ROUNDER).to_bits() as i16;
        }
        let group = &mut self.pairs[index / PANEL_ROWS * values.len() / 2..];
        for (pairs, pair) in group.iter_mut().zip(self.row.as_chunks().0) {
            pairs[index % PANEL_ROWS] = *pair;
        }
    }
}

impl Linear {
    /// One row of `outputs` for each row of `inputs`. Those begin `stride` apart: a convolution's overlap.
    pub(super) fn apply(&self, inputs: &[f32], stride: usize, outputs: &mut [f32], rounded: &mut Rounded) {
        let (width, breadth) = (self.panels.len() / self.scales.len(), self.scales.len());
        let rows = outputs.len() / breadth;
        rounded.pairs.resize(rounded.pairs.len().max(rows / PANEL_ROWS * width / 2), Default::default());
        rounded.scales.resize(rows, 0.0);
        rounded.row.resize(width, 0);
        simd::vectorised(
            #[inline(always)]
            || {
                for row in 0..rows {
                    rounded.take(row, &inputs[row * stride..][..width]);
                }
                let (scales, biases) = (self.scales.as_chunks::<PANEL>().0, self.biases.as_chunks::<PANEL>().0);
                for (index, panel) in self.panels.as_chunks().0.chunks_exact(width / 2).enumerate() {
                    for group in 0..rows / PANEL_ROWS {
                        let sums = simd::multiply_panel(panel, &rounded.pairs[group * width / 2..][..width / 2]);
                        for (row, sums) in (group * PANEL_ROWS..).zip(&sums) {
                            let (outputs, scale) = (&mut outputs[row * breadth + index * PANEL..], rounded.scales[row]);
                            let (scales, biases) = (scales[index], biases[index]);
                            for (lane, output) in outputs[..PANEL].iter_mut().enumerate() {
                                *output = sums[lane] as f32 * (scale * scales[lane]) + biases[lane];
                            }
                        }
                    }
                }
            },
        );
    }
}

/// Layer normalisation.
pub(super) struct Norm {
    pub gains: Vec<f32>,
    pub shifts: Vec<f32>,
}

impl Norm {
    #[inline(always)]
    pub(super) fn apply(&self, values: &[f32], normal: &mut [f32]) {
        normal.copy_from_slice(values);
        simd::standardise(normal);
        for ((value, gain), shift) in normal.iter_mut().zip(&self.gains).zip(&self.shifts) {
            *value = *value * gain + shift;
        }
    }
}

/// To within 0.00003.
#[inline(always)]
pub(super) fn gelu(values: &mut [f32]) {
    for value in values {
        let square = if *value * *value < 36.0 { *value * *value } else { 36.0 };
        *value /= 1.0 + simd::exp(*value * (-1.595_015_8 + square * (-0.074_011_29 + square * 0.000_703_034)));
    }
}
