//! What comes of a project: the mix and its stems, and the song that the takes agree on.

use std::path::{Path, PathBuf};
use std::sync::atomic::Ordering::Relaxed;

use egui::{Align2, Rect, vec2};
use souffleur_chorus::{ChorusError, Outputs, Prepared, Progress, Project, Rendered, render, render_voices};
use souffleur_song::Edition;

use super::Wanted;
use super::work::Work;
use crate::editor::errands::Pending;
use crate::editor::pages::{PageId, Route, Scene};
use crate::editor::theme::*;
use crate::editor::widgets::counted;
use crate::shared::{SetChange, Shared};
use crate::{jobs, prepare};

/// What was done, or why it was not.
type Report = Result<String, String>;

#[derive(Default)]
pub(super) struct Export {
    without_stems: bool,
    rendering: Pending<Report>,
    saving: Pending<Report>,
    /// The latest.
    report: Option<Report>,
    handing_over: Pending<Result<(), String>>,
}

/// A path in `folder` for each of `names`, all with the same number, that nothing has yet.
fn free_paths<const N: usize>(folder: &Path, names: [(String, &str); N]) -> [PathBuf; N] {
    let mut number = 1;
    loop {
        let suffix = if number == 1 { String::new() } else { format!(" {number}") };
        let paths = names.each_ref().map(|(stem, ending)| folder.join(format!("{stem}{suffix}{ending}")));
        if paths.iter().all(|path| path.symlink_metadata().is_err()) {
            return paths;
        }
        number += 1;
    }
}

fn summary(mut text: String, rendered: &Rendered) -> String {
    if rendered.lowered_db >= 0.05 {
        text += &format!(" It was lowered by {:.1} dB, so that nothing clips.", rendered.lowered_db);
    }
    text.extend(rendered.warnings.iter().map(|warning| format!(" Note: {warning}.")));
    text
}

/// A song that is open stays, in the set list: it may hold takes and cues that no file has.
fn follow(shared: &Shared, edition: Edition) -> Result<(), String> {
    let _editing = shared.editing.lock();
    if shared.has_song() {
        shared.change_set(SetChange::Begin);
    }
    shared.set_edition(edition, None).map_err(|cause| format!("This cannot be used: {cause}."))?;
    shared.rewire();
    shared.song_edited.store(true, Relaxed);
    Ok(())
}

/// Gives what makes the song, for an errand.
fn song_of(work: &Work) -> impl FnOnce() -> Result<Edition, String> + Send + use<> {
    let (project, prepared) = (work.project().clone(), work.prepared.clone());
    move || {
        let song = prepared.ok_or("The takes are not prepared.")?.to_song(&project);
        song.map(Edition::from).map_err(|error| format!("There is no song: {error}."))
    }
}

impl Export {
    pub(super) fn collect(&mut self, scene: &mut Scene) {
        self.report = self.rendering.collect().or_else(|| self.saving.collect()).or(self.report.take());
        match self.handing_over.collect() {
            Some(Ok(())) => scene.go(Route::To(PageId::Live)),
            Some(Err(cause)) => self.report = Some(Err(cause)),
            None => {}
        }
    }

    pub(super) fn render(&mut self, work: &Work, folder: PathBuf, scene: &Scene) {
        let (name, has_stems) = (work.keeper.name(), !self.without_stems);
        self.start(work, scene, move |project, prepared, progress| {
            let [mix, stems] = free_paths(&folder, [(format!("{name} mix"), ".wav"), (format!("{name} stems"), "")]);
            let outputs = Outputs { mix, stems: has_stems.then_some(stems) };
            let rendered = render(project, prepared, &outputs, progress)?;
            let stems =
                outputs.stems.as_deref().and_then(Path::file_name).map(|folder| {
                    format!(", and {} in “{}”", counted(rendered.files.len() - 1, "stem"), folder.display())
                });
            Ok(summary(format!("Rendered {}{}.", outputs.mix.display(), stems.unwrap_or_default()), &rendered))
        });
    }

    pub(super) fn render_voices(&mut self, work: &Work, folder: PathBuf, scene: &Scene) {
        let name = work.keeper.name();
        self.start(work, scene, move |project, prepared, progress| {
            let [folder] = free_paths(&folder, [(format!("{name} voices"), "")]);
            let rendered = render_voices(project, prepared, &folder, progress)?;
            let count = counted(rendered.files.len(), "voice");
            Ok(summary(format!("Rendered {count} into {}.", folder.display()), &rendered))
        });
    }

