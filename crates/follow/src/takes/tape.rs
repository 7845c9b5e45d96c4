//! The last minutes of what was heard, kept in memory so that a take can be learnt after it was played.

use std::collections::VecDeque;
use std::sync::Arc;

use souffleur_listen::{FRAME_S, Frame, HOP_SAMPLES};

/// Five seconds.
const CHUNK_FRAMES: usize = 250;
/// Twelve minutes, which take 23 MB.
const MOST_CHUNKS: usize = 144;

#[derive(Clone)]
struct Hop {
    scale: f32,
    samples: [i16; HOP_SAMPLES],
}

/// A clone shares all but the last few seconds with the original.
#[derive(Clone, Default)]
pub struct Tape {
    chunks: VecDeque<Arc<[Hop]>>,
    newest: Vec<Hop>,
}

impl Tape {
    pub fn push(&mut self, frame: &Frame) {
        let scale = frame.samples.iter().fold(1e-12, |most: f32, sample| most.max(sample.abs())) / f32::from(i16::MAX);
        let gain = scale.recip();
        self.newest.push(Hop { scale, samples: frame.samples.map(|sample| (sample * gain) as i16) });
        if self.newest.len() == CHUNK_FRAMES {
            if self.chunks.len() == MOST_CHUNKS {
                self.chunks.pop_front();
            }
            self.chunks.push_back(self.newest.drain(..).collect());
        }
    }

    pub fn clear(&mut self) {
        *self = Self::default();
    }

    pub fn length_s(&self) -> f64 {
        (self.chunks.len() * CHUNK_FRAMES + self.newest.len()) as f64 * FRAME_S
    }

    pub(super) fn samples(&self) -> Vec<f32> {
        let hops = self.chunks.iter().flat_map(|chunk| chunk.iter()).chain(&self.newest);
        hops.flat_map(|hop| hop.samples.map(|sample| f32::from(sample) * hop.scale)).collect()
    }
}
