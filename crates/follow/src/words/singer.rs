//! Adapts the voice model to the singer.
//!
//! The adaptation is a correction to the model's last layer, learnt from frames whose phone the lyrics have settled.

use souffleur_listen::{PHONE_STATE_COUNT, VOICE_SUMMARY_LENGTH, simd};

use super::network::ANY_VOICE;

pub(super) type Chances = [f32; PHONE_STATE_COUNT];
pub(super) type Summary = [f32; VOICE_SUMMARY_LENGTH];

#[derive(Clone)]
pub(super) struct Singer {
    /// One row for each phone; both its states share it.
    weights: Vec<Summary>,
    biases: Vec<f32>,
}

impl Singer {
    pub(super) fn new() -> Self {
        let phones = PHONE_STATE_COUNT.div_ceil(2);
        Self { weights: vec![[0.0; _]; phones], biases: vec![0.0; phones] }
    }

    #[inline(always)]
    pub(super) fn adapted(&self, chances: &Chances, summary: &Summary) -> Chances {
        let mut adapted = *chances;
        for (phone, (weights, bias)) in self.weights.iter().zip(&self.biases).enumerate() {
            let factor = simd::exp((simd::dot(weights, summary) + bias).clamp(-4.0, 4.0));
            adapted[(2 * phone).saturating_sub(1)..=2 * phone].iter_mut().for_each(|chance| *chance *= factor);
        }
        let scale = simd::sum(&adapted).recip();
        adapted.iter_mut().for_each(|chance| *chance *= scale);
        adapted
    }

    /// One step of gradient descent towards the phone of `sound`.
    #[inline(always)]
    pub(super) fn learn(&mut self, chances: &Chances, summary: &Summary, sound: usize, rate: f32) {
        if sound == ANY_VOICE {
            return;
        }
        let adapted = self.adapted(chances, summary);
        for (phone, (weights, bias)) in self.weights.iter_mut().zip(&mut self.biases).enumerate() {
            let heard: f32 = adapted[(2 * phone).saturating_sub(1)..=2 * phone].iter().sum();
            let step = rate * (f32::from(sound.div_ceil(2) == phone) - heard);
            // Fading keeps the weights bounded, and makes room for the next singer.
            weights.iter_mut().zip(summary).for_each(|(weight, input)| *weight += step * input - FADE * *weight);
            *bias += 4.0 * step - FADE * *bias;
        }
    }
}

/// A memory of about five minutes.
const FADE: f32 = 7e-5;
