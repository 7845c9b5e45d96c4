//! Each frame asks for the next, and on X11 a redraw can be dropped. This starts them again, so the words never freeze.

use std::sync::Arc;
use std::sync::atomic::AtomicBool;
use std::sync::atomic::Ordering::Relaxed;
use std::thread::{self, JoinHandle};
use std::time::Duration;

use crossbeam_channel::{RecvTimeoutError, Sender};
use nice_plug_egui::RepaintNotifier;

const PERIOD: Duration = Duration::from_millis(100);

/// Beats until it is dropped.
pub(super) struct Heartbeat {
    stop: Sender<()>,
    has_drawn: Arc<AtomicBool>,
    thread: Option<JoinHandle<()>>,
}

impl Heartbeat {
    pub(super) fn start(notifier: RepaintNotifier, mut until_drawn: impl FnMut() + Send + 'static) -> Self {
        let (stop, stopped) = crossbeam_channel::bounded(1);
        let has_drawn = Arc::new(AtomicBool::new(false));
        let is_drawn = has_drawn.clone();
        let beat = move || {
            while stopped.recv_timeout(PERIOD) == Err(RecvTimeoutError::Timeout) {
                notifier.request_repaint();
                if !is_drawn.load(Relaxed) {
                    until_drawn();
                }
            }
        };
        Self { stop, has_drawn, thread: thread::Builder::new().name("souffleur-paint".into()).spawn(beat).ok() }
    }

    pub(super) fn note_frame(&self) {
        self.has_drawn.store(true, Relaxed);
    }
}

impl Drop for Heartbeat {
    fn drop(&mut self) {
        _ = self.stop.send(());
        _ = self.thread.take().map(JoinHandle::join);
    }
}
