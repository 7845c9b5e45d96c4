//! Tab-separated files with a header.

use std::fs;
use std::path::Path;

use anyhow::{Context, Result};

pub(super) struct Table {
    name: String,
    text: String,
}

impl Table {
    pub(super) fn read(path: &Path) -> Result<Self> {
        let name = path.display().to_string();
        Ok(Self { text: fs::read_to_string(path).with_context(|| format!("{name} cannot be read"))?, name })
    }

    pub(super) fn has(&self, column: &str) -> bool {
        self.texts(column).is_ok()
    }

    /// A row that stops short has empty cells.
    pub(super) fn texts(&self, column: &str) -> Result<Vec<&str>> {
        let mut rows = self.text.lines().filter(|row| !row.is_empty());
        let index = rows.next().and_then(|header| header.split('\t').position(|name| name == column));
        let index = index.with_context(|| format!("{} has no column {column}", self.name))?;
        Ok(rows.map(|row| row.split('\t').nth(index).unwrap_or_default()).collect())
    }

    /// An empty cell is below every number.
    pub(super) fn numbers(&self, column: &str) -> Result<Vec<f64>> {
        let parse = |(cell, row): (&str, usize)| match cell {
            "" => Ok(f64::NEG_INFINITY),
            _ => cell.parse().with_context(|| format!("{}, row {row}: {column} is {cell:?}", self.name)),
        };
        self.texts(column)?.into_iter().zip(1..).map(parse).collect()
    }
}
