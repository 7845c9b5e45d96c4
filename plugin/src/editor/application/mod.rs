//! The standalone application's window: the editor, above a bar for the devices and the recording.

use std::sync::Arc;
use std::sync::atomic::Ordering::Relaxed;

use egui::{Align2, Rect, Ui, UiBuilder, ViewportCommand, vec2};
use nice_plug::editor::dpi::LogicalSize;
use nice_plug::prelude::{GuiContextInner, ParamPtr, ParamSetter, PluginApi, PluginState};
use nice_plug_egui::baseview::{self, HandlerError, WindowSize};
use nice_plug_egui::{App, EguiWindow, EguiWindowSettings, Frame, RepaintNotifier};

use super::browser::{Browser, Choice, Purpose};
use super::heartbeat::Heartbeat;
use super::screen::Screen;
use super::theme::*;
use super::{DEFAULT_SIZE, MAX_SIZE, MIN_SIZE};
use crate::audio::Controls;
use crate::shared::Shared;
use crate::standalone::Session;

mod devices;
mod transport;

const BAR_UNITS: f32 = 52.0;

/// Returns when the window has closed.
pub(crate) fn run(session: Session) -> Result<(), baseview::Error> {
    let bar = vec2(0.0, BAR_UNITS);
    let saved = session.shared.document.lock().window_size;
    let size = saved.map_or(DEFAULT_SIZE + bar, Into::into).clamp(MIN_SIZE + bar, MAX_SIZE);
    let notifier = RepaintNotifier::new();
    let settings = EguiWindowSettings::new()
        .with_repaint_notifier(notifier.clone())
        .with_title("Souffleur")
        .with_size(LogicalSize::new(size.x, size.y))
        .with_min_size(Some(LogicalSize::new(MIN_SIZE.x, MIN_SIZE.y + BAR_UNITS)))
        .with_resizable(true);
    // SAFETY: this process is ours alone, and has no other windowing library.
    unsafe { baseview::assume_standalone_in_process() };
    let _heartbeat = Heartbeat::start(notifier, || {});
    EguiWindow::create(settings, Application::new(session))?.run_until_closed()
}

/// What lies in place of the editor.
#[derive(Clone, Copy, PartialEq)]
enum Panel {
    Devices,
    Recordings,
}

struct Application {
    session: Session,
    screen: Screen,
    panel: Option<Panel>,
    browser: Browser,
    host: Host,
}

impl Application {
    fn new(session: Session) -> Self {
        Self {
            screen: Screen::new(session.shared.clone()),
            panel: session.is_first_run.then_some(Panel::Devices),
            browser: Browser::default(),
            host: Host(session.shared.clone()),
            session,
        }
    }

    fn draw(&mut self, ui: &mut Ui) {
        let mut body = ui.max_rect();
        let unit = (body.size() / (DEFAULT_SIZE + vec2(0.0, BAR_UNITS))).min_elem().clamp(0.75, 4.0);
        let canvas = Canvas::new(ui, unit);
        canvas.painter.rect_filled(body, 0.0, BACKGROUND);
        let bar = canvas.cut_bottom(&mut body, BAR_UNITS, 0.0);
        canvas.painter.rect_filled(bar, 0.0, PANEL);
        self.bar(&canvas, bar.shrink2(vec2(16.0, 9.0) * unit));

        let (session, inside) = (&mut self.session, body.shrink(16.0 * unit));
        match self.panel {
            Some(Panel::Devices) => {
                self.panel = self.panel.filter(|_| !devices::show(ui, unit, inside, &session.patchbay))
            }
            Some(Panel::Recordings) => {
                match self.browser.show(ui, unit, inside, Purpose::Play, &mut self.screen.errands) {
                    Some(Choice::File(path)) => session.deck.open(path),
                    Some(_) => {}
                    None => return,
                }
                self.panel = None;
            }
            None => {
                let mut editor = ui.new_child(UiBuilder::new().max_rect(body));
                editor.set_clip_rect(body);
                self.screen.is_paused = session.deck.name().is_some() && !session.deck.is_playing();
                self.screen.show(&mut editor, &session.params.inputs, &ParamSetter::new(&self.host));
                if let Some(target) = self.screen.pointed_at.take() {
                    session.deck.play_from(target);
                }
            }
        }
    }

