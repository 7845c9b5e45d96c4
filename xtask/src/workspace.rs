use std::env;
use std::path::PathBuf;
use std::process::Command;

use anyhow::{Context, Result, ensure};

pub(crate) struct Workspace {
    pub(crate) root: PathBuf,
    /// Wherever cargo is configured to build.
    pub(crate) target: PathBuf,
}

impl Workspace {
    pub(crate) fn find() -> Result<Self> {
        let folder = env::var_os("CARGO_MANIFEST_DIR").unwrap_or_else(|| env!("CARGO_MANIFEST_DIR").into());
        let metadata = cargo_metadata::MetadataCommand::new().current_dir(folder).no_deps().exec()?;
        Ok(Self { root: metadata.workspace_root.into(), target: metadata.target_directory.into() })
    }

    pub(crate) fn bundled(&self) -> PathBuf {
        self.target.join("bundled")
    }

    pub(crate) fn cargo(&self, arguments: &[&str]) -> Result<()> {
        run(self.cargo_command().args(arguments))
    }

    pub(crate) fn cargo_command(&self) -> Command {
        let mut cargo = Command::new(env::var_os("CARGO").unwrap_or_else(|| "cargo".into()));
        cargo.current_dir(&self.root);
        cargo
    }

    /// Builds the `souffleur` command for release, and gives its path.
    pub(crate) fn build_command_line(&self) -> Result<PathBuf> {
        self.cargo(&["build", "--release", "--package", "souffleur"])?;
        Ok(self.target.join("release").join(format!("souffleur{}", env::consts::EXE_SUFFIX)))
    }
}

pub(crate) fn run(command: &mut Command) -> Result<()> {
    let status = command.status().with_context(|| format!("{command:?} cannot be started"))?;
    ensure!(status.success(), "{command:?} failed: {status}");
    Ok(())
}
