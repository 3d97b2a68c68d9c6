//! Links `no-std-check`, then shows that the same build fails once a dependency uses std or alloc.

use std::fs;
use std::path::Path;
use std::process::Command;

use crate::error::Result;
use crate::shell::{self, cargo};
use crate::workspace;

const FOLDER: &str = "xtask/no-std-check";

const NEED_STD: [&str; 3] = ["keiki", "keiki-cli", "keiki-sim"];

/// A feature that breaks the rule, and what the compiler must then say.
const CANARIES: [(&str, &str); 2] = [
    ("canary/std", "found duplicate lang item `panic_impl`"),
    ("canary/alloc", "no global memory allocator found"),
];

pub(crate) fn run(_: &[String]) -> Result {
    let root = workspace::root();
    let metadata = workspace::load()?;
    let target = metadata.target_directory.join("no-std-check");
    let manifest = fs::read_to_string(root.join(FOLDER).join("Cargo.toml"))?;
    let names = metadata
        .packages
        .iter()
        .filter(|package| package.is_published())
        .map(|package| package.name.as_str());
    if let Some(name) = names
        .filter(|name| !NEED_STD.contains(name))
        .find(|name| !manifest.contains(&format!("\n{name}")))
    {
        return Err(format!("{FOLDER} does not link {name}").into());
    }
    workspace::share_lock_file(Path::new(FOLDER))?;
    shell::run(&mut build(&target))?;

    for (feature, expected) in CANARIES {
        let output = build(&target).args(["--features", feature]).output()?;
        let messages = String::from_utf8_lossy(&output.stderr);
        if output.status.success() || !messages.contains(expected) {
            let problem = format!("with {feature} the build must fail with \"{expected}\"");
            return Err(format!("{problem}, but cargo said:\n{messages}").into());
        }
        eprintln!("With {feature} the build fails, as it must.");
    }
    Ok(())
}

fn build(target: &Path) -> Command {
    let mut build = cargo(&format!("build --color never --manifest-path {FOLDER}/Cargo.toml"));
    build.env("CARGO_TARGET_DIR", target);
    build
}
