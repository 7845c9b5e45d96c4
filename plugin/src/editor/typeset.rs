//! Sets one line of lyrics in the largest type that fits, and colours it by where the singer is.

use std::sync::Arc;

use egui::text::LayoutJob;
use egui::{Align2, Color32, FontId, Galley, Rect, Stroke, TextFormat, Vec2, pos2, vec2};
use souffleur_follow::Place;
use souffleur_song::{Coverage, Pronunciation, Song, Word};

use super::now::Now;
use super::theme::*;
use crate::shared::Snapshot;
use crate::sung::SURE_WORD;

/// Words beyond this could not be read at any size.
const MOST_WORDS: usize = 200;
/// Of the size of the words.
const CHORD_SIZE: f32 = 0.5;
/// Hardly a letter takes less room than this many squares of the type size. It spares trying sizes that cannot fit.
const SMALLEST_LETTER_AREA: f32 = 0.4;

/// The lyrics, and where the singer is in them.
#[derive(Clone, Copy)]
pub(super) struct Words<'a> {
    pub song: &'a Song,
    pub said: &'a [Pronunciation],
    pub place: Place,
    pub locked: bool,
    is_word_sure: bool,
    /// As [`Place::choices`].
    pub choices: [Option<usize>; 3],
}

/// The colours of a line that is being sung.
#[derive(Clone, Copy)]
pub(super) struct Inks {
    pub sung: Color32,
    pub now: Color32,
    pub to_come: Color32,
}

/// How a line may be set.
pub(super) struct Measure<'a> {
    pub room: Vec2,
    /// From large to small.
    pub sizes: &'a [f32],
    /// In larger type than this, a line must fit one row.
    pub largest_broken: f32,
    pub with_chords: bool,
}

impl<'a> Words<'a> {
    pub(super) fn new(song: &'a Song, snapshot: &'a Snapshot, now: Now) -> Self {
        let (said, estimate, place) = (&*snapshot.pronunciations, &snapshot.estimate, now.place);
        let (is_word_sure, choices) = (estimate.word_confidence >= SURE_WORD, place.choices(song, estimate));
        Self { song, said, place, locked: now.is_locked(), is_word_sure, choices }
    }

    pub(super) fn current_line(self) -> usize {
        self.place.line_in_view(self.song)
    }

    /// Colours a word by syllables or phrases.
    pub(super) fn light(self, index: usize, font: &FontId, inks: Inks) -> LayoutJob {
        let (word, said, place) = (&self.song.lyrics.words[index], self.said.get(index), self.place);
        // Doubt about the word is no reason to alarm the singer: the line is still theirs.
        let is_soft = self.locked && !self.is_word_sure;
        let now = if is_soft { inks.now.lerp_to_gamma(inks.to_come, 0.5) } else { inks.now };
        let mut job = LayoutJob::default();
        let mut append = |text: &str, colour| {
            // Colour alone does not carry across a stage, nor to every eye.
            let underline = if colour == now && self.locked && !is_soft {
                Stroke::new(0.06 * font.size, colour)
            } else {
                Stroke::NONE
            };
            job.append(text, 0.0, TextFormat { underline, ..TextFormat::simple(font.clone(), colour) });
        };
        match (Some(index).cmp(&place.word), place.quarter) {
            (std::cmp::Ordering::Less, _) => append(&word.text, inks.sung),
            (std::cmp::Ordering::Greater, _) => append(&word.text, inks.to_come),
            (_, Some(quarter)) if !word.syllables.is_empty() => {
                let sounding = word.syllables.partition_point(|syllable| syllable.start <= quarter).saturating_sub(1);
                for (index, syllable) in word.syllables.iter().enumerate() {
                    let colour = if index < sounding { inks.sung } else { inks.to_come };
                    append(&syllable.text, if index == sounding { now } else { colour });
                }
            }
            _ => match said.and_then(|said| around_phrase(&word.text, said, place.phrase?)) {
                Some(parts) => {
                    let parts =
                        parts.into_iter().zip([inks.sung, now, inks.to_come]).filter(|(text, _)| !text.is_empty());
                    parts.for_each(|(text, colour)| append(text, colour));
                }
                None => append(&word.text, now),
            },
        }
        job
    }

