//! A CSV file of names and figures, as people and spreadsheets save it.

use std::collections::HashMap;
use std::path::Path;

use super::values::{Value, folded, is_number, read_column};
use crate::Project;
use crate::error::{ChorusError, Result};
use crate::files::read_document;

/// Where they fit equally well the last wins: a comma may be a decimal mark, and a tab is nothing else.
const SEPARATORS: [u8; 4] = [b',', b'|', b';', b'\t'];
const NAME_HEADINGS: [&str; 9] =
    ["take", "file", "filename", "file name", "name", "singer", "ファイル名", "名前", "歌手"];
const MOST_COLUMNS: usize = 256;
const MOST_ROWS: usize = 20_000;

/// A row belongs to the take whose file it names, with or without the extension. The default has no columns.
#[derive(Clone, Debug, Default, PartialEq)]
pub struct Figures {
    file: String,
    columns: Vec<String>,
    rows: Vec<Vec<String>>,
    /// By column, and then by row.
    values: Vec<Vec<Option<Value>>>,
    /// The column in which each name was found first, and its rows there.
    named: HashMap<String, (usize, Vec<usize>)>,
    guesses: Vec<String>,
}

impl Figures {
    pub fn read(path: &Path) -> Result<Self> {
        let bytes = read_document(path)?;
        if bytes.starts_with(b"PK\x03\x04") || bytes.starts_with(b"\xD0\xCF\x11\xE0") {
            return Err(ChorusError::unsupported(path, "it is a spreadsheet's own file; save it as CSV"));
        }
        let (text, guess) = souffleur_song::decode_text(&bytes);
        let separator = text.strip_prefix("sep=").and_then(|rest| rest.bytes().next()).unwrap_or_else(|| {
            SEPARATORS.into_iter().max_by_key(|&separator| usual_width(&records(&text, separator)).1).unwrap_or(b',')
        });
        let mut records = records(&text, separator);
        if let Some((line, cells)) = records.last()
            && text.matches('"').count() % 2 == 1
            && cells.last().is_some_and(|cell| cell.contains('\n'))
        {
            return Err(ChorusError::malformed(path, format!("line {line}"), "a quotation mark is never closed"));
        }
        // What stands above the headings is a title.
        let width = usual_width(&records).0;
        let is_header = |cells: &[String]| {
            let headings = cells.iter().filter(|cell| !cell.is_empty()).count();
            headings >= 2 && cells.len() >= width
                || headings == 1 && width == 2 && cells.len() == 2 && cells[0].is_empty()
        };
        let header = records.iter().position(|(_, cells)| is_header(cells));
        let header = header.ok_or_else(|| ChorusError::unsupported(path, "it has no row of two or more headings"))?;
        let rows = records.split_off(header + 1);
        let mut columns = records.swap_remove(header).1;
        if columns.len() > MOST_COLUMNS || rows.len() > MOST_ROWS {
            let cause = format!("it has more than {MOST_COLUMNS} columns or {MOST_ROWS} rows");
            return Err(ChorusError::unsupported(path, cause));
        }
        if let Some((line, _)) = rows.iter().find(|(_, row)| row.iter().skip(columns.len()).any(|it| !it.is_empty())) {
            let cause =
                format!("it has more cells than the {} headings; quote a cell that holds the separator", columns.len());
            return Err(ChorusError::malformed(path, format!("line {line}"), cause));
        }
        let rows: Vec<_> = rows.into_iter().map(|(_, cells)| cells).collect();
        let is_used = |column: usize| rows.iter().any(|row| row.get(column).is_some_and(|cell| !cell.is_empty()));
        while columns.last().is_some_and(String::is_empty) && !is_used(columns.len() - 1) {
            columns.pop();
        }
        for (heading, number) in columns.iter_mut().zip(1..).filter(|(heading, _)| heading.is_empty()) {
            *heading = format!("column {number}");
        }
        let guesses = guess.into_iter().map(|guess| guess.text).collect();
        let mut figures = Self { file: path.display().to_string(), columns, rows, guesses, ..Self::default() };
        figures.interpret(if separator == b';' { ',' } else { '.' });
        Ok(figures)
    }

