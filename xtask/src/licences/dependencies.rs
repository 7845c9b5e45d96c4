//! The notices of the crates that the programs are built from.

use std::collections::{BTreeMap, BTreeSet};
use std::fs;
use std::path::Path;

use anyhow::{Context, Result};
use cargo_metadata::{DependencyKind, Metadata, Package};

use super::allowed::{described, is_allowed, parsed, terms};

const PREFACE: &str = "\
Souffleur is built from the crates below, unchanged. The source of each is at https://crates.io/crates/NAME/VERSION.
Where a crate offers a choice of licences, it is never taken under a GPL. Each text follows the crates that it covers.
";
const FILE_NAMES: [&str; 5] = ["licen", "unlicen", "copying", "copyright", "notice"];

/// One text for all that `programs` depend on, in which a notice that crates share stands once.
pub(super) fn notices(metadata: &Metadata, programs: &[&str]) -> Result<String> {
    let mut covered: BTreeMap<String, BTreeSet<String>> = BTreeMap::new();
    for package in linked(metadata, programs)? {
        for text in texts(package).with_context(|| format!("the licence of {} cannot be read", package.name))? {
            covered.entry(text.trim().replace('\r', "")).or_default().insert(credit(package));
        }
    }
    let (thick, thin) = ("=".repeat(80), "-".repeat(80));
    let sections = covered.into_iter().map(|(text, crates)| {
        format!("\n{thick}\n{}\n{thin}\n{text}\n", crates.into_iter().collect::<Vec<_>>().join("\n"))
    });
    Ok(PREFACE.to_owned() + &sections.collect::<String>())
}

fn linked<'a>(metadata: &'a Metadata, programs: &[&str]) -> Result<Vec<&'a Package>> {
    let graph = metadata.resolve.as_ref().context("cargo gave no dependency graph")?;
    let roots = metadata.packages.iter().filter(|package| programs.contains(&package.name.as_str()));
    let mut left: Vec<_> = roots.map(|package| &package.id).collect();
    let mut found = BTreeSet::new();
    while let Some(id) = left.pop() {
        if found.insert(id) {
            let dependencies = graph[id].deps.iter();
            let used = dependencies.filter(|on| on.dep_kinds.iter().any(|how| how.kind == DependencyKind::Normal));
            left.extend(used.map(|on| &on.pkg));
        }
    }
    Ok(found.into_iter().filter(|id| !metadata.workspace_members.contains(id)).map(|id| &metadata[id]).collect())
}

fn credit(package: &Package) -> String {
    let authors = if package.authors.is_empty() { "its authors".to_owned() } else { package.authors.join(", ") };
    format!("{}; by {authors}", described(package))
}

/// The crate's own licence files, or the standard texts if it was published without any.
fn texts(package: &Package) -> Result<Vec<String>> {
    let mut texts = Vec::new();
    for entry in fs::read_dir(package.manifest_path.with_file_name(""))? {
        let entry = entry?;
        let name = entry.file_name().to_string_lossy().to_lowercase();
        if FILE_NAMES.iter().any(|start| name.starts_with(start)) && !name.contains("gpl") {
            read_all(&entry.path(), &mut texts)?;
        }
    }
    if texts.is_empty() {
        let expression = parsed(terms(package)).context("it states none that is known")?;
        let allowed = expression.requirements().filter(|licence| is_allowed(&licence.req));
        texts.extend(allowed.filter_map(|licence| licence.req.license.id()).map(|id| id.text().to_owned()));
    }
    Ok(texts)
}

fn read_all(path: &Path, texts: &mut Vec<String>) -> Result<()> {
    if path.is_dir() {
        return fs::read_dir(path)?.try_for_each(|entry| read_all(&entry?.path(), texts));
    }
    texts.push(String::from_utf8_lossy(&fs::read(path)?).into_owned());
    Ok(())
}

#[cfg(test)]
mod tests {
    use super::*;
    use crate::licences::this_system;
    use crate::workspace::Workspace;

    #[test]
    fn covers_what_is_linked_and_not_what_only_tests_need() -> Result<()> {
        let text = notices(&this_system(&Workspace::find()?.root).exec()?, &["souffleur-plugin"])?;
        // The framework is published without a licence file.
        for expected in ["\nsymphonia-core ", "Mozilla Public License", "\nnice-plug 0", "ISC License"] {
            assert!(text.contains(expected), "{expected}");
        }
        assert!(!text.contains("\nclack-host ") && !text.contains("\nsouffleur-song "));
        Ok(())
    }
}
