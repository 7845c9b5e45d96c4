//! The open project: its edits, and what has to follow each of them in the background.

use std::path::PathBuf;
use std::sync::Arc;

use souffleur_chorus::{ChorusError, Figures, Prepared, Project, Singer, cache_folder, prepare};
use souffleur_song::Song;

use super::keeper::Keeper;
use crate::editor::errands::Pending;
use crate::editor::pages::Scene;
use crate::editor::widgets::counted;
use crate::jobs;

const MOST_UNDONE: usize = 1000;

pub(super) struct Work {
    pub keeper: Arc<Keeper>,
    project: Project,
    undo: Vec<Project>,
    redo: Vec<Project>,
    is_unsaved: bool,
    /// Counts the changes of the project, the preparation and the figures.
    pub revision: u64,
    /// The sources have changed since they were last sent to be prepared.
    has_new_sources: bool,
    /// `None` while it would not fit the project.
    pub prepared: Option<Arc<Prepared>>,
    preparing: Pending<Result<Prepared, ChorusError>>,
    /// The preparation gives up when this is dropped.
    interest: Arc<()>,
    pub failure: Option<String>,
    pub figures: Figures,
    pub figures_problem: Option<String>,
    /// Such as rows that name no take.
    pub figures_warnings: Vec<String>,
    figures_path: Option<PathBuf>,
    reading_figures: Pending<Result<Figures, ChorusError>>,
    /// Every text that is shown, in the form in which fonts are found for it.
    pub text: Arc<Song>,
}

impl Work {
    pub(super) fn new(keeper: Keeper, project: Project) -> Self {
        Self {
            keeper: Arc::new(keeper),
            project,
            undo: Vec::new(),
            redo: Vec::new(),
            is_unsaved: false,
            revision: 1,
            has_new_sources: true,
            prepared: None,
            preparing: Pending::default(),
            interest: Arc::default(),
            failure: None,
            figures: Figures::default(),
            figures_problem: None,
            figures_warnings: Vec::new(),
            figures_path: None,
            reading_figures: Pending::default(),
            text: Arc::default(),
        }
    }

    pub(super) fn project(&self) -> &Project {
        &self.project
    }

    /// One step of undo.
    pub(super) fn edit(&mut self, change: impl FnOnce(&mut Project)) {
        let mut changed = self.project.clone();
        change(&mut changed);
        if changed != self.project {
            let before = self.replace(changed);
            self.undo.push(before);
            self.undo.drain(..self.undo.len().saturating_sub(MOST_UNDONE));
            self.redo.clear();
        }
    }

    /// Like [`edit`](Self::edit), for a change that is made in many small steps and undone in one.
    pub(super) fn nudge(&mut self, change: impl Fn(&mut Project)) {
        let changed = |project: &Project| {
            let mut project = project.clone();
            change(&mut project);
            project
        };
        let new = changed(&self.project);
        if self.redo.is_empty() && self.undo.last().is_some_and(|last| changed(last) == new) {
            self.replace(new);
        } else {
            self.edit(|project| *project = new);
        }
    }

    pub(super) fn can_undo_and_redo(&self) -> (bool, bool) {
        (!self.undo.is_empty(), !self.redo.is_empty())
    }

    pub(super) fn undo(&mut self) {
        let undone = self.undo.pop().map(|project| self.replace(project));
        self.redo.extend(undone);
    }

    pub(super) fn redo(&mut self) {
        let before = self.redo.pop().map(|project| self.replace(project));
        self.undo.extend(before);
    }

    fn replace(&mut self, project: Project) -> Project {
        if !project.has_same_sources(&self.project) {
            self.prepare_again();
        }
        (self.is_unsaved, self.revision) = (true, self.revision + 1);
        std::mem::replace(&mut self.project, project)
    }

    pub(super) fn save_again(&mut self) {
        self.is_unsaved = true;
    }

    /// Looks at every file afresh. What has not changed comes from the cache.
    pub(super) fn prepare_again(&mut self) {
        (self.has_new_sources, self.prepared, self.failure, self.figures_path) = (true, None, None, None);
        (self.preparing, self.interest) = Default::default();
        self.revision += 1;
    }

    pub(super) fn is_preparing(&self) -> bool {
        self.preparing.is_waiting()
    }

    /// `None` until it is prepared.
    pub(super) fn outcome(&self, take: usize) -> Option<Result<&Singer, &str>> {
        Some(self.prepared.as_ref()?.takes.get(take)?.as_ref().map_err(String::as_str))
    }

    pub(super) fn left_out(&self) -> impl Iterator<Item = usize> {
        (0..self.project.takes().len()).filter(|&take| matches!(self.outcome(take), Some(Err(_))))
    }

    /// Call after the edits of each frame.
    pub(super) fn keep_up(&mut self, scene: &mut Scene) {
        if std::mem::take(&mut self.is_unsaved) {
            let keeper = self.keeper.clone();
            keeper.note(self.project.clone());
            scene.errands.run(move |shared| keeper.flush(shared));
        }
        if std::mem::take(&mut self.has_new_sources) {
            self.gather_text();
            if !self.project.takes().is_empty() {
                self.start_preparing(scene);
            }
        }
        if let Some(outcome) = self.preparing.collect() {
            self.revision += 1;
            match outcome {
                Ok(prepared) => self.prepared = Some(Arc::new(prepared)),
                Err(ChorusError::Cancelled) => {}
                Err(error) => self.failure = Some(error.to_string()),
            }
        }
        self.keep_figures(scene);
    }

    fn start_preparing(&mut self, scene: &Scene) {
        let (project, cache) = (self.project.clone(), cache_folder(&self.keeper.path));
        let (interest, (sender, receiver)) = (Arc::downgrade(&self.interest), crossbeam_channel::bounded(1));
        self.preparing = receiver.into();
        jobs::start(scene.shared, "The preparation of the takes", move |_, job| {
            let what = format!("Preparing {}", counted(project.takes().len(), "take"));
            let progress = |share| interest.strong_count() > 0 && job.report(&what, share);
            if progress(0.0) {
                _ = sender.send(prepare(&project, &cache, &progress));
            }
        });
    }

    fn keep_figures(&mut self, scene: &mut Scene) {
        let mut read = self.reading_figures.collect();
        if self.figures_path != self.project.figures {
            self.figures_path = self.project.figures.clone();
            let start = |path: PathBuf| scene.errands.run(move |_| Figures::read(&path));
            self.reading_figures = self.figures_path.clone().map(start).unwrap_or_default();
        }
        if self.figures_path.is_none() && (!self.figures.columns().is_empty() || self.figures_problem.is_some()) {
            read = Some(Ok(Figures::default()));
        }
        if let Some(read) = read {
            self.figures_problem = read.as_ref().err().map(ToString::to_string);
            (self.figures, self.revision) = (read.unwrap_or_default(), self.revision + 1);
            self.figures_warnings = self.figures.warnings(&self.project);
            self.gather_text();
        }
    }

    fn gather_text(&mut self) {
        let (project, columns) = (&self.project, self.figures.columns());
        let mut title = self.keeper.name() + &columns.concat();
        for take in 0..project.takes().len() {
            title += &project.take_name(take);
            title.extend((0..columns.len()).filter_map(|column| self.figures.cell(project, take, column)));
        }
        self.text = Arc::new(Song { title, lyrics: project.lyrics().lyrics.clone(), ..Song::default() });
    }
}