    fn interpret(&mut self, usual_mark: char) {
        let cells =
            |column: usize| Vec::from_iter(self.rows.iter().map(|row| row.get(column).map_or("", String::as_str)));
        for (column, heading) in self.columns.iter().enumerate() {
            let (values, guess) = read_column(&cells(column), usual_mark);
            self.values.push(values);
            self.guesses.extend(guess.map(|guess| format!("in \"{heading}\", {guess}")));
        }
        let all = 0..self.columns.len();
        let headed =
            NAME_HEADINGS.iter().flat_map(|name| self.columns.iter().position(|it| folded(it) == folded(name)));
        // Takes that are called 1, 2 and 3 must not be looked for among the figures.
        let worded = all.clone().filter(|&column| !cells(column).into_iter().any(is_number));
        let mut searched = Vec::new();
        for column in headed.chain(worded).chain(all.take(1)) {
            if searched.contains(&column) {
                continue;
            }
            searched.push(column);
            for (row, cell) in cells(column).into_iter().enumerate().filter(|(_, cell)| !cell.is_empty()) {
                let (first, rows) = self.named.entry(folded(&cell.replace('\\', "/"))).or_insert((column, Vec::new()));
                rows.extend((*first == column).then_some(row));
            }
        }
    }

    pub fn columns(&self) -> &[String] {
        &self.columns
    }

    /// The column with this heading, in any case.
    pub fn column(&self, heading: &str) -> Option<usize> {
        self.columns.iter().position(|column| folded(column) == folded(heading))
    }

    /// As it is written. `None` if it is empty, or if the take has no row.
    pub fn cell(&self, project: &Project, take: usize, column: usize) -> Option<&str> {
        let cell = self.rows[*self.rows_of(project, take).first()?].get(column)?;
        Some(cell.as_str()).filter(|cell| !cell.is_empty())
    }

    pub(super) fn value(&self, project: &Project, take: usize, column: usize) -> Option<&Value> {
        self.values.get(column)?[*self.rows_of(project, take).first()?].as_ref()
    }

    /// What was guessed, and which takes have no row or several.
    pub fn warnings(&self, project: &Project) -> Vec<String> {
        let mut warnings = self.guesses.clone();
        for (fault, rows) in [("no row names", 0..=0), ("only the first row counts for", 2..=usize::MAX)] {
            let takes = (0..project.takes().len()).filter(|&take| rows.contains(&self.rows_of(project, take).len()));
            let names: Vec<_> = takes.map(|take| project.take_name(take)).collect();
            if !names.is_empty() && !self.columns.is_empty() {
                warnings.push(format!("{fault} {}", names.join(", ")));
            }
        }
        warnings.into_iter().map(|warning| format!("{}: {warning}", self.file)).collect()
    }

    /// The longest ending of its path decides, so that folders tell namesakes apart.
    fn rows_of(&self, project: &Project, take: usize) -> &[usize] {
        let Some(path) = project.takes().get(take) else { return &[] };
        let parts: Vec<_> = path.iter().map(|part| part.to_string_lossy()).collect();
        let endings = (0..parts.len()).map(|first| parts[first..].join("/").replacen("//", "/", 1));
        let mut names = endings.chain([project.take_name(take)]);
        names.find_map(|name| self.named.get(&folded(&name))).map_or(&[], |(_, rows)| rows)
    }
}

/// Each with its line, and without those that are empty.
fn records(text: &str, separator: u8) -> Vec<(u64, Vec<String>)> {
    let mut builder = csv::ReaderBuilder::new();
    let reader = builder.delimiter(separator).has_headers(false).flexible(true).from_reader(text.as_bytes());
    let bare = |cell: &str| {
        let cell = cell.trim();
        // A space after the separator hides the quotation marks from the reader.
        cell.strip_prefix('"')
            .and_then(|rest| rest.strip_suffix('"'))
            .filter(|it| !it.contains('"'))
            .unwrap_or(cell)
            .to_owned()
    };
    let record = |record: csv::StringRecord| {
        let cells: Vec<_> = record.iter().map(bare).collect();
        let is_kept = cells.iter().any(|cell| !cell.is_empty()) && !cells[0].starts_with("sep=");
        is_kept.then(|| (record.position().map_or(0, csv::Position::line), cells))
    };
    reader.into_records().flatten().filter_map(record).take(2 * MOST_ROWS).collect()
}

/// The commonest count of cells above one, and how many records have it.
fn usual_width(records: &[(u64, Vec<String>)]) -> (usize, usize) {
    let mut counts = HashMap::new();
    records
        .iter()
        .filter(|(_, cells)| cells.len() > 1)
        .for_each(|(_, cells)| *counts.entry(cells.len()).or_default() += 1);
    counts.into_iter().max_by_key(|&(width, count)| (count, width)).unwrap_or_default()
}
