//! `cargo xtask licences`: holds every dependency to a list of licences.

use std::path::Path;

use anyhow::{Result, ensure};
use cargo_metadata::{CargoOpt, MetadataCommand, Package};
use spdx::{Expression, LicenseReq, ParseMode};

/// None of these puts terms on the program as a whole. MPL-2.0 asks that its own files' source be offered.
const ALLOWED: [&str; 12] = [
    "0BSD",
    "Apache-2.0",
    "BSD-2-Clause",
    "BSD-3-Clause",
    "BSL-1.0",
    "CC0-1.0",
    "ISC",
    "MIT",
    "MPL-2.0",
    "OFL-1.1",
    "Unicode-3.0",
    "Zlib",
];

/// Covers every system and feature, and the tests' and the build's crates too. Gives the number of crates.
pub(crate) fn check(root: &Path) -> Result<usize> {
    let mut command = MetadataCommand::new();
    command.current_dir(root).features(CargoOpt::AllFeatures).other_options(["--locked".to_owned()]);
    let packages = command.exec()?.packages;
    let refused: Vec<String> = packages.iter().filter(|package| !permits(terms(package))).map(described).collect();
    ensure!(refused.is_empty(), "these crates' licences are not in the list in {}:\n{}", file!(), refused.join("\n"));
    Ok(packages.len())
}

pub(super) fn terms(package: &Package) -> &str {
    package.license.as_deref().unwrap_or("no licence stated")
}

pub(super) fn described(package: &Package) -> String {
    format!("{} {}: {}", package.name, package.version, terms(package))
}

/// Older crates write `MIT/Apache-2.0`.
pub(super) fn parsed(terms: &str) -> Option<Expression> {
    Expression::parse_mode(terms, ParseMode::LAX).ok()
}

pub(super) fn is_allowed(licence: &LicenseReq) -> bool {
    licence.license.id().is_some_and(|id| ALLOWED.contains(&id.name))
}

fn permits(terms: &str) -> bool {
    parsed(terms).is_some_and(|expression| expression.evaluate(is_allowed))
}

#[cfg(test)]
mod tests {
    use std::fs;

    use super::*;

    #[test]
    fn a_choice_needs_one_allowed_licence_and_a_sum_needs_all() {
        for terms in ["MIT", "MIT/Apache-2.0", "Apache-2.0 OR GPL-2.0-only", "(MIT OR GPL-3.0-only) AND OFL-1.1"] {
            assert!(permits(terms), "{terms}");
        }
        for terms in ["GPL-3.0", "LGPL-2.1-or-later", "(MIT OR ISC) AND AGPL-3.0-only", "LicenseRef-MIT", "MIT OR", ""]
        {
            assert!(!permits(terms), "{terms}");
        }
    }

    #[test]
    fn refuses_a_gpl_crate_that_only_a_feature_on_another_system_needs() -> Result<()> {
        let root = tempfile::tempdir()?;
        let write = |name: &str, rest: &str| {
            let folder = root.path().join(name);
            fs::create_dir_all(folder.join("src"))?;
            fs::write(folder.join("src/lib.rs"), "")?;
            fs::write(folder.join("Cargo.toml"), format!("[package]\nname = '{name}'\nversion = '1.0.0'\n{rest}"))
        };
        let needs = "[target.'cfg(target_os = \"haiku\")'.dependencies]\nlink = { path = '../link', optional = true }";
        write("app", &format!("license = 'MIT'\n[workspace]\n{needs}"))?;
        write("link", "license = 'ISC'")?;
        let app = root.path().join("app");
        // Writes the lock file.
        MetadataCommand::new().current_dir(&app).exec()?;
        assert_eq!(check(&app)?, 2);
        for (manifest, terms) in [("license = 'GPL-2.0-or-later'", "GPL-2.0-or-later"), ("", "no licence stated")] {
            write("link", manifest)?;
            assert!(check(&app).unwrap_err().to_string().ends_with(&format!(":\nlink 1.0.0: {terms}")));
        }
        Ok(())
    }
}
