//! What the reader guessed, and the switches that settle it.

use egui::{Rect, Ui, pos2, vec2};
use souffleur_song::{Edition, Encoding, StackedLyrics};

use crate::editor::theme::*;
use crate::editor::widgets::{part_name, scrolling};
use crate::prepare::Change;

const BUTTON_UNITS: f32 = 30.0;
const SING_BUTTON_UNITS: egui::Vec2 = vec2(66.0, 24.0);
const GAP_UNITS: f32 = 5.0;

pub(super) fn show(ui: &mut Ui, unit: f32, rect: Rect, edition: &Edition) -> Option<Change> {
    let (scroll, mut area) = scrolling(ui, unit, rect, "reading");
    let contents = |ui: &mut Ui| {
        let rest = ui.available_rect_before_wrap();
        let mut column = Column { canvas: Canvas::new(ui, unit), rest, change: None };
        column.guesses(edition);
        column.switches(edition);
        let (height, change) = (column.rest.top() - rest.top(), column.change);
        ui.allocate_space(vec2(rest.width(), height));
        change
    };
    scroll.show(&mut area, contents).inner
}

/// Fills `rest` from the top.
struct Column<'a> {
    canvas: Canvas<'a>,
    rest: Rect,
    change: Option<Change>,
}

impl Column<'_> {
    fn guesses(&mut self, edition: &Edition) {
        let Self { canvas, rest, change } = self;
        canvas.caption(canvas.cut_top(rest, 22.0, 0.0), "WHAT WAS GUESSED");
        if edition.song.guesses.is_empty() {
            let row = canvas.cut_top(rest, 18.0, 8.0);
            canvas.text(row, egui::Align2::LEFT_TOP, "Nothing had to be guessed.", canvas.regular(14.0), MUTED);
        }
        for guess in &edition.song.guesses {
            let line = guess.unsung_line();
            let button = line.map_or(egui::Vec2::ZERO, |_| SING_BUTTON_UNITS * canvas.unit);
            let width = rest.width() - 20.0 * canvas.unit - button.x;
            let text = canvas.wrap(&guess.text, canvas.regular(14.0), TEXT, width, 8);
            let row = canvas.cut_top(rest, text.size().y.max(button.y) / canvas.unit, 8.0);
            let place = Rect::from_min_size(pos2(row.right() - button.x, row.top()), button);
            if let Some(line) = line.filter(|_| canvas.button(place, "Sing it", Emphasis::Plain)) {
                *change = Some(Change::Sing(line));
            }
            canvas.painter.circle_filled(row.min + vec2(4.0, 9.0) * canvas.unit, 3.0 * canvas.unit, COOL);
            canvas.painter.galley(row.min + vec2(16.0 * canvas.unit, 0.0), text, TEXT);
        }
    }

    fn switches(&mut self, Edition { song, setup }: &Edition) {
        let name = |part| part_name(song, part);
        let rows = song.parts.iter().map(|part| part.lyric_rows).max().unwrap_or(0);
        if rows > 1 && setup.source.is_some() {
            let translations = (0..rows).map(|row| (format!("Only row {}", row + 1), StackedLyrics::Translation(row)));
            let ways = [("Verses".to_owned(), StackedLyrics::Verses)].into_iter().chain(translations);
            self.one_of(
                "ROWS OF LYRICS: VERSES OR TRANSLATIONS",
                ways,
                setup.choices.stacked_lyrics,
                Change::StackedLyrics,
            );
        }
        let can_be_sung = |&index: &usize| match setup.lyrics_source {
            Some(_) => !song.parts[index].drums,
            None => song.parts[index].lyric_rows > 0,
        };
        let sung: Vec<_> = (0..song.parts.len()).filter(can_be_sung).map(|index| (name(index), index as u16)).collect();
        if sung.len() > 1 && setup.source.is_some() {
            self.one_of("PART WITH THE LYRICS", sung.into_iter(), setup.choices.lyrics_part, Change::LyricsPart);
        }
        if song.parts.len() > 1 {
            let is_last = song.parts.iter().filter(|part| !part.ignored).count() == 1;
            let parts = song.parts.iter().enumerate().map(|(index, part)| {
                (name(index), !part.ignored, Change::Follow { part: index, followed: part.ignored || is_last })
            });
            self.buttons("PARTS TO FOLLOW", parts);
        }
        if setup.source.is_some() || setup.lyrics_source.is_some() {
            let encodings = Encoding::ALL.into_iter().map(|encoding| (encoding.name().to_owned(), encoding));
            self.one_of("TEXT ENCODING", encodings, setup.encoding(), Change::Encoding);
        }
        if setup.source.is_some() {
            self.buttons(
                "THE FILE THAT IT WAS MADE FROM",
                [("Read it again".to_owned(), false, Change::ReadAgain)].into_iter(),
            );
        }
    }

    fn one_of<T: Copy + PartialEq>(
        &mut self,
        caption: &str,
        options: impl Iterator<Item = (String, T)>,
        chosen: Option<T>,
        change: fn(Option<T>) -> Change,
    ) {
        let options = [("Auto".to_owned(), None)].into_iter().chain(options.map(|(label, value)| (label, Some(value))));
        self.buttons(caption, options.map(|(label, value)| (label, value == chosen, change(value))));
    }

    /// Each has a label, whether it is selected, and what a click on it changes.
    fn buttons(&mut self, caption: &str, buttons: impl Iterator<Item = (String, bool, Change)>) {
        let Self { canvas, rest, change } = self;
        canvas.cut_top(rest, 12.0, 0.0);
        canvas.caption(canvas.cut_top(rest, 20.0, 0.0), caption);
        let mut row = canvas.cut_top(rest, BUTTON_UNITS, GAP_UNITS);
        for (label, is_selected, on_click) in buttons {
            let width =
                canvas.wrap(&label, canvas.bold(14.0), TEXT, 0.8 * rest.width(), 1).size().x + 22.0 * canvas.unit;
            if width > row.width() {
                row = canvas.cut_top(rest, BUTTON_UNITS, GAP_UNITS);
            }
            let place = Rect::from_min_max(row.min, pos2(row.left() + width, row.bottom()));
            row.min.x = place.right() + GAP_UNITS * canvas.unit;
            if canvas.button(place, &label, Emphasis::selected_if(is_selected)) {
                *change = Some(on_click);
            }
        }
    }
}
