//! The embedded model file, as `training/export.py` writes it. The byte weights are used where they lie.

use std::sync::LazyLock;

use super::{PHONE_STATE_COUNT, PITCH_STATE_COUNT, VOICE_SUMMARY_LENGTH};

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
    let mut file = Cursor(FILE);
    assert_eq!(file.bytes(8), b"SOUFVOX1");
    for size in [WIDTH, WIDTH, OUTPUTS, EARLY_BLOCKS].into_iter().chain(DILATIONS) {
        assert_eq!(file.bytes(4), (size as u32).to_le_bytes(), "the model file has another shape than the code");
    }
    let priors = file.floats(PHONE_STATE_COUNT);
    Weights {
        state_priors: std::array::from_fn(|state| priors[state]),
        first: file.layer(WIDTH, TAPS * WIDTH),
        blocks: std::array::from_fn(|_| file.layer(WIDTH, TAPS * WIDTH)),
        head: file.layer(OUTPUTS, 2 * WIDTH),
    }
});

struct Cursor(&'static [u8]);

impl Cursor {
    fn bytes(&mut self, count: usize) -> &'static [u8] {
        let taken;
        (taken, self.0) = self.0.split_at(count);
        taken
    }

    fn floats(&mut self, count: usize) -> Vec<f32> {
        self.bytes(4 * count).as_chunks().0.iter().map(|&bytes| f32::from_le_bytes(bytes)).collect()
    }

    fn layer(&mut self, outputs: usize, inputs: usize) -> Layer {
        Layer { scales: self.floats(outputs), biases: self.floats(outputs), rows: self.bytes(outputs * inputs) }
    }
}
