//! The evidence for a melody, kept so that it can be decided later, and again when more is known.

use super::Melody;
use super::lattice::{Column, Evidence, refined_hz, state_hz};
use super::weigher::{MelodyEvidence, Weigher};
use crate::{Frame, LOWEST_SUNG_KEY, PITCH_STATE_COUNT, PITCH_STEPS_PER_SEMITONE, Voice, simd};

/// How fast the likelihood falls around a candidate, for each squared state: as a peak of salience does.
const PEAK_SHARPNESS: f32 = 0.8;
const WORST_FIT: f32 = -24.0;

/// What 20 ms say of the sung pitch.
#[derive(Clone, Copy, Debug, PartialEq)]
pub struct PitchClue {
    /// MIDI keys, each with the logarithm of its likelihood against the best one's.
    pub candidates: [(f32, f32); Self::CANDIDATES],
    /// The log odds that a pitch is being sung.
    pub voicing: f32,
}

impl PitchClue {
    pub const CANDIDATES: usize = 8;

    fn new(Evidence { fit, voicing }: &Evidence) -> Self {
        let is_peak = |&state: &usize| fit[state] > fit[state - 1] && fit[state] >= fit[state + 1];
        let mut peaks: Vec<usize> = (1..PITCH_STATE_COUNT - 1).filter(is_peak).collect();
        peaks.sort_by(|&a, &b| fit[b].total_cmp(&fit[a]));
        let mut candidates = [(LOWEST_SUNG_KEY as f32, WORST_FIT); _];
        for (candidate, &state) in candidates.iter_mut().zip(&peaks) {
            let key = LOWEST_SUNG_KEY as f32 + 12.0 * (refined_hz(fit, state) / state_hz(0.0)).log2();
            *candidate = (key, (fit[state] - fit[peaks[0]]).max(WORST_FIT));
        }
        Self { candidates, voicing: *voicing }
    }

    fn evidence(&self) -> Evidence {
        let mut fit = [self.candidates.iter().fold(0.0, |least: f32, &(_, fit)| least.min(fit)) - 2.0; _];
        for (key, top) in self.candidates {
            let centre = (key - LOWEST_SUNG_KEY as f32) * PITCH_STEPS_PER_SEMITONE as f32;
            for (state, fit) in fit.iter_mut().enumerate().skip((centre - 5.0) as usize).take(12) {
                *fit = fit.max(top - PEAK_SHARPNESS * (state as f32 - centre).powi(2));
            }
        }
        Evidence { fit, voicing: self.voicing }
    }
}

/// Gives a [`PitchClue`] for every 20 ms from time 0, at most 1.1 s after hearing it.
pub struct ClueFinder(Weigher);

impl ClueFinder {
    pub fn new(evidence: MelodyEvidence) -> Self {
        Self(Weigher::new(evidence))
    }

    /// Returns what the voice model made of `frame`, so that it need not be run twice.
    pub fn hear(&mut self, frame: &Frame, mut emit: impl FnMut(PitchClue)) -> &Voice {
        self.0.hear(frame);
        while let Some(evidence) = self.0.next_evidence() {
            emit(PitchClue::new(&evidence));
        }
        self.0.voice()
    }
}

/// The best path through all the clues, with full hindsight.
pub fn likeliest_melody(clues: &[PitchClue]) -> Vec<Melody> {
    simd::vectorised(
        #[inline(always)]
        || {
            let (mut column, mut columns) = (Column::START, Vec::with_capacity(clues.len()));
            for clue in clues {
                column.advance(&clue.evidence());
                columns.push(column);
            }
            let (mut melody, mut next) = (vec![Melody::default(); clues.len()], None);
            for ((melody, column), clue) in melody.iter_mut().zip(&columns).zip(clues).rev() {
                let state = next.map_or_else(|| column.best(), |next| column.before(next));
                *melody = Melody { f0_hz: refined_hz(&clue.evidence().fit, state.pitch), voiced: state.sung };
                next = Some(state);
            }
            melody
        },
    )
}
