//! `cargo xtask package`: one archive with everything that a user needs on this system.

use std::env::consts::{ARCH, EXE_SUFFIX, OS};
use std::path::{Path, PathBuf};
use std::process::Command as Process;
use std::{env, fs, io};

use anyhow::{Context, Result};
use clap::Command;

use crate::bundle::PLUGIN;
use crate::install::{BUNDLES, copy};
use crate::workspace::{self, Workspace};
use crate::{licences, standalone};

const SEPARATOR: &str = "\x1f";

pub(crate) fn command() -> Command {
    Command::new("package").about("Builds an archive of the plugin, the standalone and the command, with the licences")
}

pub(crate) fn run(workspace: &Workspace) -> Result<()> {
    standalone::require_headers()?;
    licences::check(&workspace.root)?;
    // A folder of its own: with other compiler flags, this and the usual release build would undo each other.
    let work = workspace.target.join("package");
    let name = format!("souffleur-{}-{OS}-{ARCH}", env!("CARGO_PKG_VERSION"));
    let (folder, bundled) = (work.join(&name), work.join("bundled"));
    for stale in [&folder, &bundled].into_iter().filter(|path| path.exists()) {
        fs::remove_dir_all(stale).with_context(|| format!("{} cannot be removed", stale.display()))?;
    }
    fs::create_dir_all(&folder).with_context(|| format!("{} cannot be made", folder.display()))?;
    let add = |source: PathBuf, name: &str| {
        copy(&source, &folder.join(name)).with_context(|| format!("{} cannot be packaged", source.display()))
    };

    build(workspace, &work, &["-p", "souffleur", "-p", PLUGIN, "--features", standalone::FEATURE])?;
    let programs = ["souffleur", standalone::BINARY].map(|program| format!("{program}{EXE_SUFFIX}"));
    for program in &programs {
        add(work.join("release").join(program), program)?;
    }
    // Some linkers keep the standalone's sound library in the plugin, which must load without it.
    if OS == "linux" && names_alsa(&work.join("release/libsouffleur_plugin.so"))? {
        build(workspace, &work, &["-p", PLUGIN])?;
    }
    // The bundler looks for bundler.toml in the current folder.
    env::set_current_dir(&workspace.root)?;
    nice_plug_xtask::bundle(&work, PLUGIN, &["--release".to_owned()], false)?;
    for bundle in BUNDLES {
        add(bundled.join(bundle), bundle)?;
    }
    add(workspace.root.join("xtask/archive-readme.txt"), "README.txt")?;
    licences::ship_with_dependencies(&workspace.root, &folder)?;
    workspace::run(Process::new(folder.join(&programs[0])).args(["demo", "--save", "demo"]).current_dir(&folder))?;
    println!("The archive is {}.", archive(&work, &name)?.display());
    Ok(())
}

fn build(workspace: &Workspace, work: &Path, selection: &[&str]) -> Result<()> {
    let mut cargo = workspace.cargo_command();
    cargo.args(["build", "--locked", "--release", "--target-dir"]).arg(work).args(selection);
    workspace::run(cargo.env("CARGO_ENCODED_RUSTFLAGS", compiler_flags(&workspace.root, work)?.join(SEPARATOR)))
}

/// The user's flags, and those that keep this machine's paths out of the binaries.
fn compiler_flags(root: &Path, work: &Path) -> Result<Vec<String>> {
    let mut flags: Vec<String> = match env::var("CARGO_ENCODED_RUSTFLAGS") {
        Ok(encoded) => encoded.split_terminator(SEPARATOR).map(String::from).collect(),
        Err(_) => env::var("RUSTFLAGS").unwrap_or_default().split_whitespace().map(String::from).collect(),
    };
    let cargo_home = env::var_os("CARGO_HOME").map(PathBuf::from).or_else(|| Some(env::home_dir()?.join(".cargo")));
    let cargo_home = cargo_home.context("neither CARGO_HOME nor a home folder is known")?;
    // The last prefix that matches is used.
    let mut prefixes = vec![(cargo_home, "cargo"), (root.into(), "souffleur"), (work.into(), "target")];
    prefixes.extend(standard_library_source(root)?.map(|source| (source, "rust")));
    flags.extend(prefixes.iter().map(|(path, name)| format!("--remap-path-prefix={}={name}", path.display())));
    if cfg!(target_env = "msvc") {
        // Or users would have to install the Visual C++ runtime.
        flags.push("-Ctarget-feature=+crt-static".to_owned());
    }
    Ok(flags)
}

/// If it is installed, panics in the standard library's generic code name its files.
fn standard_library_source(root: &Path) -> Result<Option<PathBuf>> {
    let mut compiler = Process::new(env::var_os("RUSTC").unwrap_or_else(|| "rustc".into()));
    let output = compiler.args(["--print", "sysroot"]).current_dir(root).output().context("rustc cannot be started")?;
    let source = Path::new(String::from_utf8(output.stdout)?.trim()).join("lib/rustlib/src/rust");
    Ok(source.exists().then_some(source))
}

fn names_alsa(library: &Path) -> io::Result<bool> {
    Ok(String::from_utf8_lossy(&fs::read(library)?).contains("libasound.so"))
}

/// Packs the folder `name` of `work`, beside it.
fn archive(work: &Path, name: &str) -> Result<PathBuf> {
    // Windows's own tar writes zip files. The one that Git puts on the path does not.
    let (tar, extension) = match env::var_os("SystemRoot").filter(|_| cfg!(windows)) {
        Some(windows) => (Path::new(&windows).join(r"System32\tar.exe"), "zip"),
        None => ("tar".into(), "tar.gz"),
    };
    let file = format!("{name}.{extension}");
    workspace::run(Process::new(tar).args(["--numeric-owner", "-a", "-cf", &file, name]).current_dir(work))?;
    Ok(work.join(file))
}

#[cfg(test)]
mod tests {
    use super::*;

    #[test]
    #[cfg(unix)]
    fn an_archive_is_compressed_and_unpacks_to_one_folder() -> Result<()> {
        let (work, elsewhere) = (tempfile::tempdir()?, tempfile::tempdir()?);
        fs::create_dir(work.path().join("kit-0.1.0"))?;
        fs::write(work.path().join("kit-0.1.0/README.txt"), "read me")?;
        let file = archive(work.path(), "kit-0.1.0")?;
        assert!(fs::read(&file)?.starts_with(b"\x1f\x8b"));
        workspace::run(Process::new("tar").arg("-xzf").arg(file).current_dir(&elsewhere))?;
        assert_eq!(fs::read_to_string(elsewhere.path().join("kit-0.1.0/README.txt"))?, "read me");
        Ok(())
    }
}
