//! The line being sung, between the one before and the one to come.

use std::sync::Arc;

use egui::text::LayoutJob;
use egui::{Color32, FontId, Galley, Rect, Stroke, TextFormat, Vec2, pos2, vec2};
use souffleur_follow::Target;
use souffleur_song::{Coverage, Line, Pronunciation, Song, Word};

use super::theme::*;
use crate::place::Place;

/// A line is set in the largest of these sizes that fits.
const SIZES: [f32; 10] = [68.0, 60.0, 52.0, 46.0, 40.0, 34.0, 28.0, 23.0, 18.0, 14.0];
/// One slightly smaller row reads better than two large ones.
const LARGEST_BROKEN_SIZE: f32 = 46.0;
/// Words beyond this could not be read at any size.
const MOST_WORDS: usize = 200;
/// With this much height, in units, one more line to come is shown.
const ROOM_FOR_FOUR_LINES: f32 = 380.0;
/// Of the size of the words.
const CHORD_SIZE: f32 = 0.5;
/// Lines in smaller type than this, such as the one just sung, go without their chords.
const SMALLEST_WITH_CHORDS: f32 = 34.0;
const SUNG: Color32 = Color32::from_rgb(134, 122, 98);

/// The line to show large: once a line has been sung to its end, the singer needs the next.
pub(crate) fn current_line(song: &Song, place: Place) -> usize {
    let shown = place.line(song);
    let Some(line) = place.sung_line(song).filter(|&line| Some(line) == shown) else { return shown.unwrap_or(0) };
    let last_syllable =
        song.lyrics.words[song.lyrics.lines[line].words.clone()].last().and_then(|w| w.syllables.last());
    let finished = last_syllable.zip(place.quarter).is_some_and(|(syllable, quarter)| quarter >= syllable.end);
    (line + usize::from(finished)).min(song.lyrics.lines.len() - 1)
}

pub(super) fn show(
    canvas: &Canvas,
    rect: Rect,
    song: &Song,
    said: &[Pronunciation],
    place: Place,
    locked: bool,
) -> Option<Target> {
    let canvas = &canvas.clipped(rect);
    let current = current_line(song, place);
    let rect = rect.shrink2(vec2(12.0 * canvas.unit, 0.0));
    let roomy = rect.height() >= ROOM_FOR_FOUR_LINES * canvas.unit;
    let (rect, later) = rect.split_top_bottom_at_fraction(if roomy { 0.81 } else { 1.0 });
    let (before, rest) = rect.split_top_bottom_at_fraction(if roomy { 0.2 } else { 0.15 });
    let (now, next) = rest.split_top_bottom_at_fraction(if roomy { 0.64 } else { 0.62 });

    let lit = |index: usize, word: &Word, font: &FontId| light(word, said.get(index), index, place, locked, font);
    // The line changes early, so the last word of the one before may still be sounding.
    let sounding = |word: &Word| word.syllables.last().is_none_or(|last| place.quarter < Some(last.end));
    let plain = |colour| {
        move |index, word: &Word, font: &FontId| {
            let colour = if Some(index) == place.word && sounding(word) { DIMMED } else { colour };
            LayoutJob::simple_singleline(word.text.clone(), font.clone(), colour)
        }
    };
    let words = |line: usize| Some((song, song.lyrics.lines.get(line)?, said));
    let clicks = [
        line(canvas, before, current.checked_sub(1).and_then(words), if roomy { 28.0 } else { 23.0 }, plain(FAINT)),
        line(canvas, now, words(current), SIZES[0], lit),
        line(canvas, next, words(current + 1), 40.0, plain(MUTED)),
        line(canvas, later, words(current + 2).filter(|_| roomy), 34.0, plain(FAINT)),
    ];
    clicks.into_iter().flatten().next().map(Target::Word)
}

