//! What the aligner lights: words, and the phrases of Japanese that is written without spaces.

use std::ops::Range;

use souffleur_song::{Coverage, Phone, Pronunciation, Song};

pub(super) struct Unit {
    pub word: usize,
    pub phrase: Option<usize>,
    pub line: usize,
    /// Empty if it cannot be pronounced.
    pub variants: Vec<Vec<Phone>>,
}

/// Everything that is sung, in order. Elsewhere in this module a "word" is one of these.
pub(super) struct Units {
    pub list: Vec<Unit>,
    /// The units of each line that has any, and whether a stanza ends there.
    pub lines: Vec<(Range<usize>, bool)>,
}

impl Units {
    pub(super) fn new(song: &Song, pronunciations: &[Pronunciation]) -> Self {
        let mut units = Self { list: Vec::new(), lines: Vec::new() };
        for (line, words) in song.lyrics.lines.iter().map(|line| line.words.clone()).enumerate() {
            let first = units.list.len();
            for word in words.filter(|&word| pronunciations[word].coverage != Coverage::Silent) {
                let Pronunciation { variants, phrases, .. } = &pronunciations[word];
                let unit =
                    |phrase: Option<usize>, variants: &Vec<_>| Unit { word, phrase, line, variants: variants.clone() };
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
        units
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
