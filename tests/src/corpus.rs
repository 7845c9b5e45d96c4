//! The recordings with ground truth. `SOUFFLEUR_CORPUS` names their folder, if that is not `../shared/eval`.

use std::collections::HashMap;
use std::path::{Path, PathBuf};

pub type Row = HashMap<String, String>;

pub fn corpus() -> PathBuf {
    let beside = || Path::new(env!("CARGO_MANIFEST_DIR")).join("../../shared/eval");
    std::env::var_os("SOUFFLEUR_CORPUS").map_or_else(beside, PathBuf::from)
}

pub fn table(name: &str) -> Vec<Row> {
    let path = corpus().join(name);
    let text = std::fs::read_to_string(&path).unwrap_or_else(|error| panic!("{}: {error}", path.display()));
    let mut lines = text.lines().map(|line| line.split('\t').map(String::from));
    let titles: Vec<_> = lines.next().unwrap().collect();
    lines.map(|cells| titles.iter().cloned().zip(cells).collect()).collect()
}

pub fn number(row: &Row, column: &str) -> f64 {
    row[column].parse().unwrap()
}

/// `SOUFFLEUR_CASES` picks the cases whose names contain one of its words.
pub fn is_picked(case: &Row) -> bool {
    let words = std::env::var("SOUFFLEUR_CASES").unwrap_or_default();
    words.is_empty() || words.split(' ').any(|word| case["case"].contains(word))
}
