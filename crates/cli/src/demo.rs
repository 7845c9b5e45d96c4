//! `souffleur demo`: a synthesised performance through the engine, which hears only its samples.

use std::io::{self, IsTerminal};
use std::path::{Path, PathBuf};
use std::sync::Arc;
use std::time::{Duration, Instant};

use clap::{ArgMatches, Command, arg, value_parser};
use souffleur_demo::Performance;
use souffleur_follow::Estimate;
use souffleur_song::Song;

use crate::failure::{Failure, Outcome};
use crate::follow::Listener;
use crate::output_file::OutputFile;
use crate::prompter::Prompter;
use crate::summary::Summary;
use crate::terminal;

/// How often the screen is drawn.
const BLOCKS_PER_S: u32 = 25;

pub(crate) fn command() -> Command {
    Command::new("demo").about("Follows a synthesised performance, and shows the lyrics as they are sung").args([
        arg!(--fast "Does not wait for real time, even on a terminal"),
        arg!(--words "Follows by the words alone, and not first by the score"),
        arg!(--save <FOLDER> "Writes the score, the lyrics and the performance there, to try in a DAW, and stops")
            .value_parser(value_parser!(PathBuf)),
    ])
}

pub(crate) fn run(arguments: &ArgMatches) -> Outcome {
    let song = Arc::new(souffleur_demo::song());
    let performance = souffleur_demo::perform(&song, &souffleur_demo::plan());
    if let Some(folder) = arguments.get_one::<PathBuf>("save") {
        return save(folder, &performance);
    }
    let title = terminal::printable(&song.title);
    terminal::print(&format!("{title}, with rubato, a tone lower than written, and the last verse twice.\n"))?;
    terminal::print("The performance goes to the follower, not to your speakers.\n\n")?;

    let live = io::stdout().is_terminal() && !arguments.get_flag("fast");
    if !arguments.get_flag("words") {
        terminal::print("With the score:\n")?;
        follow(&song, &performance, live, "within a beat", "playing", is_within_a_quarter)?;
        terminal::print("\n")?;
    }
    terminal::print("With the words alone:\n")?;
    let words = Arc::new(souffleur_demo::words_alone(&song));
    follow(&words, &performance, live, "within a word", "singing", is_within_a_word)
}

/// `is_right` gives `None` for a moment that does not count.
fn follow(
    song: &Arc<Song>,
    performance: &Performance,
    live: bool,
    measure: &str,
    activity: &str,
    is_right: fn(&Estimate, &Performance) -> Option<bool>,
) -> Outcome {
    let mut prompter = Prompter::new(song, live);
    let mut listener = Listener::new(&song.clone().into(), performance.rate_hz);
    let mut summary = Summary::default();
    let (mut played_frames, mut right_frames) = (0, 0);
    let mut due = Instant::now();
    for block in performance.samples.chunks((performance.rate_hz / BLOCKS_PER_S) as usize) {
        let estimates = listener.hear(block);
        for estimate in estimates {
            summary.add(estimate);
            if let Some(right) = is_right(estimate, performance) {
                played_frames += 1;
                right_frames += u32::from(right);
            }
        }
        if live {
            due += Duration::from_secs(1) / BLOCKS_PER_S;
            std::thread::sleep(due.saturating_duration_since(Instant::now()));
        }
        estimates.last().map_or(Ok(()), |estimate| terminal::print(&prompter.update(estimate)))?;
    }
    let share = 100.0 * f64::from(right_frames) / f64::from(played_frames);
    let (rest, summary) = (prompter.finish(), summary.into_text(song));
    terminal::print(&format!("{rest}\n{summary}truth    {measure} for {share:.0}% of the {activity} time\n"))
}

fn is_within_a_quarter(estimate: &Estimate, performance: &Performance) -> Option<bool> {
    let truth = performance.quarter_at(estimate.time_s)?;
    Some(estimate.guess.quarter.is_some_and(|guess| (guess - truth).0.abs() <= 1.0))
}

fn is_within_a_word(estimate: &Estimate, performance: &Performance) -> Option<bool> {
    let truth = performance.word_at(estimate.time_s).filter(|word| estimate.time_s < word.end_s)?;
    Some(estimate.guess.word.is_some_and(|guess| guess.abs_diff(truth.word) <= 1))
}

fn save(folder: &Path, performance: &Performance) -> Outcome {
    std::fs::create_dir_all(folder).map_err(|cause| Failure::unwritable(folder, cause))?;
    let song = folder.join(souffleur_demo::SONG_FILE_NAME);
    for (path, bytes) in [
        (&song, souffleur_demo::SONG_FILE),
        (&song.with_extension("txt"), souffleur_demo::LYRICS.as_bytes()),
        (&song.with_extension("wav"), &performance.to_wav()),
    ] {
        OutputFile::create(path, &[])?.finish_with(bytes)?;
        terminal::print(&format!("{}\n", terminal::printable(&path.display().to_string())))?;
    }
    Ok(())
}
