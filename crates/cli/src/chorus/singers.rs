//! `souffleur chorus singers`: the takes of a project, sorted and filtered.

use std::ops::RangeInclusive;
use std::str::FromStr;

use clap::{ArgGroup, ArgMatches, Command, arg};
use serde_json::{Map, json};
use souffleur_chorus::{Figures, Order, Project, Search, find_singers};

use super::{prepare, project_arguments, project_path, table};
use crate::failure::{Failure, Outcome};
use crate::{input, terminal};

pub(super) fn command() -> Command {
    let semitones = arg!(--semitones <RANGE> "Only takes in these keys against the backing: 0, or -2..2");
    let height = arg!(--height <RANGE> "Only voices that sound so high: low, high, or a range within 0..1");
    let heights = |text: &str| match text {
        "low" => Ok(0.0..=0.5),
        "high" => Ok(0.5..=1.0),
        _ => range(text, 0.0_f32, 1.0),
    };
    Command::new("singers")
        .about("Lists the singers of a project, sorted and filtered")
        .args(project_arguments())
        .args([
            arg!(--voice <TAKE> "Sorts by likeness of voice to this take"),
            arg!(--style <TAKE> "Sorts by likeness of style to this take"),
            arg!(--sort <COLUMN> "Sorts by a column of the figures, or by name or height"),
            arg!(--reverse "Turns the order round"),
            semitones.allow_hyphen_values(true).value_parser(|text: &str| range(text, -12_i8, 12)),
            height.value_parser(heights),
            input::path_argument(arg!(--figures <CSV> "Names and figures, in place of the project's")),
            arg!(--json "Prints a list of objects"),
        ])
        .group(ArgGroup::new("order").args(["voice", "style", "sort"]))
}

pub(super) fn run(arguments: &ArgMatches) -> Outcome {
    let project = Project::open(project_path(arguments))?;
    let figures = input::path(arguments, "figures").or(project.figures.as_deref());
    let figures = figures.map(Figures::read).transpose()?.unwrap_or_default();
    let all = Search::default();
    let search = Search {
        order: order(arguments, &project, &figures)?,
        reversed: arguments.get_flag("reverse"),
        semitones: arguments.get_one("semitones").cloned().unwrap_or(all.semitones),
        height: arguments.get_one("height").cloned().unwrap_or(all.height),
    };
    let prepared = prepare(&project, arguments)?;
    if let Order::Voice(chosen) | Order::Style(chosen) = search.order
        && prepared.singer(chosen).is_none_or(|singer| singer.height.is_none())
    {
        return Err(Failure::Input(format!("{} has no singing to compare with", project.take_name(chosen))));
    }
    figures.warnings(&project).iter().for_each(|warning| terminal::warn(warning));
    let found = find_singers(&project, &prepared, &figures, &search);
    let singers = found.into_iter().filter_map(|take| Some((take, prepared.singer(take)?)));
    let cells = |take| Vec::from_iter((0..figures.columns().len()).map(|column| figures.cell(&project, take, column)));
    if arguments.get_flag("json") {
        let objects = singers.map(|(take, singer)| {
            let cells = figures.columns().iter().cloned().zip(cells(take).into_iter().map(|cell| json!(cell)));
            json!({
                "take": project.takes()[take].to_string_lossy(),
                "name": singer.name,
                "offset_s": singer.line_up.offset_s,
                "semitones": singer.line_up.semitones,
                "height": singer.height.map(|height| (f64::from(height) * 100.0).round() / 100.0),
                "figures": cells.collect::<Map<_, _>>(),
            })
        });
        return terminal::print(&terminal::printable_json(&objects.collect()));
    }
    let headings = ["singer", "offset", "semitones", "height"].map(String::from);
    let mut rows = vec![[headings.as_slice(), figures.columns()].concat()];
    rows.extend(singers.map(|(take, singer)| {
        let (offset, key) = (format!("{:+.3} s", singer.line_up.offset_s), format!("{:+}", singer.line_up.semitones));
        let height = singer.height.map(|height| format!("{height:.2}")).unwrap_or_default();
        let cells = cells(take).into_iter().map(|cell| cell.unwrap_or_default().to_owned());
        [singer.name.clone(), offset, key, height].into_iter().chain(cells).collect()
    }));
    terminal::print(&table(&rows))
}

fn order(arguments: &ArgMatches, project: &Project, figures: &Figures) -> Outcome<Order> {
    let unknown = |option: &str, wanted: &str, known: Vec<String>| {
        let message = format!("--{option}: \"{wanted}\" is none of {}", known.join(", "));
        Failure::wrong_value(message)
    };
    for (option, order) in [("voice", Order::Voice as fn(usize) -> Order), ("style", Order::Style)] {
        let Some(wanted) = arguments.get_one::<String>(option) else { continue };
        let names: Vec<_> = (0..project.takes().len()).map(|take| project.take_name(take)).collect();
        let by_name = names.iter().position(|name| name.to_lowercase() == wanted.to_lowercase());
        let take = by_name.or_else(|| project.takes().iter().position(|path| path.ends_with(wanted)));
        return take.map(order).ok_or_else(|| unknown(option, wanted, names));
    }
    let Some(wanted) = arguments.get_one::<String>("sort") else { return Ok(Order::Given) };
    match (figures.column(wanted), wanted.to_lowercase().as_str()) {
        (Some(column), _) => Ok(Order::Column(column)),
        (None, "name") => Ok(Order::Name),
        (None, "height") => Ok(Order::Height),
        _ => Err(unknown("sort", wanted, [&["name".into(), "height".into()], figures.columns()].concat())),
    }
}

/// One value, or `FROM..TO` with either end left open.
fn range<T: Copy + FromStr + PartialOrd + ToString>(
    text: &str,
    least: T,
    most: T,
) -> Result<RangeInclusive<T>, String> {
    let (from, to) = text.split_once("..").unwrap_or((text, text));
    let end = |text: &str, open| if text.is_empty() { Some(open) } else { text.trim().parse().ok() };
    match (end(from, least), end(to, most)) {
        (Some(from), Some(to)) if least <= from && from <= to && to <= most => Ok(from..=to),
        _ => Err(format!("it is not a number, or a rising range, within {}..{}", least.to_string(), most.to_string())),
    }
}
