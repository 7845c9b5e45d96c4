//! Chord symbols. They name pitch classes, and leave the octaves and the rhythm to the players.

use souffleur_listen::{LOWEST_KEY, simd};

use super::events::CHROMA_FIFTH;
use super::evidence::{ByKey, KEY_PADDING};
use super::hearing::Hearing;

/// Slot `KEY_PADDING + n` speaks for the pitch class `n`, so that any class can be read in every key.
const SLOTS: usize = 12 + 16;
/// Nepers in one frame for a perfect match.
const WEIGHT: f32 = 0.7;
/// Nepers a frame. Passing notes and substitutions make another chord fit better for a moment, which must not count.
const MOST_LOSS: f32 = 0.1;
const MOST_GAIN: f32 = 0.1;
/// The band plays the same chords under the written notes, where they earn nothing, so slashes must not lure it away.
const MOST_GAIN_BESIDE_NOTES: f32 = 0.04;
/// Noise matches some chord this well, and must lose to a stop.
const LEAST_MATCH: f32 = 0.15;

/// One bit for each pitch class, from C.
#[derive(Clone, Copy, Default, PartialEq)]
pub(super) struct Chord(u16);

impl Chord {
    pub(super) fn with(self, key: u8) -> Self {
        Self(self.0 | 1 << (key % 12))
    }

    pub(super) fn is_empty(self) -> bool {
        self.0 == 0
    }

    /// For `N` transpositions from `first_key`: its correlation with `slots`.
    #[inline(always)]
    fn matched<const N: usize>(self, slots: &[f32; SLOTS], first_key: usize) -> [f32; N] {
        let (mut sums, share) = ([0.0; N], (self.0.count_ones().max(1) as f32).sqrt().recip());
        for class in (0..12).filter(|class| self.0 >> class & 1 == 1) {
            simd::add_scaled(&mut sums, share, &slots[class + first_key..][..N]);
        }
        sums
    }
}

/// What one frame, or several, say of the chord.
#[derive(Clone)]
pub(super) struct ChordEvidence {
    held: [f32; SLOTS],
    /// The rise of each pitch class, over all octaves.
    struck: [f32; SLOTS],
    audible_frames: f32,
    most_gain: f32,
    /// The log-likelihood of an ordinary chord of the score.
    baseline: f32,
}

impl ChordEvidence {
    pub(super) const NONE: Self =
        Self { held: [0.0; _], struck: [0.0; _], audible_frames: 0.0, most_gain: 0.0, baseline: 0.0 };

    #[inline(always)]
    pub(super) fn hear(hearing: &Hearing, quiet: f32, is_beside_notes: bool) -> Self {
        let audible = 1.0 - quiet;
        let mut rises = [0.0; 12];
        for (bin, rise) in hearing.rises.iter().enumerate() {
            rises[(bin + LOWEST_KEY) % 12] += rise;
        }
        let class = |slot: usize| (slot + 12 - KEY_PADDING) % 12;
        let held = |slot| hearing.chroma[class(slot)] + CHROMA_FIFTH * hearing.chroma[class(slot + 7)];
        Self {
            held: std::array::from_fn(|slot| WEIGHT * audible * held(slot)),
            struck: std::array::from_fn(|slot| rises[class(slot)]),
            audible_frames: audible,
            most_gain: audible * if is_beside_notes { MOST_GAIN_BESIDE_NOTES } else { MOST_GAIN },
            baseline: 0.0,
        }
    }

    #[inline(always)]
    pub(super) fn add(&mut self, frame: &Self) {
        simd::add_scaled(&mut self.held, 1.0, &frame.held);
        self.struck.iter_mut().zip(&frame.struck).for_each(|(most, new)| *most = most.max(*new));
        self.audible_frames += frame.audible_frames;
        self.most_gain += frame.most_gain;
        self.baseline += frame.baseline;
    }

    /// Sets the baseline from a sample of the score's chords, for evidence that is summed over `frames`.
    #[inline(always)]
    pub(super) fn calibrate(&mut self, sample: &[Chord], key_belief: &ByKey, frames: usize) {
        if sample.is_empty() {
            return;
        }
        let frames = frames as f32;
        let likelihood = |chord: &Chord| {
            let matched: ByKey = chord.matched(&self.held, 0);
            simd::dot(&simd::exp_each(matched.map(|sum| sum / frames), 0.0), key_belief)
        };
        let mean = sample.iter().map(likelihood).sum::<f32>() / sample.len() as f32;
        self.baseline = (frames * mean.max(1e-6).ln()).max(WEIGHT * LEAST_MATCH * self.audible_frames);
    }

    /// The log-likelihood that `chord` is sounding, against an ordinary one.
    #[inline(always)]
    pub(super) fn log_held<const N: usize>(&self, chord: Chord, first_key: usize) -> [f32; N] {
        chord
            .matched(&self.held, first_key)
            .map(|sum| (sum - self.baseline).min(self.most_gain).max(-MOST_LOSS * self.audible_frames))
    }

    #[inline(always)]
    pub(super) fn log_struck<const N: usize>(&self, chord: Chord, first_key: usize) -> [f32; N] {
        chord.matched(&self.struck, first_key)
    }
}
