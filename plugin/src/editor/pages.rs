//! The views and panels that the top bar leads to. A new one is a module, a field of [`Pages`] and a row of [`PAGES`].

use std::path::PathBuf;
use std::sync::Arc;

use egui::{Rect, Ui};
use nice_plug::prelude::ParamSetter;
use souffleur_follow::Target;

use super::browser::Purpose;
use super::chorus::ChorusView;
use super::errands::Errands;
use super::live::LiveView;
use super::look_ahead::LookAhead;
use super::now::Now;
use super::rig::RigPanel;
use super::set_list::SetListView;
use super::sheet::Sheet;
use super::song::SongPanel;
use super::stage::StageView;
use super::takes::TakesView;
use crate::params::Inputs;
use crate::shared::{Set, Shared, Snapshot};

#[derive(Clone, Copy, PartialEq)]
pub(super) enum PageId {
    Chorus,
    SetList,
    Takes,
    Live,
    Stage,
    Rig,
    Song,
    Lyrics,
    Settings,
}

#[derive(Clone, Copy, PartialEq)]
pub(super) enum Kind {
    /// One view is always chosen.
    View,
    /// A view that takes the whole window, and has its own way out.
    FullView,
    /// Lies over the view until it is closed.
    Panel,
}

pub(super) struct Entry {
    pub id: PageId,
    pub label: &'static str,
    pub kind: Kind,
    pub needs_song: bool,
    pub page: fn(&mut Pages) -> &mut dyn Page,
}

#[derive(Default)]
pub(super) struct Pages {
    pub chorus: ChorusView,
    pub set: SetListView,
    takes: TakesView,
    live: LiveView,
    stage: StageView,
    pub rig: RigPanel,
    song: SongPanel,
    pub sheet: Sheet,
}

/// In the order of the top bar.
pub(super) const PAGES: &[Entry] = &[
    Entry { id: PageId::Chorus, label: "Chorus", kind: Kind::View, needs_song: false, page: |all| &mut all.chorus },
    Entry { id: PageId::SetList, label: "Set list", kind: Kind::View, needs_song: false, page: |all| &mut all.set },
    Entry { id: PageId::Takes, label: "Takes", kind: Kind::View, needs_song: false, page: |all| &mut all.takes },
    Entry { id: PageId::Live, label: "Live", kind: Kind::View, needs_song: false, page: |all| &mut all.live },
    Entry { id: PageId::Stage, label: "Stage", kind: Kind::FullView, needs_song: true, page: |all| &mut all.stage },
    Entry { id: PageId::Rig, label: "Rig", kind: Kind::Panel, needs_song: false, page: |all| &mut all.rig },
    Entry { id: PageId::Song, label: "Song", kind: Kind::Panel, needs_song: true, page: |all| &mut all.song },
    Entry { id: PageId::Lyrics, label: "Lyrics", kind: Kind::Panel, needs_song: false, page: |all| &mut all.sheet },
    Entry { id: PageId::Settings, label: "Settings", kind: Kind::Panel, needs_song: false, page: |all| &mut all.live },
];

impl PageId {
    pub(super) fn entry(self) -> &'static Entry {
        PAGES.iter().find(|entry| entry.id == self).unwrap_or(&PAGES[0])
    }
}

pub(super) trait Page {
    fn show(&mut self, ui: &mut Ui, rect: Rect, scene: &mut Scene);

    /// Called for each frame, also while the page is hidden, to take in what its errands have brought.
    fn collect(&mut self, _scene: &mut Scene, _is_shown: bool) {}

    /// What the user chose in the browser that this page asked for. The browser stays until [`Route::EndBrowsing`].
    fn chosen(&mut self, _purpose: Purpose, _path: PathBuf, _scene: &mut Scene) {}
}

/// Where a page asks to go. It takes effect in the next frame.
#[derive(Clone, Copy)]
pub(super) enum Route {
    To(PageId),
    /// From a panel to the view under it.
    Close,
    Browse(Purpose),
    EndBrowsing,
    PasteLyrics,
    Pronunciation,
    Cues,
    Relocate(Target),
}

/// What a page has to work with for one frame.
pub(super) struct Scene<'a> {
    pub shared: &'a Arc<Shared>,
    pub set: &'a Set,
    pub snapshot: &'a Snapshot,
    pub inputs: &'a Inputs,
    pub setter: &'a ParamSetter<'a>,
    pub errands: &'a mut Errands,
    pub look_ahead: &'a mut LookAhead,
    pub now: Now,
    pub page: PageId,
    pub unit: f32,
    pub font_warning: Option<String>,
    pub routes: Vec<Route>,
}

impl Scene<'_> {
    pub(super) fn go(&mut self, route: Route) {
        self.routes.push(route);
    }
}
