//! Proof that the portable crates need neither std nor an allocator.

use std::fs;
use std::path::Path;
use std::process::Command;

use crate::error::Result;
use crate::{shell, workspace};

pub(super) const FOLDER: &str = "xtask/no-std-check";

const NEED_STD: [&str; 3] = ["keiki", "keiki-cli", "keiki-sim"];

/// Links them with a `cargo` whose target has no std, then shows that the same fails with alloc.
pub(super) fn link(cargo: impl Fn(&str) -> Result<Command>) -> Result {
    let manifest = fs::read_to_string(Path::new(FOLDER).join("Cargo.toml"))?;
    for package in workspace::load()?.packages {
        let is_portable = package.is_published() && !NEED_STD.contains(&&*package.name);
        if is_portable && !manifest.contains(&format!("\n{}", package.name)) {
            return Err(format!("{FOLDER} does not link {}", package.name).into());
        }
    }
    workspace::share_lock_file(Path::new(FOLDER))?;
    shell::run(&mut cargo("build")?)?;

    let output = cargo("build --features canary")?.output()?;
    let messages = String::from_utf8_lossy(&output.stderr);
    if !messages.contains("no global memory allocator found") {
        return Err(format!("with alloc the build must fail, but cargo said:\n{messages}").into());
    }
    Ok(())
}
