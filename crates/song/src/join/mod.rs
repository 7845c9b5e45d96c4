//! A score and separate lyrics, as one song.

mod fit;
mod lay;
mod syllables;
mod tune;
mod verses;

use std::ops::Range;

use self::fit::{Begins, Sung};
use self::syllables::Piece;
use self::tune::Slot;
pub(crate) use self::verses::with_printed_verses;
use crate::error::{Problem, Result};
use crate::{Guess, Pronunciation, ReadErrorKind, Song, Topic, pronounce};

/// Syllables times notes: a 5,000-syllable text on as many notes.
const MOST_PAIRS: usize = 25_000_000;
/// A line whose syllables are this like the score's, on average, is the same line.
const SAME_LINE_LIKENESS: f32 = 0.6;

impl Pronunciation {
    /// The byte of the word's `text` at which each syllable begins. A letter that is sung in several comes as often.
    pub fn syllable_offsets(&self, text: &str) -> Vec<usize> {
        syllables::pieces(text, self).iter().map(|piece| piece.offset).collect()
    }
}

/// Sets the words of `text` to the notes of `part`, or else of the melody.
pub(crate) fn join(score: &Song, text: &Song, part: Option<u16>) -> Result<Song> {
    let part = part.filter(|&part| score.notes.iter().any(|note| note.part == part)).or_else(|| score.melody_part());
    let slots = tune::slots(score, part);
    if slots.is_empty() {
        return Err(Problem::unsupported("lyrics can be added only to a score that has a melody"));
    }
    let said = pronounce(&text.lyrics);
    let pieces: Vec<_> =
        text.lyrics.words.iter().zip(&said).map(|(w, said)| syllables::pieces(&w.text, said)).collect();
    let mut sung = sung(text, &pieces);
    if sung.is_empty() {
        return Err(Problem::new(ReadErrorKind::Empty, "it has no words to set to the score"));
    }
    if sung.len().saturating_mul(slots.len()) > MOST_PAIRS {
        return Err(Problem::too_large(MOST_PAIRS / slots.len(), "syllables, the most that can be set to this score"));
    }
    let mut taken = fit::fit(&sung, &slots);
    let unmatched = forget_unmatched_lines(&mut sung, &taken, &slots);
    if unmatched > 0 && !score.lyrics.words.is_empty() {
        taken = fit::fit(&sung, &slots);
    }
    let laid = lay::lay(score, text, &pieces, &taken, &slots)?;
    let mut song = laid.song;

    let part_name = part.map_or("the melody", |part| &score.parts[usize::from(part)].name);
    let mut guess = |topic, text: String| song.guesses.push(Guess::new(topic, text));
    let lines = sung.iter().filter(|syllable| syllable.begins >= Begins::Line).count();
    if score.lyrics.words.is_empty() {
        guess(Topic::LyricsPart, format!("The words were set to the notes of \"{part_name}\" by counting syllables."));
    } else if unmatched > 0 {
        let how = "are not in the score, and were set to its notes by counting syllables";
        guess(Topic::Text, format!("{unmatched} of the {lines} lines of the lyrics {how}."));
    }
    let shared = taken.iter().filter(|slots| slots.is_empty()).count();
    if 10 * shared > sung.len() {
        let count = sung.len();
        guess(Topic::Text, format!("{shared} of {count} syllables share a note: the words may not be this tune's."));
    }
    for (word, place) in laid.repeats {
        let line = text.lyrics.line_of_word(word).map_or(0, |line| line + 1);
        let bar = score.bar_at(place).map_or("its start".to_owned(), |bar| format!("bar {}", bar.number));
        guess(Topic::Order, format!("The tune is repeated from {bar} for the lyrics from line {line}."));
    }
    if laid.kept_lines > 0 {
        guess(Topic::Text, format!("Lines of the score that the lyrics lack were kept: {}.", laid.kept_lines));
    }
    Ok(song)
}

fn sung(text: &Song, pieces: &[Vec<Piece>]) -> Vec<Sung> {
    let (mut sung, mut pending) = (Vec::new(), Begins::Stanza);
    for (index, line) in text.lyrics.lines.iter().enumerate() {
        if text.sections.binary_search_by_key(&index, |section| section.first_line).is_ok() {
            pending = Begins::Stanza;
        } else if pending < Begins::Line {
            pending = Begins::Line;
        }
        for piece in pieces[line.words.clone()].iter().flatten() {
            let begins = std::mem::replace(&mut pending, Begins::Nothing);
            let begins = if piece.begins_word && begins < Begins::Word { Begins::Word } else { begins };
            sung.push(Sung { sound: piece.sound, begins });
        }
    }
    sung
}

/// Counts the lines that the score lacks, and takes away their phones: a chance likeness must not decide their place.
fn forget_unmatched_lines(sung: &mut [Sung], taken: &[Range<usize>], slots: &[Slot]) -> usize {
    let likeness = |(syllable, taken): &(&mut Sung, &Range<usize>)| {
        let written = slots[taken.start.min(taken.end - 1)].written;
        written.map_or(0.0, |(_, sound)| sound.likeness(syllable.sound))
    };
    let (mut pairs, mut unmatched) = (sung.iter_mut().zip(taken).collect::<Vec<_>>(), 0);
    for line in pairs.chunk_by_mut(|_, (next, _)| next.begins < Begins::Line) {
        if line.iter().map(likeness).sum::<f32>() < SAME_LINE_LIKENESS * line.len() as f32 {
            line.iter_mut().for_each(|(syllable, _)| syllable.sound.phones = 0);
            unmatched += 1;
        }
    }
    unmatched
}
