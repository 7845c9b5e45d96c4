//! From syllables that have been given their slots to a song.

use std::collections::HashSet;
use std::ops::Range;

use super::syllables::{Piece, letter_offsets};
use super::tune::Slot;
use crate::arrange::{Stretch, splice};
use crate::error::Result;
use crate::{Line, Lyrics, Quarters, Section, Song, Syllable, Word};

pub(super) struct Laid {
    pub(super) song: Song,
    /// The word of the text at which the tune goes back, and the place in the score that it goes to.
    pub(super) repeats: Vec<(usize, Quarters)>,
    /// Those of the score, where the text has none.
    pub(super) kept_lines: usize,
}

pub(super) fn lay(
    score: &Song,
    text: &Song,
    pieces: &[Vec<Piece>],
    mut taken: &[Range<usize>],
    slots: &[Slot],
) -> Result<Laid> {
    let mut words = text.lyrics.words.clone();
    let (mut passes, mut repeats) = (Vec::new(), Vec::new());
    let (mut pass_start, mut pass_origin, mut free) = (Quarters(0.0), Quarters(0.0), 0);
    let mut spans = spans(taken, slots).into_iter();
    let mut sung_until = Quarters(0.0);
    for (index, (word, pieces)) in words.iter_mut().zip(pieces).enumerate() {
        let own = taken.split_off(..pieces.len()).unwrap_or_default();
        let (Some(first), Some(last)) = (own.first(), own.last()) else {
            word.syllables = vec![Syllable { text: word.text.clone(), start: sung_until, end: sung_until }];
            continue;
        };
        if first.start < free {
            let back_to = slots[first.start].start;
            let pass_end = turning_point(score, slots[free - 1].end, slots.get(free).map(|slot| slot.start), back_to);
            passes.push(pass_start..pass_end);
            repeats.push((index, back_to));
            (pass_origin, pass_start) = (pass_origin + (pass_end - pass_start), back_to);
        }
        free = last.end;
        let guessed: Vec<_> = pieces.iter().map(|piece| piece.offset).zip(spans.by_ref()).collect();
        let written = as_written(&word.text, &slots[first.start..last.end]).filter(|_| !first.is_empty());
        let mut cuts = written.unwrap_or(guessed.clone());
        // The next word may share the last slot.
        let (last_cut, end) = (cuts.len() - 1, guessed[guessed.len() - 1].1.end);
        cuts[last_cut].1.end = end;
        word.syllables = syllables(&word.text, &cuts, |place| pass_origin + (place - pass_start));
        sung_until = pass_origin + (end - pass_start);
    }
    passes.push(pass_start..score.length);

    let (mut song, _) = splice(score, passes.into_iter().map(|span| stretch(score, span)))?;
    let lyrics = Lyrics { words, ..text.lyrics.clone() };
    song.sections = sections(&song, text, &lyrics);
    let kept_lines = merge_lines(&mut song.lyrics, &lyrics);
    song.point_sections_to_lines();
    song.validate()?;
    Ok(Laid { song, repeats, kept_lines })
}

/// When each syllable is sung, in the score's own time. Those that share a slot divide it evenly.
fn spans(taken: &[Range<usize>], slots: &[Slot]) -> Vec<Range<Quarters>> {
    let mut spans = Vec::with_capacity(taken.len());
    for group in taken.chunk_by(|_, next| next.is_empty()) {
        let last = &slots[group[0].end - 1];
        let at = |step: usize| {
            Quarters((last.start.0 + (last.end - last.start).0 * step as f64 / group.len() as f64).min(last.end.0))
        };
        spans.push(slots[group[0].start].start..at(1));
        spans.extend((1..group.len()).map(|step| at(step)..at(step + 1)));
    }
    spans
}

/// The score's own division of a word, if its slots spell that word.
fn as_written(text: &str, slots: &[Slot]) -> Option<Vec<(usize, Range<Quarters>)>> {
    let letters = |text: &str| text.to_lowercase().replace(|letter: char| !letter.is_alphanumeric(), "");
    let (mut spelt, mut cuts) = (String::new(), Vec::new());
    for slot in slots {
        let offset = if cuts.is_empty() { 0 } else { letter_offsets(text).nth(spelt.chars().count())? };
        cuts.push((offset, slot.start..slot.end));
        spelt += &letters(slot.written?.0);
    }
    (spelt == letters(text) && !cuts.is_empty()).then_some(cuts)
}

/// Cuts at the same byte make one syllable.
fn syllables(text: &str, cuts: &[(usize, Range<Quarters>)], moved: impl Fn(Quarters) -> Quarters) -> Vec<Syllable> {
    let groups: Vec<_> = cuts.chunk_by(|a, b| a.0 == b.0).collect();
    let syllable = |(index, group): (usize, &&[(usize, Range<Quarters>)])| {
        let bytes = if index == 0 { 0 } else { group[0].0 }..groups.get(index + 1).map_or(text.len(), |next| next[0].0);
        Syllable { text: text[bytes].into(), start: moved(group[0].1.start), end: moved(group[group.len() - 1].1.end) }
    };
    groups.iter().enumerate().map(syllable).collect()
}

