//! The whole editor: which page is shown, and the way from one to another.

use std::sync::Arc;
use std::time::Duration;

use egui::{Context, CursorIcon, Rect, Sense, Ui, ViewportCommand, vec2};
use nice_plug::prelude::ParamSetter;
use souffleur_follow::Target;

use super::browser::{Browser, Choice, FileKind, Purpose};
use super::chorus::Wanted;
use super::errands::{Errands, Pending};
use super::fonts::Fonts;
use super::look_ahead::LookAhead;
use super::now::Now;
use super::pages::{Kind, PAGES, Page, PageId, Pages, Route, Scene};
use super::theme::*;
use super::{MAX_SIZE, MIN_SIZE, banners, top_bar};
use crate::params::Inputs;
use crate::prepare;
use crate::shared::{Command, Shared};

/// While nothing moves, quick enough for the level meter.
const RESTING_REPAINT: Duration = Duration::from_millis(50);

pub(super) struct Screen {
    shared: Arc<Shared>,
    pub(super) errands: Errands,
    pub(super) browser: Browser,
    /// Where the last click has sent the follower, for a player that goes there too.
    pub(super) pointed_at: Option<Target>,
    /// That player stands still.
    pub(super) is_paused: bool,
    pub(super) pages: Pages,
    /// Under the stage view, which is not kept here but in the project.
    view: PageId,
    panel: Option<PageId>,
    /// The browser lies over any page.
    browsing: Option<Purpose>,
    /// The page that was last drawn, or lay under the browser.
    last_page: PageId,
    /// True if the song was read.
    opening: Pending<bool>,
    fonts: Fonts,
    look_ahead: LookAhead,
    now: Now,
}

impl Screen {
    pub(super) fn new(shared: Arc<Shared>) -> Self {
        Self {
            errands: Errands::new(shared.clone()),
            shared,
            browser: Browser::default(),
            pointed_at: None,
            is_paused: false,
            pages: Pages::default(),
            view: PageId::Live,
            panel: None,
            browsing: None,
            last_page: PageId::Live,
            opening: Pending::default(),
            fonts: Fonts::default(),
            look_ahead: LookAhead::default(),
            now: Now::default(),
        }
    }

    /// Call once for each new window.
    pub(super) fn attach(&mut self, context: &Context) {
        context.set_theme(egui::Theme::Dark);
        context.all_styles_mut(|style| style.spacing.scroll = egui::style::ScrollStyle::solid());
        self.fonts.install(context);
        // What was heard while the window was closed is not news.
        self.shared.take_peak();
    }

    pub(super) fn show(&mut self, ui: &mut Ui, inputs: &Inputs, setter: &ParamSetter) {
        ui.ctx().request_repaint_after(RESTING_REPAINT);
        let shared = self.shared.clone();
        if shared.guard("The editor", || self.draw(ui, inputs, setter)).is_none() {
            self.take(Route::To(PageId::Live));
        }
    }

