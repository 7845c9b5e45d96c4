//! One block's way through the network: the convolutions, the layers one at a time, and the head.

use super::LateVoice;
use super::attention::Attention;
use super::layers::{Rounded, gelu};
use super::mel::{BANDS, HOPS_PER_FRAME};
use super::weights::{
    BLOCK_FRAMES, DEPTH, HEAD_TAPS, INNER_WIDTH, NARROW, OUTPUTS, READ_LAYERS, STEM_TAPS, WEIGHTS, WIDTH,
};
use crate::{PHONE_STATE_COUNT, VOICE_SUMMARY_LENGTH, simd};

/// Whisper knows 1,500 positions. A stream has no end, so they start again.
const POSITIONS: usize = 1440;
const BLOCK_HOPS: usize = BLOCK_FRAMES * HOPS_PER_FRAME;

/// A causal convolution's input: the end of the block before, then this block.
#[derive(Clone)]
struct Tapped {
    values: Vec<f32>,
    kept: usize,
}

impl Tapped {
    fn new(width: usize, earlier_rows: usize, rows: usize) -> Self {
        Self { values: vec![0.0; (earlier_rows + rows) * width], kept: earlier_rows * width }
    }

    fn next_block(&mut self) -> &mut [f32] {
        let end = self.values.len();
        self.values.copy_within(end - self.kept.., 0);
        &mut self.values[self.kept..]
    }
}

#[derive(Clone)]
pub(super) struct Encoder {
    mels: Tapped,
    stem: Tapped,
    position: usize,
    stream: Vec<[f32; WIDTH]>,
    attentions: [Attention; DEPTH],
    read: Vec<[[f32; WIDTH]; READ_LAYERS]>,
    narrowed: Tapped,
    // Room to work in.
    normal: Vec<[f32; WIDTH]>,
    change: Vec<f32>,
    wide: Vec<f32>,
    rounded: Rounded,
}

impl Encoder {
    pub(super) fn new() -> Self {
        Self {
            mels: Tapped::new(BANDS, STEM_TAPS - 1, BLOCK_HOPS),
            stem: Tapped::new(WIDTH, STEM_TAPS - HOPS_PER_FRAME, BLOCK_HOPS),
            position: 0,
            stream: vec![[0.0; _]; BLOCK_FRAMES],
            attentions: std::array::from_fn(|_| Attention::new()),
            read: vec![[[0.0; _]; _]; BLOCK_FRAMES],
            narrowed: Tapped::new(NARROW, HEAD_TAPS - 1, BLOCK_FRAMES),
            normal: vec![[0.0; _]; BLOCK_FRAMES],
            change: vec![0.0; BLOCK_FRAMES * WIDTH],
            wide: vec![0.0; BLOCK_FRAMES * INNER_WIDTH],
            rounded: Rounded::default(),
        }
    }

    pub(super) fn begin(&mut self, hops: &[[f32; BANDS]]) {
        let [first, second] = &WEIGHTS.stem;
        simd::vectorised(
            #[inline(always)]
            || {
                self.mels.next_block().copy_from_slice(hops.as_flattened());
                let stem = self.stem.next_block();
                first.apply(&self.mels.values, BANDS, stem, &mut self.rounded);
                gelu(stem);
                let stream = self.stream.as_flattened_mut();
                second.apply(&self.stem.values, HOPS_PER_FRAME * WIDTH, stream, &mut self.rounded);
                gelu(stream);
            },
        );
        for dimension in 0..WIDTH / 2 {
            let radians = 1e4_f64.powf(-(dimension as f64) / (WIDTH / 2 - 1) as f64);
            let ((mut sine, mut cosine), turn) = ((radians * self.position as f64).sin_cos(), radians.sin_cos());
            for frame in &mut self.stream {
                frame[dimension] += sine as f32;
                frame[WIDTH / 2 + dimension] += cosine as f32;
                (sine, cosine) = (sine * turn.1 + cosine * turn.0, cosine * turn.1 - sine * turn.0);
            }
        }
        self.position = (self.position + BLOCK_FRAMES) % POSITIONS;
    }

    pub(super) fn run_layer(&mut self, depth: usize) {
        let layer = &WEIGHTS.layers[depth];
        let Self { stream, normal, change, wide, rounded, .. } = self;
        simd::vectorised(
            #[inline(always)]
            || {
                for (frame, normal) in stream.iter().zip(&mut *normal) {
                    layer.attention_norm.apply(frame, normal);
                }
                let projected = &mut wide[..BLOCK_FRAMES * 3 * WIDTH];
                layer.query_key_value.apply(normal.as_flattened(), WIDTH, projected, rounded);
                self.attentions[depth].attend(projected.as_chunks().0, &layer.sinks, normal);
                layer.mix.apply(normal.as_flattened(), WIDTH, change, rounded);
                simd::add_scaled(stream.as_flattened_mut(), 1.0, change);

                for (frame, normal) in stream.iter().zip(&mut *normal) {
                    layer.perceptron_norm.apply(frame, normal);
                }
                layer.widen.apply(normal.as_flattened(), WIDTH, wide, rounded);
                gelu(wide);
                layer.narrow.apply(wide, INNER_WIDTH, change, rounded);
                simd::add_scaled(stream.as_flattened_mut(), 1.0, change);

                if let Some(rank) = (depth + READ_LAYERS).checked_sub(DEPTH) {
                    for (frame, read) in stream.iter().zip(&mut self.read) {
                        WEIGHTS.read_norms[rank].apply(frame, &mut read[rank]);
                    }
                }
            },
        );
    }

    pub(super) fn finish(&mut self, voices: &mut Vec<LateVoice>) {
        let [narrow, across, states] = &WEIGHTS.head;
        let mut summaries = [[0.0; VOICE_SUMMARY_LENGTH]; BLOCK_FRAMES];
        let mut outputs = [[0.0; OUTPUTS]; BLOCK_FRAMES];
        simd::vectorised(
            #[inline(always)]
            || {
                let (narrowed, rounded) = (self.narrowed.next_block(), &mut self.rounded);
                narrow.apply(self.read.as_flattened().as_flattened(), READ_LAYERS * WIDTH, narrowed, rounded);
                gelu(narrowed);
                across.apply(&self.narrowed.values, NARROW, summaries.as_flattened_mut(), rounded);
                gelu(summaries.as_flattened_mut());
                summaries.iter_mut().for_each(|summary| simd::standardise(summary));
                states.apply(summaries.as_flattened(), VOICE_SUMMARY_LENGTH, outputs.as_flattened_mut(), rounded);
                for (outputs, summary) in outputs.iter_mut().zip(summaries) {
                    let chances = outputs.as_chunks_mut::<PHONE_STATE_COUNT>().0;
                    chances.iter_mut().for_each(|chances| simd::softmax(chances));
                    voices.push(LateVoice { phone_states: chances[0], newest_phone_states: chances[1], summary });
                }
            },
        );
    }
}
