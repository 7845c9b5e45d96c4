//! One layer's attention, over a cache of keys and values.

use super::weights::{BLOCK_FRAMES, HEADS, Sinks, WIDTH, WINDOW_FRAMES};
use crate::simd::{self, PANEL, PANEL_ROWS};

const HEAD_WIDTH: usize = WIDTH / HEADS;
/// One over the root of the head's width.
const SCALE: f32 = 0.125;

/// Rings: attention does not mind the order of the frames.
#[derive(Clone)]
pub(super) struct Attention {
    /// By dimension, then frame.
    keys: Vec<[f32; WINDOW_FRAMES]>,
    /// By head, then frame.
    values: Vec<[f32; HEAD_WIDTH]>,
    next: usize,
    filled: usize,
}

impl Attention {
    pub(super) fn new() -> Self {
        Self { keys: vec![[0.0; _]; WIDTH], values: vec![[0.0; _]; HEADS * WINDOW_FRAMES], next: 0, filled: 0 }
    }

    /// Each row of `block` holds a frame's query, key and value.
    #[inline(always)]
    pub(super) fn attend(&mut self, block: &[[f32; 3 * WIDTH]], sinks: &Sinks, drawn: &mut [[f32; WIDTH]]) {
        self.keep(block);
        for head in 0..HEADS {
            let own = head * HEAD_WIDTH..(head + 1) * HEAD_WIDTH;
            for first in (0..BLOCK_FRAMES).step_by(PANEL_ROWS) {
                let queries = std::array::from_fn(|row| &block[first + row][own.clone()]);
                let mut weights = multiply(queries, &self.keys[own.clone()]);
                let mut shares = [(0.0, 0.0); PANEL_ROWS];
                for (row, weights) in weights.iter_mut().enumerate() {
                    let weights = &mut weights[..self.filled];
                    let sink = SCALE * simd::dot(queries[row], &sinks.keys[own.clone()])
                        + sinks.logits[head * BLOCK_FRAMES + first + row];
                    let largest = sink.max(SCALE * simd::largest(weights));
                    weights.iter_mut().for_each(|weight| *weight = simd::exp(SCALE * *weight - largest));
                    let sink = simd::exp(sink - largest);
                    shares[row] = (sink, (sink + simd::sum(weights)).recip());
                }
                let values = &self.values[head * WINDOW_FRAMES..][..self.filled];
                let sums = multiply(std::array::from_fn(|row| &weights[row][..]), values);
                for ((drawn, sums), (sink, scale)) in drawn[first..].iter_mut().zip(&sums).zip(shares) {
                    for ((drawn, sum), value) in drawn[own.clone()].iter_mut().zip(sums).zip(&sinks.values[own.clone()])
                    {
                        *drawn = (sum + sink * value) * scale;
                    }
                }
            }
        }
    }

    #[inline(always)]
    fn keep(&mut self, block: &[[f32; 3 * WIDTH]]) {
        for (slot, frame) in (self.next..).zip(block) {
            self.keys.iter_mut().zip(&frame[WIDTH..]).for_each(|(keys, key)| keys[slot] = *key);
            for (head, value) in frame[2 * WIDTH..].as_chunks().0.iter().enumerate() {
                self.values[head * WINDOW_FRAMES + slot] = *value;
            }
        }
        self.filled = self.filled.max(self.next + BLOCK_FRAMES);
        self.next = (self.next + BLOCK_FRAMES) % WINDOW_FRAMES;
    }
}

#[inline(always)]
fn multiply<const N: usize>(rows: [&[f32]; PANEL_ROWS], matrix: &[[f32; N]]) -> [[f32; N]; PANEL_ROWS] {
    let mut products = [[0.0; N]; PANEL_ROWS];
    for first in (0..N).step_by(PANEL) {
        for (product, sums) in products.iter_mut().zip(simd::multiply_floats(rows, matrix, first)) {
            product[first..first + PANEL].copy_from_slice(&sums);
        }
    }
    products
}
