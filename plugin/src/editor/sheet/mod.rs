//! The lyric sheet: the text, its language, and how its words are pronounced.

mod keys;
mod words;

use std::sync::Arc;

use egui::{Align2, Rect, TextEdit, Ui};
use souffleur_song::{Coverage, Pronunciation, Song, SungLanguage};

use self::words::Words;
pub(super) use self::words::unpronounceable_warning;
use super::errands::{Errands, Pending};
use super::pages::{Page, Route, Scene};
use super::theme::*;
use super::widgets;
use crate::prepare;
use crate::revise::{self, Refusal, Revision};
use crate::shared::Snapshot;

/// About 40,000 words. The text box would crawl with more.
const MOST_TEXT_BYTES: usize = 256 << 10;

#[derive(Default)]
pub(super) struct Sheet {
    pronouncing: bool,
    /// What is in the box.
    text: String,
    /// The loaded song, and its text.
    song: Option<Arc<Song>>,
    song_text: String,
    words: Words,
    refusal: Option<Refusal>,
    pasting: Pending<Result<String, String>>,
    /// With no song to lose, what is pasted is followed at once.
    use_pasted: bool,
    /// True if the text was replaced.
    revising: Pending<Result<bool, Refusal>>,
}

impl Sheet {
    pub(super) fn paste(&mut self, errands: &mut Errands, use_at_once: bool) {
        (self.pronouncing, self.use_pasted) = (false, use_at_once);
        self.pasting = errands.paste(Ok);
    }

    pub(super) fn open_pronunciation(&mut self) {
        (self.pronouncing, self.refusal) = (true, None);
    }
}

impl Page for Sheet {
    fn collect(&mut self, scene: &mut Scene, is_shown: bool) {
        let refuse = |cause: String| Some(Refusal::Unreadable(cause));
        match self.pasting.collect() {
            Some(Ok(text)) if text.trim().is_empty() => self.refusal = refuse("The clipboard holds no text".into()),
            Some(Ok(text)) if text.len() > MOST_TEXT_BYTES => {
                self.refusal = refuse("The clipboard holds over 256 KiB of text. Open it as a file instead".into());
            }
            Some(Ok(text)) => {
                (self.text, self.refusal) = (text.replace("\r\n", "\n"), None);
                if self.use_pasted {
                    self.revise(scene.errands, Revision::Text { text: self.text.clone(), may_drop_score: false });
                }
            }
            Some(Err(cause)) => self.refusal = refuse(cause),
            None => {}
        }
        if let Some(outcome) = self.revising.collect() {
            if outcome == Ok(true) {
                self.song_text = self.text.clone();
                scene.routes.extend(is_shown.then_some(Route::Close));
            }
            self.refusal = outcome.err();
        }
        let document = scene.shared.document.lock();
        if is_shown && document.song.as_ref().map(Arc::as_ptr) != self.song.as_ref().map(Arc::as_ptr) {
            self.song.clone_from(&document.song);
            let text = document.lyrics_text.clone().or_else(|| Some(revise::text_of(&document.edition.as_ref()?.song)));
            let was = std::mem::replace(&mut self.song_text, text.unwrap_or_default());
            // What the user has typed and not yet used is theirs to keep.
            if self.text == was {
                self.text.clone_from(&self.song_text);
            }
        }
    }

    fn show(&mut self, ui: &mut Ui, mut rect: Rect, scene: &mut Scene) {
        let (unit, snapshot) = (scene.unit, scene.snapshot);
        let canvas = Canvas::new(ui, unit);
        let song = snapshot.song.as_ref().filter(|song| !song.lyrics.words.is_empty());
        let mut revision = None;
        if let Some(song) = song {
            self.tabs(&canvas, canvas.cut_top(&mut rect, 34.0, 6.0), song, snapshot);
            revision = language_buttons(&canvas, canvas.cut_top(&mut rect, 28.0, 8.0), song);
        }
        let revision = revision.or(match song {
            Some(song) if self.pronouncing => {
                self.words.show(ui, unit, rect, song, &snapshot.pronunciations, &mut self.refusal)
            }
            _ => self.text_box(ui, rect, scene),
        });
        if let Some(revision) = revision {
            self.revise(scene.errands, revision);
        }
    }
}

impl Sheet {
    fn revise(&mut self, errands: &mut Errands, revision: Revision) {
        if !self.revising.is_waiting() {
            self.revising = errands.run(move |shared| prepare::revise(shared, revision));
        }
    }