/// Colours a word by syllables or phrases. The light is dimmed unless the follower is sure.
fn light(
    word: &Word,
    said: Option<&Pronunciation>,
    index: usize,
    place: Place,
    locked: bool,
    font: &FontId,
) -> LayoutJob {
    let now = if locked { LIMELIGHT } else { DIMMED };
    let mut job = LayoutJob::default();
    let mut append = |text: &str, colour| {
        // Colour alone does not carry across a stage, nor to every eye.
        let underline = if colour == LIMELIGHT { Stroke::new(0.06 * font.size, colour) } else { Stroke::NONE };
        job.append(text, 0.0, TextFormat { underline, ..TextFormat::simple(font.clone(), colour) });
    };
    match (Some(index).cmp(&place.word), place.quarter) {
        (std::cmp::Ordering::Less, _) => append(&word.text, SUNG),
        (std::cmp::Ordering::Greater, _) => append(&word.text, TEXT),
        (_, Some(quarter)) if !word.syllables.is_empty() => {
            let sounding = word.syllables.partition_point(|syllable| syllable.start <= quarter).saturating_sub(1);
            for (index, syllable) in word.syllables.iter().enumerate() {
                let colour = if index < sounding { SUNG } else { TEXT };
                append(&syllable.text, if index == sounding { now } else { colour });
            }
        }
        _ => match said.and_then(|said| around_phrase(&word.text, said, place.phrase?)) {
            Some(parts) => {
                let parts = parts.into_iter().zip([SUNG, now, TEXT]).filter(|(text, _)| !text.is_empty());
                parts.for_each(|(text, colour)| append(text, colour));
            }
            None => append(&word.text, now),
        },
    }
    job
}

/// The text before, of and after a phrase. `None` if `said` has no such phrase, or is that of other lyrics.
fn around_phrase<'a>(text: &'a str, said: &Pronunciation, phrase: usize) -> Option<[&'a str; 3]> {
    let bytes = &said.phrases.get(phrase)?.text;
    Some([text.get(..bytes.start)?, text.get(bytes.clone())?, text.get(bytes.end..)?])
}

/// Draws one line centred in `rect`, and gives the word that was clicked.
fn line(
    canvas: &Canvas,
    rect: Rect,
    words: Option<(&Song, &Line, &[Pronunciation])>,
    largest: f32,
    style: impl Fn(usize, &Word, &FontId) -> LayoutJob,
) -> Option<usize> {
    let (song, line, said) = words?;
    let indices = line.words.clone().take(MOST_WORDS);
    let has_chords = song.lyrics.words[line.words.clone()].iter().any(|word| !word.chords.is_empty());
    let mut rows = Rows::default();
    for size in SIZES.into_iter().filter(|&size| size <= largest) {
        let font = canvas.bold(size);
        let galleys = indices.clone().map(|index| {
            let mut job = style(index, &song.lyrics.words[index], &font);
            job.wrap.max_width = rect.width();
            let mut set = SetWord::new(index, canvas.painter.layout_job(job));
            if has_chords && largest >= SMALLEST_WITH_CHORDS {
                set.add_chords(canvas, &song.lyrics.words[index], size);
            }
            set
        });
        rows = Rows::flow(galleys.collect(), 0.27 * font.size, rect.width());
        if rows.height() <= rect.height() && (rows.rows.len() == 1 || size <= LARGEST_BROKEN_SIZE) {
            break;
        }
    }

    let canvas = canvas.clipped(rect);
    let mut clicked = None;
    let mut top = (rect.center().y - rows.height() / 2.0).max(rect.top());
    for row in rows.rows {
        let mut left = rect.center().x - row.size.x / 2.0;
        for SetWord { index, galley, chords, size } in row.words {
            let word = Rect::from_min_size(pos2(left, top + size.y - galley.size().y), galley.size());
            let touch = word.expand2(vec2(rows.space / 2.0, 0.0));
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
            left += size.x + rows.space;
        }
        top += row.size.y;
    }
    clicked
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
            let (before, name) = (set(&word.text[..chord.offset], canvas.bold(size)), set(&chord.name, font.clone()));
            let x = before.size().x.max(free_x);
            self.size.x = self.size.x.max(x + name.size().x);
            free_x = x + name.size().x + 0.4 * font.size;
            self.chords.push((x, name));
        }
    }
}

#[derive(Default)]
struct Rows {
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
        let total = words.iter().map(|word| word.size.x + space).sum::<f32>() - space;
        let fair_width = total / (total / width).ceil();
        let mut rows: Vec<Row> = Vec::new();
        for word in words {
            let size = word.size;
            match rows.last_mut() {
                Some(row) if row.size.x < fair_width - space && row.size.x + space + size.x <= width => {
                    row.size = vec2(row.size.x + space + size.x, row.size.y.max(size.y));
                    row.words.push(word);
                }
                _ => rows.push(Row { words: vec![word], size }),
            }
        }
        Self { rows, space }
    }

    fn height(&self) -> f32 {
        self.rows.iter().map(|row| row.size.y).sum()
    }
}
