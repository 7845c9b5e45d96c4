//! The beats of a take in the order that the lyrics ask for. A beat is a quarter.

use std::ops::Range;

use souffleur_song::Quarters;

/// The take has words of its own between two of the lyrics, from this many on: a repeat, or a dropped verse.
const FEWEST_WORDS_CUT: usize = 6;
/// A cut comes before the breath for the next word.
const BREATH_S: f32 = 0.15;
/// What is left of the take's last word when something else is to follow it.
const LAST_WORD_S: f32 = 2.0;

pub(crate) struct Cuts {
    beats_s: Vec<f32>,
    /// Each with the place at which it begins. Never empty.
    stretches: Vec<(usize, Range<usize>)>,
}

impl Cuts {
    /// `taken` has the take's word for each of the lyrics. Also gives the stretch that each of those is in.
    pub(super) fn new(beats_s: &[f32], starts_s: &[f32], taken: &[Option<usize>]) -> (Self, Vec<usize>) {
        let last_beat = beats_s.len() - 1;
        let beat_before = |word: usize| {
            let time_s =
                starts_s.get(word).map_or_else(|| starts_s[word - 1] + LAST_WORD_S, |start_s| start_s - BREATH_S);
            beats_s.partition_point(|&beat_s| beat_s <= time_s).saturating_sub(1).min(last_beat)
        };
        let mut cuts = Self { beats_s: beats_s.to_vec(), stretches: Vec::new() };
        let (mut first_beat, mut expected, mut missed) = (0, 0, 0);
        let mut stretch_of_word = Vec::with_capacity(taken.len());
        // The ending is found like a word after the last.
        let ending = taken.iter().any(Option::is_some).then_some(Some(starts_s.len()));
        for &word in taken.iter().chain(&ending) {
            missed += usize::from(word.is_none());
            if let Some(word) = word {
                if !(expected..expected + missed + FEWEST_WORDS_CUT).contains(&word) {
                    cuts.add(first_beat..beat_before(expected));
                    first_beat = beat_before(word);
                }
                (expected, missed) = (word + 1, 0);
            }
            stretch_of_word.push(cuts.stretches.len());
        }
        cuts.add(first_beat..last_beat);
        (cuts, stretch_of_word)
    }

    fn add(&mut self, beats: Range<usize>) {
        self.stretches.push((self.length(), beats.start..beats.end.max(beats.start)));
    }

    pub(super) fn length(&self) -> usize {
        self.stretches.last().map_or(0, |(start, beats)| start + beats.len())
    }

    /// The take's beat at each place.
    pub(super) fn beats(&self) -> impl Iterator<Item = usize> + '_ {
        self.stretches.iter().flat_map(|(_, beats)| beats.clone())
    }

    /// Each stretch's times in the take.
    pub(super) fn spans_s(&self) -> impl Iterator<Item = Range<f64>> + '_ {
        self.stretches.iter().map(|(_, beats)| self.beats_s[beats.start].into()..self.beats_s[beats.end].into())
    }

    /// A time outside the stretch goes to its nearer end.
    pub(super) fn place_in(&self, stretch: usize, time_s: f64) -> Quarters {
        let (start, beats) = &self.stretches[stretch];
        let next = self.beats_s.partition_point(|&beat_s| f64::from(beat_s) <= time_s).clamp(1, self.beats_s.len() - 1);
        let [before_s, after_s] = [next - 1, next].map(|beat| f64::from(self.beats_s[beat]));
        let beat = (next - 1) as f64 + (time_s - before_s) / (after_s - before_s);
        Quarters(*start as f64 + (beat - beats.start as f64).clamp(0.0, beats.len() as f64))
    }

    pub(super) fn place_at(&self, time_s: f64) -> Option<Quarters> {
        Some(self.place_in(self.spans_s().position(|span_s| span_s.contains(&time_s))?, time_s))
    }

    pub(super) fn time_s(&self, place: Quarters) -> f64 {
        self.time_s_near(place, place)
    }

    /// The time of `place`, as if the stretch that holds `anchor` went on for ever.
    pub(super) fn time_s_near(&self, anchor: Quarters, place: Quarters) -> f64 {
        let stretch = self.stretches.partition_point(|(start, _)| *start as f64 <= anchor.0).saturating_sub(1);
        let (start, beats) = &self.stretches[stretch];
        let beat = beats.start as f64 + place.0 - *start as f64;
        let whole = (beat as usize).min(self.beats_s.len() - 2);
        let [before_s, after_s] = [whole, whole + 1].map(|beat| f64::from(self.beats_s[beat]));
        before_s + (beat - whole as f64) * (after_s - before_s)
    }
}
