//! The Set list view: tonight's songs in order, what belongs to each, and how the song changes.

pub(super) mod bar;
mod details;
mod rows;

use std::path::PathBuf;

use egui::{Align2, Rect, Ui, vec2};

use self::rows::Rows;
use super::browser::Purpose;
use super::errands::Pending;
use super::pages::{Page, Route, Scene};
use super::saving::Saving;
use super::theme::*;
use super::widgets::{self, counted};
use crate::prepare;
use crate::shared::{Entry, Set, SetChange};

const LONGEST_TITLE_CHARS: usize = 120;
/// Removals that can be taken back.
const MOST_UNDONE: usize = 100;

#[derive(Default)]
pub(super) struct SetListView {
    rows: Rows,
    /// What was done, in words, and the change that takes it back. The latest is last.
    undo: Vec<(String, SetChange)>,
    /// Gives the list that was replaced.
    opening: Pending<Option<Set>>,
    /// The id of the song that a file is being chosen for.
    replacing: Option<u64>,
    saving: Saving,
    pasting: Pending<Result<String, String>>,
}

/// The first song after the present one that can be followed.
fn next_in(set: &Set) -> Option<usize> {
    (set.current.map_or(0, |current| current + 1)..set.entries.len()).find(|&at| set.entries[at].problem().is_none())
}

fn title_of(entry: &Entry) -> &str {
    if entry.title().is_empty() { "Untitled" } else { entry.title() }
}

impl Page for SetListView {
    fn collect(&mut self, scene: &mut Scene, is_shown: bool) {
        self.saving.collect(scene, is_shown);
        match self.pasting.collect() {
            Some(Ok(text)) => {
                let line = text.trim().chars().take_while(|letter| !letter.is_control());
                self.change(scene, SetChange::Title(line.take(LONGEST_TITLE_CHARS).collect()));
            }
            Some(Err(cause)) => scene.shared.notify(cause),
            None => {}
        }
        if let Some(old) = self.opening.collect().flatten().filter(|old| !old.entries.is_empty()) {
            self.remember("Opened another list".into(), SetChange::Restore(old));
        }
        if !is_shown {
            self.rows.reveal_current();
        }
    }

    fn chosen(&mut self, purpose: Purpose, path: PathBuf, scene: &mut Scene) {
        match (purpose, self.replacing) {
            (Purpose::SaveSet, _) => {
                let set = scene.set.clone();
                return self
                    .saving
                    .start("The set list", path, scene, move |_, folder| prepare::save_set(&set.to_list(), folder));
            }
            (Purpose::ReplaceSong, Some(id)) => prepare::replace_in_set(scene.shared, id, path),
            _ => {
                self.opening = scene.errands.run(move |shared| {
                    let old = shared.document.lock().set.clone();
                    prepare::open(shared, &path).then_some(old)
                });
            }
        }
        scene.go(Route::EndBrowsing);
    }

    fn show(&mut self, ui: &mut Ui, mut rect: Rect, scene: &mut Scene) {
        let (set, canvas) = (scene.set, Canvas::new(ui, scene.unit));
        if set.entries.is_empty() {
            let [mut inside] = canvas.tiles(rect, [1.0]);
            if !self.undo.is_empty() {
                self.status(&canvas, canvas.cut_bottom(&mut inside, 30.0, 0.0), scene);
            }
            return invite(&canvas, inside, scene);
        }
        let mut header = canvas.cut_top(&mut rect, 34.0, 8.0);
        self.buttons(&canvas, &mut header, scene);
        let [mut list, mut side] = canvas.tiles(rect, [1.7, 1.0]);
        self.status(&canvas, canvas.cut_bottom(&mut list, 30.0, 6.0), scene);
        details::switching(&canvas, &mut side, scene.shared);

        let selected = self.rows.selected(set);
        let mut change = None;
        match details::song(&canvas, side, set, selected) {
            Some(details::Wish::Change(wish)) => change = Some(wish),
            Some(details::Wish::Replace) => {
                self.replacing = Some(set.entries[selected].id);
                scene.go(Route::Browse(Purpose::ReplaceSong));
            }
            None => {}
        }
        change = change.or(name_field(ui, scene.unit, header, &set.title));
        change = change.or(self.rows.show(ui, scene.unit, list, set));
        // The first click of two has put another song under the button.
        if let Some(change) = change.filter(|change| !(matches!(change, SetChange::Remove(_)) && is_repeat_click(ui))) {
            self.change(scene, change);
        }
    }
}

impl SetListView {
    fn change(&mut self, scene: &Scene, change: SetChange) {
        match change {
            SetChange::Remove(at) => {
                let entry = &scene.set.entries[at];
                self.remember(format!("Removed “{}”", title_of(entry)), SetChange::Insert(at, entry.clone()));
            }
            SetChange::Close => self.remember("Closed the list".into(), SetChange::Restore(scene.set.clone())),
            // What was done to the present list is not lost either.
            SetChange::Restore(_) if !scene.set.entries.is_empty() => {
                self.remember("Went back to the other list".into(), SetChange::Restore(scene.set.clone()));
            }
            SetChange::Move { to, .. } | SetChange::Insert(to, _) => self.rows.reveal(to),
            _ => {}
        }
        self.saving.forget();
        scene.shared.change_set(change);
    }