/// Where to leave the score for `back_to`: on the same beat of the bar, so that the metre goes on.
fn turning_point(score: &Song, sung_until: Quarters, next_note: Option<Quarters>, back_to: Quarters) -> Quarters {
    let bar_at = |place| score.bar_at(place).map(|position| &score.bars[position.index]);
    let (Some(here), Some(there)) = (bar_at(sung_until), bar_at(back_to)) else { return sung_until };
    let beats_apart = (back_to - there.start + there.missing) - (sung_until - here.start + here.missing);
    let wait = (beats_apart.0 + 1e-6).rem_euclid(here.full_length().0) - 1e-6;
    let wait = (wait.max(0.0) * 6720.0).round() / 6720.0;
    Quarters((sung_until.0 + wait).min(next_note.map_or(f64::INFINITY, |next| next.0)))
}

fn stretch(score: &Song, span: Range<Quarters>) -> Stretch {
    let word = |place| score.lyrics.words_before(place);
    let section = |place| score.sections.partition_point(|section| section.start < place);
    let (words, sections) = (word(span.start)..word(span.end), section(span.start)..section(span.end));
    Stretch { span, words, sections, heading: None }
}

fn span_of(words: &[Word]) -> Range<Quarters> {
    let mut syllables = words.iter().flat_map(|word| &word.syllables);
    let first = syllables.next().map_or(Quarters(0.0)..Quarters(0.0), |first| first.start..first.end);
    first.start..syllables.last().map_or(first.end, |last| last.end)
}

fn line_spans(lyrics: &Lyrics) -> Vec<Range<Quarters>> {
    lyrics.lines.iter().map(|line| span_of(&lyrics.words[line.words.clone()])).collect()
}

/// The text's, and those of the score in which none of the text is sung. The score's, if the text has none.
fn sections(score: &Song, text: &Song, set: &Lyrics) -> Vec<Section> {
    let lines = line_spans(set);
    let before = |place: Quarters| lines.partition_point(|line| line.start.0 + line.end.0 < 2.0 * place.0);
    let ends = score.sections.iter().skip(1).map(|next| next.start).chain([score.length]);
    let unsung = score.sections.iter().zip(ends).filter(|(section, end)| before(section.start) == before(*end));
    let mut sections: Vec<_> = unsung.map(|(section, _)| section.clone()).collect();
    let at_line = |section: &Section| Some(Section { start: lines.get(section.first_line)?.start, ..section.clone() });
    let mut used = HashSet::new();
    for mut section in text.sections.iter().filter_map(at_line) {
        // A name from the score says more than a number that the reader gave.
        let begins_there = |named: &&Section| before(named.start) == section.first_line;
        let named = score.sections.iter().rfind(begins_there).filter(|_| section.is_unnamed());
        if let Some(named) = named.filter(|named| used.insert(&named.name)) {
            section.name.clone_from(&named.name);
        }
        sections.push(section);
    }
    sections.sort_by(|a, b| a.start.0.total_cmp(&b.start.0));
    if text.sections.is_empty() { score.sections.clone() } else { sections }
}

/// Puts the lines of `set` in place of those of `score` that they overlap, and counts those that stay.
fn merge_lines(score: &mut Lyrics, set: &Lyrics) -> usize {
    let spans = line_spans(set);
    let is_free = |words: &&[Word]| {
        let span = span_of(words);
        let next = spans.get(spans.partition_point(|other| other.end <= span.start));
        span.start < span.end && next.is_none_or(|other| other.start >= span.end)
    };
    let mut rows: Vec<_> = score.lines.iter().map(|line| &score.words[line.words.clone()]).filter(is_free).collect();
    let kept = rows.len();
    rows.extend(set.lines.iter().map(|line| &set.words[line.words.clone()]));
    rows.sort_by(|a, b| span_of(a).start.0.total_cmp(&span_of(b).start.0));
    let mut merged = Lyrics { language: set.language.or(score.language), ..Lyrics::default() };
    for row in rows {
        merged.lines.push(Line { words: merged.words.len()..merged.words.len() + row.len() });
        merged.words.extend_from_slice(row);
    }
    // Rounding may put a syllable a hair before the one that it follows.
    let mut latest = 0.0;
    for syllable in merged.words.iter_mut().flat_map(|word| &mut word.syllables) {
        latest = syllable.start.0.max(latest);
        (syllable.start.0, syllable.end.0) = (latest, syllable.end.0.max(latest));
    }
    *score = merged;
    kept
}
