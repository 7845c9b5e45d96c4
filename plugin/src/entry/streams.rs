//! The host's state as bytes, so that what cannot be read goes back as it came.

use std::sync::Arc;

use crate::rig::Rig;
use crate::shared::{Kept, Shared};

/// The framework's own limit for CLAP. For VST3 it has none.
const MOST_READ_BYTES: usize = 256 << 20;
const MOST_KEPT_BYTES: usize = 1 << 30;
const CHUNK_BYTES: usize = 1 << 16;

/// `read` fills the start of a buffer and gives the count: 0 at the end, `None` on an error. `restore` is the
/// framework's reader, and the result is whether that took the state.
pub(crate) fn load(
    shared: &Shared,
    length: Option<usize>,
    read: impl FnMut(&mut [u8]) -> Option<usize>,
    restore: impl FnOnce(&[u8]) -> bool,
) -> bool {
    let bytes = read_all(length, read);
    let readable = bytes.as_deref().filter(|bytes| bytes.len() <= MOST_READ_BYTES);
    let is_taken = readable.is_some_and(|bytes| shared.restored_steps.around(|| restore(bytes)));
    let is_empty = bytes.as_ref().is_some_and(Vec::is_empty);
    let kept = bytes.map_or(Kept::Incomplete, |bytes| Kept::Whole(Arc::new(bytes)));

    let mut document = shared.document.lock();
    if is_taken {
        let before = document.kept.take();
        if document.unread.is_some() {
            document.kept = Some(kept);
        } else if before.is_some() {
            *shared.notice.lock() = None;
        }
        return true;
    }
    // A bad preset must not displace the user's work in the next save.
    let holds_work = document.edition.is_some()
        || !document.set.entries.is_empty()
        || document.chorus.is_some()
        || document.rig != Rig::default();
    let outcome = match kept {
        _ if holds_work || is_empty => "Nothing was changed.",
        Kept::Whole(_) => "It is kept as it is until you open a song.",
        Kept::Incomplete => "Nothing is saved over it until you open a song.",
    };
    if !holds_work && !is_empty {
        document.kept = Some(kept);
    }
    drop(document);
    shared.notify(format!("The state from the host is cut short, too large or not Souffleur's. {outcome}"));
    false
}

/// `serialise` is the framework's writer. `write` takes the start of a buffer and gives the count, or `None`.
pub(crate) fn save(
    shared: &Shared,
    serialise: impl FnOnce() -> Option<Vec<u8>>,
    mut write: impl FnMut(&[u8]) -> Option<usize>,
) -> bool {
    let kept = shared.document.lock().kept.clone();
    let bytes = match kept {
        Some(Kept::Whole(bytes)) => Some(bytes),
        Some(Kept::Incomplete) => return false,
        None => serialise().map(Arc::new),
    };
    let written = bytes.and_then(|bytes| {
        let mut rest = &bytes[..];
        while !rest.is_empty() {
            rest = rest.get(write(rest).filter(|&count| count > 0)?..)?;
        }
        Some(())
    });
    if written.is_none() {
        shared.notify("The host could not save Souffleur's state. Its disk may be full: make room, and save again.");
    }
    written.is_some()
}

/// `None` unless the stream was read to its end.
fn read_all(length: Option<usize>, mut read: impl FnMut(&mut [u8]) -> Option<usize>) -> Option<Vec<u8>> {
    let (mut bytes, mut filled) = (Vec::new(), 0);
    while Some(filled) != length {
        if filled == bytes.len() {
            let room = Some(length.unwrap_or(filled + CHUNK_BYTES)).filter(|&room| room <= MOST_KEPT_BYTES)?;
            bytes.try_reserve(room - filled).ok()?;
            bytes.resize(room, 0);
        }
        match read(&mut bytes[filled..])? {
            0 => break,
            count => filled += count.min(bytes.len() - filled),
        }
    }
    bytes.truncate(filled);
    Some(bytes)
}
