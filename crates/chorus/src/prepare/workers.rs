//! One job for each take, on all processors.

use std::panic::{AssertUnwindSafe, catch_unwind};
use std::sync::atomic::{AtomicBool, AtomicUsize, Ordering};
use std::sync::{Mutex, OnceLock, PoisonError};

use crate::Progress;
use crate::error::{ChorusError, Result};

/// Tells `progress` of work that is the part from `from` to `to` of the whole.
pub(crate) fn part(progress: Progress<'_>, from: f32, to: f32) -> impl Fn(f32) -> bool + Sync {
    move |done| progress(from + (to - from) * done.clamp(0.0, 1.0))
}

pub(crate) fn report(progress: Progress, done: f32) -> Result<()> {
    if progress(done) { Ok(()) } else { Err(ChorusError::Cancelled) }
}

/// Gives each job's result or its problem. Only a cancellation, or a cache that cannot be written, stops them all.
pub(super) fn for_each<T: Send + Sync>(
    jobs: usize,
    progress: Progress,
    work: impl Fn(usize, Progress) -> Result<T> + Sync,
    name: impl Fn(usize) -> String + Sync,
) -> Result<Vec<std::result::Result<T, String>>> {
    let results: Vec<_> = (0..jobs).map(|_| OnceLock::new()).collect();
    let (next, shares) = (AtomicUsize::new(0), Mutex::new(vec![0.0_f32; jobs]));
    let (is_stopped, failure) = (AtomicBool::new(false), OnceLock::new());
    let advance = |job: usize, done: f32| {
        // Held during the call, so that what is reported never goes back.
        let mut shares = shares.lock().unwrap_or_else(PoisonError::into_inner);
        shares[job] = shares[job].max(done);
        if !progress(shares.iter().sum::<f32>() / jobs as f32) {
            is_stopped.store(true, Ordering::Relaxed);
        }
        !is_stopped.load(Ordering::Relaxed)
    };
    let worker = || {
        let mine = std::iter::repeat_with(|| next.fetch_add(1, Ordering::Relaxed));
        for job in mine.take_while(|&job| job < jobs && advance(job, 0.0)) {
            let result = match catch_unwind(AssertUnwindSafe(|| work(job, &|done| advance(job, done)))) {
                Ok(Err(error @ (ChorusError::Cancelled | ChorusError::Unwritable { .. }))) => {
                    failure.get_or_init(|| error);
                    return is_stopped.store(true, Ordering::Relaxed);
                }
                Ok(result) => result.map_err(|problem| problem.to_string()),
                Err(_) => Err(format!("{} could not be prepared, through a fault in Souffleur", name(job))),
            };
            results[job].get_or_init(|| result);
            advance(job, 1.0);
        }
    };
    std::thread::scope(|scope| {
        for _ in 1..std::thread::available_parallelism().map_or(1, usize::from).min(jobs) {
            // If the system has no thread to give, the others do its share.
            let _ = std::thread::Builder::new().name("souffleur-chorus".into()).spawn_scoped(scope, worker);
        }
        worker();
    });
    if is_stopped.into_inner() {
        return Err(failure.into_inner().unwrap_or(ChorusError::Cancelled));
    }
    Ok(results.into_iter().filter_map(OnceLock::into_inner).collect())
}

#[cfg(test)]
mod tests {
    use std::io::ErrorKind;
    use std::path::Path;

    use super::*;

    #[test]
    fn a_problem_or_a_fault_stays_with_its_job() {
        let work = |job, _: Progress| match job {
            1 => Err(ChorusError::Incomplete("no good".into())),
            2 => panic!("a fault"),
            _ => Ok(job),
        };
        let results = for_each(4, &|_| true, work, |job| format!("take {job}")).unwrap();
        assert_eq!((&results[0], &results[1], &results[3]), (&Ok(0), &Err("no good".into()), &Ok(3)));
        assert!(results[2].as_ref().is_err_and(|problem| problem.starts_with("take 2 could not")));
    }

    #[test]
    fn a_full_disk_stops_all_jobs_and_is_what_is_reported() {
        let work = |job, progress: Progress| match job {
            0 => Err(ChorusError::unwritable(Path::new("cache"), ErrorKind::StorageFull.into())),
            _ => loop {
                report(progress, 0.5)?;
            },
        };
        let error = for_each::<()>(4, &|_| true, work, |_| String::new()).unwrap_err();
        assert!(matches!(error, ChorusError::Unwritable { cause, .. } if cause.kind() == ErrorKind::StorageFull));
    }
}
