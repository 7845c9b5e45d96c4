//! One set of lyrics from the parts that have some: a verse on another staff, and singers who take turns.

use std::collections::BTreeMap;

use crate::setting::lyrics_part_guess;
use crate::written::{SAME_PLACE, SungNote, WrittenScore, split_verse_number};
use crate::{Guess, Topic, limits};

/// Fewer syllables in another's rest are an echo, or the tail of a line.
const FEWEST_TURN_SYLLABLES: usize = 2;
/// As many as the largest choir has parts.
const MOST_VOICES: usize = 16;
/// Enough of a row to tell it from another.
const OPENING_LETTERS: usize = 24;
/// How far to either side, in notes, an imitation's words are sought.
const IMITATION_NOTES: usize = 32;

/// A part that has lyrics.
pub(super) struct Voice {
    pub(super) part: u16,
    /// In order, each with the index of its written bar.
    pub(super) notes: Vec<(usize, SungNote)>,
}

#[derive(Default)]
struct Row {
    /// As printed before its first word.
    number: Option<usize>,
    opening: String,
}

/// Those of the chosen part. Or else those of the topmost that has at least half as much text as any other, with what
/// only the others sing.
pub(super) fn show_lyrics(score: &mut WrittenScore, mut voices: Vec<Voice>, choice: Option<u16>) {
    let syllables = |voice: &Voice| voice.notes.iter().map(|(_, note)| note.syllables.len()).sum::<usize>();
    let most = voices.iter().map(syllables).max().unwrap_or(0);
    let chosen = voices.iter().position(|voice| Some(voice.part) == choice);
    let Some(shown) = chosen.or_else(|| voices.iter().position(|voice| 2 * syllables(voice) >= most)) else { return };
    let name = |voice: &Voice| &score.parts[usize::from(voice.part)].name;
    if chosen.is_none() && (voices.len() > 1 || choice.is_some()) {
        score.guesses.push(lyrics_part_guess(name(&voices[shown]), voices.len()));
    }
    let mut shown = voices.remove(shown);
    for other in voices.iter().take(MOST_VOICES).filter(|_| chosen.is_none()) {
        let mut say = |what: &str| {
            score
                .guesses
                .push(Guess::new(Topic::LyricsPart, format!("The words of \"{}\" are added {what}.", name(other))));
        };
        if shown.add_turns(other) {
            say("where it sings alone");
        }
        if shown.add_verses(other) {
            say("as further verses");
        }
    }
    for (bar, note) in shown.notes {
        score.bars[bar].sung.push(note);
    }
}

/// Its bar, and its step in the bar.
fn moment((bar, note): &(usize, SungNote)) -> (usize, i64) {
    (*bar, (note.start.0 / SAME_PLACE).round() as i64)
}

fn has_text((_, note): &(usize, SungNote)) -> bool {
    !note.syllables.is_empty()
}

fn ends_word((_, note): &(usize, SungNote)) -> bool {
    note.syllables.first().is_some_and(|syllable| !syllable.word_goes_on)
}

fn letters(notes: &[(usize, SungNote)]) -> String {
    let texts = notes.iter().filter_map(|(_, note)| note.syllables.first()).flat_map(|syllable| syllable.text.chars());
    texts.filter(|c| c.is_alphabetic()).flat_map(char::to_lowercase).collect()
}

impl Voice {
    fn rows(&self) -> BTreeMap<usize, Row> {
        let mut rows = BTreeMap::<usize, Row>::new();
        for syllable in self.notes.iter().flat_map(|(_, note)| &note.syllables) {
            let row = rows.entry(syllable.verse).or_default();
            if row.opening.len() < OPENING_LETTERS {
                row.number = row.number.or_else(|| Some(split_verse_number(&syllable.text)?.0));
                row.opening.extend(syllable.text.chars().filter(|c| c.is_alphabetic()).flat_map(char::to_lowercase));
            }
        }
        rows
    }

