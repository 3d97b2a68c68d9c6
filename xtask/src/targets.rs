//! Checks the published crates for the hosts that this machine is not, and with the oldest Rust.

use crate::error::Result;
use crate::toolchain::Toolchain;
use crate::{shell, workspace};

pub(crate) const WINDOWS: &str = "x86_64-pc-windows-gnu";
pub(crate) const ARM_LINUX: &str = "armv7-unknown-linux-gnueabihf";
const MACOS: &str = "aarch64-apple-darwin";

/// The workspace's `rust-version`, which Debian 13 ships.
const OLDEST_RUST: &str = "1.85";

pub(crate) const COMMAND: &str = "keiki-cli";

pub(crate) fn run(names: &[String]) -> Result {
    let crates = published(names)?;
    for target in [WINDOWS, MACOS, ARM_LINUX] {
        eprintln!("Checking {target}");
        let mut clippy = Toolchain::for_target(target)?.cargo("clippy --quiet --all-features")?;
        // Nothing is linked, so a dependency's C is left out, and with it the need for Apple's SDK.
        clippy.env("TARGET_CC", "true").env("TARGET_AR", "true");
        clippy.args(crates.iter().map(flag)).args(["--", "-D", "warnings"]);
        // On Windows this lint asks for a `const` that is there.
        shell::run(clippy.args(["-A", "clippy::missing_const_for_thread_local"]))?;
    }
    let libraries = library_flags(&crates);
    if !libraries.is_empty() {
        eprintln!("Checking Rust {OLDEST_RUST}");
        let mut check =
            Toolchain::of_version(OLDEST_RUST)?.cargo("check --quiet --all-features")?;
        shell::run(check.args(libraries))?;
    }
    Ok(())
}

/// The published crates that are named, or all of them.
pub(crate) fn published(names: &[String]) -> Result<Vec<String>> {
    let packages = workspace::load()?.packages.into_iter();
    let all: Vec<_> = packages.filter(|it| it.is_published()).map(|it| it.name).collect();
    match names.iter().find(|name| !all.contains(name)) {
        Some(name) => Err(format!("no published crate is named {name}").into()),
        None => Ok(if names.is_empty() { all } else { names.to_vec() }),
    }
}

pub(crate) fn library_flags(crates: &[String]) -> Vec<String> {
    crates.iter().filter(|name| *name != COMMAND).map(flag).collect()
}

pub(crate) fn flag(name: impl AsRef<str>) -> String {
    format!("--package={}", name.as_ref())
}
