//! The files that a project is made of, and what became of each.

use std::path::Path;

use egui::{Align2, Color32, Rect, Sense, Ui, vec2};
use souffleur_song::{Edition, Song, Source};

use super::Wanted;
use super::desk::{Desk, Tab};
use super::icon;
use crate::editor::pages::Scene;
use crate::editor::theme::*;
use crate::editor::widgets::{self, counted, signed};

const ROW_UNITS: f32 = 42.0;
/// Of a take's row, beside its text.
const ICON_UNITS: f32 = 38.0;
const BUTTON_UNITS: f32 = 74.0;

pub(super) fn read_lyrics(path: &Path) -> Result<Song, String> {
    let edition = Source::from_file(path).and_then(Edition::open).map_err(|error| error.to_string())?;
    match edition.arranged().map_err(|error| format!("{}: {error}", path.display()))? {
        song if song.lyrics.words.is_empty() => Err(format!("{} has no lyrics", path.display())),
        song => Ok(song),
    }
}

fn pasted_lyrics(text: String) -> Result<Song, String> {
    souffleur_song::read_lyrics(&text).map_err(|cause| format!("The clipboard holds no lyrics: {cause}"))
}

fn file_name(path: &Path) -> String {
    path.file_name().unwrap_or_default().to_string_lossy().into_owned()
}

/// A caption, what is chosen, and its buttons. Gives the label that was clicked.
fn source<'a>(
    canvas: &Canvas,
    mut rect: Rect,
    (caption, text, ink): (&str, &str, Color32),
    buttons: &[(&'a str, bool)],
) -> Option<&'a str> {
    canvas.fill(rect, PANEL);
    rect = rect.shrink(12.0 * canvas.unit);
    let (mut head, mut clicked) = (canvas.cut_top(&mut rect, 26.0, 4.0), None);
    for &(label, is_possible) in buttons.iter().rev() {
        let place = canvas.cut_right(&mut head, canvas.label_units(label) + 20.0, 4.0);
        clicked = clicked.or(canvas.button_if(is_possible, place, label, Emphasis::Plain).then_some(label));
    }
    canvas.text(head, Align2::LEFT_CENTER, caption, canvas.bold(11.5), MUTED);
    let rows = (rect.height() / (17.0 * canvas.unit)).max(1.0) as usize;
    canvas.painter.galley(rect.min, canvas.wrap(text, canvas.regular(14.0), ink, rect.width(), rows), ink);
    clicked
}

impl Desk {
    pub(super) fn show_sources(&mut self, ui: &mut Ui, mut rect: Rect, scene: &mut Scene) {
        let (unit, canvas) = (scene.unit, Canvas::new(ui, scene.unit));
        let width = 0.36 * rect.width() / unit;
        self.files(&canvas, canvas.cut_left(&mut rect, width, 8.0), scene);
        let [mut rect] = canvas.tiles(rect, [1.0]);
        let (mut head, count) = (canvas.cut_top(&mut rect, 30.0, 8.0), self.work.project().takes().len());
        let mut button = |is_possible, label, emphasis| {
            canvas.button_if(is_possible, canvas.cut_right(&mut head, 104.0, 4.0), label, emphasis)
        };
        if count > 0 && button(true, "Arrange →", Emphasis::Primary) {
            self.tab = Tab::Arrange;
        }
        if button(true, "Add takes", if count == 0 { Emphasis::Primary } else { Emphasis::Plain }) {
            scene.ask_for(Wanted::Takes);
        }
        if count > 0 && button(!self.work.is_preparing(), "Read again", Emphasis::Plain) {
            self.work.prepare_again();
        }
        canvas.text(head, Align2::LEFT_CENTER, &counted(count, "take"), canvas.bold(16.0), TEXT);
        if count == 0 {
            let text = "Add a recording of each singer, with or without the backing in it, in any key. Choose the \
                lyrics first, and the takes have to be heard only once. Your files are never changed.";
            return canvas.placeholder(rect, "No takes yet", text);
        }

        // What needs looking at comes first.
        let mut takes: Vec<_> = (0..count).collect();
        takes.sort_by_key(|&take| !matches!(self.work.outcome(take), Some(Err(_))));
        let (scroll, mut area) = widgets::scrolling(ui, unit, rect, "sources");
        let mut removed = None;
        scroll.show(&mut area, |ui| {
            let warnings = self.work.prepared.iter().flat_map(|prepared| &prepared.warnings);
            for warning in warnings.chain(&self.work.figures_warnings) {
                let canvas = Canvas::new(ui, unit);
                let text = canvas.wrap(warning, canvas.regular(13.0), LIMELIGHT, ui.available_width(), 3);
                let (place, _) = ui.allocate_exact_size(text.size() + vec2(0.0, 8.0 * unit), Sense::hover());
                ui.painter().galley(place.min, text, LIMELIGHT);
            }
            for take in takes {
                removed = removed.or(self.take_row(ui, take, scene).then_some(take));
            }
        });
        if let Some(take) = removed.filter(|_| !is_repeat_click(ui)) {
            self.work.edit(|project| project.remove_take(take));
        }
    }

