//! The late ear: Whisper's encoder (Radford and others, 2022), tuned to hear sung phones in short blocks.
//!
//! `assets/model/README.md` is its card, and `training/late/` makes it.

mod attention;
mod encoder;
mod layers;
mod mel;
mod weights;

use self::encoder::Encoder;
use self::mel::{BANDS, HOPS_PER_FRAME, LogMel};
use self::weights::BLOCK_FRAMES;
use crate::{Frame, PHONE_STATE_COUNT, VOICE_SUMMARY_LENGTH, simd};

/// A block's work is spread over this many frames, the first of which is the block's last.
const SLICES: usize = 2;
/// How many frames after its own the last [`LateVoice`] of a block is given.
pub const LATE_WORK_FRAMES: usize = SLICES - 1;
/// How many frames after its own every [`LateVoice`] has been given.
pub const LATE_LAG_FRAMES: usize = BLOCK_FRAMES - 1 + LATE_WORK_FRAMES;
/// How many frames later than the rest of a [`LateVoice`] its `newest_phone_states` are.
pub const LATE_LOOK_AHEAD_FRAMES: usize = 3;

/// What the late ear makes of one frame. It describes the same moment as that frame's [`Voice`](crate::Voice).
#[derive(Clone, Debug, PartialEq)]
#[non_exhaustive]
pub struct LateVoice {
    /// Probabilities.
    pub phone_states: [f32; PHONE_STATE_COUNT],
    /// A first impression of a later moment.
    pub newest_phone_states: [f32; PHONE_STATE_COUNT],
    /// The last layer's activity, of zero mean and unit variance: what adapting to a singer works on.
    pub summary: [f32; VOICE_SUMMARY_LENGTH],
}

/// Runs the late ear, frame by frame. All instances share one copy of the weights.
#[derive(Clone)]
pub struct LateModel {
    log_mel: LogMel,
    hops: Vec<[f32; BANDS]>,
    encoder: Encoder,
    slices_done: usize,
    voices: Vec<LateVoice>,
}

impl Default for LateModel {
    fn default() -> Self {
        Self {
            log_mel: LogMel::new(),
            hops: Vec::new(),
            encoder: Encoder::new(),
            slices_done: SLICES,
            voices: Vec::new(),
        }
    }
}

impl LateModel {
    /// Mostly nothing, and every few frames a block, of which the last is for [`LATE_WORK_FRAMES`] ago.
    pub fn hear(&mut self, frame: &Frame) -> &[LateVoice] {
        self.voices.clear();
        simd::vectorised(
            #[inline(always)]
            || self.hops.extend(self.log_mel.hear(&frame.samples)),
        );
        if self.hops.len() == BLOCK_FRAMES * HOPS_PER_FRAME {
            self.encoder.begin(&self.hops);
            self.hops.clear();
            self.slices_done = 0;
        }
        if self.slices_done < SLICES {
            let per_slice = weights::DEPTH / SLICES;
            (0..per_slice).for_each(|layer| self.encoder.run_layer(self.slices_done * per_slice + layer));
            self.slices_done += 1;
            if self.slices_done == SLICES {
                self.encoder.finish(&mut self.voices);
            }
        }
        &self.voices
    }

    /// What [`Self::hear`] last returned.
    pub fn latest(&self) -> &[LateVoice] {
        &self.voices
    }

    /// The multiplications that a frame takes, each with its addition.
    pub fn products_per_frame() -> usize {
        weights::WEIGHTS.products_per_frame()
    }
}

#[cfg(test)]
mod tests {
    use super::*;
    use crate::simd::tests::voice_samples;

    #[test]
    fn the_output_is_the_trainers_and_comes_when_it_is_said_to() {
        let expected = include_bytes!("every_37th_output.f32").as_chunks().0;
        let expected: Vec<f32> = expected.iter().map(|&bytes| f32::from_le_bytes(bytes)).collect();
        let (samples, mut model, mut voices) = (voice_samples(), LateModel::default(), Vec::new());
        for (frame, &samples) in samples.as_chunks().0.iter().cycle().take(1501).enumerate() {
            let block = model.hear(&Frame { samples, ..Frame::SILENT });
            voices.extend_from_slice(block);
            assert!(block.is_empty() || voices.len() + LATE_WORK_FRAMES == frame + 1);
            assert!(voices.len() + LATE_LAG_FRAMES > frame);
        }
        let ours = voices.iter().step_by(37).flat_map(|voice| [voice.phone_states, voice.newest_phone_states]);
        let ours: Vec<f32> = ours.flatten().collect();
        assert_eq!(ours.len(), expected.len());
        for (ours, theirs) in ours.iter().zip(expected) {
            assert!((ours - theirs).abs() < 0.005, "{ours} against {theirs}");
        }
    }
}
