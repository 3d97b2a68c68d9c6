//! A Rust for another target, or of another version.
//!
//! rustup is tried first. Where it cannot fetch, a whole toolchain comes from conda-forge into
//! `target`, and builds each target's standard library from its source.

use std::env;
use std::path::PathBuf;
use std::process::Command;

use crate::error::Result;
use crate::{install, shell, workspace};

/// The version that comes from conda-forge when none is named.
const CURRENT: &str = "1.95";

pub(crate) struct Toolchain {
    source: Source,
    target: Option<&'static str>,
}

enum Source {
    /// The one that runs this task.
    Own,
    Rustup(&'static str),
    Conda(PathBuf),
}

impl Toolchain {
    pub(crate) fn for_target(target: &'static str) -> Result<Self> {
        let mut libraries = Command::new("rustc");
        let libraries = libraries.args(["--print", "target-libdir", "--target", target]);
        let is_there = PathBuf::from(shell::output(libraries)?.trim()).is_dir();
        let source = if is_there || rustup(&format!("target add {target}")) {
            Source::Own
        } else {
            if target.ends_with("windows-gnu") {
                install::program("x86_64-w64-mingw32-dlltool", "binutils-mingw-w64-x86-64")?;
            }
            Source::Conda(conda(CURRENT)?)
        };
        Ok(Self { source, target: Some(target) })
    }

    pub(crate) fn of_version(version: &'static str) -> Result<Self> {
        let is_there = shell::works(Command::new("rustup").args(["run", version, "cargo", "-V"]));
        let source =
            if is_there || rustup(&format!("toolchain install {version} --profile minimal")) {
                Source::Rustup(version)
            } else {
                Source::Conda(conda(version)?)
            };
        Ok(Self { source, target: None })
    }

    /// Its cargo, for its target, with `args` split at spaces.
    pub(crate) fn cargo(&self, args: &str) -> Result<Command> {
        let mut cargo = match &self.source {
            Source::Own => shell::cargo(""),
            Source::Rustup(version) => {
                let mut rustup = Command::new("rustup");
                rustup.args(["run", version, "cargo"]);
                rustup
            }
            Source::Conda(bin) => {
                let path = env::var_os("PATH").unwrap_or_default();
                let path = [bin.clone()].into_iter().chain(env::split_paths(&path));
                let mut cargo = Command::new(bin.join("cargo"));
                cargo.env("PATH", env::join_paths(path)?);
                if let Some(target) = self.target {
                    let parts = if target.contains("-none") { "core,alloc" } else { "std" };
                    cargo.env("RUSTC_BOOTSTRAP", "1").env("CARGO_UNSTABLE_BUILD_STD", parts);
                }
                cargo
            }
        };
        cargo.args(args.split_whitespace()).envs(self.target.map(|it| ("CARGO_BUILD_TARGET", it)));
        Ok(cargo)
    }
}

fn rustup(args: &str) -> bool {
    eprintln!("Installing with `rustup {args}`");
    shell::works(Command::new("rustup").args(args.split_whitespace()))
}

/// Returns the folder of the toolchain's programs.
fn conda(version: &str) -> Result<PathBuf> {
    let home = workspace::load()?.target_directory.join(format!("rust-{version}"));
    if !home.join("bin/cargo").exists() {
        eprintln!(
            "rustup cannot fetch; installing Rust {version} from conda-forge in {}",
            home.display()
        );
        let mut micromamba = Command::new("micromamba");
        micromamba.args(["create", "--quiet", "--yes", "--override-channels"]);
        micromamba.args(["--channel", "conda-forge", "--prefix"]);
        shell::run(
            micromamba.arg(&home).args(["rust", "rust-src"].map(|it| format!("{it}={version}"))),
        )?;
    }
    Ok(home.join("bin"))
}
