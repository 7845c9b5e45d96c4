//! Keeps the build machine's paths out of the binaries.

use std::path::{Path, PathBuf};
use std::{env, fs};

use anyhow::{Context, Result, ensure};

use crate::workspace::Workspace;

pub(super) struct PrivatePaths {
    cargo_home: PathBuf,
    root: PathBuf,
    /// Where the binaries are built.
    work: PathBuf,
    /// If it is installed, panics in the standard library's generic code name its files.
    standard_library: PathBuf,
}

impl PrivatePaths {
    pub(super) fn new(workspace: &Workspace, work: &Path) -> Result<Self> {
        let cargo_home = env::var_os("CARGO_HOME").map(PathBuf::from).or_else(|| Some(env::home_dir()?.join(".cargo")));
        Ok(Self {
            cargo_home: cargo_home.context("neither CARGO_HOME nor a home folder is known")?,
            root: workspace.root.clone(),
            work: work.into(),
            standard_library: workspace.toolchain()?.join(PathBuf::from_iter(["lib", "rustlib", "src", "rust"])),
        })
    }

    /// The compiler uses the last that matches.
    pub(super) fn compiler_flags(&self) -> [String; 4] {
        let Self { cargo_home, root, work, standard_library } = self;
        [(cargo_home, "cargo"), (root, "souffleur"), (work, "target"), (standard_library, "rust")]
            .map(|(path, name)| format!("--remap-path-prefix={}={name}", path.display()))
    }

    /// The flags do not reach what a linker or a build script writes.
    pub(super) fn require_none_in(&self, binary: &Path) -> Result<()> {
        // Not the root alone: one such as /src is part of many a harmless path.
        for path in [&self.cargo_home.join("registry"), &self.work.join("release"), &self.standard_library] {
            let path = path.display().to_string();
            ensure!(!mentions(binary, &path)?, "{} holds this machine's path {path}", binary.display());
        }
        Ok(())
    }
}

pub(super) fn mentions(binary: &Path, text: &str) -> Result<bool> {
    let bytes = fs::read(binary).with_context(|| format!("{} cannot be read", binary.display()))?;
    Ok(String::from_utf8_lossy(&bytes).contains(text))
}

#[cfg(test)]
mod tests {
    use std::process::Command;

    use super::*;
    use crate::workspace;

    #[test]
    fn a_generated_files_path_is_refused_unless_the_flags_were_given() -> Result<()> {
        let work = tempfile::tempdir()?;
        let paths = PrivatePaths::new(&Workspace::find()?, work.path())?;
        let (source, object) = (work.path().join("release").join("generated.rs"), work.path().join("generated.o"));
        fs::create_dir(work.path().join("release"))?;
        fs::write(&source, "fn main() { panic!() }")?;
        let compile = |flags: &[String]| {
            workspace::run(Command::new("rustc").args(flags).arg(&source).args(["--emit=obj", "-o"]).arg(&object))
        };
        compile(&[])?;
        assert!(paths.require_none_in(&object).unwrap_err().to_string().contains("this machine's path"));
        compile(&paths.compiler_flags())?;
        paths.require_none_in(&object)
    }
}
