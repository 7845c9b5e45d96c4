//! A file browser inside the window: a native dialog blocks the host, and crashes some.

mod listing;
mod purpose;

use std::path::{Path, PathBuf};

use egui::{Align2, Rect, Ui, vec2};

pub(super) use self::listing::FileKind;
use self::listing::{Entry, Listing};
pub(super) use self::purpose::Purpose;
use super::errands::{Errands, Pending};
use super::theme::*;
use super::widgets::{self, counted};

const ROW_UNITS: f32 = 36.0;

pub(super) enum Choice {
    Folder(PathBuf),
    File(PathBuf),
    /// In the order in which they were picked.
    Files(Vec<PathBuf>),
    Cancel,
}

#[derive(Default)]
pub(super) struct Browser {
    pub(super) folder: Option<PathBuf>,
    picked: Vec<PathBuf>,
    listing: Option<Listing>,
    reading: Pending<Listing>,
    all_files: bool,
}

impl Browser {
    pub(super) fn refresh(&mut self, errands: &mut Errands) {
        let folder = self.folder.take().or_else(std::env::home_dir).unwrap_or_else(|| "/".into());
        self.picked.clear();
        self.enter(folder, errands);
    }

    fn enter(&mut self, folder: PathBuf, errands: &mut Errands) {
        self.folder = Some(folder.clone());
        self.reading = errands.run(move |_| Listing::of(&folder));
    }

    pub(super) fn show(
        &mut self,
        ui: &mut Ui,
        unit: f32,
        mut rect: Rect,
        purpose: Purpose,
        errands: &mut Errands,
    ) -> Option<Choice> {
        self.listing = self.reading.collect().or(self.listing.take());
        let canvas = Canvas::new(ui, unit);
        let folder = self.folder.clone().unwrap_or_default();

        let mut footer = canvas.cut_bottom(&mut rect, 36.0, 8.0);
        let mut button =
            |width, label: &str, emphasis| canvas.button(canvas.cut_right(&mut footer, width, 8.0), label, emphasis);
        let saves_here = purpose.wants_folder() && button(120.0, "Save here", Emphasis::Primary);
        let mut files = None;
        let (several, in_folder) = (purpose.wants_several(), self.wanted_in_folder(purpose));
        if let Some(noun) = several.filter(|_| !self.picked.is_empty()) {
            let add_picked = format!("Add {}", counted(self.picked.len(), noun));
            files = button(140.0, &add_picked, Emphasis::Primary).then(|| self.picked.clone());
        } else if several.is_some() && in_folder.clone().next().is_some() {
            files = button(140.0, "Add whole folder", Emphasis::Primary).then(|| in_folder.clone().cloned().collect());
        }
        drop(in_folder);
        let cancelled = button(108.0, "Cancel", Emphasis::Plain);
        self.all_files ^= button(130.0, "Show all files", Emphasis::selected_if(self.all_files));
        canvas.text(footer, Align2::LEFT_CENTER, purpose.hint(), canvas.regular(14.0), MUTED);

        let mut next = self.sidebar(&canvas, canvas.cut_left(&mut rect, 170.0, 8.0), &folder);
        next = next.or(path_bar(&canvas, canvas.cut_top(&mut rect, 36.0, 8.0), &folder));
        canvas.fill(rect, PANEL);

        let mut choice = cancelled.then_some(Choice::Cancel).or(saves_here.then_some(Choice::Folder(folder)));
        choice = choice.or(files.map(Choice::Files));
        match self.rows(ui, unit, rect.shrink(6.0 * unit), purpose).map(|entry| (entry.kind, entry.path.clone())) {
            _ if is_repeat_click(ui) => {}
            Some((FileKind::Folder, path)) => next = Some(path),
            Some((_, path)) if self.picked.contains(&path) => self.picked.retain(|picked| *picked != path),
            Some((_, path)) if several.is_some() => self.picked.push(path),
            Some((_, path)) if !purpose.wants_folder() => choice = Some(Choice::File(path)),
            _ => {}
        }
        if let Some(folder) = next {
            self.enter(folder, errands);
        }
        choice
    }

    fn wanted_in_folder(&self, purpose: Purpose) -> impl Iterator<Item = &PathBuf> + Clone {
        let listing = self.listing.iter().filter(|_| !self.reading.is_waiting());
        let entries = listing.flat_map(|listing| listing.entries.iter().flatten());
        entries.filter(move |entry| purpose.wants().0.contains(&entry.kind)).map(|entry| &entry.path)
    }

    fn sidebar(&self, canvas: &Canvas, mut rect: Rect, folder: &Path) -> Option<PathBuf> {
        let canvas = canvas.clipped(rect);
        let mut next = None;
        for (name, path) in &self.listing.as_ref()?.places {
            if canvas.button(canvas.cut_top(&mut rect, 36.0, 6.0), name, Emphasis::selected_if(path == folder)) {
                next = Some(path.clone());
            }
        }
        next
    }

