//! Adapts the voice model to the singer.
//!
//! The adaptation is a correction to the model's last layer, learnt from frames whose phone the lyrics have settled.

use souffleur_listen::{PHONE_STATE_COUNT, VOICE_SUMMARY_LENGTH, simd};

use super::network::{ANY_VOICE, PAUSE};
use crate::ears::Chances;

pub(super) type Summary = [f32; VOICE_SUMMARY_LENGTH];

/// A memory of about five minutes of singing.
const FADE: f32 = 7e-5;

/// It never touches the chance of silence: a follower stuck in a pause would learn that this voice is none.
#[derive(Clone)]
pub(super) struct Singer {
    /// One row for each phone but silence; both its states share it.
    weights: Vec<Summary>,
    /// What all this singer's frames have in common, and so tells no phone from another.
    mean: Summary,
    frames: f32,
}

impl Singer {
    pub(super) fn new() -> Self {
        Self { weights: vec![[0.0; _]; PHONE_STATE_COUNT / 2], mean: [0.0; _], frames: 0.0 }
    }

    #[inline(always)]
    fn centred(&self, summary: &Summary) -> Summary {
        let mut centred = *summary;
        simd::add_scaled(&mut centred, -1.0, &self.mean);
        centred
    }

    #[inline(always)]
    pub(super) fn adapted(&self, chances: &Chances, summary: &Summary) -> Chances {
        let (mut adapted, centred) = (*chances, self.centred(summary));
        for (states, weights) in adapted[1..].chunks_mut(2).zip(&self.weights) {
            let factor = simd::exp(simd::dot(weights, &centred).clamp(-3.0, 3.0));
            states.iter_mut().for_each(|chance| *chance *= factor);
        }
        let scale = simd::sum(&chances[1..]) / simd::sum(&adapted[1..]).max(1e-30);
        adapted[1..].iter_mut().for_each(|chance| *chance *= scale);
        adapted
    }

    /// One step of gradient descent towards the phone of `sound`.
    #[inline(always)]
    pub(super) fn learn(&mut self, chances: &Chances, summary: &Summary, sound: usize, rate: f32) {
        if sound == ANY_VOICE || sound == PAUSE || chances[PAUSE] > 0.5 {
            return;
        }
        self.frames = (self.frames + 1.0).min(1500.0);
        let centred = self.centred(summary);
        simd::add_scaled(&mut self.mean, self.frames.recip(), &centred);
        let (adapted, centred) = (self.adapted(chances, summary), self.centred(summary));
        for (phone, (states, weights)) in (1..).zip(adapted[1..].chunks(2).zip(&mut self.weights)) {
            let step =
                rate * (f32::from(sound.div_ceil(2) == phone) - (states[0] + states[1]) / (1.0 - chances[PAUSE]));
            // Fading keeps the weights bounded, and makes room for the next singer.
            weights.iter_mut().zip(&centred).for_each(|(weight, input)| *weight += step * input - FADE * *weight);
        }
    }
}
