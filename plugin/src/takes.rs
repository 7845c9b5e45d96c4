//! Recordings and what was just heard, learnt as takes. This takes seconds, so it runs as a job.

use std::path::{Path, PathBuf};
use std::sync::Arc;

use souffleur_follow::{Tape, learn_recording, learn_tape, realign_takes};
use souffleur_listen::AudioFile;
use souffleur_song::Edition;

use crate::jobs::{self, Job};
use crate::shared::{Draft, Shared, Uptake, followed_part};

/// No song is longer, and a host should not run out of memory over a file that was picked by mistake.
const LONGEST_RECORDING_S: f64 = 30.0 * 60.0;
/// Of a job's progress.
const READING_SHARE: f32 = 0.1;
const PART: &str = "Learning";

/// Adds a take to the open song, or opens the recording as the song if there is none.
pub(crate) fn add_recording(shared: &Arc<Shared>, path: PathBuf) {
    let draft = shared.document.lock().draft();
    jobs::start(shared, PART, move |shared, job| {
        learn_into(shared, job, &draft, |edition| with_recording(shared, job, edition, &path));
    });
}

/// `id` is that of the song that the tape was heard for.
pub(crate) fn add_tape(shared: &Arc<Shared>, id: u64, tape: Tape) {
    let Some(draft) = shared.document.lock().draft_of(id) else { return };
    jobs::start(shared, PART, move |shared, job| {
        learn_into(shared, job, &draft, |edition| {
            let is_free = |name: &String| edition.setup.takes.iter().all(|take| take.name != *name);
            let mut names = (edition.setup.takes.len() + 1..).map(|number| format!("Take {number}"));
            let name = names.find(is_free).unwrap_or_default();
            let what = format!("Learning {name}");
            learn_tape(edition, &name, &tape, |fraction| job.report(&what, fraction))
                .map_err(|cause| format!("This take cannot be learnt: {cause}"))
        });
    });
}

/// Learns on the song as it is now, and stores the take with the song as it is when that is done.
fn learn_into(shared: &Shared, job: &Job, asked: &Draft, learn: impl FnOnce(&Edition) -> Result<Edition, String>) {
    let latest = || shared.document.lock().draft_of(asked.id).unwrap_or_else(|| asked.clone());
    let before = latest().edition.unwrap_or_default();
    let stored = learn(&before).and_then(|learnt| {
        let _editing = shared.editing.lock();
        let draft = latest();
        let edition = match &draft.edition {
            Some(now) if *now != before => merge(&before, learnt, now),
            _ => learnt,
        };
        let stored = shared.store(&draft, edition, draft.lyrics_text.clone(), Uptake::AtRest);
        stored.map_err(|cause| format!("This cannot be used: {cause}"))
    });
    if let Some(cause) = stored.err().filter(|_| !job.is_cancelled()) {
        shared.notify(format!("{cause}."));
    }
}

/// The song went from `before` to `now` while a take was learnt.
fn merge(before: &Edition, mut learnt: Edition, now: &Edition) -> Edition {
    let mut merged = now.clone();
    if followed_part(before) == followed_part(now) {
        (merged.song, merged.setup.takes) = (learnt.song, learnt.setup.takes);
        merged.setup.merged_takes = learnt.setup.merged_takes;
        return merged;
    }
    merged.setup.takes.extend(learnt.setup.takes.pop());
    realign_takes(&merged)
}

pub(crate) fn with_recording(shared: &Shared, job: &Job, edition: &Edition, path: &Path) -> Result<Edition, String> {
    let name = path.file_stem().unwrap_or_default().to_string_lossy();
    let what = format!("Learning {name}");
    let mut file = AudioFile::open(path).map_err(|error| error.to_string())?;
    let mut samples = Vec::new();
    while let Some(block) = file.next_block().map_err(|error| error.to_string())? {
        samples.extend(block.iter().map(|sample| if sample.is_finite() { *sample } else { 0.0 }));
        if file.position_s() > LONGEST_RECORDING_S {
            return Err(format!("{} is too long: the limit is {} minutes", path.display(), LONGEST_RECORDING_S / 60.0));
        }
        let read = file.length_s().map_or(0.0, |length_s| (file.position_s() / length_s).min(1.0));
        if !job.report(&what, READING_SHARE * read as f32) {
            return Err(format!("{} was not read to its end", path.display()));
        }
    }
    let report = |fraction: f32| job.report(&what, READING_SHARE + (1.0 - READING_SHARE) * fraction);
    let learnt = learn_recording(edition, &name, &samples, file.rate_hz(), report)
        .map_err(|cause| format!("{} cannot be learnt: {cause}", path.display()))?;
    if file.damaged_packets() > 0 || file.ended_early() {
        shared.notify(format!("{} is damaged or cut short. What could be read of it was learnt.", path.display()));
    }
    Ok(learnt)
}