    fn start(
        &mut self,
        work: &Work,
        scene: &Scene,
        write: impl FnOnce(&Project, &Prepared, Progress) -> Result<String, ChorusError> + Send + 'static,
    ) {
        let Some(prepared) = work.prepared.clone() else { return };
        let (project, (sender, receiver)) = (work.project().clone(), crossbeam_channel::bounded(1));
        (self.rendering, self.report) = (receiver.into(), None);
        jobs::start(scene.shared, "The renderer", move |_, job| {
            let report = write(&project, &prepared, &|share| job.report("Rendering the chorus", share));
            _ = sender.send(report.map_err(|error| format!("Nothing was rendered: {error}.")));
        });
    }

    pub(super) fn save_song(&mut self, work: &Work, folder: PathBuf, scene: &mut Scene) {
        let song = song_of(work);
        self.saving = scene.errands.run(move |_| match prepare::save(&song()?, &folder) {
            Ok(path) => Ok(format!("Saved {}", path.display())),
            Err(error) => Err(format!("The song cannot be saved in {}: {error}", folder.display())),
        });
    }

    pub(super) fn show(&mut self, canvas: &Canvas, mut rect: Rect, work: &Work, scene: &mut Scene) {
        let is_ready = work.prepared.is_some();
        let can_render = is_ready && !self.rendering.is_waiting();
        let [mut reports] = canvas.tiles(canvas.cut_bottom(&mut rect, 110.0, 8.0), [1.0]);
        let height = (rect.height() / canvas.unit - 16.0) / 3.0;
        // Gives the room for its buttons.
        let mut offer = |heading, text| {
            let [tile] = canvas.tiles(canvas.cut_top(&mut rect, height, 8.0), [1.0]);
            let mut row = Rect::from_center_size(tile.center(), vec2(tile.width(), 64.0 * canvas.unit));
            canvas.cut_left(&mut row, 8.0, 0.0);
            let buttons = canvas.cut_right(&mut row, 320.0, 20.0).shrink2(vec2(0.0, 13.0 * canvas.unit));
            canvas.text(canvas.cut_top(&mut row, 24.0, 4.0), Align2::LEFT_CENTER, heading, canvas.bold(18.0), TEXT);
            canvas.paragraph(&mut row, text, MUTED);
            buttons
        };

        let text = "The arrangement over the backing, as a stereo WAV file. Its stems are the backing and each \
            singer on stage.";
        let mut row = offer("Mix", text);
        if canvas.button_if(can_render, canvas.cut_right(&mut row, 172.0, 8.0), "Render", Emphasis::Primary) {
            scene.ask_for(Wanted::RenderFolder);
        }
        self.without_stems ^= canvas.switch(row, "With stems", !self.without_stems);

        let mut row = offer("Voices", "Each singer's whole take, lined up and without the backing, to comp in a DAW.");
        if canvas.button_if(can_render, canvas.cut_right(&mut row, 172.0, 8.0), "Render voices", Emphasis::Plain) {
            scene.ask_for(Wanted::VoicesFolder);
        }

        let text = "The melody and the timed words that the takes agree on, to follow live. A song that is open \
            stays, in the set list.";
        let (mut row, can_follow) = (offer("Song", text), is_ready && !self.handing_over.is_waiting());
        let follow_button = canvas.cut_right(&mut row, 172.0, 8.0);
        if canvas.button_if(can_follow, follow_button, "Open in the follower", Emphasis::Plain) {
            let song = song_of(work);
            self.handing_over = scene.errands.run(move |shared| follow(shared, song()?));
        }
        if canvas.button_if(is_ready, row, "Save as a song", Emphasis::Plain) {
            scene.ask_for(Wanted::SongFolder);
        }

        let phrases = work.project().phrases();
        let status = match phrases.iter().filter(|phrase| phrase.singers.is_empty()).count() {
            0 => format!("{}, all with singers. No export replaces a file.", counted(phrases.len(), "phrase")),
            empty => format!("Nobody sings in {empty} of {}.", counted(phrases.len(), "phrase")),
        };
        let (text, ink) = match &self.report {
            Some(Ok(text)) => (text, GOOD),
            Some(Err(text)) => (text, ALARM),
            None => (&status, MUTED),
        };
        canvas.cut_left(&mut reports, 8.0, 0.0);
        canvas.paragraph(&mut reports, text, ink);
    }
}