    pub(super) fn plain(self, index: usize, font: &FontId, colour: Color32) -> LayoutJob {
        let word = &self.song.lyrics.words[index];
        // The line changes early, so the last word of the one before may still be sounding.
        let is_sounding = word.syllables.last().is_none_or(|last| self.place.quarter < Some(last.end));
        let colour = if Some(index) == self.place.word && is_sounding { DIMMED } else { colour };
        LayoutJob::simple_singleline(word.text.clone(), font.clone(), colour)
    }

    /// `style` colours the word of each index.
    pub(super) fn set(
        self,
        canvas: &Canvas,
        line: usize,
        measure: &Measure,
        style: impl Fn(usize, &FontId) -> LayoutJob,
    ) -> Rows {
        let (all, mut rows) = (&self.song.lyrics.words, Rows::default());
        let Some(line) = self.song.lyrics.lines.get(line) else { return rows };
        let (indices, room) = (line.words.clone().take(MOST_WORDS), measure.room);
        let with_chords = measure.with_chords && indices.clone().any(|index| !all[index].chords.is_empty());
        let letters = indices.clone().map(|index| all[index].text.chars().count()).sum::<usize>() as f32;
        let is_hopeless = |&size: &f32| letters * SMALLEST_LETTER_AREA * (size * canvas.unit).powi(2) > room.x * room.y;
        let first = measure.sizes.partition_point(is_hopeless).min(measure.sizes.len().saturating_sub(1));
        for &size in &measure.sizes[first..] {
            let font = canvas.bold(size);
            let galleys = indices.clone().map(|index| {
                let mut job = style(index, &font);
                job.wrap.max_width = room.x;
                let mut set = SetWord::new(index, canvas.painter.layout_job(job));
                if with_chords {
                    set.add_chords(canvas, &all[index], size);
                }
                set
            });
            rows = Rows::flow(galleys.collect(), 0.27 * font.size, room.x);
            if rows.height() <= room.y && (rows.rows.len() == 1 || size <= measure.largest_broken) {
                break;
            }
        }
        rows
    }
}

/// The text before, of and after a phrase. `None` if `said` has no such phrase, or is that of other lyrics.
fn around_phrase<'a>(text: &'a str, said: &Pronunciation, phrase: usize) -> Option<[&'a str; 3]> {
    let bytes = &said.phrases.get(phrase)?.text;
    Some([text.get(..bytes.start)?, text.get(bytes.clone())?, text.get(bytes.end..)?])
}

/// A word, and the chords above it.
struct SetWord {
    index: usize,
    galley: Arc<Galley>,
    /// Each with its distance from the word's left edge.
    chords: Vec<(f32, Arc<Galley>)>,
    size: Vec2,
}

impl SetWord {
    fn new(index: usize, galley: Arc<Galley>) -> Self {
        Self { index, size: galley.size(), galley, chords: Vec::new() }
    }

    /// Makes room above the word even if it has no chords, so that the line stays level.
    fn add_chords(&mut self, canvas: &Canvas, word: &Word, size: f32) {
        let font = canvas.bold((CHORD_SIZE * size).max(13.0));
        let set = |text: &str, font| canvas.painter.layout_no_wrap(text.to_owned(), font, COOL);
        self.size.y += set("C", font.clone()).size().y;
        let mut free_x = 0.0;
        for chord in word.chords.iter().take(MOST_WORDS) {
            let before = set(&word.text[..chord.offset], canvas.bold(size));
            let name = match chord.remark() {
                Some(remark) => canvas.painter.layout_no_wrap(format!("({remark})"), font.clone(), MUTED),
                None => set(&chord.name, font.clone()),
            };
            let x = before.size().x.max(free_x);
            self.size.x = self.size.x.max(x + name.size().x);
            free_x = x + name.size().x + 0.4 * font.size;
            self.chords.push((x, name));
        }
    }
}

