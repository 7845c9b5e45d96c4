//! The embedded model file, as `training/late/export.py` writes it. The byte weights are used where they lie.

use std::sync::LazyLock;

use super::layers::{Linear, Norm};
use super::mel::{BANDS, HOPS_PER_FRAME};
use crate::model_file::Cursor;
use crate::simd::PANEL;
use crate::{PHONE_STATE_COUNT, VOICE_SUMMARY_LENGTH};

pub(super) const BLOCK_FRAMES: usize = 12;
/// A frame attends to this many, which end with its own block.
pub(super) const WINDOW_FRAMES: usize = 144;
pub(super) const WIDTH: usize = 512;
pub(super) const INNER_WIDTH: usize = 4 * WIDTH;
pub(super) const HEADS: usize = 8;
pub(super) const DEPTH: usize = 6;
pub(super) const STEM_TAPS: usize = 3;
/// The head reads this many of the last layers.
pub(super) const READ_LAYERS: usize = 2;
pub(super) const NARROW: usize = 192;
pub(super) const HEAD_TAPS: usize = 7;
pub(super) const OUTPUTS: usize = (2 * PHONE_STATE_COUNT).next_multiple_of(PANEL);

static FILE: &[u8] = include_bytes!("../../../../assets/model/late.bin");

/// One more key and value for each head, which stand in for all that lies outside the window.
pub(super) struct Sinks {
    pub keys: Vec<f32>,
    pub values: Vec<f32>,
    /// By head, and by the frame's place in its block.
    pub logits: Vec<f32>,
}

pub(super) struct Layer {
    pub attention_norm: Norm,
    pub query_key_value: Linear,
    pub sinks: Sinks,
    pub mix: Linear,
    pub perceptron_norm: Norm,
    pub widen: Linear,
    pub narrow: Linear,
}

pub(super) struct Weights {
    pub stem: [Linear; 2],
    pub layers: [Layer; DEPTH],
    pub read_norms: [Norm; READ_LAYERS],
    pub head: [Linear; 3],
}

impl Weights {
    pub(super) fn products_per_frame(&self) -> usize {
        let of_layers = self.layers.iter().flat_map(|it| [&it.query_key_value, &it.mix, &it.widen, &it.narrow]);
        let linears = of_layers.chain([&self.stem[0]; HOPS_PER_FRAME]).chain([&self.stem[1]]).chain(&self.head);
        linears.map(|linear| linear.panels.len()).sum::<usize>() + DEPTH * 2 * WINDOW_FRAMES * WIDTH
    }
}

pub(super) static WEIGHTS: LazyLock<Weights> = LazyLock::new(|| {
    let file = &mut Cursor::after_header(FILE, b"SOUFLAT1", &[BANDS, WIDTH, HEADS, DEPTH, WINDOW_FRAMES, BLOCK_FRAMES]);
    Weights {
        stem: [linear(file, STEM_TAPS * BANDS, WIDTH), linear(file, STEM_TAPS * WIDTH, WIDTH)],
        layers: std::array::from_fn(|_| Layer {
            attention_norm: norm(file),
            query_key_value: linear(file, WIDTH, 3 * WIDTH),
            sinks: Sinks {
                keys: file.floats(WIDTH),
                values: file.floats(WIDTH),
                logits: file.floats(HEADS * BLOCK_FRAMES),
            },
            mix: linear(file, WIDTH, WIDTH),
            perceptron_norm: norm(file),
            widen: linear(file, WIDTH, INNER_WIDTH),
            narrow: linear(file, INNER_WIDTH, WIDTH),
        }),
        read_norms: std::array::from_fn(|_| norm(file)),
        head: [
            linear(file, READ_LAYERS * WIDTH, NARROW),
            linear(file, HEAD_TAPS * NARROW, VOICE_SUMMARY_LENGTH),
            linear(file, VOICE_SUMMARY_LENGTH, OUTPUTS),
        ],
    }
});

fn linear(file: &mut Cursor, inputs: usize, outputs: usize) -> Linear {
    Linear { scales: file.floats(outputs), biases: file.floats(outputs), panels: file.bytes(outputs * inputs) }
}

fn norm(file: &mut Cursor) -> Norm {
    Norm { gains: file.floats(WIDTH), shifts: file.floats(WIDTH) }
}
