//! The embedded model file, as `training/export.py` writes it. The byte weights are used where they lie.

use std::sync::LazyLock;

use super::{PHONE_STATE_COUNT, PITCH_STATE_COUNT, VOICE_SUMMARY_LENGTH};
use crate::model_file::Cursor;

pub(super) const WIDTH: usize = VOICE_SUMMARY_LENGTH;
pub(super) const TAPS: usize = 3;
pub(super) const OUTPUTS: usize = 2 * PHONE_STATE_COUNT + PITCH_STATE_COUNT + 1;
pub(super) const EARLY_BLOCKS: usize = 3;
pub(super) const DILATIONS: [usize; 8] = [1, 2, 1, 3, 2, 5, 8, 12];

static FILE: &[u8] = include_bytes!("../../../../assets/model/voice.bin");

pub(super) struct Layer {
    pub scales: Vec<f32>,
    pub biases: Vec<f32>,
    /// Signed bytes, row by row.
    pub rows: &'static [u8],
}

pub(super) struct Weights {
    pub state_priors: [f32; PHONE_STATE_COUNT],
    pub first: Layer,
    pub blocks: [Layer; DILATIONS.len()],
    pub head: Layer,
}

pub(super) static WEIGHTS: LazyLock<Weights> = LazyLock::new(|| {
    let shape = [&[WIDTH, WIDTH, OUTPUTS, EARLY_BLOCKS][..], &DILATIONS].concat();
    let file = &mut Cursor::after_header(FILE, b"SOUFVOX1", &shape);
    let priors = file.floats(PHONE_STATE_COUNT);
    Weights {
        state_priors: std::array::from_fn(|state| priors[state]),
        first: layer(file, WIDTH, TAPS * WIDTH),
        blocks: std::array::from_fn(|_| layer(file, WIDTH, TAPS * WIDTH)),
        head: layer(file, OUTPUTS, 2 * WIDTH),
    }
});

fn layer(file: &mut Cursor, outputs: usize, inputs: usize) -> Layer {
    Layer { scales: file.floats(outputs), biases: file.floats(outputs), rows: file.bytes(outputs * inputs) }
}
