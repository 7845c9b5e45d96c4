//! `cargo xtask bundle`: the CLAP and VST3 bundles.

use std::path::Path;

use anyhow::Result;
use clap::{ArgMatches, Command, arg};

use crate::licences;
use crate::workspace::{self, PLUGIN, Workspace};

pub(crate) fn command() -> Command {
    Command::new("bundle").about("Builds Souffleur.clap and Souffleur.vst3 in target/bundled").args([
        arg!(--debug "Builds in the dev profile, not for release"),
        arg!([CARGO_OPTION] ... "For `cargo build`, such as --target").allow_hyphen_values(true),
    ])
}

pub(crate) fn run(workspace: &Workspace, arguments: &ArgMatches) -> Result<()> {
    let given = arguments.get_many::<String>("CARGO_OPTION").unwrap_or_default();
    // The framework's own instructions name the package.
    let mut options: Vec<String> = given.filter(|option| !["-p", PLUGIN].contains(&option.as_str())).cloned().collect();
    let has_profile = options.iter().any(|option| option == "--release" || option.starts_with("--profile"));
    if !has_profile && !arguments.get_flag("debug") {
        options.push("--release".to_owned());
    }
    build(workspace, &options)
}

pub(crate) fn release(workspace: &Workspace) -> Result<()> {
    build(workspace, &["--release".to_owned()])
}

fn build(workspace: &Workspace, options: &[String]) -> Result<()> {
    let library = (!options.iter().any(|option| option == "--lib")).then_some("--lib");
    workspace::run(workspace.build_command().args(library).args(options))?;
    wrap(workspace, &workspace.target, options)?;
    licences::ship(&workspace.root, &workspace.bundled())
}

/// Makes the bundles in `target`/bundled, of the library that was built in `target` with `options`.
pub(crate) fn wrap(workspace: &Workspace, target: &Path, options: &[String]) -> Result<()> {
    // The bundler looks for bundler.toml in the current folder.
    std::env::set_current_dir(&workspace.root)?;
    nice_plug_xtask::bundle(target, PLUGIN, options, false)
}
