//! An open window as the host holds it, and its end.
//!
//! On X11 a window has a thread of its own. The framework does not wait for that thread, nor tell us of the closing.

use std::cell::{Cell, RefCell};
use std::convert::Infallible;
use std::rc::{Rc, Weak};
use std::sync::Arc;
use std::time::Duration;

use crossbeam_channel::{Receiver, Sender};
use nice_plug::editor::dpi::NativeSize;
use nice_plug::editor::{EditorHandle, Modifiers, ParentWindowHandle, SpawnedEditor, VirtualKeyCode};
use nice_plug_egui::{EguiEditorHandle, baseview};

use crate::shared::Shared;

const HAS_OWN_THREAD: bool = cfg!(target_os = "linux");
/// A graphics driver that hangs must not hang the host too.
const LONGEST_CLOSING: Duration = Duration::from_secs(5);

thread_local! {
    static OPENED_HERE: OpenedHere = OpenedHere::default();
    static LIFELINE: Cell<Option<Lifeline>> = const { Cell::new(None) };
}

/// Nothing is sent on it: it breaks when the window's thread ends.
pub(super) struct Lifeline {
    _sender: Sender<Infallible>,
}

impl Lifeline {
    pub(super) fn new() -> (Self, Receiver<Infallible>) {
        let (_sender, receiver) = crossbeam_channel::bounded(1);
        (Self { _sender }, receiver)
    }

    pub(super) fn tie_to_this_thread(self) {
        if HAS_OWN_THREAD {
            LIFELINE.set(Some(self));
        }
    }
}

/// Closes the windows of a host that exits with them open. `exit` drops a thread's variables first, and only then takes
/// apart the graphics driver that the windows draw with.
#[derive(Default)]
struct OpenedHere(RefCell<Vec<Weak<Opened>>>);

impl Drop for OpenedHere {
    fn drop(&mut self) {
        self.0.take().iter().filter_map(Weak::upgrade).for_each(|opened| opened.close());
    }
}

pub(crate) struct Opened {
    /// `None` once the host has begun to exit.
    window: RefCell<Option<baseview::Window>>,
    lifeline: Receiver<Infallible>,
}

impl Opened {
    fn with<T>(&self, call: impl FnOnce(&baseview::Window) -> T) -> Option<T> {
        self.window.borrow().as_ref().map(call)
    }

    /// Hosts unload the library, or exit, as soon as this returns.
    fn close(&self) {
        let Some(window) = self.window.try_borrow_mut().ok().and_then(|mut window| window.take()) else { return };
        drop(window);
        _ = self.lifeline.recv_timeout(LONGEST_CLOSING);
    }
}

impl Drop for Opened {
    fn drop(&mut self) {
        self.close();
    }
}

pub(crate) struct Handle {
    inner: EguiEditorHandle,
    shared: Arc<Shared>,
}

impl Handle {
    pub(super) fn around(
        spawned: SpawnedEditor<EguiEditorHandle>,
        lifeline: Receiver<Infallible>,
        shared: Arc<Shared>,
    ) -> SpawnedEditor<Self> {
        let window = Rc::new(Opened { window: Some(spawned.window).into(), lifeline });
        if HAS_OWN_THREAD {
            OPENED_HERE.with(|OpenedHere(all)| {
                all.borrow_mut().retain(|opened| opened.strong_count() > 0);
                all.borrow_mut().push(Rc::downgrade(&window));
            });
        }
        SpawnedEditor { handle: Self { inner: spawned.handle, shared }, window }
    }

    /// Out of sight, learning would take the next note that is played for a pedal, and nobody could stop an audition.
    fn leave(&self) {
        self.shared.learn(None);
        self.shared.audition.stop();
    }
}

impl Drop for Handle {
    fn drop(&mut self) {
        self.leave();
    }
}

type Outcome = Result<(), baseview::Error>;

impl EditorHandle for Handle {
    type Window = Rc<Opened>;
    type Error = baseview::Error;

    fn run_until_closed(opened: Rc<Opened>) -> Outcome {
        opened.window.take().map_or(Ok(()), EguiEditorHandle::run_until_closed)
    }

    fn set_parent(&self, parent: ParentWindowHandle, opened: &Rc<Opened>) -> Outcome {
        opened.with(|window| self.inner.set_parent(parent, window)).unwrap_or(Ok(()))
    }

    fn show(&self, opened: &Rc<Opened>) -> Outcome {
        opened.with(|window| self.inner.show(window)).unwrap_or(Ok(()))
    }

    fn hide(&self, opened: &Rc<Opened>) -> Outcome {
        self.leave();
        opened.with(|window| self.inner.hide(window)).unwrap_or(Ok(()))
    }

    fn set_size(&self, size: NativeSize<u32>, opened: &Rc<Opened>) -> Outcome {
        opened.with(|window| self.inner.set_size(size, window)).unwrap_or(Ok(()))
    }

    fn set_fallback_scale_factor(&self, factor: f64, opened: &Rc<Opened>) -> Outcome {
        opened.with(|window| self.inner.set_fallback_scale_factor(factor, window)).unwrap_or(Ok(()))
    }

    fn adjust_size(&self, size: NativeSize<u32>, opened: &Rc<Opened>) -> Option<NativeSize<u32>> {
        opened.with(|window| self.inner.adjust_size(size, window))?
    }

    fn host_main_thread_callback(&self, opened: &Rc<Opened>) {
        opened.with(|window| self.inner.host_main_thread_callback(window));
    }

    fn on_virtual_key_from_host(&self, key: VirtualKeyCode, is_down: bool, modifiers: Modifiers) -> bool {
        self.inner.on_virtual_key_from_host(key, is_down, modifiers)
    }

    fn state_changed(&self) {
        self.inner.state_changed();
    }

    fn param_value_changed(&self, id: &str, value: f32) {
        self.inner.param_value_changed(id, value);
    }

    fn param_modulation_changed(&self, id: &str, offset: f32) {
        self.inner.param_modulation_changed(id, offset);
    }
}
