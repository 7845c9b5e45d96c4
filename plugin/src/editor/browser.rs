//! A file browser inside the window: a native dialog blocks the host, and crashes some.

use std::fs;
use std::path::{Path, PathBuf};

use egui::{Align2, Rect, ScrollArea, Sense, Ui, UiBuilder, vec2};

use super::errands::{Errands, Pending};
use super::theme::*;

const ROW_UNITS: f32 = 36.0;
const RECORDING_EXTENSIONS: &[&str] = &["flac", "mp3", "oga", "ogg", "wav"];

#[derive(Clone, Copy, PartialEq)]
pub(super) enum Purpose {
    Open,
    Lyrics,
    Save,
    TempoMap,
}

impl Purpose {
    fn wants_folder(self) -> bool {
        matches!(self, Self::Save | Self::TempoMap)
    }
}

pub(super) enum Choice {
    Folder(PathBuf),
    File(PathBuf),
    Cancel,
}

struct Entry {
    name: String,
    path: PathBuf,
    is_folder: bool,
    is_song: bool,
}

struct Listing {
    entries: Result<Vec<Entry>, String>,
    places: Vec<(String, PathBuf)>,
}

#[derive(Default)]
pub(super) struct Browser {
    pub(super) folder: Option<PathBuf>,
    /// In place of songs.
    pub(super) lists_recordings: bool,
    listing: Option<Listing>,
    reading: Pending<Listing>,
    all_files: bool,
}

impl Browser {
    pub(super) fn refresh(&mut self, errands: &mut Errands) {
        let folder = self.folder.take().or_else(std::env::home_dir).unwrap_or_else(|| "/".into());
        self.enter(folder, errands);
    }

    fn enter(&mut self, folder: PathBuf, errands: &mut Errands) {
        self.folder = Some(folder.clone());
        let extensions = if self.lists_recordings { RECORDING_EXTENSIONS } else { souffleur_song::EXTENSIONS };
        self.reading = errands.run(move |_| Listing { entries: list(&folder, extensions), places: places() });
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
            |width, label, emphasis| canvas.button(canvas.cut_right(&mut footer, width, 8.0), label, emphasis);
        let saves_here = purpose.wants_folder() && button(120.0, "Save here", Emphasis::Primary);
        let cancelled = button(108.0, "Cancel", Emphasis::Plain);
        self.all_files ^= button(130.0, "Show all files", Emphasis::selected_if(self.all_files));
        let hint = match purpose {
            _ if self.lists_recordings => "Click a recording to play it.",
            Purpose::Open => "Click a score, a lyrics file or a song file to open it.",
            Purpose::Lyrics => "Click the lyrics to sing to this score.",
            Purpose::Save | Purpose::TempoMap => "Choose a folder. No file in it is replaced.",
        };
        canvas.text(footer, Align2::LEFT_CENTER, hint, canvas.regular(14.0), MUTED);

        let mut next = self.sidebar(&canvas, canvas.cut_left(&mut rect, 170.0, 8.0), &folder);
        next = next.or(path_bar(&canvas, canvas.cut_top(&mut rect, 36.0, 8.0), &folder));
        canvas.fill(rect, PANEL);

        let mut choice = cancelled.then_some(Choice::Cancel).or(saves_here.then_some(Choice::Folder(folder)));
        match self.rows(ui, unit, rect.shrink(6.0 * unit)) {
            _ if is_repeat_click(ui) => {}
            Some(entry) if entry.is_folder => next = Some(entry.path.clone()),
            Some(entry) if !purpose.wants_folder() => choice = Some(Choice::File(entry.path.clone())),
            _ => {}
        }
        if let Some(folder) = next {
            self.enter(folder, errands);
        }
        choice
    }

    fn sidebar(&self, canvas: &Canvas, mut rect: Rect, folder: &Path) -> Option<PathBuf> {
        let canvas = canvas.clipped(rect);
        let mut next = None;
        for (name, path) in &self.listing.as_ref()?.places {
            let emphasis = if path == folder { Emphasis::Selected } else { Emphasis::Plain };
            if canvas.button(canvas.cut_top(&mut rect, 36.0, 6.0), name, emphasis) {
                next = Some(path.clone());
            }
        }
        next
    }