    fn rows(&self, ui: &mut Ui, unit: f32, rect: Rect, purpose: Purpose) -> Option<&Entry> {
        let say = |text: &str, colour| {
            let canvas = Canvas::new(ui, unit);
            let galley = canvas.wrap(text, canvas.regular(16.0), colour, 0.9 * rect.width(), 4);
            canvas.painter.galley(rect.center() - galley.size() / 2.0, galley, colour);
            None
        };
        let entries = match self.listing.as_ref().filter(|_| !self.reading.is_waiting()).map(|listing| &listing.entries)
        {
            None => return say("Reading…", MUTED),
            Some(Err(error)) => return say(error, ALARM),
            Some(Ok(entries)) => entries,
        };
        let (wanted, noun) = purpose.wants();
        let is_shown =
            |entry: &&Entry| entry.kind == FileKind::Folder || wanted.contains(&entry.kind) || self.all_files;
        let shown: Vec<_> = entries.iter().filter(is_shown).collect();
        if shown.is_empty() {
            return say(&format!("No {noun} in this folder"), MUTED);
        }

        let (name, mut clicked) = (format!("{:?}", self.folder), None);
        widgets::list(ui, unit, rect, &name, (shown.len(), ROW_UNITS), |canvas, rect, index| {
            let (entry, response) = (shown[index], canvas.clickable(rect, "file", index));
            row(canvas, rect, entry, response.hovered(), self.picked.iter().position(|picked| *picked == entry.path));
            clicked = clicked.or(response.clicked().then_some(entry));
        });
        clicked
    }
}

/// The way up, and as many of the last folders of the path as fit.
fn path_bar(canvas: &Canvas, mut rect: Rect, folder: &Path) -> Option<PathBuf> {
    let up = canvas.button(canvas.cut_left(&mut rect, 64.0, 12.0), "↑ Up", Emphasis::Plain);
    let mut next = folder.parent().filter(|_| up);
    let mut room = rect.width() / canvas.unit;
    let crumbs = folder.ancestors().map_while(|path| {
        let name = path.file_name().unwrap_or(path.as_os_str()).to_string_lossy();
        let width = canvas.wrap(&name, canvas.bold(14.0), TEXT, 260.0 * canvas.unit, 1).size().x / canvas.unit + 24.0;
        room -= width + 4.0;
        (room > 0.0).then_some((path, name, width))
    });
    for (path, name, width) in crumbs.collect::<Vec<_>>().into_iter().rev() {
        if canvas.button(canvas.cut_left(&mut rect, width, 4.0), &name, Emphasis::selected_if(path == folder)) {
            next = Some(path);
        }
    }
    next.map(Path::to_owned)
}

fn row(canvas: &Canvas, mut rect: Rect, entry: &Entry, hovered: bool, pick: Option<usize>) {
    if hovered || pick.is_some() {
        canvas.fill(rect.shrink(canvas.unit), RAISED);
    }
    if let Some(pick) = pick {
        let badge = canvas.cut_right(&mut rect, 52.0, 0.0).shrink(7.0 * canvas.unit);
        canvas.fill(badge, LIMELIGHT);
        canvas.text(badge, Align2::CENTER_CENTER, &(pick + 1).to_string(), canvas.bold(14.0), BACKGROUND);
    }
    let (centre, unit) = (canvas.cut_left(&mut rect, 42.0, 0.0).center(), canvas.unit);
    let block = |x: f32, y: f32, width: f32, height: f32, radius: f32, colour| {
        let shape = Rect::from_min_size(centre + vec2(x, y) * unit, vec2(width, height) * unit);
        canvas.painter.rect_filled(shape, radius * unit, colour);
    };
    match entry.kind {
        FileKind::Folder => {
            block(-9.0, -8.0, 8.0, 6.0, 2.0, COOL);
            block(-9.0, -5.0, 18.0, 12.0, 2.0, COOL);
        }
        FileKind::Song => {
            block(-6.0, 1.0, 9.0, 7.0, 4.0, LIMELIGHT);
            block(1.0, -8.0, 2.0, 13.0, 0.0, LIMELIGHT);
            block(1.0, -8.0, 6.0, 3.0, 1.0, LIMELIGHT);
        }
        FileKind::Recording => {
            for (x, height) in [(-9.0, 6.0), (-5.0, 16.0), (-1.0, 9.0), (3.0, 13.0), (7.0, 5.0)] {
                block(x, -height / 2.0, 2.0, height, 1.0, GOOD);
            }
        }
        FileKind::SetList => [-7.0, -1.0, 5.0].into_iter().for_each(|y| block(-8.0, y, 16.0, 3.0, 1.0, LIMELIGHT)),
        FileKind::Chorus => {
            for (x, y, colour) in [(-10.0, -1.0, COOL), (-4.0, -9.0, CUE), (2.0, -1.0, LIMELIGHT)] {
                block(x, y, 9.0, 9.0, 4.5, colour);
            }
        }
        FileKind::Table => {
            for (x, y) in [(-8.0, -7.0), (1.0, -7.0), (-8.0, 1.0), (1.0, 1.0)] {
                block(x, y, 7.0, 6.0, 1.0, GOOD);
            }
        }
        FileKind::Other => block(-6.0, -8.0, 12.0, 16.0, 2.0, FAINT),
    }
    canvas.text(rect, Align2::LEFT_CENTER, &entry.name, canvas.regular(16.0), TEXT);
}
