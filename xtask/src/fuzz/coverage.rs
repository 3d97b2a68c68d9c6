//! Runs each corpus through a build of its target that counts lines.

use std::fs;
use std::path::Path;
use std::process::Command;

use super::llvm::Llvm;
use crate::error::Result;
use crate::shell::{self, cargo};

/// With more than one unit, the linker drops those that nothing calls, and their lines go uncounted.
const RUSTFLAGS: &str = "-Cinstrument-coverage -Ccodegen-units=1 -Cdebuginfo=0";

/// How often each line ran, in the LCOV format. `corpora` are the targets and their folders.
pub(super) fn measure(llvm: &Llvm, corpora: &[(&str, String)], folder: &Path) -> Result<String> {
    // Naming the target keeps the flags from build scripts.
    let mut build = cargo(&format!("build --manifest-path fuzz/Cargo.toml --target {}", llvm.host));
    build.env("RUSTFLAGS", RUSTFLAGS).env("CARGO_INCREMENTAL", "0");
    shell::run(build.arg("--target-dir").arg(folder))?;

    let (scratch, programs) = (tempfile::tempdir()?, folder.join(&llvm.host).join("debug"));
    let merged = folder.join("corpus.profdata");
    let (mut merge, mut export) = (Command::new(&llvm.profdata), Command::new(&llvm.cov));
    merge.args(["merge", "-sparse", "-o"]).arg(&merged);
    export.args(["export", "-format=lcov", "-skip-functions", "-instr-profile"]).arg(&merged);
    for (target, corpus) in corpora {
        let (program, counts) = (programs.join(target), scratch.path().join(target));
        let mut replay = Command::new(&program);
        let output = replay.args([corpus, "-runs=0"]).env("LLVM_PROFILE_FILE", &counts).output()?;
        if !output.status.success() {
            return Err(String::from_utf8_lossy(&output.stderr).into());
        }
        merge.arg(counts);
        export.arg("-object").arg(program);
    }
    shell::output(&mut merge)?;
    let (lcov, path) = (shell::output(&mut export)?, folder.join("lcov.info"));
    fs::write(&path, &lcov)?;
    eprintln!("The count for each line is in {}", path.display());
    Ok(lcov)
}