    fn draw(&mut self, ui: &mut Ui, inputs: &Inputs, setter: &ParamSetter) {
        let snapshot = self.shared.snapshot.lock().clone();
        let set = self.shared.document.lock().set.clone();
        let song = snapshot.song.as_ref();
        let chorus_text = self.pages.chorus.text().filter(|_| self.page() == PageId::Chorus);
        self.fonts.cover(chorus_text.or(song), ui.ctx(), &mut self.errands);
        self.now = self.now.advanced(&self.shared, &snapshot, inputs, self.is_paused);
        self.look_ahead.keep_to(song);
        if self.opening.collect() == Some(true) {
            self.browsing = None;
        }
        let (window, page) = (ui.max_rect(), self.page());
        // A page can go without a click, as Song does with the song. No other page may get the file that it asked for.
        if std::mem::replace(&mut self.last_page, page) != page {
            self.browsing.take_if(|purpose| *purpose != Purpose::Open);
        }
        let unit = Canvas::unit_for(window);
        let mut scene = Scene {
            shared: &self.shared,
            set: &set,
            snapshot: &snapshot,
            inputs,
            setter,
            errands: &mut self.errands,
            look_ahead: &mut self.look_ahead,
            now: self.now,
            page,
            unit,
            font_warning: self.fonts.missing_message(),
            routes: Vec::new(),
        };
        for entry in PAGES {
            (entry.page)(&mut self.pages).collect(&mut scene, entry.id == page);
        }

        let canvas = Canvas::new(ui, unit);
        canvas.painter.rect_filled(window, 0.0, BACKGROUND);
        let mut body = window;
        if page.entry().kind != Kind::FullView || self.browsing.is_some() {
            body = window.shrink(16.0 * unit);
            let title = if self.opening.is_waiting() { "Opening…" } else { song.map_or("", |song| &song.title) };
            let is_opening = self.browsing == Some(Purpose::Open);
            let bar = canvas.cut_top(&mut body, 36.0, 12.0);
            scene.routes.extend(top_bar::show(&canvas, bar, title, song.is_some(), (!is_opening).then_some(page)));
            banners::job(&canvas, &mut body, &self.shared);
        }
        banners::notice(&canvas, &mut body, &self.shared);

        let shown = (page.entry().page)(&mut self.pages);
        match self.browsing {
            None => shown.show(ui, body, &mut scene),
            Some(purpose) => match self.browser.show(ui, unit, body, purpose, scene.errands) {
                Some(Choice::File(_)) if self.opening.is_waiting() => {}
                Some(Choice::Files(paths)) if purpose == Purpose::Chorus(Wanted::Takes) => {
                    self.pages.chorus.add_takes(paths, &mut scene);
                }
                Some(Choice::Files(paths)) => {
                    prepare::add_to_set(&self.shared, paths);
                    scene.go(Route::EndBrowsing);
                }
                Some(Choice::File(path)) if purpose == Purpose::Open && FileKind::of(&path) == FileKind::SetList => {
                    self.pages.set.chosen(Purpose::OpenSet, path, &mut scene);
                    scene.go(Route::To(PageId::SetList));
                }
                Some(Choice::File(path)) if purpose == Purpose::Open && FileKind::of(&path) == FileKind::Recording => {
                    prepare::open_any(&self.shared, path);
                    scene.go(Route::EndBrowsing);
                }
                Some(Choice::File(path)) if purpose == Purpose::Open => {
                    self.opening = scene.errands.run(move |shared| prepare::open(shared, &path));
                }
                Some(Choice::File(path) | Choice::Folder(path)) => shown.chosen(purpose, path, &mut scene),
                Some(Choice::Cancel) => scene.go(Route::EndBrowsing),
                None => {}
            },
        }
        resize_grip(&Canvas::new(ui, unit), window);
        for route in scene.routes {
            // The first click of two has moved the words under the pointer.
            if !(matches!(route, Route::Relocate(_)) && is_repeat_click(ui)) {
                self.take(route);
                ui.ctx().request_repaint();
            }
        }
    }

    fn page(&self) -> PageId {
        let view = if self.shared.document.lock().rig.look.shown { PageId::Stage } else { self.view };
        let is_possible = |page: &PageId| !page.entry().needs_song || self.shared.has_song();
        self.panel.into_iter().chain([view]).find(is_possible).unwrap_or(PageId::Live)
    }

    pub(super) fn take(&mut self, route: Route) {
        match route {
            Route::To(page) if page.entry().kind == Kind::Panel => (self.panel, self.browsing) = (Some(page), None),
            Route::To(page) => {
                (self.panel, self.browsing) = (None, None);
                let on_stage = page == PageId::Stage;
                self.view = if on_stage { self.view } else { page };
                if self.shared.document.lock().rig.look.shown != on_stage {
                    self.shared.change_rig(|rig| rig.look.shown = on_stage);
                }
            }
            Route::Close => (self.panel, self.browsing) = (None, None),
            Route::Browse(purpose) => {
                self.panel = self.panel.filter(|_| purpose != Purpose::Open);
                self.browsing = Some(purpose);
                self.browser.refresh(&mut self.errands);
            }
            Route::EndBrowsing => self.browsing = None,
            Route::PasteLyrics => {
                self.pages.sheet.paste(&mut self.errands, true);
                self.take(Route::To(PageId::Lyrics));
            }
            Route::Pronunciation => {
                self.pages.sheet.open_pronunciation();
                self.take(Route::To(PageId::Lyrics));
            }
            Route::Cues => {
                self.pages.rig.open_cues();
                self.take(Route::To(PageId::Rig));
            }
            Route::Relocate(target) => {
                self.shared.send(Command::Relocate(target));
                self.pointed_at = Some(target);
                self.look_ahead.come_back();
            }
        }
    }
}

/// For hosts whose own frame cannot be dragged.
fn resize_grip(canvas: &Canvas, window: Rect) {
    let (ui, side) = (canvas.ui, 16.0 * canvas.unit);
    let grip = Rect::from_min_max(window.max - vec2(side, side), window.max);
    let response = ui.interact(grip, ui.make_persistent_id("grip"), Sense::drag());
    for reach in [0.5 * side, 0.8 * side] {
        canvas.painter.line_segment([grip.max - vec2(reach, 3.0), grip.max - vec2(3.0, reach)], (1.2, FAINT));
    }
    if let Some(pointer) = response.interact_pointer_pos().filter(|_| response.dragged()) {
        let size = (pointer - window.min + vec2(side, side) / 2.0).clamp(MIN_SIZE, MAX_SIZE);
        ui.ctx().send_viewport_cmd(ViewportCommand::InnerSize(size));
    }
    response.on_hover_cursor(CursorIcon::ResizeNwSe);
}
