//! An open project on the screen: its tabs, and what is chosen or being dragged in them.

use std::path::PathBuf;

use egui::{Align2, CursorIcon, Pos2, Rect, Ui, vec2};
use souffleur_song::Song;

use super::export::Export;
use super::practice::Plot;
use super::singers::SingerList;
use super::transport::Transport;
use super::work::Work;
use super::{Wanted, icon, sources};
use crate::editor::errands::Pending;
use crate::editor::pages::Scene;
use crate::editor::theme::*;
use crate::editor::widgets::counted;

#[derive(Clone, Copy, PartialEq)]
pub(super) enum Tab {
    Sources,
    Arrange,
    Practice,
    Export,
}

const TABS: [(Tab, &str); 4] =
    [(Tab::Sources, "Sources"), (Tab::Arrange, "Arrange"), (Tab::Practice, "Practice"), (Tab::Export, "Export")];

/// What the pointer is dragging.
#[derive(Clone, Copy, PartialEq)]
pub(super) enum Carried {
    Singer { take: usize, from_stage: bool },
    Phrase(usize),
}

pub(super) struct Desk {
    pub work: Work,
    pub tab: Tab,
    /// The chosen word, and with it the chosen phrase.
    pub word: usize,
    /// Counts only if it has no words.
    phrase: usize,
    /// The chosen take.
    pub singer: Option<usize>,
    pub carried: Option<Carried>,
    pub list: SingerList,
    pub plot: Plot,
    pub transport: Transport,
    pub export: Export,
    pub reading_lyrics: Pending<Result<Song, String>>,
    /// What the indices of takes above refer to.
    takes: Vec<PathBuf>,
}

impl Desk {
    pub(super) fn new(work: Work) -> Self {
        Self {
            tab: if work.project().takes().is_empty() { Tab::Sources } else { Tab::Arrange },
            work,
            word: 0,
            phrase: 0,
            singer: None,
            carried: None,
            list: SingerList::default(),
            plot: Plot::default(),
            transport: Transport::default(),
            export: Export::default(),
            reading_lyrics: Pending::default(),
            takes: Vec::new(),
        }
    }

    pub(super) fn phrase(&self) -> usize {
        let project = self.work.project();
        let is_wordless = self.phrase < project.phrases().len() && project.words_of_phrase(self.phrase).is_empty();
        if is_wordless { self.phrase } else { project.phrase_of_word(self.word) }
    }

    pub(super) fn choose_phrase(&mut self, phrase: usize) {
        (self.phrase, self.word) = (phrase, self.work.project().words_of_phrase(phrase).start);
    }

    pub(super) fn keep_up(&mut self, scene: &mut Scene, is_shown: bool) {
        match self.reading_lyrics.collect() {
            Some(Ok(song)) => self.work.edit(|project| project.set_lyrics(&song)),
            Some(Err(cause)) => scene.shared.notify(cause),
            None => {}
        }
        self.work.keep_up(scene);
        self.keep_choices();
        self.export.collect(scene);
        self.keep_playing(scene, is_shown);
    }

    /// After an edit or an undo, a take or a word may be gone, or have another index.
    fn keep_choices(&mut self) {
        let project = self.work.project();
        self.word = self.word.min(project.lyrics().lyrics.words.len().saturating_sub(1));
        if self.takes != project.takes() {
            let moved = |take: usize| project.takes().iter().position(|path| Some(path) == self.takes.get(take));
            (self.singer, self.plot.rival) = (self.singer.and_then(moved), self.plot.rival.and_then(moved));
            self.list.renumber(moved);
            (self.takes, self.carried) = (project.takes().to_vec(), None);
        }
    }

    pub(super) fn chosen(&mut self, wanted: Wanted, path: PathBuf, scene: &mut Scene) {
        match wanted {
            Wanted::Backing => self.work.edit(|project| project.backing = path),
            Wanted::Figures => self.work.edit(|project| project.figures = Some(path)),
            Wanted::Replacement(take) if take < self.takes.len() => {
                self.work.edit(|project| project.relink_take(take, path));
            }
            Wanted::Lyrics => self.reading_lyrics = scene.errands.run(move |_| sources::read_lyrics(&path)),
            Wanted::RenderFolder => self.export.render(&self.work, path, scene),
            Wanted::VoicesFolder => self.export.render_voices(&self.work, path, scene),
            Wanted::SongFolder => self.export.save_song(&self.work, path, scene),
            _ => {}
        }
        self.keep_up(scene, true);
    }

    pub(super) fn show(&mut self, ui: &mut Ui, mut rect: Rect, scene: &mut Scene) {
        let canvas = Canvas::new(ui, scene.unit);
        self.header(&canvas, canvas.cut_top(&mut rect, 30.0, 8.0));
        self.keep_choices();
        self.trouble(&canvas, &mut rect, scene);
        if matches!(self.tab, Tab::Arrange | Tab::Practice) {
            self.show_transport(&canvas, canvas.cut_bottom(&mut rect, 48.0, 8.0), scene);
        }
        match self.tab {
            Tab::Sources => self.show_sources(ui, rect, scene),
            Tab::Arrange => {
                let [words, stage, singers] = canvas.tiles(rect, [33.0, 38.0, 29.0]);
                self.show_phrases(ui, words, scene);
                self.show_singers(ui, singers, scene);
                self.show_stage(&Canvas::new(ui, scene.unit), stage);
            }
            Tab::Practice => {
                let [plot, singers] = canvas.tiles(rect, [71.0, 29.0]);
                self.show_plot(&canvas, plot, scene);
                self.show_singers(ui, singers, scene);
            }
            Tab::Export => self.export.show(&canvas, rect, &self.work, scene),
        }
        self.show_carried(&Canvas::new(ui, scene.unit));
        self.keep_up(scene, true);
    }