    fn rows(&self, ui: &mut Ui, unit: f32, rect: Rect) -> Option<&Entry> {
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
        let shown: Vec<_> = entries.iter().filter(|entry| entry.is_folder || entry.is_song || self.all_files).collect();
        if shown.is_empty() {
            let kind = if self.lists_recordings { "recordings" } else { "songs" };
            return say(&format!("No {kind} in this folder"), MUTED);
        }

        let mut list = ui.new_child(UiBuilder::new().max_rect(rect));
        list.spacing_mut().item_spacing.y = 0.0;
        list.spacing_mut().scroll.bar_width = 14.0 * unit;
        let mut clicked = None;
        let scroll = ScrollArea::vertical().id_salt(&self.folder).auto_shrink(false);
        scroll.show_rows(&mut list, ROW_UNITS * unit, shown.len(), |ui, range| {
            for &entry in &shown[range] {
                let (rect, response) =
                    ui.allocate_exact_size(vec2(ui.available_width(), ROW_UNITS * unit), Sense::click());
                row(&Canvas::new(ui, unit), rect, entry, response.hovered());
                clicked = clicked.or(response.clicked().then_some(entry));
            }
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
        let emphasis = if path == folder { Emphasis::Selected } else { Emphasis::Plain };
        if canvas.button(canvas.cut_left(&mut rect, width, 4.0), &name, emphasis) {
            next = Some(path);
        }
    }
    next.map(Path::to_owned)
}

fn row(canvas: &Canvas, mut rect: Rect, entry: &Entry, hovered: bool) {
    if hovered {
        canvas.fill(rect, RAISED);
    }
    let (centre, unit) = (canvas.cut_left(&mut rect, 42.0, 0.0).center(), canvas.unit);
    let block = |x: f32, y: f32, width: f32, height: f32, radius: f32, colour| {
        let shape = Rect::from_min_size(centre + vec2(x, y) * unit, vec2(width, height) * unit);
        canvas.painter.rect_filled(shape, radius * unit, colour);
    };
    if entry.is_folder {
        block(-9.0, -8.0, 8.0, 6.0, 2.0, COOL);
        block(-9.0, -5.0, 18.0, 12.0, 2.0, COOL);
    } else if entry.is_song {
        block(-6.0, 1.0, 9.0, 7.0, 4.0, LIMELIGHT);
        block(1.0, -8.0, 2.0, 13.0, 0.0, LIMELIGHT);
        block(1.0, -8.0, 6.0, 3.0, 1.0, LIMELIGHT);
    } else {
        block(-6.0, -8.0, 12.0, 16.0, 2.0, FAINT);
    }
    canvas.text(rect, Align2::LEFT_CENTER, &entry.name, canvas.regular(16.0), TEXT);
}

/// Folders first, then by name. Hidden files are left out.
fn list(folder: &Path, extensions: &[&str]) -> Result<Vec<Entry>, String> {
    let entry = |found: fs::DirEntry| {
        let path = found.path();
        let extension = path.extension().unwrap_or_default();
        let is_song = extensions.iter().any(|known| extension.eq_ignore_ascii_case(known));
        let name = found.file_name().to_string_lossy().into_owned();
        // Reading a pipe or a device might never end.
        let kind = fs::metadata(&path).ok().filter(|kind| kind.is_dir() || kind.is_file())?;
        (!name.starts_with('.')).then_some(Entry { name, is_folder: kind.is_dir(), is_song, path })
    };
    let found = fs::read_dir(folder).map_err(|error| format!("{}: {error}", folder.display()))?;
    let mut entries: Vec<_> = found.flatten().filter_map(entry).collect();
    entries.sort_by_cached_key(|entry| (!entry.is_folder, entry.name.to_lowercase()));
    Ok(entries)
}

fn places() -> Vec<(String, PathBuf)> {
    let mut places = Vec::new();
    if let Some(home) = std::env::home_dir() {
        places.push(("Home".to_owned(), home.clone()));
        places.extend(["Desktop", "Documents", "Downloads", "Music"].map(|name| (name.to_owned(), home.join(name))));
    }
    if cfg!(windows) {
        places.extend(('C'..='Z').map(|letter| (format!("{letter}:"), format!("{letter}:\\").into())));
    } else {
        let drives = ["/Volumes", "/run/media", "/media"].map(Path::new).into_iter().find(|path| path.is_dir());
        places.extend(drives.map(|path| ("Drives".to_owned(), path.to_owned())));
        places.push(("Computer".to_owned(), "/".into()));
    }
    places.retain(|(_, path)| path.is_dir());
    places
}
