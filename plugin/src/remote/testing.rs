//! An instance without a worker, whose follower is wherever a test puts it.

use std::sync::Arc;
use std::time::{Duration, Instant};

use souffleur_song::Song;

use super::view::Source;
use crate::params::Parameters;
use crate::shared::Shared;
use crate::testing::locked_at;

pub(super) fn source_at(song: Arc<Song>, quarter: f64) -> Source {
    let (shared, _) = Shared::new();
    let mut snapshot = shared.snapshot.lock();
    (snapshot.song, snapshot.estimate) = (Some(song), locked_at(quarter));
    drop(snapshot);
    Source { params: Arc::new(Parameters::new(shared.clone())), shared }
}

pub(super) fn eventually<T>(mut attempt: impl FnMut() -> Option<T>) -> T {
    let start = Instant::now();
    loop {
        if let Some(outcome) = attempt() {
            return outcome;
        }
        assert!(start.elapsed() < Duration::from_secs(30), "it never happened");
        std::thread::sleep(Duration::from_millis(1));
    }
}
