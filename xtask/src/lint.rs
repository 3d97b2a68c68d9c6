//! Checks the imports, the formatting, the lints and the docs of every workspace in the repository.

use crate::error::Result;
use crate::shell::{self, cargo};
use crate::{imports, workspace};

pub(crate) fn run(_: &[String]) -> Result {
    imports::check()?;
    shell::run(&mut cargo("fmt --all --check"))?;
    shell::run(&mut cargo("clippy --workspace --all-targets --all-features -- -D warnings"))?;
    shell::run(
        cargo("doc --workspace --lib --no-deps --all-features").env("RUSTDOCFLAGS", "-D warnings"),
    )?;

    // Sharing one target folder spares checking the same dependencies again.
    let target = workspace::load()?.target_directory;
    for folder in workspace::satellites()? {
        workspace::share_lock_file(&folder)?;
        let manifest = format!("--manifest-path {}/Cargo.toml", folder.display());
        shell::run(&mut cargo(&format!("fmt --check {manifest}")))?;
        // One with a memory layout builds only for its board, which the firmware task does.
        if folder.join("memory.x").exists() {
            continue;
        }
        let clippy = format!("clippy --workspace {manifest} -- -D warnings");
        shell::run(cargo(&clippy).env("CARGO_TARGET_DIR", &target))?;
    }
    Ok(())
}