    /// Takes the rows of `other` that are numbered as verses which this voice lacks, and that are sung at the same time.
    fn add_verses(&mut self, other: &Self) -> bool {
        let (own, theirs) = (self.rows(), other.rows());
        let own_numbers: BTreeMap<_, _> = own.iter().map(|(&key, row)| (key, row.number.unwrap_or(key))).collect();
        let is_new = |row: &Row| {
            own.values().all(|it| !it.opening.starts_with(&row.opening) && !row.opening.starts_with(&it.opening))
        };
        let is_free = |number: &usize| {
            !own_numbers.values().any(|own| own == number) && (1..=limits::REPEAT_PASSES).contains(number)
        };
        let new = theirs.iter().filter(|(_, row)| is_new(row)).map(|(&key, row)| (key, row.number.unwrap_or(key)));
        let new: BTreeMap<_, _> = new.filter(|(_, number)| is_free(number)).collect();
        // With translations, rows share a number, and cannot be named by it.
        let are_distinct = own_numbers.values().zip(own_numbers.values().skip(1)).all(|(a, b)| a < b);
        if new.is_empty() || !are_distinct {
            return false;
        }
        for syllable in self.notes.iter_mut().flat_map(|(_, note)| &mut note.syllables) {
            syllable.verse = own_numbers[&syllable.verse];
        }
        for (bar, note) in &other.notes {
            let mut note = note.clone();
            note.syllables.retain_mut(|it| new.get(&it.verse).inspect(|&&number| it.verse = number).is_some());
            self.notes.extend((!note.syllables.is_empty()).then_some((*bar, note)));
        }
        self.put_in_order();
        true
    }

    /// Takes the words that `other` sings between two syllables of this voice, while this one rests.
    fn add_turns(&mut self, other: &Self) -> bool {
        let texted: Vec<_> = (0..self.notes.len()).filter(|&index| has_text(&self.notes[index])).collect();
        // How many syllables of this voice have begun, and whether one begins just then.
        let place =
            |note: &(usize, SungNote)| texted.binary_search_by_key(&moment(note), |&index| moment(&self.notes[index]));
        let is_in_rest = |note: &(usize, SungNote)| {
            let before = self.notes[..self.notes.partition_point(|own| moment(own) <= moment(note))].last();
            before.is_none_or(|(bar, own)| *bar < note.0 || (own.start + own.length - note.1.start).0 < SAME_PLACE)
        };
        let (mut added, mut resumed, mut done) = (Vec::new(), Vec::new(), 0);
        for run in other.notes.chunk_by(|a, b| place(a) == place(b)) {
            let (before, after) = (&other.notes[..done], &other.notes[done + run.len()..]);
            done += run.len();
            let Err(gap) = place(&run[0]) else { continue };
            let turn = whole_words(run, before.iter().rev().take(IMITATION_NOTES).find(|note| has_text(note)));
            let syllables = || turn.iter().filter(|note| has_text(note));
            let is_between_words = gap == 0 || ends_word(&self.notes[texted[gap - 1]]);
            let next = texted.get(gap).copied().unwrap_or(self.notes.len());
            // A voice that enters early with the same words, or ends late, sings on into the other's notes.
            let overlaps = [before.last(), after.first()].into_iter().flatten().any(|note| !is_in_rest(note));
            let near = &self.notes[next.saturating_sub(IMITATION_NOTES)..self.notes.len().min(next + IMITATION_NOTES)];
            if syllables().count() >= FEWEST_TURN_SYLLABLES
                && is_between_words
                && 2 * syllables().filter(|note| is_in_rest(note)).count() > syllables().count()
                && !(overlaps && letters(near).contains(&letters(turn)))
            {
                let first = added.len();
                added.extend_from_slice(turn);
                added[first].1.syllables.iter_mut().for_each(|syllable| syllable.begins_turn = true);
                resumed.extend(after.first().is_none_or(|note| place(note).is_err()).then_some(next));
            }
        }
        for next in resumed {
            let syllables = self.notes.get_mut(next).into_iter().flat_map(|(_, note)| &mut note.syllables);
            syllables.for_each(|syllable| syllable.begins_turn = true);
        }
        let has_turns = !added.is_empty();
        self.notes.append(&mut added);
        self.put_in_order();
        has_turns
    }

    fn put_in_order(&mut self) {
        self.notes.sort_by_key(moment);
        self.notes.dedup_by(|later, first| {
            let together = moment(later) == moment(first);
            if together {
                first.1.syllables.append(&mut later.1.syllables);
                first.1.syllables.sort_by_key(|syllable| syllable.verse);
            }
            together
        });
    }
}

/// `run` from its first whole word to its last, with the notes that the last is held over.
fn whole_words<'a>(run: &'a [(usize, SungNote)], before: Option<&(usize, SungNote)>) -> &'a [(usize, SungNote)] {
    let tail = if before.is_none_or(ends_word) { Some(0) } else { run.iter().position(ends_word).map(|end| end + 1) };
    let run = &run[tail.unwrap_or(run.len())..];
    let (Some(first), Some(last)) = (run.iter().position(has_text), run.iter().rposition(ends_word)) else {
        return &[];
    };
    &run[first..=last + run[last + 1..].iter().take_while(|note| !has_text(note)).count()]
}
