//! The editor's window. What is in it is a [`Screen`], which needs no window.

use std::error::Error;
use std::sync::Arc;
use std::sync::atomic::Ordering::Relaxed;

use nice_plug::context::gui::GuiContext;
use nice_plug::editor::dpi::{LogicalSize, NativeSize};
use nice_plug::editor::{HostMethods, SpawnedEditor};
use nice_plug::prelude::{AsyncExecutor, Editor, ParentWindowHandle, ResizeHint};
use nice_plug_egui::baseview::{HandlerError, WindowSize};
use nice_plug_egui::{
    EguiEditor, EguiEditorState, EguiNiceSettings, Frame, NiceEguiApp, RepaintNotifier, create_egui_editor,
};
use parking_lot::Mutex;

use self::heartbeat::Heartbeat;
use self::opened::{Handle, Lifeline};
use self::screen::Screen;
pub(crate) use self::stage::CountIn;
use crate::params::Parameters;
use crate::plugin::{MarkDirty, Souffleur};
use crate::shared::Shared;

#[cfg(feature = "standalone")]
pub(crate) mod application;
mod banners;
pub(crate) mod bench;
mod browser;
mod chorus;
mod controls;
mod cue_marks;
mod errands;
mod first_frame;
mod fonts;
mod gauges;
mod heartbeat;
mod live;
mod look_ahead;
mod lyrics;
mod mirror;
mod now;
mod opened;
mod pages;
mod rig;
mod roll;
mod saving;
mod screen;
mod sections;
mod set_list;
mod settings;
mod sheet;
mod song;
mod stage;
mod takes;
#[cfg(test)]
mod tests;
mod theme;
mod top_bar;
mod typeset;
mod widgets;

const DEFAULT_SIZE: egui::Vec2 = egui::vec2(1000.0, 640.0);
const MIN_SIZE: egui::Vec2 = egui::vec2(640.0, 420.0);
const MAX_SIZE: egui::Vec2 = egui::vec2(7680.0, 4320.0);

/// The framework's editor fixes its size when it is made, before the host restores our state. So we make one for
/// each opening.
pub(crate) struct Window {
    shared: Arc<Shared>,
    params: Arc<Parameters>,
    executor: AsyncExecutor<Souffleur>,
    screen: Arc<Mutex<Screen>>,
    latest: Mutex<Option<Arc<EguiEditorState>>>,
}

impl Window {
    pub(crate) fn new(shared: Arc<Shared>, params: Arc<Parameters>, executor: AsyncExecutor<Souffleur>) -> Self {
        let screen = Arc::new(Mutex::new(Screen::new(shared.clone())));
        Self { shared, params, executor, screen, latest: Mutex::default() }
    }

    /// That of the open window, or else of the next.
    fn state(&self) -> Arc<EguiEditorState> {
        if let Some(state) = self.latest.lock().clone().filter(|state| state.is_open()) {
            return state;
        }
        let size = self.shared.document.lock().window_size.map_or(DEFAULT_SIZE, Into::into).clamp(MIN_SIZE, MAX_SIZE);
        EguiEditorState::from_size(LogicalSize::new(size.x, size.y), 1.0)
    }

    fn make(&self, state: Arc<EguiEditorState>, lifeline: Option<Lifeline>) -> Option<EguiEditor<App>> {
        let settings = EguiNiceSettings::new().with_tile("Souffleur").with_resize_hint(self.resize_hint());
        let notifier = RepaintNotifier::new();
        let app = App {
            shared: self.shared.clone(),
            params: self.params.clone(),
            executor: self.executor.clone(),
            screen: self.screen.clone(),
            host: None,
            notifier: notifier.clone(),
            heartbeat: None,
            lifeline,
        };
        create_egui_editor(state, notifier, settings, app)
    }
}

impl Editor for Window {
    type Handle = Handle;

    fn spawn(
        &self,
        parent: Option<ParentWindowHandle>,
        wait_for_parent: bool,
        fallback_scale: Option<f64>,
        context: GuiContext,
        host: Option<HostMethods>,
    ) -> Result<SpawnedEditor<Self::Handle>, Box<dyn Error>> {
        let (state, (lifeline, its_end)) = (self.state(), Lifeline::new());
        // The window becomes the only owner of the app, which so ends with it.
        let editor = self.make(state.clone(), Some(lifeline)).ok_or("no editor")?;
        let open = || editor.spawn(parent, wait_for_parent, fallback_scale, context, host);
        let spawned = self.shared.guard("The editor", open).ok_or("the editor could not open")??;
        *self.latest.lock() = Some(state);
        Ok(Handle::around(spawned, its_end, self.shared.clone()))
    }

    fn size(&self) -> NativeSize<u32> {
        self.make(self.state(), None).map_or(NativeSize { width: 0, height: 0 }, |editor| editor.size())
    }

    fn resize_hint(&self) -> ResizeHint {
        ResizeHint::resizable().with_min_logical_size(LogicalSize::new(MIN_SIZE.x, MIN_SIZE.y))
    }
}

struct App {
    shared: Arc<Shared>,
    params: Arc<Parameters>,
    executor: AsyncExecutor<Souffleur>,
    screen: Arc<Mutex<Screen>>,
    host: Option<GuiContext>,
    notifier: RepaintNotifier,
    heartbeat: Option<Heartbeat>,
    lifeline: Option<Lifeline>,
}

impl NiceEguiApp for App {
    fn build(&mut self, context: egui::Context, host: GuiContext, frame: &mut Frame) -> Result<(), HandlerError> {
        self.lifeline.take().into_iter().for_each(Lifeline::tie_to_this_thread);
        self.screen.lock().attach(&context);
        self.host = Some(host);
        self.heartbeat = Some(Heartbeat::start(self.notifier.clone(), first_frame::reminder(frame)));
        Ok(())
    }

    fn ui(&mut self, ui: &mut egui::Ui, _: &mut Frame) {
        let Some(host) = &self.host else { return };
        self.heartbeat.iter().for_each(Heartbeat::note_frame);
        self.screen.lock().show(ui, &self.params.inputs, &host.param_setter());
        // From here, because only an open editor has a safe way to the main thread of every VST3 host.
        if self.shared.song_edited.swap(false, Relaxed) {
            self.executor.execute_gui(MarkDirty);
        }
    }

    fn resized(&mut self, size: WindowSize) {
        self.shared.document.lock().window_size = Some([size.logical.width as f32, size.logical.height as f32]);
    }
}
