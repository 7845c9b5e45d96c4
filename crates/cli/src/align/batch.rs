//! Many pairs at once, one on each processor.

use std::collections::HashSet;
use std::panic::{AssertUnwindSafe, catch_unwind};
use std::path::{Path, PathBuf};
use std::sync::atomic::{AtomicUsize, Ordering};
use std::sync::mpsc;
use std::{fs, thread};

use clap::ArgMatches;
use souffleur_listen::AudioFile;

use super::formats::Format;
use super::{Job, Report};
use crate::failure::{Failure, Outcome};
use crate::output_file::identity;
use crate::progress::{Progress, bar};
use crate::terminal::{self, printable};

/// What a worker tells of one pair.
enum News {
    Share(f64),
    Done(Outcome<Report>),
}

pub(super) fn run(inputs: &[&Path], folder: &Path, format: Format, arguments: &ArgMatches) -> Outcome {
    fs::create_dir_all(folder).map_err(|cause| Failure::unwritable(folder, cause))?;
    let pairs = inputs.as_chunks::<2>().0;
    let outputs = output_paths(pairs, folder, format);
    let next = AtomicUsize::new(0);
    let work = |sender: mpsc::Sender<(usize, News)>| {
        loop {
            let index = next.fetch_add(1, Ordering::Relaxed);
            let Some(&[song, audio]) = pairs.get(index) else { return };
            let job = Job { song, audio, output: Some((&outputs[index], format)), inputs, arguments };
            // The receiver outlives every worker.
            let tell = |news| drop(sender.send((index, news)));
            let show = |audio: &AudioFile| tell(News::Share(audio.length_s().map_or(0.0, |s| audio.position_s() / s)));
            let fault = |_| Err(Failure::Fault(format!("Souffleur failed on {}", audio.display())));
            tell(News::Done(catch_unwind(AssertUnwindSafe(|| job.run(show))).unwrap_or_else(fault)));
        }
    };
    thread::scope(|scope| {
        let (sender, receiver) = mpsc::channel();
        for sender in vec![sender; thread::available_parallelism().map_or(1, usize::from).min(pairs.len())] {
            scope.spawn(|| work(sender));
        }
        watch(receiver, &outputs)
    })
}

/// Shows the workers' news until all have ended.
fn watch(news: mpsc::Receiver<(usize, News)>, outputs: &[PathBuf]) -> Outcome {
    let (mut progress, pairs) = (Progress::new(), outputs.len());
    let (mut shares, mut done, mut codes) = (vec![0.0; pairs], 0, Vec::new());
    let mut printed = Ok(());
    for (index, news) in news {
        match news {
            News::Share(share) => shares[index] = share.min(1.0),
            News::Done(outcome) => {
                (shares[index], done) = (1.0, done + 1);
                progress.clear();
                match outcome {
                    Ok(Report { words, warnings, .. }) => {
                        warnings.iter().for_each(|warning| terminal::warn(warning));
                        let line = format!("{}: {}", outputs[index].display(), words.unwrap_or_default());
                        printed = printed.and_then(|()| terminal::print(&(printable(&line) + "\n")));
                    }
                    Err(failure) => codes.push(failure.report()),
                }
            }
        }
        progress.show(|| format!("aligning {} {done} of {pairs} done", bar(shares.iter().sum::<f64>() / pairs as f64)));
    }
    codes.iter().max().map_or(printed, |&code| Err(Failure::Pairs { failed: codes.len(), pairs, code }))
}

/// Each is named after its recording. Of those that would share a name, the later get a number.
fn output_paths(pairs: &[[&Path; 2]], folder: &Path, format: Format) -> Vec<PathBuf> {
    let named = |audio: &Path, suffix: &str| {
        let mut name = audio.file_stem().unwrap_or_default().to_owned();
        name.push(format!("{suffix}.{}", format.extension));
        folder.join(name)
    };
    // A numbered name must not take that of a later recording, so all plain names are given out first.
    let mut taken = HashSet::new();
    let mut claim = |path: PathBuf| taken.insert(identity(&path)).then_some(path);
    let plain: Vec<_> = pairs.iter().map(|[_, audio]| claim(named(audio, ""))).collect();
    let mut numbered = |audio| (2_u64..).find_map(|number| claim(named(audio, &format!("-{number}"))));
    plain.into_iter().zip(pairs).filter_map(|(plain, [_, audio])| plain.or_else(|| numbered(audio))).collect()
}
