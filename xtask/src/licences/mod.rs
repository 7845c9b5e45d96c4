//! The notices that must go with the plugin, because it embeds what they cover.

mod allowed;
mod dependencies;

use std::fs;
use std::path::{Path, PathBuf};

use anyhow::{Context, Result};
use cargo_metadata::{CargoOpt, MetadataCommand};

pub(crate) use self::allowed::check;
use crate::workspace::{COMMAND, PLUGIN, Workspace};

const FOLDER: &str = "Souffleur-licences";
/// Each file's path from the workspace's root, and its name as shipped.
const NOTICES: [(&str, &str); 6] = [
    ("LICENSE-APACHE", "LICENSE-APACHE"),
    ("LICENSE-MIT", "LICENSE-MIT"),
    ("assets/lexicons/LICENSE-cmudict", "LICENSE-cmudict"),
    ("assets/lexicons/LICENSE-ipadic", "LICENSE-ipadic"),
    ("assets/lexicons/LICENSE-pypinyin", "LICENSE-pypinyin"),
    ("assets/model/README.md", "voice-model.md"),
];
const FONT_PACKAGE: &str = "damascene-fonts-inter";

/// Copies them to a folder in `bundled`. Not into the bundles: a CLAP can be one file, and macOS's are signed.
pub(crate) fn ship(root: &Path, bundled: &Path) -> Result<()> {
    let folder = bundled.join(FOLDER);
    fs::create_dir_all(&folder).with_context(|| format!("{} cannot be made", folder.display()))?;
    let notices = NOTICES.into_iter().map(|(path, name)| (root.join(path), name));
    for (source, name) in notices.chain([(font_licence(root)?, "LICENSE-Inter")]) {
        fs::read(&source)
            .and_then(|text| fs::write(folder.join(name), text))
            .with_context(|| format!("{} cannot be copied to {}", source.display(), folder.display()))?;
    }
    Ok(())
}

/// As [`ship`], with the notices of the standard library and every crate in the plugin, the standalone and the command.
pub(crate) fn ship_with_dependencies(workspace: &Workspace, folder: &Path) -> Result<()> {
    ship(&workspace.root, folder)?;
    let write = |name: &str, text: &[u8]| {
        let file = folder.join(FOLDER).join(name);
        fs::write(&file, text).with_context(|| format!("{} cannot be written", file.display()))
    };
    // rustup installs it with the compiler. A distribution may not.
    let standard_library = workspace.toolchain()?.join("share/doc/rust/COPYRIGHT-library.html");
    match fs::read(&standard_library) {
        Ok(text) => write("rust-standard-library.html", &text)?,
        Err(cause) => eprintln!("warning: {} is not in the archive: {cause}", standard_library.display()),
    }
    let metadata = this_system(&workspace.root).features(CargoOpt::AllFeatures).exec()?;
    write("dependencies.txt", dependencies::notices(&metadata, &[COMMAND, PLUGIN])?.as_bytes())
}

/// Without the filter, cargo would fetch every other system's dependencies.
fn this_system(root: &Path) -> MetadataCommand {
    let mut command = MetadataCommand::new();
    command.current_dir(root).other_options(["--filter-platform", "host-tuple"].map(String::from));
    command
}

fn font_licence(root: &Path) -> Result<PathBuf> {
    let metadata = this_system(root).exec()?;
    let font = metadata.packages.iter().find(|package| package.name == FONT_PACKAGE);
    let font = font.with_context(|| format!("{FONT_PACKAGE} is not a dependency, so the font's licence is unknown"))?;
    Ok(font.manifest_path.with_file_name("fonts").join("LICENSE-Inter.txt").into())
}

#[cfg(test)]
mod tests {
    use super::*;

    #[test]
    fn ships_the_fonts_licence_and_every_lexicons() -> Result<()> {
        let (root, bundled) = (Workspace::find()?.root, tempfile::tempdir()?);
        ship(&root, bundled.path())?;
        let folder = bundled.path().join(FOLDER);
        assert!(fs::read_to_string(folder.join("LICENSE-Inter"))?.contains("SIL Open Font License"));
        for entry in fs::read_dir(root.join("assets/lexicons"))? {
            let name = entry?.file_name();
            assert!(!name.to_string_lossy().starts_with("LICENSE") || folder.join(&name).exists(), "{name:?}");
        }
        Ok(())
    }
}
