//! Builds a song that has no notes, line by line and within the limits.

use std::ops::Range;

use crate::error::{Result, within};
use crate::text::one_line;
use crate::{Chord, Guess, Line, Quarters, Section, Song, Topic, Word, limits};

/// Nobody reads more; the rest are counted.
const LISTED_GUESSES: usize = 100;
const QUOTED_CHARACTERS: usize = 60;

#[derive(Default)]
pub(super) struct Sheet {
    song: Song,
    text_bytes: usize,
    chords: usize,
    /// Chords that are played before the first word, and remarks that wait for the next.
    waiting: Vec<Chord>,
    unlisted_guesses: usize,
}

/// A line of words without its marks. A chord's offset, like a time's, is a byte of `text`; both are in order.
#[derive(Clone, Default)]
pub(super) struct MarkedLine {
    pub(super) text: String,
    pub(super) chords: Vec<Chord>,
    pub(super) times_s: Vec<(usize, f64)>,
}

impl MarkedLine {
    pub(super) fn plain(text: &str) -> Self {
        Self { text: text.to_owned(), ..Self::default() }
    }

    /// Puts a chord before whatever text comes next.
    pub(super) fn push_chord(&mut self, name: &str) -> Result<()> {
        self.chords.push(Chord { name: one_line(name), offset: self.text.len() });
        within(self.chords.len(), limits::WORDS, "chords")
    }

    /// Takes text out, and leaves the marks where they are.
    pub(super) fn blank_out(&mut self, bytes: Range<usize>) {
        self.text.replace_range(bytes.clone(), &" ".repeat(bytes.len()));
    }

    /// Takes text out, and shows it above the words instead.
    pub(super) fn make_remark(&mut self, bytes: Range<usize>) {
        let before = &self.text[..bytes.start];
        // With no words before it, it goes ahead of the line's first chord.
        let offset = if before.trim_end().is_empty() { 0 } else { bytes.start };
        let place =
            self.chords.partition_point(|it| it.offset < offset || it.offset == offset && it.remark().is_some());
        self.chords.insert(place, Chord::from_remark(&self.text[bytes.clone()], offset));
        self.blank_out(bytes);
    }

    /// Closes up the text over `gaps`, which are in order. Chords move with their letters.
    pub(super) fn remove(&mut self, gaps: &[Range<usize>]) {
        let (mut text, mut chords, mut done) = (String::new(), self.chords.iter_mut().peekable(), 0);
        for gap in gaps {
            while let Some(chord) = chords.next_if(|chord| chord.offset < gap.end) {
                chord.offset = text.len() + chord.offset.min(gap.start) - done;
            }
            text.push_str(&self.text[done..gap.start]);
            done = gap.end;
        }
        chords.for_each(|chord| chord.offset = text.len() + chord.offset - done);
        self.text = text + &self.text[done..];
    }

    /// Gives the text from `byte` on, with its chords.
    pub(super) fn split_off(&mut self, byte: usize) -> Self {
        let mut chords = self.chords.split_off(self.chords.partition_point(|chord| chord.offset < byte));
        chords.iter_mut().for_each(|chord| chord.offset -= byte);
        Self { text: self.text.split_off(byte), chords, ..Self::default() }
    }

    pub(super) fn is_blank(&self) -> bool {
        self.text.trim().is_empty()
    }
}

/// Each run of text without white space, and the byte at which it starts.
pub(super) fn tokens(text: &str) -> impl Iterator<Item = (usize, &str)> + Clone {
    text.split_whitespace().map(move |token| (token.as_ptr().addr() - text.as_ptr().addr(), token))
}

/// Short enough for a message.
pub(super) fn quote(text: &str) -> String {
    let text = text.trim();
    let cut = text.char_indices().nth(QUOTED_CHARACTERS).map_or(text.len(), |(byte, _)| byte);
    format!("\"{}{}\"", one_line(&text[..cut]), if cut < text.len() { "…" } else { "" })
}

impl Sheet {
    pub(super) fn line_count(&self) -> usize {
        self.song.lyrics.lines.len()
    }

    pub(super) fn word_count(&self) -> usize {
        self.song.lyrics.words.len()
    }

    pub(super) fn words_of(&self, line: usize) -> &[Word] {
        &self.song.lyrics.words[self.song.lyrics.lines[line].words.clone()]
    }

    /// The first title stays.
    pub(super) fn set_title(&mut self, title: &str) {
        if self.song.title.is_empty() {
            self.song.title = one_line(title);
        }
    }

    pub(super) fn guess(&mut self, topic: Topic, text: String) {
        if self.song.guesses.len() < LISTED_GUESSES {
            self.song.guesses.push(Guess::new(topic, text));
        } else {
            self.unlisted_guesses += 1;
        }
    }

    pub(super) fn not_sung(&mut self, number: usize, text: &str, what: &str) {
        self.guess(Topic::Text, Guess::not_sung_text(number, &quote(text), what));
    }

    /// A remark on a row of its own, which is shown at the next word.
    pub(super) fn push_remark(&mut self, number: usize, text: &str) -> Result<()> {
        self.not_sung(number, text, "a remark");
        self.push_line(&MarkedLine { chords: vec![Chord::from_remark(text, 0)], ..MarkedLine::default() })
    }

