//! Where the checkout is, and how cargo is run in it.

use std::env;
use std::path::PathBuf;
use std::process::Command;

use anyhow::{Context, Result, ensure};

pub(crate) const COMMAND: &str = "souffleur";
pub(crate) const PLUGIN: &str = "souffleur-plugin";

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

    pub(crate) fn cargo(&self) -> Command {
        let mut cargo = Command::new(env::var_os("CARGO").unwrap_or_else(|| "cargo".into()));
        cargo.current_dir(&self.root);
        cargo
    }

    /// `cargo build` for both packages, whichever target is wanted. With one alone the dependencies would get other
    /// features, and be compiled again for the next task.
    pub(crate) fn build_command(&self) -> Command {
        let mut cargo = self.cargo();
        cargo.args(["build", "--package", COMMAND, "--package", PLUGIN]);
        cargo
    }

    /// Builds a program for release, and gives its path.
    pub(crate) fn build_program(&self, name: &str, options: &[&str]) -> Result<PathBuf> {
        run(self.build_command().args(["--release", "--bin", name]).args(options))?;
        Ok(self.target.join("release").join(format!("{name}{}", env::consts::EXE_SUFFIX)))
    }

    /// Where the compiler is installed.
    pub(crate) fn toolchain(&self) -> Result<PathBuf> {
        let mut compiler = Command::new(env::var_os("RUSTC").unwrap_or_else(|| "rustc".into()));
        let output = compiler.args(["--print", "sysroot"]).current_dir(&self.root).output();
        let output = output.context("rustc cannot be started")?;
        ensure!(output.status.success(), "{compiler:?} failed: {}", output.status);
        Ok(String::from_utf8(output.stdout)?.trim().into())
    }
}

pub(crate) fn run(command: &mut Command) -> Result<()> {
    let status = command.status().with_context(|| format!("{command:?} cannot be started"))?;
    ensure!(status.success(), "{command:?} failed: {status}");
    Ok(())
}