#[derive(Default)]
pub(super) struct Rows {
    rows: Vec<Row>,
    space: f32,
}

struct Row {
    words: Vec<SetWord>,
    size: Vec2,
}

impl Rows {
    /// Breaks words into rows of about equal length, so that no word is left alone on the last.
    fn flow(words: Vec<SetWord>, space: f32, width: f32) -> Self {
        let rows_within = |width: f32| {
            let step = |(rows, x): (usize, f32), word: &SetWord| match x + space + word.size.x {
                end if end <= width => (rows, end),
                _ => (rows + 1, word.size.x),
            };
            words.iter().fold((0, f32::INFINITY), step).0
        };
        // The narrowest width that needs no more rows.
        let (fewest, mut too_narrow, mut width) = (rows_within(width), 0.0, width);
        while fewest > 1 && width - too_narrow > space.max(1.0) {
            let middle = (too_narrow + width) / 2.0;
            *if rows_within(middle) > fewest { &mut too_narrow } else { &mut width } = middle;
        }
        let mut rows: Vec<Row> = Vec::new();
        for word in words {
            let size = word.size;
            match rows.last_mut() {
                Some(row) if row.size.x + space + size.x <= width => {
                    row.size = vec2(row.size.x + space + size.x, row.size.y.max(size.y));
                    row.words.push(word);
                }
                _ => rows.push(Row { words: vec![word], size }),
            }
        }
        Self { rows, space }
    }

    pub(super) fn width(&self) -> f32 {
        self.rows.iter().map(|row| row.size.x).fold(0.0, f32::max)
    }

    /// Draws the rows centred in `rect`, marks the words that `said` cannot pronounce, and gives the one clicked.
    pub(super) fn show(self, canvas: &Canvas, rect: Rect, said: &[Pronunciation]) -> Option<usize> {
        let mut clicked = None;
        let mut top = (rect.center().y - self.height() / 2.0).max(rect.top());
        for row in self.rows {
            let mut left = rect.center().x - row.size.x / 2.0;
            for SetWord { index, galley, chords, size } in row.words {
                let word = Rect::from_min_size(pos2(left, top + size.y - galley.size().y), galley.size());
                let touch = word.expand2(vec2(self.space / 2.0, 0.0));
                let response = canvas.clickable(touch, "word", index);
                if response.hovered() {
                    canvas.fill(touch, PANEL);
                }
                clicked = clicked.or(response.clicked().then_some(index));
                canvas.painter.galley(word.min, galley, TEXT);
                if said.get(index).is_some_and(|said| said.coverage == Coverage::Unpronounceable) {
                    canvas.squiggle(word);
                }
                chords.into_iter().for_each(|(x, chord)| canvas.painter.galley(pos2(left + x, top), chord, COOL));
                left += size.x + self.space;
            }
            top += row.size.y;
        }
        clicked
    }

    /// Marks the rows, as [`Self::show`] draws them in `rect`, as one more line that may come next.
    pub(super) fn mark_as_choice(&self, canvas: &Canvas, rect: Rect) {
        let Some(first) = self.rows.first() else { return };
        let top = (rect.center().y - self.height() / 2.0).max(rect.top());
        let end = pos2(rect.center().x - first.size.x / 2.0 - self.space, top + first.size.y / 2.0);
        let font = canvas.bold((0.45 * first.size.y / canvas.unit).clamp(11.0, 30.0));
        canvas.painter.text(end, Align2::RIGHT_CENTER, "or", font, COOL);
    }

    pub(super) fn height(&self) -> f32 {
        self.rows.iter().map(|row| row.size.y).sum()
    }
}
