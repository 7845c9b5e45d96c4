//! The Takes view: learning a performance, the takes that were learnt, and the times of the words.

mod strip;

use std::path::PathBuf;
use std::sync::Arc;

use egui::{Align2, Rect, Ui, vec2};
use souffleur_follow::{Piece, TakeSummary, take_summaries};
use souffleur_song::Edition;

use self::strip::{Move, Strip};
use super::browser::Purpose;
use super::errands::Pending;
use super::pages::{Page, Route, Scene};
use super::theme::*;
use super::widgets::{self, counted, minutes_and_seconds};
use crate::prepare::{self, Change};
use crate::takes;

pub(super) const LEARN: &str = "Learn this take";
const ROW_UNITS: f32 = 38.0;
/// Less than this is no performance.
const SHORTEST_TAPE_S: f64 = 5.0;

#[derive(Default)]
pub(super) struct TakesView {
    /// The loaded song, and its takes once they have been summed up.
    edition: Option<Arc<Edition>>,
    summaries: Vec<TakeSummary>,
    summing: Pending<Vec<TakeSummary>>,
    /// The take whose removal waits for a second click.
    doomed: Option<usize>,
    changing: Pending<Option<Arc<Edition>>>,
    strip: Strip,
    /// The moves that take the latest ones back.
    undo: Vec<Move>,
}

pub(super) fn can_learn(scene: &Scene) -> bool {
    let is_taping = scene.shared.has_song() || scene.shared.is_armed();
    is_taping && scene.snapshot.tape_s >= SHORTEST_TAPE_S && scene.shared.jobs.progress().is_none()
}

impl Page for TakesView {
    fn collect(&mut self, scene: &mut Scene, is_shown: bool) {
        // While a change of ours is under way, a new edition cannot be told from another song.
        let ours = self.changing.collect().flatten();
        if self.changing.is_waiting() || !is_shown && ours.is_none() {
            self.doomed = None;
            return;
        }
        let loaded = scene.shared.document.lock().edition.clone();
        let address = |edition: &Option<Arc<Edition>>| edition.as_ref().map(Arc::as_ptr);
        if address(&loaded) != address(&self.edition) {
            if address(&loaded) != address(&ours) {
                (self.strip, self.undo, self.summaries) = Default::default();
            }
            (self.doomed, self.edition) = (None, loaded.clone());
            self.summing = scene.errands.run(move |_| loaded.as_deref().map(take_summaries).unwrap_or_default());
        }
        if let Some(summaries) = self.summing.collect() {
            self.summaries = summaries;
        }
    }

    fn chosen(&mut self, _: Purpose, path: PathBuf, scene: &mut Scene) {
        takes::add_recording(scene.shared, path);
        scene.go(Route::EndBrowsing);
    }

    fn show(&mut self, ui: &mut Ui, mut rect: Rect, scene: &mut Scene) {
        let document = scene.shared.document.lock();
        let (piece, awaits_rest) = (document.piece.clone(), document.awaits_rest);
        drop(document);
        let (unit, canvas) = (scene.unit, Canvas::new(ui, scene.unit));
        let [head] = canvas.tiles(canvas.cut_top(&mut rect, 68.0, 8.0), [1.0]);
        learning(&canvas, head, scene);
        let note = awaits_rest.then_some("The new take will be followed once this song is over.");
        for (text, colour) in [(piece.as_ref().and_then(Piece::caveat), LIMELIGHT), (note, COOL)] {
            text.into_iter().for_each(|text| canvas.paragraph(&mut rect, text, colour));
        }

        let count = self.edition.as_ref().map_or(0, |edition| edition.setup.takes.len());
        if count == 0 {
            let text = "Play the song once, from start to end, and click Learn this take. Souffleur then knows it by \
                its sound, in any key and at any tempo. No audio is stored.";
            return canvas.placeholder(canvas.tiles(rect, [1.0])[0], "No takes yet", text);
        }
        // Until the new take is followed, the places of the piece are not those of the edition.
        let recorded = piece.filter(|piece| piece.is_recorded() && !awaits_rest);
        if let Some(piece) = &recorded {
            // The list scrolls before the strip gets too low to work in.
            let list_units = (42.0 + count as f32 * ROW_UNITS).min(rect.height() / unit - 250.0).max(42.0 + ROW_UNITS);
            let strip_units = rect.height() / unit - list_units - 8.0;
            let [inside] = canvas.tiles(canvas.cut_bottom(&mut rect, strip_units, 8.0), [1.0]);
            self.show_strip(&canvas, inside, piece, scene);
        }
        let [mut list] = canvas.tiles(rect, [1.0]);
        if self.edition.as_ref().is_some_and(|edition| !edition.song.notes.is_empty()) {
            let text = "This song is followed by its score, which gives the words their times.";
            canvas.text(
                canvas.cut_bottom(&mut list, 20.0, 4.0),
                Align2::LEFT_CENTER,
                text,
                canvas.regular(14.0),
                MUTED,
            );
        }
        let columns = columns(&canvas, canvas.cut_top(&mut list, 18.0, 0.0));
        let captions = [&counted(count, "take").to_uppercase(), "LENGTH", "TEMPO", "WORDS HEARD"];
        columns.into_iter().zip(captions).for_each(|(column, caption)| canvas.caption(column, caption));
        let (width, mut forgotten) = (list.width(), None);
        widgets::list(ui, unit, list, "takes", (self.summaries.len(), ROW_UNITS), |canvas, row, take| {
            forgotten = forgotten.or(self.row(canvas, row, width, take).then_some(take));
        });
        if let Some(take) = forgotten.filter(|_| !is_repeat_click(ui)) {
            self.undo.clear();
            self.change(scene, Change::ForgetTake(take));
        }
    }
}