    /// With an empty name, it is a stanza.
    pub(super) fn begin_section(&mut self, name: &str) -> Result<()> {
        let first_line = self.line_count();
        self.song.sections.pop_if(|last| last.name.is_empty() && last.first_line == first_line);
        self.song.sections.push(Section { name: one_line(name), start: Quarters(0.0), first_line });
        self.count_text(name.len())?;
        within(self.song.sections.len(), limits::MARKS, "sections")
    }

    /// A line of chords alone goes after the word before it.
    pub(super) fn push_line(&mut self, line: &MarkedLine) -> Result<()> {
        let first = self.song.lyrics.words.len();
        let (mut chords, mut times_s) = (line.chords.iter().peekable(), line.times_s.iter().peekable());
        for (start, text) in tokens(&line.text) {
            let end = start + text.len();
            let mut word = Word { text: text.to_owned(), ..Word::default() };
            while let Some(chord) = chords.next_if(|chord| chord.offset <= end) {
                word.chords.push(Chord { name: chord.name.clone(), offset: chord.offset.saturating_sub(start) });
            }
            while let Some(&(offset, time_s)) = times_s.next_if(|(offset, _)| *offset < end) {
                // A time inside the word is that of a later syllable.
                word.time_s = if offset <= start { Some(time_s) } else { word.time_s };
            }
            self.push_word(word)?;
        }
        for chord in chords {
            self.count_chord(chord)?;
            let waits = chord.remark().is_some() && self.word_count() == first;
            match self.song.lyrics.words.last_mut().filter(|_| !waits) {
                Some(last) => last.chords.push(Chord { name: chord.name.clone(), offset: last.text.len() }),
                None => self.waiting.push(Chord { name: chord.name.clone(), offset: 0 }),
            }
        }
        self.end_line(first);
        Ok(())
    }

    /// Adds lines that are already there once more.
    pub(super) fn copy_lines(&mut self, lines: Range<usize>) -> Result<()> {
        lines.into_iter().try_for_each(|line| self.copy_as_line(self.song.lyrics.lines[line].words.clone()))
    }

    /// Adds the words from `first` on, `copies` more times, on lines of their own.
    pub(super) fn copy_words(&mut self, first: usize, copies: usize) -> Result<()> {
        let lines = &self.song.lyrics.lines;
        let lines = &lines[lines.partition_point(|line| line.words.end <= first)..];
        let lines: Vec<_> = lines.iter().map(|line| line.words.start.max(first)..line.words.end).collect();
        (0..copies).flat_map(|_| lines.iter().cloned()).try_for_each(|words| self.copy_as_line(words))
    }

    fn copy_as_line(&mut self, words: Range<usize>) -> Result<()> {
        let first = self.word_count();
        words.into_iter().try_for_each(|word| self.push_word(self.song.lyrics.words[word].clone()))?;
        self.end_line(first);
        Ok(())
    }

    pub(super) fn finish(mut self) -> Song {
        if let Some(last) = self.song.lyrics.words.last_mut() {
            last.chords.extend(self.waiting.drain(..).map(|remark| Chord { offset: last.text.len(), ..remark }));
        }
        let (line_count, sections) = (self.line_count(), &mut self.song.sections);
        sections.pop_if(|last| last.name.is_empty() && last.first_line == line_count);
        if matches!(&sections[..], [only] if only.name.is_empty()) {
            sections.clear();
        }
        for (number, section) in (1..).zip(sections.iter_mut().filter(|section| section.name.is_empty())) {
            section.name = format!("Stanza {number}");
        }
        if self.unlisted_guesses > 0 {
            let text = format!("{} more guesses are not listed.", self.unlisted_guesses);
            self.song.guesses.push(Guess::new(Topic::Text, text));
        }
        // Voices that overlap give times that run backwards.
        let mut latest_s = 0.0_f64;
        for time_s in self.song.lyrics.words.iter_mut().filter_map(|word| word.time_s.as_mut()) {
            latest_s = latest_s.max((*time_s * 1e3).round() / 1e3);
            *time_s = latest_s;
        }
        self.song
    }

    fn push_word(&mut self, mut word: Word) -> Result<()> {
        word.chords.splice(..0, self.waiting.drain(..));
        self.count_text(word.text.len())?;
        word.chords.iter().try_for_each(|chord| self.count_chord(chord))?;
        self.song.lyrics.words.push(word);
        within(self.song.lyrics.words.len(), limits::WORDS, "words")
    }

    fn end_line(&mut self, first_word: usize) {
        let words = first_word..self.song.lyrics.words.len();
        if !words.is_empty() {
            self.song.lyrics.lines.push(Line { words });
        }
    }

    fn count_chord(&mut self, chord: &Chord) -> Result<()> {
        self.chords += 1;
        within(self.chords, limits::WORDS, "chords")?;
        self.count_text(chord.name.len())
    }

    fn count_text(&mut self, bytes: usize) -> Result<()> {
        self.text_bytes += bytes;
        within(self.text_bytes, limits::TEXT_BYTES, "bytes of lyrics")
    }
}
