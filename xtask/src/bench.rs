//! Builds or installs Keiki's command and its peers, and runs the benchmarks in `benches/`.

use std::fs;
use std::path::{Path, PathBuf};
use std::process::Command;

use crate::error::Result;
use crate::shell::{self, cargo};
use crate::{install, workspace};

pub(crate) fn run(names: &[String]) -> Result {
    if cfg!(not(target_os = "linux")) {
        return Err("the benchmarks run only on Linux".into());
    }
    let target = workspace::load()?.target_directory;
    let scratch = target.join("bench");
    fs::create_dir_all(&scratch)?;
    let (python, libmodbus) = (install::pymodbus(&target)?, libmodbus_client(&scratch)?);
    shell::run(&mut cargo("build --release --package keiki-cli"))?;
    workspace::share_lock_file(Path::new("benches"))?;
    shell::run(
        cargo("run --release --manifest-path benches/Cargo.toml --")
            .args(names)
            .env("BENCH_KEIKI", target.join("release/keiki"))
            .env("BENCH_PYTHON", python)
            .env("BENCH_LIBMODBUS", libmodbus)
            .env("BENCH_SCRATCH", scratch),
    )
}

fn libmodbus_client(folder: &Path) -> Result<PathBuf> {
    if !shell::works(
        Command::new("cc").args("-E -include modbus/modbus.h -x c /dev/null".split(' ')),
    ) {
        install::debian_package("libmodbus-dev")?;
    }
    let program = folder.join("libmodbus_client");
    let flags = ["-O2", "benches/peers/libmodbus_client.c", "-lmodbus", "-o"];
    shell::run(Command::new("cc").args(flags).arg(&program))?;
    Ok(program)
}