impl TakesView {
    fn is_busy(&self) -> bool {
        self.changing.is_waiting()
    }

    fn change(&mut self, scene: &mut Scene, change: Change) {
        let Some(edition) = self.edition.clone().filter(|_| !self.is_busy()) else { return };
        self.changing = scene.errands.run(move |shared| {
            prepare::change(shared, &edition, change).then(|| shared.document.lock().edition.clone()).flatten()
        });
    }

    fn show_strip(&mut self, canvas: &Canvas, mut rect: Rect, piece: &Piece, scene: &mut Scene) {
        let mut tools = canvas.cut_top(&mut rect, 30.0, 8.0);
        let undo = canvas.cut_right(&mut tools, 64.0, 16.0);
        let is_undone = canvas.button_if(!self.undo.is_empty(), undo, "Undo", Emphasis::Plain) && !self.is_busy();
        let now = scene.now.place.quarter.filter(|_| scene.now.is_locked());
        scene.now.keep_moving(canvas.ui, scene.snapshot);
        let moved = self.strip.show(canvas, (tools, rect), piece, now, self.is_busy());
        let way_back = |Move { word, .. }| Some(Move { word, to: piece.song().lyrics.words.get(word)?.start()? });
        self.undo.extend(moved.and_then(way_back));
        if let Some(Move { word, to }) = moved.or_else(|| self.undo.pop_if(|_| is_undone)) {
            self.change(scene, Change::MoveWord { word, to });
        }
    }

    /// True if the take is to be removed. The columns are those of a list that is `width` wide.
    fn row(&mut self, canvas: &Canvas, rect: Rect, width: f32, take: usize) -> bool {
        canvas.painter.hline(rect.x_range(), rect.top(), (1.0, RAISED));
        let mut rect = rect.shrink2(vec2(0.0, 5.0 * canvas.unit));
        let summary = &self.summaries[take];
        let [mut name, length, tempo, words] = columns(canvas, rect.with_max_x(rect.left() + width));
        let mark = match summary.is_model {
            true => Some(("Model", GOOD)),
            false => (!summary.agrees).then_some(("Disagrees", ALARM)),
        };
        let room = name.with_max_x(name.right() - if mark.is_some() { 96.0 } else { 12.0 } * canvas.unit);
        name.min.x = canvas.text(room, Align2::LEFT_CENTER, &summary.name, canvas.bold(15.0), TEXT).right();
        canvas.cut_left(&mut name, 10.0, 0.0);
        mark.into_iter().for_each(|(label, colour)| canvas.badge(&mut name, label, colour));
        let written = self.edition.as_ref().map_or(0, |edition| edition.song.lyrics.words.len());
        let heard = if written == 0 { "no lyrics".into() } else { summary.words_heard.to_string() };
        for (column, text) in [
            (length, minutes_and_seconds(summary.length_s)),
            (tempo, if summary.tempo_bpm > 0.0 { format!("{:.0} bpm", summary.tempo_bpm) } else { "no beat".into() }),
            (words, heard),
        ] {
            canvas.text(column, Align2::LEFT_CENTER, &text, canvas.regular(15.0), MUTED);
        }

        let is_ready = !self.is_busy() && !self.summing.is_waiting();
        let (is_doomed, last) = (self.doomed == Some(take), canvas.cut_right(&mut rect, 76.0, 4.0));
        if canvas.button_if(is_ready, last, if is_doomed { "Keep" } else { "Remove" }, Emphasis::Plain) {
            self.doomed = (!is_doomed).then_some(take);
        }
        is_doomed && canvas.button(canvas.cut_right(&mut rect, 132.0, 0.0), "Remove for good", Emphasis::Primary)
    }
}

/// Name, length, tempo and words, with room for the buttons on the right.
fn columns(canvas: &Canvas, mut rect: Rect) -> [Rect; 4] {
    canvas.cut_right(&mut rect, 226.0, 0.0);
    let [words, tempo, length] = [104.0, 84.0, 68.0].map(|width| canvas.cut_right(&mut rect, width, 0.0));
    [rect, length, tempo, words]
}

/// The button, and what it would learn.
fn learning(canvas: &Canvas, mut rect: Rect, scene: &mut Scene) {
    let (shared, tape_s) = (scene.shared, scene.snapshot.tape_s);
    let (has_song, is_armed) = (shared.has_song(), shared.is_armed());
    let main = canvas.cut_left(&mut rect, 180.0, 16.0);
    let mut button = |width, label| {
        let place = canvas.cut_right(&mut rect, width, 8.0).shrink2(vec2(0.0, 5.0 * canvas.unit));
        canvas.button(place, label, Emphasis::Plain)
    };
    scene.routes.extend(button(144.0, "Add a recording").then_some(Route::Browse(Purpose::Take)));
    if !has_song && is_armed && button(124.0, "Stop listening") {
        shared.arm(false);
    }
    let (heading, text) = if !has_song && !is_armed {
        if canvas.button(main, "Listen", Emphasis::Primary) {
            shared.arm(true);
        }
        ("No song is open".into(), "Click Listen and play one. That take becomes the song.")
    } else {
        if canvas.button_if(can_learn(scene), main, LEARN, Emphasis::Primary) {
            shared.learn_take();
        }
        match tape_s < SHORTEST_TAPE_S {
            true => ("Listening".into(), "Play the song through this track."),
            false => (format!("{} heard", minutes_and_seconds(tape_s)), "The last performance in it is learnt."),
        }
    };
    let (upper, lower) = rect.split_top_bottom_at_fraction(0.55);
    canvas.text(upper, Align2::LEFT_CENTER, &heading, canvas.bold(18.0), TEXT);
    canvas.text(lower, Align2::LEFT_CENTER, text, canvas.regular(14.0), MUTED);
}