    fn bar(&mut self, canvas: &Canvas, mut rect: Rect) {
        for (panel, label, width) in [(Panel::Devices, "Devices", 92.0), (Panel::Recordings, "Open recording", 140.0)] {
            let is_shown = self.panel == Some(panel);
            if canvas.button(canvas.cut_right(&mut rect, width, 8.0), label, Emphasis::selected_if(is_shown)) {
                self.panel = (!is_shown).then_some(panel);
                if self.panel == Some(Panel::Recordings) {
                    self.browser.refresh(&mut self.screen.errands);
                }
            }
        }
        let Session { deck, patchbay, .. } = &mut self.session;
        let (devices, survey) = (patchbay.devices(), patchbay.survey());
        if deck.name().is_some() && !deck.is_reading() {
            let is_mute = survey.rate_hz.is_none() || devices.output.is_none();
            let trouble = survey.problems.first().map(String::as_str).or(is_mute.then_some("No output is open."));
            return transport::show(canvas, rect, deck, trouble);
        }
        let (text, colour) = match survey.problems.first() {
            _ if deck.is_reading() => ("Reading the recording…".into(), COOL),
            Some(problem) => (problem.clone(), ALARM),
            None => devices::summary(&devices, &survey),
        };
        canvas.painter.circle_filled(canvas.cut_left(&mut rect, 22.0, 6.0).center(), 4.0 * canvas.unit, colour);
        canvas.text(
            rect,
            Align2::LEFT_CENTER,
            &text,
            canvas.regular(14.0),
            if colour == ALARM { ALARM } else { MUTED },
        );
    }
}

impl App for Application {
    fn build(&mut self, context: egui::Context, _: &mut Frame) -> Result<(), HandlerError> {
        self.screen.attach(&context);
        Ok(())
    }

    fn ui(&mut self, ui: &mut Ui, _: &mut Frame) {
        if self.session.interrupted.load(Relaxed) {
            ui.ctx().send_viewport_cmd(ViewportCommand::Close);
        }
        self.session.deck.update(Controls::from(&self.session.params.inputs).settings);
        self.session.patchbay.set_watched(self.panel == Some(Panel::Devices));
        if self.session.shared.clone().guard("The window", || self.draw(ui)).is_none() {
            self.panel = None;
        }
    }

    fn resized(&mut self, size: WindowSize) {
        let size = [size.logical.width as f32, size.logical.height as f32];
        self.session.shared.document.lock().window_size = Some(size);
    }
}

/// Does for the editor's sliders what a DAW would.
struct Host(Arc<Shared>);

impl GuiContextInner for Host {
    fn plugin_api(&self) -> PluginApi {
        PluginApi::Standalone
    }

    unsafe fn raw_begin_set_parameter(&self, _: ParamPtr) {}

    unsafe fn raw_set_parameter_normalized(&self, param: ParamPtr, value: f32) {
        // SAFETY: the caller vouches for the pointer, and a parameter's value is atomic.
        unsafe { param._internal_set_normalized_value(value) };
    }

    unsafe fn raw_end_set_parameter(&self, _: ParamPtr) {
        self.0.song_edited.store(true, Relaxed);
    }

    fn get_state(&self) -> PluginState {
        let fields = crate::state::save(&self.0);
        PluginState { version: env!("CARGO_PKG_VERSION").into(), params: Default::default(), fields }
    }

    fn set_state(&self, state: PluginState) {
        crate::state::load(&self.0, &state.fields);
    }

    fn request_restart(&self) {}
}
