//! Each frame asks for the next, and on X11 a redraw can be dropped. This starts them again, so the words never freeze.

use std::thread::{self, JoinHandle};
use std::time::Duration;

use crossbeam_channel::{RecvTimeoutError, Sender};
use nice_plug_egui::RepaintNotifier;

const PERIOD: Duration = Duration::from_millis(100);

/// Beats until it is dropped.
pub(super) struct Heartbeat {
    stop: Sender<()>,
    thread: Option<JoinHandle<()>>,
}

impl Heartbeat {
    pub(super) fn start(notifier: RepaintNotifier) -> Self {
        let (stop, stopped) = crossbeam_channel::bounded(1);
        let beat = move || {
            while stopped.recv_timeout(PERIOD) == Err(RecvTimeoutError::Timeout) {
                notifier.request_repaint();
            }
        };
        Self { stop, thread: thread::Builder::new().name("souffleur-paint".into()).spawn(beat).ok() }
    }
}

impl Drop for Heartbeat {
    fn drop(&mut self) {
        _ = self.stop.send(());
        _ = self.thread.take().map(JoinHandle::join);
    }
}
