//! A note or vowel held for a second is one piece of evidence, not fifty.

use crate::fading::flushed;

/// A memory of about three frames.
const RECENT_RATE: f32 = 0.3;

/// How much of `chances` the `recent` frames have already said. They then take it in.
#[inline(always)]
pub(crate) fn familiarity(recent: &mut [f32], chances: &[f32]) -> f32 {
    let mut shared = 0.0;
    for (recent, chance) in recent.iter_mut().zip(chances) {
        shared += chance.min(*recent);
        *recent = flushed(*recent + (chance - *recent) * RECENT_RATE);
    }
    shared
}
