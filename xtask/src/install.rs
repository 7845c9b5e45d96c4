//! `cargo xtask install`: the bundles into the user's own plugin folders, which need no administrator.

use std::path::{Path, PathBuf};
use std::{env, fs, io};

use anyhow::{Context, Result};
use clap::{ArgMatches, Command, arg};

use crate::bundle;
use crate::workspace::Workspace;

pub(crate) const BUNDLES: [&str; 2] = ["Souffleur.clap", "Souffleur.vst3"];

pub(crate) fn command() -> Command {
    Command::new("install")
        .about("Builds the bundles, and copies them to where hosts look")
        .arg(arg!(--"no-build" "Installs the bundles that are in target/bundled"))
}

pub(crate) fn run(workspace: &Workspace, arguments: &ArgMatches) -> Result<()> {
    let (variable, folders) = user_folders(env::consts::OS);
    let base = env::var_os(variable).filter(|base| !base.is_empty());
    let base =
        PathBuf::from(base.with_context(|| format!("{variable} is not set, so your plugin folders are unknown"))?);
    if !arguments.get_flag("no-build") {
        bundle::release(workspace)?;
    }
    for (name, folder) in BUNDLES.into_iter().zip(folders) {
        let (source, folder) = (workspace.bundled().join(name), base.join(folder));
        install(&source, &folder, name)
            .with_context(|| format!("{} cannot be installed in {}", source.display(), folder.display()))?;
        println!("installed {}", folder.join(name).display());
    }
    Ok(())
}

/// A variable that names a folder, and the folders under it for each of [`BUNDLES`].
fn user_folders(system: &str) -> (&'static str, [&'static str; 2]) {
    match system {
        "macos" => ("HOME", ["Library/Audio/Plug-Ins/CLAP", "Library/Audio/Plug-Ins/VST3"]),
        "windows" => ("LOCALAPPDATA", [r"Programs\Common\CLAP", r"Programs\Common\VST3"]),
        _ => ("HOME", [".clap", ".vst3"]),
    }
}

/// Copies beside the old bundle and then swaps. Writing over a library would crash a host that has it loaded.
fn install(source: &Path, folder: &Path, name: &str) -> io::Result<()> {
    fs::create_dir_all(folder)?;
    let staging = tempfile::tempdir_in(folder)?;
    let (new, old, place) = (staging.path().join("new"), staging.path().join("old"), folder.join(name));
    copy(source, &new)?;
    let replacing = place.symlink_metadata().is_ok();
    if replacing {
        fs::rename(&place, &old)?;
    }
    fs::rename(&new, &place)
        .or_else(|error| if replacing { fs::rename(&old, &place).and(Err(error)) } else { Err(error) })
}

pub(crate) fn copy(source: &Path, target: &Path) -> io::Result<()> {
    if !source.is_dir() {
        return fs::copy(source, target).map(drop);
    }
    fs::create_dir(target)?;
    fs::read_dir(source)?
        .try_for_each(|entry| entry.and_then(|entry| copy(&entry.path(), &target.join(entry.file_name()))))
}

#[cfg(test)]
mod tests {
    use super::*;

    #[test]
    fn replaces_a_bundle_whole_or_leaves_it() -> io::Result<()> {
        let root = tempfile::tempdir()?;
        let (source, folder) = (root.path().join("built"), root.path().join("plugins"));
        fs::create_dir_all(source.join("Contents"))?;
        fs::write(source.join("Contents/stale"), "")?;
        install(&source, &folder, "A.vst3")?;
        fs::rename(source.join("Contents/stale"), source.join("Contents/fresh"))?;
        install(&source, &folder, "A.vst3")?;
        assert!(install(&root.path().join("missing"), &folder, "A.vst3").is_err());
        assert!(folder.join("A.vst3/Contents/fresh").exists() && !folder.join("A.vst3/Contents/stale").exists());
        assert_eq!(fs::read_dir(&folder)?.count(), 1);
        Ok(())
    }
}