    fn tabs(&mut self, canvas: &Canvas, mut rect: Rect, song: &Song, snapshot: &Snapshot) {
        for (pronouncing, label, width) in [(false, "Text", 64.0), (true, "Pronunciation", 124.0)] {
            let emphasis = Emphasis::selected_if(self.pronouncing == pronouncing);
            if canvas.button(canvas.cut_left(&mut rect, width, 6.0), label, emphasis) {
                (self.pronouncing, self.refusal) = (pronouncing, None);
            }
        }
        if song.lyrics.chosen_language().is_none() {
            let found = format!("Detected: {}", detected_languages(&snapshot.pronunciations).join(", "));
            canvas.text(rect.shrink(6.0 * canvas.unit), Align2::RIGHT_CENTER, &found, canvas.regular(14.0), MUTED);
        }
    }

    fn text_box(&mut self, ui: &mut Ui, mut rect: Rect, scene: &mut Scene) -> Option<Revision> {
        let unit = scene.unit;
        let canvas = Canvas::new(ui, unit);
        let revision = self.text_buttons(&canvas, canvas.cut_bottom(&mut rect, 40.0, 8.0), scene);
        if let Some(refusal) = &self.refusal {
            canvas.banner(&mut rect, Canvas::cut_bottom, &refusal.to_string(), ALARM, 0.0);
        }
        canvas.fill(rect, PANEL);
        let (inside, font) = (rect.shrink(14.0 * unit), canvas.regular(19.0));
        if self.text.len() > MOST_TEXT_BYTES {
            canvas.text(inside, Align2::CENTER_CENTER, "These lyrics are too long to edit here.", font, MUTED);
            return revision;
        }
        if self.text.is_empty() {
            let hint = "Paste or type the lyrics: a line for each sung line, and a blank line between sections.";
            canvas.painter.galley(inside.min, canvas.wrap(hint, font.clone(), FAINT, inside.width(), 2), FAINT);
        }
        let (scroll, mut area) = widgets::scrolling(ui, unit, inside, "lyrics");
        scroll.show(&mut area, |ui| {
            let rows = (inside.height() / (1.25 * font.size)) as usize;
            let edit = TextEdit::multiline(&mut self.text).font(font).text_color(TEXT).frame(egui::Frame::NONE);
            if ui.add(edit.margin(0.0).desired_width(f32::INFINITY).desired_rows(rows)).changed() {
                self.refusal = None;
            }
        });
        revision
    }

    fn text_buttons(&mut self, canvas: &Canvas, mut rect: Rect, scene: &mut Scene) -> Option<Revision> {
        let mut button = |label| canvas.button(canvas.cut_left(&mut rect, 92.0, 8.0), label, Emphasis::Plain);
        if button("Paste") {
            self.paste(scene.errands, false);
        }
        if button("Clear") {
            (self.text, self.refusal) = (String::new(), None);
        }
        if self.text != self.song_text && !self.song_text.is_empty() && button("Revert") {
            (self.text, self.refusal) = (self.song_text.clone(), None);
        }
        let may_drop_score = self.refusal == Some(Refusal::WouldDropScore);
        let label = if may_drop_score { "Replace the score" } else { "Use these lyrics" };
        let used = canvas.button(canvas.cut_right(&mut rect, 170.0, 8.0), label, Emphasis::Primary);
        let unchanged = self.text == self.song_text && !self.text.is_empty();
        if canvas.button(canvas.cut_right(&mut rect, 92.0, 8.0), "Close", Emphasis::Plain) || (used && unchanged) {
            scene.go(Route::Close);
        }
        // A double-click must not answer the question that its first click raised.
        (used && !unchanged && !is_repeat_click(canvas.ui))
            .then(|| Revision::Text { text: self.text.clone(), may_drop_score })
    }
}

fn language_buttons(canvas: &Canvas, mut rect: Rect, song: &Song) -> Option<Revision> {
    let (chosen, mut revision) = (song.lyrics.chosen_language(), None);
    for language in SungLanguage::all().map(Some).rev().chain([None]) {
        let label = language.map_or("Auto", SungLanguage::name);
        let place = canvas.cut_right(&mut rect, canvas.label_units(label) + 24.0, 4.0);
        if canvas.button(place, label, Emphasis::selected_if(chosen == language)) {
            revision = Some(Revision::Language(language));
        }
    }
    revision
}

/// In the order of their first words.
fn detected_languages(said: &[Pronunciation]) -> Vec<String> {
    let mut found = Vec::new();
    for word in said.iter().filter(|word| word.coverage == Coverage::Pronounced) {
        let language = (word.lacking_language, word.sung_language.name());
        found.extend((!found.contains(&language)).then_some(language));
    }
    let named = |(lacking, read_as): (Option<&str>, &str)| match lacking {
        Some(name) => format!("{name} (not supported; read as {read_as})"),
        None => read_as.to_owned(),
    };
    found.into_iter().map(named).collect()
}
