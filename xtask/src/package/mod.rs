//! `cargo xtask package`: one archive with everything that a user needs on this system.

mod private_paths;

use std::env::consts::{ARCH, DLL_PREFIX, DLL_SUFFIX, EXE_SUFFIX, OS};
use std::path::{Path, PathBuf};
use std::process::Command as Process;
use std::{env, fs};

use anyhow::{Context, Result};
use clap::Command;

use self::private_paths::{PrivatePaths, mentions};
use crate::install::{BUNDLES, copy};
use crate::workspace::{self, COMMAND, Workspace};
use crate::{bundle, licences, standalone};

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

    let private = PrivatePaths::new(workspace, &work)?;
    let programs = [COMMAND, standalone::BINARY].map(|program| format!("{program}{EXE_SUFFIX}"));
    let build = |options: &[&str]| {
        let mut cargo = workspace.build_command();
        cargo.args(["--locked", "--release", "--target-dir"]).arg(&work).args(options);
        workspace::run(cargo.env("CARGO_ENCODED_RUSTFLAGS", compiler_flags(&private).join(SEPARATOR)))
    };
    build(&["--features", standalone::FEATURE])?;
    for program in &programs {
        add(work.join("release").join(program), program)?;
    }
    let library_name = format!("{DLL_PREFIX}souffleur_plugin{DLL_SUFFIX}");
    let library = work.join("release").join(&library_name);
    // Some linkers keep the standalone's sound library in the plugin, which must load without it.
    if OS == "linux" && mentions(&library, "libasound.so")? {
        build(&["--lib"])?;
    }
    // Apple's linker names a library by the path that it was written to. The bundler signs it again.
    if OS == "macos" {
        workspace::run(Process::new("install_name_tool").args(["-id", &library_name]).arg(&library))?;
    }
    for binary in programs.iter().map(|program| folder.join(program)).chain([library]) {
        private.require_none_in(&binary)?;
    }
    bundle::wrap(workspace, &work, &["--release".to_owned()])?;
    for bundle in BUNDLES {
        add(bundled.join(bundle), bundle)?;
    }
    add(workspace.root.join("xtask/src/package/README.txt"), "README.txt")?;
    add(workspace.root.join("docs"), "manual")?;
    licences::ship_with_dependencies(workspace, &folder)?;
    workspace::run(Process::new(folder.join(&programs[0])).args(["demo", "--save", "demo"]).current_dir(&folder))?;
    println!("The archive is {}.", archive(&work, &name)?.display());
    Ok(())
}

/// The user's flags, and ours.
fn compiler_flags(private: &PrivatePaths) -> Vec<String> {
    let mut flags: Vec<String> = match env::var("CARGO_ENCODED_RUSTFLAGS") {
        Ok(encoded) => encoded.split_terminator(SEPARATOR).map(String::from).collect(),
        Err(_) => env::var("RUSTFLAGS").unwrap_or_default().split_whitespace().map(String::from).collect(),
    };
    flags.extend(private.compiler_flags());
    if cfg!(target_env = "msvc") {
        // Or users would have to install the Visual C++ runtime.
        flags.push("-Ctarget-feature=+crt-static".to_owned());
    }
    flags
}

/// Packs the folder `name` of `work`, beside it.
fn archive(work: &Path, name: &str) -> Result<PathBuf> {
    // Windows's own tar writes zip files. The one that Git puts on the path does not.
    let (tar, extension) = match env::var_os("SystemRoot").filter(|_| cfg!(windows)) {
        Some(windows) => (Path::new(&windows).join(r"System32\tar.exe"), "zip"),
        None => ("tar".into(), "tar.gz"),
    };
    let file = format!("{name}.{extension}");
    let mut tar = Process::new(tar);
    // Apple's tar would add `._` files, which break a bundle's signature if another tool unpacks them.
    tar.env("COPYFILE_DISABLE", "1");
    workspace::run(tar.args(["--numeric-owner", "-a", "-cf", &file, name]).current_dir(work))?;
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
