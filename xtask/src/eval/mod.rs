//! `cargo xtask eval`: runs the `souffleur` command on a corpus, scores its traces and draws them.

mod beats;
mod case;
mod display;
mod figures;
mod plot;
mod score;
mod table;

use std::path::{Path, PathBuf};
use std::sync::atomic::{AtomicUsize, Ordering};
use std::{fs, process, thread};

use anyhow::{Context, Result, ensure};
use clap::{ArgMatches, Command, arg, value_parser};
use serde_json::{Map, Value};

use crate::workspace::{COMMAND, Workspace};
use case::{Case, Trace};
use figures::Figures;

const THREADS: usize = 2;

pub(crate) fn command() -> Command {
    Command::new("eval").about("Scores the follower on a corpus, and draws each case in target/eval").args([
        arg!(<DIR> "The folder that holds cases.tsv").value_parser(value_parser!(PathBuf)),
        arg!([GROUP] ... "Only these groups"),
        arg!(--offline "Runs `align` in place of `follow`"),
        arg!(--json <FILE> "Also writes the groups' figures").value_parser(value_parser!(PathBuf)),
        arg!(--bin <PATH> "Runs this binary, and builds none").value_parser(value_parser!(PathBuf)),
        arg!(--traces <FOLDER> "Scores FOLDER/<group>/<case>.tsv, and runs nothing")
            .value_parser(value_parser!(PathBuf))
            .conflicts_with_all(["bin", "offline"]),
        arg!(-v --verbose "Prints a line for each case"),
    ])
}

enum Source {
    Run { binary: PathBuf, offline: bool },
    Traces(PathBuf),
}

pub(crate) fn run(workspace: &Workspace, arguments: &ArgMatches) -> Result<()> {
    let path = |name| arguments.get_one::<PathBuf>(name).cloned();
    let cases = Case::read_all(&path("DIR").context("no corpus was named")?)?;
    let groups = chosen_groups(&cases, arguments)?;
    let source = match (path("traces"), path("bin")) {
        (Some(folder), _) => Source::Traces(folder),
        (None, binary) => Source::Run {
            binary: std::path::absolute(binary.map_or_else(|| workspace.build_program(COMMAND, &[]), Ok)?)?,
            offline: arguments.get_flag("offline"),
        },
    };
    let output = workspace.target.join("eval");
    let (mut report, mut failures) = (Map::new(), 0);
    for group in groups {
        let members: Vec<&Case> = cases.iter().filter(|case| case.group == group).collect();
        let mut scored = Vec::new();
        for (case, result) in members.iter().zip(in_parallel(&members, |case| evaluate(case, &source, &output))) {
            match &result {
                Ok(figures) if arguments.get_flag("verbose") => println!("  {:<32}{figures}", shown(&case.name)),
                Ok(_) => {}
                Err(error) => eprintln!("{}", shown(&format!("{group}/{}: {error:#}", case.name))),
            }
            scored.extend(result);
        }
        // A mean over the cases that happened to work would flatter the group.
        if scored.len() < members.len() {
            failures += members.len() - scored.len();
            println!("{}: {} of {} cases failed", shown(group), members.len() - scored.len(), members.len());
            continue;
        }
        let figures = Figures::pool(&scored);
        println!("{:<34}{figures}", format!("{} ({})", shown(group), scored.len()));
        report.insert(group.to_owned(), figures.0.into_iter().collect());
    }
    if let Some(path) = path("json") {
        let json = format!("{:#}\n", Value::Object(report));
        fs::write(&path, json).with_context(|| format!("{} cannot be written", path.display()))?;
    }
    eprintln!("plots are in {}", output.display());
    ensure!(failures == 0, "cases without figures: {failures}");
    Ok(())
}

fn chosen_groups<'a>(cases: &'a [Case], arguments: &'a ArgMatches) -> Result<Vec<&'a str>> {
    let mut known = Vec::new();
    for case in cases {
        if !known.contains(&case.group.as_str()) {
            known.push(case.group.as_str());
        }
    }
    let Some(asked) = arguments.get_many::<String>("GROUP") else { return Ok(known) };
    let check = |group: &'a String| {
        ensure!(known.contains(&group.as_str()), "there is no group {group:?}, only {known:?}");
        Ok(group.as_str())
    };
    asked.map(check).collect()
}

fn evaluate(case: &Case, source: &Source, output: &Path) -> Result<Figures> {
    let file = |root: &Path, extension| root.join(&case.group).join(format!("{}.{extension}", case.name));
    fs::create_dir_all(output.join(&case.group))?;
    // What an earlier run left must not pass for this one's.
    let _ = fs::remove_file(file(output, "svg"));
    let trace = match source {
        Source::Traces(folder) => file(folder, "tsv"),
        Source::Run { binary, offline } => {
            let trace = file(output, "tsv");
            let _ = fs::remove_file(&trace);
            write_trace(case, binary, *offline, &trace)?;
            trace
        }
    };
    let trace = Trace::read(&trace)?;
    let figures = score::score(case, &trace)?;
    fs::write(file(output, "svg"), plot::draw(case, &trace, &figures)?)?;
    Ok(figures)
}

fn write_trace(case: &Case, binary: &Path, offline: bool, trace: &Path) -> Result<()> {
    let verb = match (case.is_melody(), offline) {
        (true, _) => "melody",
        (false, true) => "align",
        (false, false) => "follow",
    };
    let mut command = process::Command::new(binary);
    command.arg(verb).args(case.song.iter().chain(&case.audio)).arg("--trace").arg(trace);
    let output = command.output().with_context(|| format!("{} cannot be started", binary.display()))?;
    let complaint = String::from_utf8_lossy(&output.stderr);
    ensure!(output.status.success(), "{}: {}", output.status, complaint.trim());
    Ok(())
}

/// The results are in the order of `items`.
fn in_parallel<T: Sync, R: Send>(items: &[T], work: impl Fn(&T) -> R + Sync) -> Vec<R> {
    let next = AtomicUsize::new(0);
    let worker = || {
        let claimed = std::iter::repeat_with(|| next.fetch_add(1, Ordering::Relaxed));
        claimed.map_while(|index| Some((index, work(items.get(index)?)))).collect::<Vec<_>>()
    };
    let mut results: Vec<_> = thread::scope(|scope| {
        let workers = [(); THREADS].map(|()| scope.spawn(worker));
        workers.into_iter().flat_map(|worker| worker.join().expect("scoring does not panic")).collect()
    });
    results.sort_by_key(|(index, _)| *index);
    results.into_iter().map(|(_, result)| result).collect()
}

fn shown(text: &str) -> String {
    text.replace(char::is_control, " ")
}