    fn remember(&mut self, done: String, way_back: SetChange) {
        self.undo.drain(..self.undo.len().saturating_sub(MOST_UNDONE));
        self.undo.push((done, way_back));
    }

    /// They take their room from the right of `rect`.
    fn buttons(&mut self, canvas: &Canvas, rect: &mut Rect, scene: &mut Scene) {
        let mut button =
            |width, gap, label, emphasis| canvas.button(canvas.cut_right(rect, width, gap), label, emphasis);
        if button(92.0, 6.0, "Close list", Emphasis::Plain) {
            self.change(scene, SetChange::Close);
        }
        for (width, gap, label, emphasis, purpose) in [
            (92.0, 6.0, "Save list", Emphasis::Plain, Purpose::SaveSet),
            (92.0, 6.0, "Open list", Emphasis::Plain, Purpose::OpenSet),
            (108.0, 18.0, "Add songs", Emphasis::Primary, Purpose::AddSongs),
        ] {
            scene.routes.extend(button(width, gap, label, emphasis).then_some(Route::Browse(purpose)));
        }
        if button(104.0, 6.0, "Paste name", Emphasis::Plain) {
            self.pasting = scene.errands.paste(Ok);
        }
    }

    /// The count of songs, and what was last done.
    fn status(&mut self, canvas: &Canvas, mut rect: Rect, scene: &Scene) {
        let entries = &scene.set.entries;
        let broken: Vec<_> = (0..entries.len()).filter(|&at| entries[at].problem().is_some()).collect();
        let count = counted(entries.len(), "song");
        rect.min.x =
            canvas.text(rect, Align2::LEFT_CENTER, &count, canvas.bold(13.0), MUTED).right() + 12.0 * canvas.unit;
        if let Some(&first) = broken.first() {
            let text = format!("{} missing or broken", broken.len());
            let place = canvas.text(rect, Align2::LEFT_CENTER, &text, canvas.bold(13.0), ALARM);
            rect.min.x = place.right() + 12.0 * canvas.unit;
            if canvas.clickable(place, "broken songs", 0).clicked() {
                let selected = self.rows.selected(scene.set);
                self.rows.select(scene.set, broken.into_iter().find(|&at| at > selected).unwrap_or(first));
            }
        }
        if !self.undo.is_empty()
            && canvas.button(canvas.cut_right(&mut rect, 68.0, 10.0), "Undo", Emphasis::Plain)
            && let Some((_, way_back)) = self.undo.pop()
        {
            self.change(scene, way_back);
        }
        let (text, colour) = match (self.saving.report(), self.undo.last()) {
            (Some(report), _) => (report, GOOD),
            (None, Some((done, _))) => (done.clone(), MUTED),
            (None, None) => ("Drag a song by its number to move it.".into(), FAINT),
        };
        canvas.text(rect, Align2::RIGHT_CENTER, &text, canvas.regular(13.0), colour);
    }
}

fn name_field(ui: &mut Ui, unit: f32, rect: Rect, was: &str) -> Option<SetChange> {
    let (canvas, mut title) = (Canvas::new(ui, unit), was.to_owned());
    canvas.fill(rect, PANEL);
    let hint = ("Name of the set", canvas.bold(16.0));
    let is_edited = widgets::text_field(ui, unit, rect, hint, &mut title, LONGEST_TITLE_CHARS).changed();
    is_edited.then_some(SetChange::Title(title))
}

fn invite(canvas: &Canvas, rect: Rect, scene: &mut Scene) {
    let (above, below) = rect.split_top_bottom_at_fraction(0.58);
    let text =
        "Add tonight's songs: scores, lyrics or recordings. Souffleur hears which one has begun, and follows it.";
    canvas.placeholder(above.with_min_y(above.bottom() - 130.0 * canvas.unit), "A whole gig, hands free", text);
    let has_song = scene.shared.has_song();
    let size = vec2(if has_song { 528.0 } else { 348.0 }, 44.0) * canvas.unit;
    let mut row = Align2::CENTER_TOP.align_size_within_rect(size, below);
    let mut button = |label, emphasis| canvas.button(canvas.cut_left(&mut row, 168.0, 12.0), label, emphasis);
    scene.routes.extend(button("Add songs", Emphasis::Primary).then_some(Route::Browse(Purpose::AddSongs)));
    if has_song && button("Add the open song", Emphasis::Plain) {
        scene.shared.change_set(SetChange::Begin);
    }
    scene.routes.extend(button("Open list", Emphasis::Plain).then_some(Route::Browse(Purpose::OpenSet)));
}
