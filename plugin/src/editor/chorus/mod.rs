//! The Chorus view: many takes of one song, arranged phrase by phrase. It holds nothing until it is first shown.

mod desk;
mod export;
mod icon;
mod keeper;
mod phrases;
mod practice;
mod singers;
mod sources;
mod stage;
mod transport;
mod wanted;
mod work;

use std::path::PathBuf;
use std::sync::Arc;
use std::sync::atomic::Ordering::Relaxed;

use egui::{Align2, Rect, Ui, vec2};
use souffleur_chorus::Project;
use souffleur_song::Song;

use self::desk::Desk;
use self::keeper::{Keeper, stem};
pub(super) use self::wanted::Wanted;
use self::work::Work;
use super::browser::Purpose;
use super::errands::Pending;
use super::pages::{Page, Route, Scene};
use super::theme::*;
use crate::prepare::file_stem;

type Opened = Result<(Keeper, Project), String>;

#[derive(Default)]
pub(super) struct ChorusView {
    desk: Option<Box<Desk>>,
    /// What the plugin's state named when we last looked. The host may restore another at any time.
    remembered: Option<PathBuf>,
    opening: Pending<Opened>,
    /// Why the remembered project is not open.
    problem: Option<String>,
    /// Of a new project, which waits for its folder.
    first_backing: Option<PathBuf>,
}

impl Scene<'_> {
    fn ask_for(&mut self, wanted: Wanted) {
        self.go(Route::Browse(Purpose::Chorus(wanted)));
    }
}

impl Page for ChorusView {
    fn collect(&mut self, scene: &mut Scene, is_shown: bool) {
        if is_shown {
            self.open_remembered(scene);
        }
        match self.opening.collect() {
            Some(Ok((keeper, project))) => self.take_up(keeper, project, scene),
            Some(Err(cause)) if self.desk.is_none() => self.problem = Some(cause),
            Some(Err(cause)) => scene.shared.notify(cause),
            None => {}
        }
        if let Some(desk) = &mut self.desk {
            desk.keep_up(scene, is_shown);
        }
    }

    fn chosen(&mut self, purpose: Purpose, path: PathBuf, scene: &mut Scene) {
        let Purpose::Chorus(wanted) = purpose else { return };
        scene.go(Route::EndBrowsing);
        match (wanted, &mut self.desk) {
            (Wanted::Project, _) => self.open(scene, move || Keeper::open(path)),
            (Wanted::FirstBacking, _) => {
                self.first_backing = Some(path);
                scene.ask_for(Wanted::ProjectFolder);
            }
            (Wanted::ProjectFolder, desk) => {
                let (project, name) = match (self.first_backing.take(), desk) {
                    (Some(backing), _) => {
                        let (mut project, name) = (Project::default(), file_stem(&stem(&backing)));
                        project.backing = backing;
                        (project, name)
                    }
                    (None, Some(desk)) => (desk.work.project().clone(), desk.work.keeper.name()),
                    (None, None) => return,
                };
                self.open(scene, move || Keeper::create(project, &path, &name));
            }
            (_, Some(desk)) => desk.chosen(wanted, path, scene),
            (_, None) => {}
        }
    }

    fn show(&mut self, ui: &mut Ui, rect: Rect, scene: &mut Scene) {
        self.first_backing = None;
        match &mut self.desk {
            Some(desk) => desk.show(ui, rect, scene),
            None => self.welcome(&Canvas::new(ui, scene.unit), rect, scene),
        }
    }
}

impl ChorusView {
    pub(super) fn text(&self) -> Option<&Arc<Song>> {
        self.desk.as_ref().map(|desk| &desk.work.text)
    }

    pub(super) fn add_takes(&mut self, paths: Vec<PathBuf>, scene: &mut Scene) {
        scene.go(Route::EndBrowsing);
        let Some(desk) = &mut self.desk else { return };
        desk.work.edit(|project| {
            let backing = project.backing.clone();
            paths.into_iter().filter(|path| *path != backing).for_each(|path| _ = project.add_take(path));
        });
        desk.keep_up(scene, true);
    }

    fn open_remembered(&mut self, scene: &mut Scene) {
        let named = scene.shared.document.lock().chorus.clone();
        let holds_edits = || self.desk.as_ref().is_some_and(|desk| desk.work.keeper.problem().is_some());
        if named != self.remembered && !holds_edits() {
            (self.remembered, self.opening, self.problem) = (named.clone(), Pending::default(), None);
            named.into_iter().for_each(|path| self.open(scene, move || Keeper::open(path)));
            scene.shared.audition.stop();
            self.desk = None;
        }
    }

    fn open(&mut self, scene: &mut Scene, open: impl FnOnce() -> Opened + Send + 'static) {
        let old = self.desk.as_ref().map(|desk| desk.work.keeper.clone());
        self.opening = scene.errands.run(move |shared| {
            // It may be the same file.
            old.inspect(|old| old.flush(shared));
            open()
        });
    }

    fn take_up(&mut self, keeper: Keeper, project: Project, scene: &Scene) {
        (self.remembered, self.problem) = (Some(keeper.path.clone()), None);
        let before = std::mem::replace(&mut scene.shared.document.lock().chorus, self.remembered.clone());
        scene.shared.song_edited.fetch_or(before != self.remembered, Relaxed);
        scene.shared.audition.stop();
        self.desk = Some(Box::new(Desk::new(Work::new(keeper, project))));
    }

    fn welcome(&mut self, canvas: &Canvas, rect: Rect, scene: &mut Scene) {
        let [inside] = canvas.tiles(rect, [1.0]);
        if self.opening.is_waiting() {
            return canvas.placeholder(inside, "Opening the chorus…", "");
        }
        let unit = canvas.unit;
        let mut column = Rect::from_center_size(inside.center(), vec2(520.0, 290.0) * unit);
        let choir = canvas.cut_top(&mut column, 76.0, 14.0);
        for (place, height) in [(-2.0_f32, 0.0), (2.0, 1.0), (-1.0, 0.25), (1.0, 0.75), (0.0, 0.5)] {
            let centre = choir.center() + vec2(52.0 * place, 10.0 - 5.0 * place * place) * unit;
            icon::figure(canvas, centre, (24.0 - 2.5 * place.abs()) * unit, height);
        }
        let heading = canvas.cut_top(&mut column, 34.0, 8.0);
        canvas.text(heading, Align2::CENTER_CENTER, "Many takes, one song", canvas.bold(26.0), TEXT);
        let text = "Give Souffleur a backing track, the takes and the lyrics. It lines the singers up, and you \
            place them on a stage, phrase by phrase.";
        let mut centred = |text: &str, colour| canvas.centred(&mut column, text, canvas.regular(15.0), colour);
        centred(text, MUTED);
        self.problem.iter().for_each(|problem| centred(problem, ALARM));
        let can_retry = self.problem.is_some() && self.remembered.is_some();
        let width = if can_retry { 496.0 } else { 328.0 };
        let mut row = Rect::from_center_size(canvas.cut_top(&mut column, 52.0, 0.0).center(), vec2(width, 44.0) * unit);
        let mut button = |label, emphasis| canvas.button(canvas.cut_left(&mut row, 160.0, 8.0), label, emphasis);
        if button("New chorus", Emphasis::Primary) {
            scene.ask_for(Wanted::FirstBacking);
        }
        if button("Open a chorus", Emphasis::Plain) {
            scene.ask_for(Wanted::Project);
        }
        if can_retry && button("Try again", Emphasis::Plain) {
            self.remembered = None;
        }
    }
}
