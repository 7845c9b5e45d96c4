//! A song with notes and words has two followers. This decides which is believed, and has each tell the other.
//!
//! The lyric aligner's settled path says, nearly a second late, when each word began. Both followers are marked against
//! it, so a rough score, or a take that tonight's band does not resemble, soon gives way to the words.

use std::collections::VecDeque;

use souffleur_song::{Lyrics, Quarters};

use crate::score::{Reading, ScoreFollower};
use crate::words::{SettledOnset, WordFollower, WordReading};
use crate::{DT_S, Estimate, Position};

const HINTS_TO_NOTES_PER_S: f32 = 0.2;
const HINTS_TO_WORDS_PER_S: f32 = 0.02;
/// Followers this many words apart are at one place.
const AGREEMENT_WORDS: usize = 3;
/// Nearer than this, the words have as likely followed a backing voice as the notes gone astray.
const FAR_WORDS: usize = 10;
const LOST_CONFIDENCE: f32 = 0.5;
const SURE_CONFIDENCE: f32 = 0.9;

/// A word is missed unless it is lit within this many frames of its onset.
const SLACK_FRAMES: usize = 13;
const REMEMBERED_FRAMES: usize = 64;
const REMEMBERED_WORDS: f32 = 40.0;
/// By how large a share of the words the notes must miss more, for the words to take the lead and to keep it.
const TAKING_MISSES: f32 = 0.16;
const KEEPING_MISSES: f32 = 0.03;
/// Keeps a place that is held back within its word.
const BEFORE_NEXT_WORD: Quarters = Quarters(1e-3);

#[derive(Default)]
pub(crate) struct Arbiter {
    /// What the notes and the words have lit, the newest first.
    lit: VecDeque<[Option<usize>; 2]>,
    /// The share of recent words that the notes missed, less that of the words.
    excess_misses: f32,
    is_score_rough: bool,
}

pub(crate) fn take_notes(lyrics: &Lyrics, notes: &Reading, estimate: &mut Estimate) {
    let word = lyrics.word_at(notes.quarter);
    estimate.guess = Position { quarter: Some(notes.quarter), word, phrase: None };
    (estimate.tempo_bpm, estimate.confidence, estimate.word_confidence) =
        (notes.tempo_bpm, notes.confidence, notes.confidence);
    (estimate.key_semitones, estimate.tuning_cents) = (notes.key_semitones, notes.tuning_cents);
    estimate.quarters_per_s = if notes.moving { notes.tempo_bpm / 60.0 } else { 0.0 };
    let next_line = word.and_then(|word| lyrics.line_of_word(word)).map_or(0, |line| line + 1);
    let next_start = lyrics.lines.get(next_line).and_then(|line| lyrics.words[line.words.start].start());
    estimate.next_line_in_s = next_start.map(|start| (start - notes.quarter).0 as f32 * 60.0 / notes.tempo_bpm);
}

pub(crate) fn take_words(words: &WordReading, estimate: &mut Estimate) {
    (estimate.guess, estimate.confidence, estimate.word_confidence) =
        (words.position, words.confidence, words.word_confidence);
    (estimate.next_lines, estimate.next_line_in_s) = (words.next_lines, words.next_line_in_s);
}

impl Arbiter {
    /// `estimate` is that of the notes. Returns whether it has been changed to that of the words.
    pub(crate) fn weigh(
        &mut self,
        lyrics: &Lyrics,
        (score, aligner): (&mut ScoreFollower, &mut WordFollower),
        words: &WordReading,
        estimate: &mut Estimate,
    ) -> bool {
        let lit = [estimate.guess.word, words.position.word];
        self.lit.truncate(REMEMBERED_FRAMES);
        self.lit.push_front(lit);
        words.onset.into_iter().for_each(|onset| self.mark(onset));

        let [by_notes, by_words] = lit.map(|word| word.map_or(0, |word| word + 1));
        let start_of = |word: usize| lyrics.words.get(word).and_then(|word| word.start());
        let agree = by_notes.abs_diff(by_words) <= AGREEMENT_WORDS;
        if !agree {
            if let Some(place) = words.position.word.and_then(start_of) {
                score.suggest(place, words.confidence.powi(2) * HINTS_TO_NOTES_PER_S * DT_S);
            }
            aligner.suggest(by_notes, estimate.confidence.powi(2) * HINTS_TO_WORDS_PER_S * DT_S);
        }

        // Two choruses have one tune, so notes that leap away from sure words have mostly found the other.
        let are_notes_lost = by_notes.abs_diff(by_words) > FAR_WORDS && words.confidence > estimate.confidence;
        let are_words_better = self.is_score_rough && words.confidence > estimate.confidence.min(LOST_CONFIDENCE);
        let are_notes_late =
            self.excess_misses > KEEPING_MISSES && by_words > by_notes && words.word_confidence > SURE_CONFIDENCE;
        if !(are_notes_lost || are_words_better || are_notes_late) || by_words == 0 {
            if agree && words.confidence > SURE_CONFIDENCE {
                estimate.confidence = estimate.confidence.max(words.confidence);
            }
            return false;
        }
        let (quarter, confidence) = (estimate.guess.quarter.unwrap_or_default(), estimate.confidence);
        let earliest = start_of(by_words - 1).unwrap_or(quarter);
        let latest = start_of(by_words).map_or(quarter, |next| next - BEFORE_NEXT_WORD);
        let within = Quarters(if agree { quarter.0.min(latest.0).max(earliest.0) } else { earliest.0 });
        take_words(words, estimate);
        estimate.guess = Position { quarter: Some(within), phrase: None, ..words.position };
        if within != quarter {
            estimate.quarters_per_s = 0.0;
        }
        if agree {
            estimate.confidence = estimate.confidence.max(confidence);
        }
        true
    }

    fn mark(&mut self, SettledOnset { word, frames_ago }: SettledOnset) {
        let around = (self.lit.get(frames_ago + SLACK_FRAMES), self.lit.get(frames_ago.saturating_sub(SLACK_FRAMES)));
        let (Some(before), Some(after)) = around else { return };
        let [by_notes, by_words] = [0, 1].map(|by| f32::from(before[by] >= Some(word) || after[by] < Some(word)));
        self.excess_misses += (by_notes - by_words - self.excess_misses) / REMEMBERED_WORDS;
        self.is_score_rough = self.excess_misses > if self.is_score_rough { KEEPING_MISSES } else { TAKING_MISSES };
    }
}
