//! A new song from stretches of an old one.

use std::ops::Range;

use crate::units::SLACK;
use crate::validate::Tally;
use crate::{Bar, Fermata, InvalidSong, Line, Note, Quarters, Section, Song, TempoChange};

/// Allowed for the last timed word of a song, whose end no time marks.
const LAST_WORD_S: f64 = 3.0;

pub(crate) struct Stretch {
    pub(crate) span: Range<Quarters>,
    pub(crate) words: Range<usize>,
    pub(crate) sections: Range<usize>,
    /// Begins a section of this name, unless the stretch is the first.
    pub(crate) heading: Option<String>,
}

/// Also gives, for each word, its index in `old`.
pub(crate) fn splice(old: &Song, stretches: impl Iterator<Item = Stretch>) -> Result<(Song, Vec<usize>), InvalidSong> {
    let mut new =
        Song { title: old.title.clone(), parts: old.parts.clone(), guesses: old.guesses.clone(), ..Song::default() };
    new.lyrics.language = old.lyrics.language;
    let times_s = old.lyrics.words.iter().enumerate().filter_map(|(index, word)| Some((index, word.time_s?))).collect();
    let mut splicer = Splicer { old, new, origins: Vec::new(), times_s, next_time_s: None };
    let (mut unset, mut tally) = (0..0, Tally::default());
    for (index, mut stretch) in stretches.enumerate() {
        // Words that a score has no notes for must come last.
        let set = old.lyrics.words[stretch.words.clone()].partition_point(|word| word.start().is_some());
        if old.length.0 > 0.0 && set < stretch.words.len() {
            unset = stretch.words.start + set..stretch.words.end;
            stretch.words.end = unset.start;
        }
        splicer.add_sections(&stretch, index == 0);
        splicer.add_words(stretch.words, &stretch.span);
        splicer.add_music(&stretch.span);
        tally.check_limits(&splicer.new)?;
    }
    splicer.add_words(unset, &(old.length..old.length));
    let Splicer { mut new, origins, .. } = splicer;
    if old.length.0 > 0.0 {
        new.point_sections_to_lines();
    }
    new.validate()?;
    Ok((new, origins))
}

struct Splicer<'a> {
    old: &'a Song,
    new: Song,
    origins: Vec<usize>,
    /// Each word of `old` that has a time, by its index.
    times_s: Vec<(usize, f64)>,
    next_time_s: Option<f64>,
}

impl Splicer<'_> {
    /// From a place in `span` to its place in the new song. Places outside go to its nearer end.
    fn mover(&self, span: &Range<Quarters>) -> impl Fn(Quarters) -> Quarters + use<> {
        let (origin, Range { start, end }) = (self.new.length, span.clone());
        move |place| origin + (Quarters(place.0.min(end.0).max(start.0)) - start)
    }

    fn add_sections(&mut self, stretch: &Stretch, is_first: bool) {
        let (moved, lines) = (self.mover(&stretch.span), self.new.lyrics.lines.len());
        let heading = stretch.heading.clone().filter(|_| !is_first);
        self.new.sections.extend(heading.map(|name| Section { name, start: self.new.length, first_line: lines }));
        let first_line = self.old.lyrics.lines.partition_point(|line| line.words.end <= stretch.words.start);
        self.new.sections.extend(self.old.sections[stretch.sections.clone()].iter().map(|section| Section {
            name: section.name.clone(),
            start: moved(section.start),
            first_line: lines + section.first_line.saturating_sub(first_line),
        }));
    }

    fn add_words(&mut self, words: Range<usize>, span: &Range<Quarters>) {
        let (old, moved) = (&self.old.lyrics, self.mover(span));
        let shift_s = self.time_shift_s(&words);
        let new = &mut self.new.lyrics;
        let mut last_line = None;
        for index in words {
            let mut word = old.words[index].clone();
            word.time_s = word.time_s.map(|time_s| time_s + shift_s);
            for syllable in &mut word.syllables {
                (syllable.start, syllable.end) = (moved(syllable.start), moved(syllable.end));
            }
            let line = old.line_of_word(index);
            match new.lines.last_mut().filter(|_| line == last_line) {
                Some(line) => line.words.end += 1,
                None => new.lines.push(Line { words: new.words.len()..new.words.len() + 1 }),
            }
            last_line = line;
            new.words.push(word);
            self.origins.push(index);
        }
    }

    /// Keeps the pace within `words`, and lets them begin when the words before them are over.
    fn time_shift_s(&mut self, words: &Range<usize>) -> f64 {
        let [first, end] = [words.start, words.end].map(|word| self.times_s.partition_point(|&(at, _)| at < word));
        if first == end {
            return 0.0;
        }
        let time_s = |rank: usize| self.times_s[rank].1;
        let shift_s = self.next_time_s.unwrap_or(time_s(0)) - time_s(first);
        let over_s = if end < self.times_s.len() { time_s(end) } else { time_s(end - 1) + LAST_WORD_S };
        self.next_time_s = Some(over_s + shift_s);
        shift_s
    }

    fn add_music(&mut self, span: &Range<Quarters>) {
        let (old, moved) = (self.old, self.mover(span));
        let new = &mut self.new;
        for note in begun_in(&old.notes, span, |note| note.start) {
            let length = Quarters(note.length.0.min((span.end - note.start + SLACK).0));
            let length = if length < note.length { span.end - note.start } else { length };
            new.notes.push(Note { start: moved(note.start), length, ..*note });
        }
        let bars = begun_in(&old.bars, span, |bar| bar.start);
        if span.start < span.end
            && bars.first().is_none_or(|bar| bar.start > span.start + SLACK)
            && let Some(bar) = old.bar_at(span.start).map(|position| &old.bars[position.index])
        {
            let missing = (span.start - bar.start + bar.missing).0.max(0.0) % bar.full_length().0;
            new.bars.push(Bar { start: new.length, missing: Quarters(missing), ..bar.clone() });
        }
        new.bars.extend(bars.iter().map(|bar| Bar { start: moved(bar.start), ..bar.clone() }));
        let tempi = begun_in(&old.tempi, span, |tempo| tempo.start);
        let bpm = old.written_bpm_at(span.start);
        let is_restated = tempi.first().is_some_and(|tempo| tempo.start <= span.start + SLACK);
        if !old.tempi.is_empty() && !is_restated && new.tempi.last().is_none_or(|last| last.bpm != bpm) {
            new.tempi.push(TempoChange { start: new.length, bpm });
        }
        new.tempi.extend(tempi.iter().map(|tempo| TempoChange { start: moved(tempo.start), ..*tempo }));
        let fermatas = begun_in(&old.fermatas, span, |fermata| fermata.start).iter();
        new.fermatas.extend(fermatas.map(|fermata| Fermata { start: moved(fermata.start), end: moved(fermata.end) }));
        new.length = moved(span.end);
    }
}

fn begun_in<'a, T>(items: &'a [T], span: &Range<Quarters>, start: impl Fn(&T) -> Quarters) -> &'a [T] {
    let [first, end] = [span.start, span.end].map(|place| items.partition_point(|item| start(item) < place - SLACK));
    &items[first..end.max(first)]
}
