//! The cases of a corpus, their labels and their traces.

use std::fs;
use std::path::{Path, PathBuf};

use anyhow::{Context, Result, ensure};

use super::table::Table;

pub(super) struct Case {
    pub(super) group: String,
    pub(super) name: String,
    pub(super) song: Option<PathBuf>,
    pub(super) audio: Option<PathBuf>,
    pub(super) truth: Option<PathBuf>,
    pub(super) words: Option<PathBuf>,
}

impl Case {
    pub(super) fn read_all(corpus: &Path) -> Result<Vec<Self>> {
        let table = Table::read(&corpus.join("cases.tsv"))?;
        let (groups, names) = (table.texts("group")?, table.texts("case")?);
        let files = [table.texts("song")?, table.texts("audio")?, table.texts("truth")?, table.texts("words")?];
        let case = |(row, (group, name)): (usize, (&str, &str))| {
            // Both become part of a path under target/eval.
            for part in [group, name] {
                ensure!(Path::new(part).file_name() == Some(part.as_ref()), "cases.tsv: {part:?} is not a plain name");
            }
            let [song, audio, truth, words] =
                files.each_ref().map(|column| (!column[row].is_empty()).then(|| corpus.join(column[row])));
            Ok(Self { group: group.to_owned(), name: name.to_owned(), song, audio, truth, words })
        };
        groups.into_iter().zip(names).enumerate().map(case).collect()
    }

    pub(super) fn is_melody(&self) -> bool {
        self.group == "melody"
    }

    /// The line of each word of the lyrics beside the song, from 1.
    pub(super) fn line_of_each_word(&self) -> Result<Vec<usize>> {
        let path = self.song.as_ref().context("the case has words but no song")?.with_file_name("lyrics.txt");
        let text = fs::read_to_string(&path).with_context(|| format!("{} cannot be read", path.display()))?;
        let lines = text.lines().filter(|line| !line.trim().is_empty()).zip(1..);
        Ok(lines.flat_map(|(line, number)| line.split_whitespace().map(move |_| number)).collect())
    }
}

/// A labelled onset. `line` and `end_s` are known only for words.
#[derive(Clone, Copy, Default)]
pub(super) struct Label {
    pub(super) time_s: f64,
    pub(super) place: f64,
    pub(super) line: usize,
    pub(super) end_s: f64,
}

/// The labels of `column`, in the stretches that were played without a jump or a stop. None of them is empty.
pub(super) fn read_stretches(path: &Path, column: &str) -> Result<Vec<Vec<Label>>> {
    let table = Table::read(path)?;
    let (times_s, places) = (table.numbers("time_s")?, table.numbers(column)?);
    ensure!(times_s.iter().chain(&places).all(|value| value.is_finite()), "{} has gaps", path.display());
    let optional = |name| if table.has(name) { table.numbers(name) } else { Ok(vec![0.0; times_s.len()]) };
    let (lines, ends_s) = (optional("line")?, optional("end_s")?);
    let names = table.texts("stretch").unwrap_or_else(|_| vec![""; times_s.len()]);
    let mut stretches: Vec<(&str, Vec<Label>)> = Vec::new();
    for (row, name) in names.into_iter().enumerate() {
        let label = Label { time_s: times_s[row], place: places[row], line: lines[row] as usize, end_s: ends_s[row] };
        match stretches.iter_mut().find(|(known, _)| *known == name) {
            Some((_, labels)) => labels.push(label),
            None => stretches.push((name, vec![label])),
        }
    }
    Ok(stretches.into_iter().map(|(_, labels)| labels).collect())
}

/// What the product wrote. It has a row, and its times ascend.
pub(super) struct Trace {
    pub(super) table: Table,
    pub(super) times_s: Vec<f64>,
}

impl Trace {
    pub(super) fn read(path: &Path) -> Result<Self> {
        let table = Table::read(path)?;
        let times_s = table.numbers("time_s")?;
        let sound = !times_s.is_empty() && times_s.is_sorted() && times_s.iter().all(|time_s| time_s.is_finite());
        ensure!(sound, "{} is empty, or its times do not ascend", path.display());
        Ok(Self { table, times_s })
    }

    pub(super) fn end_s(&self) -> f64 {
        self.times_s[self.times_s.len() - 1]
    }

    /// What `column` last reported at or before `time_s`.
    pub(super) fn at<T: Copy>(&self, column: &[T], time_s: f64) -> Option<T> {
        self.times_s.partition_point(|&row_s| row_s <= time_s).checked_sub(1).map(|row| column[row])
    }
}
