use crate::units::SLACK;
use crate::{Lyrics, Quarters, Song, Word, limits};

/// Over a year: no recording is longer.
const LATEST_TIME_S: f64 = 4e7;

#[derive(Clone, Debug, PartialEq, Eq, thiserror::Error)]
#[non_exhaustive]
pub enum InvalidSong {
    #[error("the song has more than {limit} {things}")]
    TooLarge { limit: usize, things: &'static str },
    #[error("{item} {} {fault}", index + 1)]
    Broken { item: &'static str, index: usize, fault: &'static str },
    #[error("the song's length is not a number of quarters")]
    Length,
    #[error("the arrangement holds neither notes nor words")]
    Empty,
}

type Check = Result<(), InvalidSong>;

impl Song {
    /// Checks all that users of a song rely on: every list is in order and within the [`limits`], every place is
    /// finite and inside the song, and every index is in range. Call it on a song that was deserialised.
    pub fn validate(&self) -> Check {
        if self.length.0.is_nan() || self.length.0 < 0.0 {
            return Err(InvalidSong::Length);
        }
        Tally::default().check_limits(self)?;
        self.check_spans("note", self.notes.iter().map(|note| (note.start, note.end())))?;
        self.check_spans("bar", self.bars.iter().map(|bar| (bar.start, bar.start)))?;
        self.check_spans("tempo", self.tempi.iter().map(|tempo| (tempo.start, tempo.start)))?;
        self.check_spans("fermata", self.fermatas.iter().map(|fermata| (fermata.start, fermata.end)))?;
        self.check_spans("section", self.sections.iter().map(|section| (section.start, section.start)))?;
        let syllables = self.lyrics.words.iter().flat_map(|word| &word.syllables);
        self.check_spans("syllable", syllables.map(|syllable| (syllable.start, syllable.end)))?;

        each("note", &self.notes, "has no length", |note| note.length.0 > 0.0)?;
        each("note", &self.notes, "has a key or velocity above 127", |note| note.key < 128 && note.velocity < 128)?;
        each("note", &self.notes, "is in no part", |note| usize::from(note.part) < self.parts.len())?;
        each("bar", &self.bars, "has no metre", |bar| bar.beats > 0 && bar.beat_unit > 0)?;
        each("bar", &self.bars, "lacks more than it holds", |bar| {
            (0.0..=bar.full_length().0).contains(&bar.missing.0)
        })?;
        each("tempo", &self.tempi, "is out of range", |tempo| limits::TEMPO_BPM.contains(&tempo.bpm))?;
        let mut earliest_line = 0;
        each("section", &self.sections, "points to a wrong line", |section| {
            let earliest = std::mem::replace(&mut earliest_line, section.first_line);
            (earliest..=self.lyrics.lines.len()).contains(&section.first_line)
        })?;
        check_lyrics(&self.lyrics)
    }

    /// Every comparison is false for NaN, so that is refused too.
    fn check_spans(&self, item: &'static str, spans: impl Iterator<Item = (Quarters, Quarters)>) -> Check {
        let mut previous = Quarters(0.0);
        each(item, spans, "is out of order, or outside the song", |(start, end)| {
            std::mem::replace(&mut previous, start) <= start && start <= end && end <= self.length + SLACK
        })
    }
}

/// The text of a song that only grows, so that it can be checked at every step without being counted again.
#[derive(Default)]
pub(crate) struct Tally {
    section_names: Bytes,
    guesses: Bytes,
    chords: Bytes,
    lyrics: Bytes,
}

impl Tally {
    pub(crate) fn check_limits(&mut self, song: &Song) -> Check {
        let words = &song.lyrics.words;
        let name_bytes = self.section_names.of(&song.sections, |section| section.name.len());
        let guess_bytes = self.guesses.of(&song.guesses, |guess| guess.text.len());
        let chord_bytes = self.chords.of(words, |word| word.chords.iter().map(|chord| chord.name.len()).sum());
        let word_bytes =
            self.lyrics.of(words, |word| word.text.len() + word.pronunciation.as_ref().map_or(0, String::len));
        let sizes = [
            (song.length.0.ceil() as usize, limits::QUARTERS, "quarter notes of length"),
            (song.parts.len(), limits::PARTS, "parts"),
            (song.notes.len(), limits::NOTES, "notes"),
            (song.bars.len(), limits::BARS, "bars"),
            (song.tempi.len(), limits::MARKS, "tempo changes"),
            (song.fermatas.len(), limits::MARKS, "fermatas"),
            (song.sections.len(), limits::MARKS, "sections"),
            (name_bytes, limits::TEXT_BYTES, "bytes of section names"),
            (words.len(), limits::WORDS, "words"),
            (song.guesses.len(), limits::MARKS, "guesses"),
            (guess_bytes, limits::TEXT_BYTES, "bytes of guesses"),
            (chord_bytes, limits::TEXT_BYTES, "bytes of chords"),
            (word_bytes, limits::TEXT_BYTES, "bytes of lyrics"),
        ];
        match sizes.into_iter().find(|(size, limit, _)| size > limit) {
            Some((_, limit, things)) => Err(InvalidSong::TooLarge { limit, things }),
            None => Ok(()),
        }
    }
}

#[derive(Default)]
struct Bytes {
    counted_items: usize,
    sum: usize,
}

impl Bytes {
    fn of<T>(&mut self, items: &[T], size: fn(&T) -> usize) -> usize {
        self.sum += items[self.counted_items..].iter().map(size).sum::<usize>();
        self.counted_items = items.len();
        self.sum
    }
}

fn check_lyrics(Lyrics { words, lines, .. }: &Lyrics) -> Check {
    each("word", words, "is empty, or holds white space", |word| {
        !word.text.is_empty() && !word.text.contains(char::is_whitespace)
    })?;
    each("word", words, "differs from its syllables", is_spelt_by_syllables)?;
    each("word", words, "has a time that is out of range", |word| {
        word.time_s.is_none_or(|time_s| time_s.abs() <= LATEST_TIME_S)
    })?;
    each("word", words, "has a chord without a name, or outside its text", |word| {
        word.chords.iter().all(|chord| !chord.name.is_empty() && word.text.is_char_boundary(chord.offset))
    })?;
    let mut all_set = true;
    each("word", words, "is set to notes after a word that is not", |word| {
        all_set &= word.start().is_some();
        all_set || word.start().is_none()
    })?;
    let mut next_word = 0;
    each("line", lines, "is empty, or does not hold the next words", |line| {
        let expected = std::mem::replace(&mut next_word, line.words.end);
        line.words.start == expected && !line.words.is_empty() && line.words.end <= words.len()
    })?;
    if next_word < words.len() {
        return Err(InvalidSong::Broken { item: "word", index: next_word, fault: "is on no line" });
    }
    Ok(())
}

fn is_spelt_by_syllables(word: &Word) -> bool {
    let rest = word.syllables.iter().try_fold(word.text.as_str(), |rest, syllable| {
        rest.strip_prefix(syllable.text.as_str()).filter(|_| !syllable.text.is_empty())
    });
    word.syllables.is_empty() || rest == Some("")
}

fn each<T>(
    item: &'static str,
    items: impl IntoIterator<Item = T>,
    fault: &'static str,
    mut is_sound: impl FnMut(T) -> bool,
) -> Check {
    match items.into_iter().position(|candidate| !is_sound(candidate)) {
        Some(index) => Err(InvalidSong::Broken { item, index, fault }),
        None => Ok(()),
    }
}