    fn files(&mut self, canvas: &Canvas, mut rect: Rect, scene: &mut Scene) {
        let height = (rect.height() / canvas.unit - 24.0) / 4.0;
        let mut tile = || canvas.cut_top(&mut rect, height, 8.0);
        let (work, project) = (&self.work, self.work.project());

        let is_saved = work.keeper.problem().is_none();
        let text = file_name(&work.keeper.path) + if is_saved { ", saved as you go" } else { ", not saved" };
        match source(canvas, tile(), ("PROJECT", &text, TEXT), &[("New", is_saved), ("Open", is_saved)]) {
            Some("New") => scene.ask_for(Wanted::FirstBacking),
            Some(_) => scene.ask_for(Wanted::Project),
            None => {}
        }
        if source(canvas, tile(), ("BACKING", &file_name(&project.backing), TEXT), &[("Change", true)]).is_some() {
            scene.ask_for(Wanted::Backing);
        }

        let lyrics = &project.lyrics().lyrics;
        let (text, ink) = match lyrics.words.len() {
            0 => ("None yet. Phrases are split by them.".into(), MUTED),
            words => (format!("{} in {}", counted(words, "word"), counted(lyrics.lines.len(), "line")), TEXT),
        };
        match source(canvas, tile(), ("LYRICS", &text, ink), &[("Paste", true), ("Choose lyrics", true)]) {
            Some("Paste") => self.reading_lyrics = scene.errands.paste(pasted_lyrics),
            Some(_) => scene.ask_for(Wanted::Lyrics),
            None => {}
        }

        let (text, ink) = match (&project.figures, &work.figures_problem) {
            (None, _) => ("Optional: a CSV of names and figures to sort the singers by.".into(), MUTED),
            (_, Some(problem)) => (problem.clone(), ALARM),
            (Some(path), None) => (format!("{}: {}", file_name(path), work.figures.columns().join(", ")), TEXT),
        };
        let buttons = [("Drop", project.figures.is_some()), ("Choose CSV", true)];
        match source(canvas, tile(), ("FIGURES", &text, ink), &buttons) {
            Some("Drop") => self.work.edit(|project| project.figures = None),
            Some(_) => scene.ask_for(Wanted::Figures),
            None => {}
        }
    }

    /// As high as its cause needs. True if the take is to be removed.
    fn take_row(&self, ui: &mut Ui, take: usize, scene: &mut Scene) -> bool {
        let (unit, project) = (scene.unit, self.work.project());
        let (detail, ink) = match self.work.outcome(take) {
            Some(Ok(singer)) => {
                let (key, offset_s) = (signed(singer.line_up.semitones), singer.line_up.offset_s);
                (format!("Key {key}, offset {offset_s:+.3} s").replace('-', "−"), MUTED)
            }
            Some(Err(cause)) => (cause.into(), ALARM),
            None => ("Not prepared yet".into(), MUTED),
        };
        let width = ui.available_width() - (ICON_UNITS + 2.0 * BUTTON_UNITS + 16.0) * unit;
        let canvas = Canvas::new(ui, unit);
        let detail = canvas.wrap(&detail, canvas.regular(12.0), ink, width, 8);
        let height = (ROW_UNITS * unit).max(detail.size().y + 29.0 * unit);
        let (mut rect, _) = ui.allocate_exact_size(vec2(ui.available_width(), height), Sense::hover());
        if !ui.is_rect_visible(rect) {
            return false;
        }
        let canvas = Canvas::new(ui, unit);
        canvas.painter.hline(rect.x_range(), rect.top(), (1.0, RAISED));
        rect.set_height(ROW_UNITS * unit);
        let middle = canvas.cut_left(&mut rect, ICON_UNITS - 6.0, 6.0).center();
        icon::singer(&canvas, middle, 13.0 * unit, &self.work, take, false);
        let mut button = |label| {
            let place = canvas.cut_right(&mut rect, BUTTON_UNITS, 4.0).shrink2(vec2(0.0, 8.0 * unit));
            canvas.button(place, label, Emphasis::Plain)
        };
        let is_removed = button("Remove");
        if button("Replace") {
            scene.ask_for(Wanted::Replacement(take));
        }
        let name = canvas.cut_top(&mut rect, 23.0, 0.0);
        canvas.text(name, Align2::LEFT_BOTTOM, &project.take_name(take), canvas.bold(14.0), TEXT);
        canvas.painter.galley(rect.min, detail, ink);
        is_removed
    }
}