    fn header(&mut self, canvas: &Canvas, mut rect: Rect) {
        for (tab, label) in TABS {
            if canvas.tab(canvas.cut_left(&mut rect, canvas.label_units(label) + 24.0, 0.0), label, self.tab == tab) {
                self.tab = tab;
            }
        }
        let (can_undo, can_redo) = self.work.can_undo_and_redo();
        if canvas.button_if(can_redo, canvas.cut_right(&mut rect, 64.0, 4.0), "Redo", Emphasis::Plain) {
            self.work.redo();
        }
        if canvas.button_if(can_undo, canvas.cut_right(&mut rect, 64.0, 12.0), "Undo", Emphasis::Plain) {
            self.work.undo();
        }
        let left_out = self.work.left_out().count();
        if left_out > 0 {
            let label = format!("{} left out", counted(left_out, "take"));
            let place = canvas.cut_right(&mut rect, canvas.label_units(&label) + 20.0, 12.0);
            canvas.fill(place, ALARM.gamma_multiply(0.16));
            canvas.text(place, Align2::CENTER_CENTER, &label, canvas.bold(14.0), ALARM);
            if canvas.clickable(place, "left out", 0).clicked() {
                self.tab = Tab::Sources;
            }
        }
        canvas.cut_left(&mut rect, 12.0, 0.0);
        canvas.text(rect, Align2::RIGHT_CENTER, &self.work.keeper.name(), canvas.regular(15.0), MUTED);
    }

    /// What stands in the way, and the button that helps. Takes its room from the top of `rect`.
    fn trouble(&mut self, canvas: &Canvas, rect: &mut Rect, scene: &mut Scene) {
        let mut banner = |message: &str, colour, labels: &[&str]| {
            let banner = canvas.banner(rect, Canvas::cut_top, message, colour, 132.0 * labels.len() as f32);
            let mut row = Rect::from_center_size(banner.center(), vec2(banner.width() - 12.0, 28.0 * canvas.unit));
            let buttons = labels.iter().enumerate();
            let mut button = |label| canvas.button(canvas.cut_right(&mut row, 126.0, 6.0), label, Emphasis::Plain);
            buttons.fold(None, |clicked, (index, label)| if button(label) { Some(index) } else { clicked })
        };
        let work = &mut self.work;
        if let Some(problem) = work.keeper.problem() {
            match banner(
                &format!("Your latest edits are not saved. {problem}"),
                ALARM,
                &["Try again", "Save elsewhere"],
            ) {
                Some(0) => work.save_again(),
                Some(_) => scene.ask_for(Wanted::ProjectFolder),
                None => {}
            }
        }
        if work.prepared.is_none() && !work.is_preparing() && !work.project().takes().is_empty() {
            let unprepared = ("The takes are not prepared. What was done before you cancelled is kept.", COOL);
            let (message, colour) = work.failure.as_deref().map_or(unprepared, |failure| (failure, ALARM));
            if banner(message, colour, &["Prepare"]).is_some() {
                work.prepare_again();
            }
        }
        if let Some(warning) = &scene.font_warning {
            banner(warning, LIMELIGHT, &[]);
        }
    }

    /// What is let go of in this frame, and where.
    pub(super) fn dropped(&self, ui: &Ui) -> Option<(Carried, Pos2)> {
        self.carried.zip(ui.input(|input| input.pointer.latest_pos().filter(|_| input.pointer.primary_released())))
    }

    fn show_carried(&mut self, canvas: &Canvas) {
        let pointer = canvas.ui.input(|input| input.pointer.primary_down().then(|| input.pointer.latest_pos()));
        self.carried = self.carried.filter(|_| pointer.is_some());
        let Some((carried, pointer)) = self.carried.zip(pointer.flatten()) else { return };
        canvas.ui.ctx().set_cursor_icon(CursorIcon::Grabbing);
        canvas.ui.ctx().request_repaint();
        match carried {
            Carried::Singer { take, .. } => icon::singer(canvas, pointer, 18.0 * canvas.unit, &self.work, take, true),
            Carried::Phrase(phrase) => {
                let label = format!("Line-up of phrase {}", phrase + 1);
                let size = vec2(canvas.label_units(&label) + 20.0, 28.0) * canvas.unit;
                let tag = Rect::from_min_size(pointer + vec2(10.0, 6.0) * canvas.unit, size);
                canvas.fill(tag, LIMELIGHT);
                canvas.text(tag, Align2::CENTER_CENTER, &label, canvas.bold(14.0), BACKGROUND);
            }
        }
    }
}
