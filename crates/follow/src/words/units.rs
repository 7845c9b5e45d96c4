//! What the aligner lights: words, and the phrases of Japanese that is written without spaces.

use std::ops::Range;

use souffleur_song::{Coverage, Phone, Pronunciation, Song, Word};

use super::harmony::Chords;

/// Words that take this much longer than usual end in a break, and are not just slow.
const BREAK_S: f32 = 4.0;

/// A line's time includes the pause after it, so it overstates how slow the singing is.
const TRUST_IN_TIMES: f32 = 0.8;
const VOCALISE_SLOWNESS: f32 = 8.0;

#[derive(Clone)]
pub(super) struct Unit {
    pub word: usize,
    pub phrase: Option<usize>,
    pub line: usize,
    /// Empty if it cannot be pronounced.
    pub variants: Vec<Vec<Phone>>,
    /// Index into [`Units::chords`]: the chord under its last syllable.
    pub chord: u8,
    /// By the file's times: how much slower its syllables are than the song's usual ones.
    pub slowness: f32,
    /// By the file's times: whether a break follows it.
    pub break_follows: Option<bool>,
}

impl Unit {
    pub(super) fn syllables(&self) -> usize {
        self.variants.iter().take(1).flatten().filter(|phone| phone.is_vowel()).count()
    }
}

/// Everything that is sung, in order. Elsewhere in this module a "word" is one of these.
pub(super) struct Units {
    pub list: Vec<Unit>,
    /// The units of each line that has any, and whether a stanza ends there.
    pub lines: Vec<(Range<usize>, bool)>,
    pub chords: Chords,
}

impl Units {
    pub(super) fn new(song: &Song, pronunciations: &[Pronunciation]) -> Self {
        let mut units = Self { list: Vec::new(), lines: Vec::new(), chords: Chords::default() };
        let mut chord = 0;
        for (line, words) in song.lyrics.lines.iter().map(|line| line.words.clone()).enumerate() {
            let first = units.list.len();
            for word in words.filter(|&word| pronunciations[word].coverage != Coverage::Silent) {
                let Word { text, chords, .. } = &song.lyrics.words[word];
                let own = chords
                    .iter()
                    .rfind(|chord| chord.offset < text.len())
                    .map_or(chord, |own| units.chords.index_of(own));
                chord = chords.last().map_or(chord, |last| units.chords.index_of(last));
                let Pronunciation { variants, phrases, .. } = &pronunciations[word];
                let unit = |phrase: Option<usize>, variants: &Vec<_>| Unit {
                    word,
                    phrase,
                    line,
                    variants: variants.clone(),
                    chord: own,
                    slowness: 1.0,
                    break_follows: None,
                };
                units
                    .list
                    .extend(phrases.iter().enumerate().map(|(index, phrase)| unit(Some(index), &phrase.variants)));
                units.list.extend(phrases.is_empty().then(|| unit(None, variants)));
            }
            if units.list.len() > first {
                let ends_stanza = song.sections.binary_search_by_key(&(line + 1), |section| section.first_line).is_ok();
                units.lines.push((first..units.list.len(), ends_stanza));
            }
        }
        units.slow_down_vocalises();
        units.apply_times(song);
        units
    }

    /// "Ooh ooh ooh" is sung on long notes, and has no consonant to hold the aligner back.
    fn slow_down_vocalises(&mut self) {
        for (words, _) in &self.lines {
            let line = &mut self.list[words.clone()];
            let is_open = |phone: &Phone| phone.is_vowel() || matches!(phone.name(), "hh" | "w" | "ww" | "y" | "yy");
            if line.iter().flat_map(|unit| unit.variants.first()).flatten().all(is_open) {
                line.iter_mut().for_each(|unit| unit.slowness = VOCALISE_SLOWNESS);
            }
        }
    }

    /// Only ratios are taken from the times, so the band may play at any tempo.
    fn apply_times(&mut self, song: &Song) {
        let is_first_phrase = |unit: &Unit| unit.phrase.unwrap_or(0) == 0;
        let time_of = |(index, unit): (usize, &Unit)| {
            Some((index, song.lyrics.words[unit.word].time_s.filter(|_| is_first_phrase(unit))?))
        };
        let times: Vec<(usize, f64)> = self.list.iter().enumerate().filter_map(time_of).collect();
        let syllables = |units: &[Unit]| units.iter().map(Unit::syllables).sum::<usize>().max(1) as f32;
        let spans =
            times.array_windows().map(|&[(first, start_s), (end, end_s)]| (first..end, (end_s - start_s) as f32));
        let spans: Vec<_> = spans.filter(|(_, length_s)| *length_s > 0.0).collect();
        let mut syllable_lengths_s: Vec<f32> =
            spans.iter().map(|(units, length_s)| length_s / syllables(&self.list[units.clone()])).collect();
        syllable_lengths_s.sort_by(f32::total_cmp);
        let Some(&usual_s) = syllable_lengths_s.get(syllable_lengths_s.len() / 2) else { return };
        for (units, length_s) in spans {
            let units = &mut self.list[units];
            let usual_length_s = usual_s * syllables(units);
            let is_break = length_s > usual_length_s + BREAK_S;
            let slowness =
                if is_break { 1.2 } else { (length_s / usual_length_s).powf(TRUST_IN_TIMES).clamp(0.5, 3.0) };
            units.iter_mut().for_each(|unit| (unit.slowness, unit.break_follows) = (slowness, Some(is_break)));
        }
    }

    /// The unit being sung once `words_begun` have begun.
    pub(super) fn lit(&self, words_begun: u32) -> Option<&Unit> {
        self.list.get((words_begun as usize).checked_sub(1)?)
    }

    pub(super) fn position(&self, words_begun: u32) -> crate::Position {
        let unit = self.lit(words_begun);
        crate::Position { quarter: None, word: unit.map(|unit| unit.word), phrase: unit.and_then(|unit| unit.phrase) }
    }

    pub(super) fn count_before(&self, word: usize) -> u32 {
        self.list.partition_point(|unit| unit.word < word) as u32
    }
}
