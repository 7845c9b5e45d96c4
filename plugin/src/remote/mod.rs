//! What leaves the instance by a socket: OSC and the stage page.
//!
//! Each has one thread while it is on, and neither thread nor socket while it is off. No socket blocks and no name
//! is looked up, so either stops within a tick, whatever its peers do.

mod osc;
mod page;
#[cfg(test)]
mod testing;
mod view;

use std::sync::Arc;
use std::thread::{self, JoinHandle};
use std::time::Duration;

use crossbeam_channel::{Receiver, RecvTimeoutError, Sender};
use parking_lot::Mutex;

pub(crate) use self::osc::{OscStatus, check_osc_address, parse_destination};
pub(crate) use self::page::{MOST_SCREENS, PageStatus, USUAL_PORT, page_address};
use self::view::Source;
use crate::params::Parameters;
use crate::rig::{OscOut, Page};
use crate::shared::Shared;

/// A fault ends a job, and it is started again after this long.
const PAUSE_AFTER_FAULT: Duration = Duration::from_millis(500);

#[derive(Default)]
pub(crate) struct Remote {
    /// `None` outside the life of the [`Attachment`]. The threads never take this lock.
    services: Mutex<Option<Services>>,
    pub page_status: Mutex<PageStatus>,
    pub osc_status: Mutex<OscStatus>,
}

struct Services {
    source: Source,
    page: Option<(Page, Service)>,
    osc: Option<(OscOut, Service)>,
}

/// Dropping it ends the threads and closes the sockets.
pub(crate) struct Attachment(Arc<Shared>);

pub(crate) fn attach(shared: &Arc<Shared>, params: &Arc<Parameters>) -> Attachment {
    let source = Source { shared: shared.clone(), params: params.clone() };
    *shared.remote.services.lock() = Some(Services { source, page: None, osc: None });
    shared.remote.refresh();
    Attachment(shared.clone())
}

impl Drop for Attachment {
    fn drop(&mut self) {
        *self.0.remote.services.lock() = None;
    }
}

impl Remote {
    /// Starts, stops or restarts what the rig has changed. The caller must not hold the document's lock.
    pub(crate) fn refresh(&self) {
        let mut services = self.services.lock();
        let Some(Services { source, page, osc }) = &mut *services else { return };
        let mut document = source.shared.document.lock();
        let token = page::ensure_token(&mut document.rig.page);
        let (wanted_page, wanted_osc) = (document.rig.page.clone(), document.rig.osc.clone());
        drop(document);

        if page.as_ref().is_none_or(|(running, _)| *running != wanted_page) {
            // The old server goes first, so that the new one can have its port.
            *page = None;
            *self.page_status.lock() = PageStatus::default();
            if wanted_page.enabled {
                match token.and_then(|()| page::start(source, &wanted_page)) {
                    Ok(service) => *page = Some((wanted_page, service)),
                    Err(error) => self.page_status.lock().error = Some(error),
                }
            }
        }
        if osc.as_ref().is_none_or(|(running, _)| *running != wanted_osc) {
            *osc = None;
            *self.osc_status.lock() = OscStatus::default();
            if wanted_osc.enabled {
                match osc::start(source, &wanted_osc) {
                    Ok(service) => *osc = Some((wanted_osc, service)),
                    Err(error) => self.osc_status.lock().error = Some(error),
                }
            }
        }
    }
}

/// A thread that ends when this is dropped.
struct Service {
    alive: Option<Sender<()>>,
    thread: Option<JoinHandle<()>>,
}

/// The thread's side of a [`Service`].
struct Pacer(Receiver<()>);

impl Service {
    fn spawn(
        part: &'static str,
        source: &Source,
        mut job: impl FnMut(&Source, &Pacer) + Send + 'static,
    ) -> Result<Self, String> {
        let (alive, receiver) = crossbeam_channel::bounded(1);
        let (source, pacer) = (source.clone(), Pacer(receiver));
        let run = move || {
            while source.shared.guard(part, || job(&source, &pacer)).is_none() && pacer.rest(PAUSE_AFTER_FAULT) {}
        };
        let thread = thread::Builder::new().name("souffleur-net".into()).spawn(run);
        let thread = thread.map_err(|error| format!("{part} could not start: {error}"))?;
        Ok(Self { alive: Some(alive), thread: Some(thread) })
    }
}

impl Drop for Service {
    fn drop(&mut self) {
        self.alive = None;
        drop(self.thread.take().map(JoinHandle::join));
    }
}

impl Pacer {
    /// False, at once, when the thread is to end.
    fn rest(&self, time: Duration) -> bool {
        self.0.recv_timeout(time) == Err(RecvTimeoutError::Timeout)
    }
}

/// At most `bytes` of `text`, cut between characters.
fn shortened(text: &str, bytes: usize) -> &str {
    &text[..text.floor_char_boundary(bytes)]
}
