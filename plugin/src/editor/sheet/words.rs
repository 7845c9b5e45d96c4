//! Every word of the song, and the means to correct how one is pronounced.

use std::ops::Range;
use std::sync::Arc;

use egui::{Align2, Rect, Sense, Ui, vec2};
use souffleur_song::{Coverage, Pronunciation, Song};

use super::keys;
use crate::editor::theme::*;
use crate::editor::widgets;
use crate::revise::{Refusal, Revision};

const WORD_SIZE: f32 = 17.0;
const ROW_UNITS: f32 = 30.0;
const PADDING_UNITS: f32 = 3.5;
const LONGEST_CORRECTION: usize = 200;

#[derive(Default)]
pub(super) struct Words {
    /// The song that all the rest is about.
    song: Option<Arc<Song>>,
    selected: Option<usize>,
    uses: usize,
    correction: String,
    /// The words on each row, and the width that they were broken for.
    rows: (Vec<Range<usize>>, f32),
    reveal: bool,
}

impl Words {
    pub(super) fn show(
        &mut self,
        ui: &mut Ui,
        unit: f32,
        rect: Rect,
        song: &Arc<Song>,
        said: &[Pronunciation],
        refusal: &mut Option<Refusal>,
    ) -> Option<Revision> {
        if !self.song.as_ref().is_some_and(|known| Arc::ptr_eq(known, song)) {
            (self.song, self.rows) = (Some(song.clone()), Default::default());
            self.select(song, said, self.selected);
        }
        let before = (self.selected, self.correction.clone());
        let canvas = Canvas::new(ui, unit);
        let [mut list, form] = canvas.tiles(rect, [1.2, 1.0]);
        self.summary(&canvas, canvas.cut_top(&mut list, 28.0, 6.0), song, said);
        self.list(ui, unit, list, song, said);
        let revision = self.form(ui, unit, form, song, said, refusal.as_ref());
        if before.0 != self.selected || before.1 != self.correction {
            *refusal = None;
        }
        revision
    }

    fn select(&mut self, song: &Song, said: &[Pronunciation], index: Option<usize>) {
        let word = index.and_then(|index| song.lyrics.words.get(index));
        self.selected = word.and(index);
        // Chinese cannot be typed here, so its pinyin is offered to be changed.
        let romanised = self.selected.and_then(|index| Some(said.get(index)?.romanised.as_str()));
        self.correction = word.and_then(|word| word.correction()).or(romanised).unwrap_or_default().to_owned();
        let spelt = word.map(souffleur_song::Word::spelling);
        self.uses = spelt.map_or(0, |spelt| song.lyrics.words.iter().filter(|word| word.spelling() == spelt).count());
    }

    fn summary(&mut self, canvas: &Canvas, mut rect: Rect, song: &Song, said: &[Pronunciation]) {
        let marked = || (0..said.len()).filter(|&index| said[index].coverage == Coverage::Unpronounceable);
        let Some(warning) = unpronounceable_warning(said) else {
            canvas.text(rect, Align2::LEFT_CENTER, "Every word can be pronounced.", canvas.regular(14.0), MUTED);
            return;
        };
        if canvas.button(canvas.cut_right(&mut rect, 100.0, 8.0), "Show next", Emphasis::Plain) {
            self.select(song, said, marked().find(|&index| Some(index) > self.selected).or_else(|| marked().next()));
            self.reveal = true;
        }
        canvas.text(rect, Align2::LEFT_CENTER, &warning, canvas.bold(14.0), ALARM);
    }

    fn list(&mut self, ui: &mut Ui, unit: f32, rect: Rect, song: &Song, said: &[Pronunciation]) {
        let (font, padding) = (Canvas::new(ui, unit).regular(WORD_SIZE), PADDING_UNITS * unit);
        let width = rect.width() - 24.0 * unit;
        if self.rows.1 != width {
            let width_of = |text: &str| {
                ui.fonts_mut(|fonts| text.chars().map(|c| fonts.glyph_width(&font, c)).sum::<f32>()) + 2.0 * padding
            };
            self.rows = (break_rows(song, width, width_of), width);
        }
        let (mut scroll, mut area) = widgets::scrolling(ui, unit, rect, "words");
        if std::mem::take(&mut self.reveal) {
            let row = self.rows.0.partition_point(|row| Some(row.end) <= self.selected);
            scroll = scroll.vertical_scroll_offset(row.saturating_sub(3) as f32 * ROW_UNITS * unit);
        }
        let mut clicked = None;
        scroll.show_rows(&mut area, ROW_UNITS * unit, self.rows.0.len(), |ui, rows| {
            for row in &self.rows.0[rows] {
                let (mut rest, _) = ui.allocate_exact_size(vec2(width, ROW_UNITS * unit), Sense::hover());
                let canvas = Canvas::new(ui, unit);
                for index in row.clone() {
                    let word = &song.lyrics.words[index];
                    let colour = match said.get(index).map(|said| said.coverage) {
                        Some(Coverage::Unpronounceable) => ALARM,
                        _ if word.correction().is_some() => COOL,
                        Some(Coverage::Silent) => FAINT,
                        _ => TEXT,
                    };
                    let text = canvas.wrap(&word.text, font.clone(), colour, width - 2.0 * padding, 1);
                    let cell = canvas.cut_left(&mut rest, (text.size().x + 2.0 * padding) / unit, 0.0);
                    let response = canvas.clickable(cell, "spoken word", index);
                    if response.hovered() || self.selected == Some(index) {
                        canvas.fill(cell, HOVERED);
                    }
                    let placed = Rect::from_center_size(cell.center(), text.size());
                    canvas.painter.galley(placed.min, text, colour);
                    if colour == ALARM {
                        canvas.squiggle(placed);
                    }
                    clicked = clicked.or(response.clicked().then_some(index));
                }
            }
        });
        if clicked.is_some() {
            self.select(song, said, clicked);
        }
    }

