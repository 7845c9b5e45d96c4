//! Sections in another order, some repeated and some dropped.

mod splice;

use std::ops::Range;

pub(crate) use splice::{Stretch, splice};

use crate::{InvalidSong, Quarters, Song};

/// A line that begins no longer than this before a section, and is mostly in it, is its upbeat.
const LONGEST_UPBEAT: Quarters = Quarters(4.0);

/// What an arrangement moves as one: a section with its upbeat, or what comes before the first section.
#[derive(Clone, Debug, PartialEq)]
#[non_exhaustive]
pub struct Passage {
    pub name: String,
    /// Empty in a song of words alone.
    pub span: Range<Quarters>,
    /// Indices into [`Lyrics::words`](crate::Lyrics::words).
    pub words: Range<usize>,
    section: Option<usize>,
}

impl Song {
    /// They cover the song in order, and there is at least one.
    pub fn passages(&self) -> Vec<Passage> {
        let (words, lines) = (&self.lyrics.words, &self.lyrics.lines);
        let mut starts = vec![(None, Quarters(0.0), 0)];
        for (index, section) in self.sections.iter().enumerate() {
            let (_, earliest, _) = starts[starts.len() - 1];
            if self.length.0 > 0.0 {
                let earliest = index.checked_sub(1).map_or(earliest, |before| self.sections[before].start);
                let cut = self.upbeat_to(section.start).filter(|&upbeat| upbeat > earliest || index == 0);
                let cut = cut.unwrap_or(section.start);
                starts.push((Some(index), cut, self.lyrics.words_before(cut)));
            } else {
                let word = lines.get(section.first_line).map_or(words.len(), |line| line.words.start);
                starts.push((Some(index), earliest, word));
            }
        }
        if starts.get(1).is_some_and(|&(_, start, word)| start.0 == 0.0 && word == 0) {
            starts.remove(0);
        }
        let ends = starts.iter().skip(1).map(|&(_, start, word)| (start, word)).chain([(self.length, words.len())]);
        let unnamed = if self.sections.is_empty() { "Whole song" } else { "Start" };
        let passages = starts.iter().zip(ends).map(|(&(section, start, word), (end, end_word))| Passage {
            name: section.map_or(unnamed, |section| &self.sections[section].name).to_owned(),
            span: start..end,
            words: word..end_word,
            section,
        });
        passages.collect()
    }

    fn upbeat_to(&self, place: Quarters) -> Option<Quarters> {
        let lyrics = &self.lyrics;
        let line = &lyrics.lines[lyrics.line_of_word(lyrics.words_before(place).checked_sub(1)?)?];
        let (start, last) =
            (lyrics.words[line.words.start].start()?, lyrics.words[line.words.end - 1].syllables.last()?);
        (place - start <= LONGEST_UPBEAT && last.start >= place && last.end - place > place - start).then_some(start)
    }
}

/// The song with its passages in `order`, and for each of its words the index of that word in `song`.
pub(crate) fn arrange(song: &Song, order: &[usize]) -> Result<(Song, Vec<usize>), InvalidSong> {
    let passages = song.passages();
    if let Some(index) = order.iter().position(|&passage| passage >= passages.len()) {
        return Err(InvalidSong::Broken { item: "entry", index, fault: "of the order names no section" });
    }
    // Neighbours stay in one piece, so that notes and lines that cross between them are not cut.
    let stretches = order.chunk_by(|a, b| a + 1 == *b).map(|run| {
        let (first, last) = (&passages[run[0]], &passages[run[run.len() - 1]]);
        Stretch {
            span: first.span.start..last.span.end,
            words: first.words.start..last.words.end,
            sections: first.section.unwrap_or(0)..last.section.map_or(0, |section| section + 1),
            heading: first.section.is_none().then(|| first.name.clone()),
        }
    });
    splice(song, stretches)
}
