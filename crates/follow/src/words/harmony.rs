//! The chords of a chord sheet as evidence, in whatever key the band plays them.

use souffleur_listen::{BINS_PER_SEMITONE, Frame, simd};
use souffleur_song::Chord;

use crate::DT_S;

/// Chord 0 is "none known". A sheet with more different chords has its rarest, the last to appear, left out.
pub(super) const CHORD_COUNT: usize = 24;
pub(super) type ByChord = [f32; CHORD_COUNT];
const KEY_MEMORY_S: f32 = 60.0;

const CHORD_WEIGHT_PER_S: f32 = 7.0;

/// The different chords of a song, as chroma of zero mean and unit length.
#[derive(Default)]
pub(super) struct Chords {
    templates: Vec<[f32; 12]>,
}

impl Chords {
    pub(super) fn index_of(&mut self, chord: &Chord) -> u8 {
        let Some(classes) = chord.pitch_classes() else { return 0 };
        let template = standardised(std::array::from_fn(|class| f32::from(classes.contains(&(class as u8)))));
        if !self.templates.contains(&template) && self.templates.len() + 1 < CHORD_COUNT {
            self.templates.push(template);
        }
        self.templates.iter().position(|known| *known == template).map_or(0, |index| index as u8 + 1)
    }

    pub(super) fn is_empty(&self) -> bool {
        self.templates.is_empty()
    }
}

#[derive(Default)]
pub(super) struct Harmony {
    chroma: [f32; 12],
    /// How well each transposition has fitted the chords that the words pointed to.
    key_fits: [f32; 12],
}

impl Harmony {
    /// The likelihood of each chord. `expected` is its probability so far, and `confidence` the trust in that.
    #[inline(always)]
    pub(super) fn listen(&mut self, chords: &Chords, frame: &Frame, expected: &ByChord, confidence: f32) -> ByChord {
        let semitones = frame.chroma.as_chunks::<BINS_PER_SEMITONE>().0;
        let heard = standardised(std::array::from_fn(|class| simd::sum(&semitones[class])));
        // The lag also lines the chroma up with the voice model.
        self.chroma = std::array::from_fn(|class| 0.85 * self.chroma[class] + 0.15 * heard[class] + 1e-9);

        let mut key_belief = self.key_fits;
        simd::softmax(&mut key_belief);
        let mut likelihoods = [0.0; _];
        for (key, belief) in key_belief.into_iter().enumerate() {
            let mut chroma = self.chroma;
            chroma.rotate_left(key);
            self.key_fits[key] *= 1.0 - DT_S / KEY_MEMORY_S;
            for (chord, template) in (1..).zip(&chords.templates) {
                let fit = simd::dot(template, &chroma);
                likelihoods[chord] += belief * simd::exp(CHORD_WEIGHT_PER_S * DT_S * fit);
                self.key_fits[key] += 2.0 * DT_S * confidence * expected[chord] * fit;
            }
        }
        // Against the sheet's average chord, so that an unknown one neither gains nor loses.
        likelihoods[0] = simd::sum(&likelihoods) / chords.templates.len() as f32;
        likelihoods.map(|likelihood| likelihood / likelihoods[0])
    }
}

#[inline(always)]
fn standardised(values: [f32; 12]) -> [f32; 12] {
    let mean = simd::sum(&values) / 12.0;
    let centred = values.map(|value| value - mean);
    let length = simd::dot(&centred, &centred).sqrt().max(1e-12);
    centred.map(|value| value / length)
}