    fn form(
        &mut self,
        ui: &mut Ui,
        unit: f32,
        mut rect: Rect,
        song: &Song,
        said: &[Pronunciation],
        refusal: Option<&Refusal>,
    ) -> Option<Revision> {
        let canvas = Canvas::new(ui, unit);
        let Some((index, said)) = self.selected.and_then(|index| Some((index, said.get(index)?))) else {
            canvas.text(rect, Align2::CENTER_CENTER, "Click a word to correct it.", canvas.regular(17.0), MUTED);
            return None;
        };
        let word = &song.lyrics.words[index];
        let mut heading = canvas.cut_top(&mut rect, 32.0, 2.0);
        let language = canvas.cut_right(&mut heading, 84.0, 0.0);
        canvas.text(language, Align2::RIGHT_CENTER, said.sung_language.name(), canvas.regular(14.0), MUTED);
        canvas.text(heading, Align2::LEFT_CENTER, &word.text, canvas.bold(26.0), TEXT);
        let ways: Vec<_> = said.variants.iter().map(|way| keys::spell(way.iter().map(|phone| phone.name()))).collect();
        let (reading, colour) = match (refusal, said.coverage) {
            (Some(refusal), _) => (refusal.to_string(), ALARM),
            (_, Coverage::Unpronounceable) => ("This cannot be pronounced. Spell it as it sounds.".into(), ALARM),
            (_, Coverage::Silent) => ("Nothing is sung here.".into(), MUTED),
            (_, Coverage::Pronounced) => (ways.join("  or  "), if word.correction().is_some() { COOL } else { MUTED }),
        };
        let reading = canvas.wrap(&reading, canvas.regular(15.0), colour, rect.width(), 2);
        canvas.painter.galley(canvas.cut_top(&mut rect, 38.0, 4.0).min, reading, colour);

        let revision =
            self.buttons(&canvas, canvas.cut_bottom(&mut rect, 36.0, 8.0), index, word.correction().is_some());
        let mut field = canvas.cut_top(&mut rect, 36.0, 8.0);
        if canvas.button(canvas.cut_right(&mut field, 64.0, 6.0), "Erase", Emphasis::Plain) {
            self.correction = keys::erase(&self.correction);
        }
        if let Some(name) = keys::show(&canvas, rect).filter(|_| self.correction.len() < LONGEST_CORRECTION) {
            self.correction = keys::press(&self.correction, name);
        }
        canvas.fill(field, BACKGROUND);
        let hint = ("Spell it as it sounds", canvas.regular(16.0));
        widgets::text_field(ui, unit, field, hint, &mut self.correction, LONGEST_CORRECTION);
        revision
    }

    fn buttons(&self, canvas: &Canvas, mut rect: Rect, word: usize, is_corrected: bool) -> Option<Revision> {
        let revision =
            |correction: &str, everywhere| Revision::Pronunciation { word, correction: correction.into(), everywhere };
        let mut chosen = None;
        if is_corrected && canvas.button(canvas.cut_left(&mut rect, 84.0, 6.0), "Remove", Emphasis::Plain) {
            chosen = Some(revision("", false));
        }
        if canvas.button(canvas.cut_right(&mut rect, 116.0, 6.0), "Correct here", Emphasis::Primary) {
            chosen = Some(revision(&self.correction, false));
        }
        let label = format!("Correct all {}", self.uses);
        if self.uses > 1 && canvas.button(canvas.cut_right(&mut rect, 130.0, 6.0), &label, Emphasis::Plain) {
            chosen = Some(revision(&self.correction, true));
        }
        chosen
    }
}

pub(in crate::editor) fn unpronounceable_warning(said: &[Pronunciation]) -> Option<String> {
    match said.iter().filter(|word| word.coverage == Coverage::Unpronounceable).count() {
        0 => None,
        1 => Some("1 word cannot be pronounced".into()),
        count => Some(format!("{count} words cannot be pronounced")),
    }
}

fn break_rows(song: &Song, width: f32, width_of: impl Fn(&str) -> f32) -> Vec<Range<usize>> {
    let mut rows = Vec::new();
    for line in &song.lyrics.lines {
        let (mut first, mut used) = (line.words.start, 0.0);
        for index in line.words.clone() {
            let word = width_of(&song.lyrics.words[index].text);
            if index > first && used + word > width {
                rows.push(first..index);
                (first, used) = (index, 0.0);
            }
            used += word;
        }
        rows.push(first..line.words.end);
    }
    rows
}
