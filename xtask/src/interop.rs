//! Installs pymodbus and mbpoll if they are missing, and runs the tests in `interop/`.

use std::process::Command;

use crate::error::Result;
use crate::shell::{self, cargo};
use crate::{install, workspace};

/// Any arguments go to the test binary, to choose tests by name.
pub(crate) fn run(filters: &[String]) -> Result {
    let target = workspace::load()?.target_directory;
    let python = install::pymodbus(&target)?;
    if !shell::works(Command::new("mbpoll").arg("-V")) {
        install::debian_package("mbpoll")?;
    }
    shell::run(&mut cargo("build --package keiki-cli"))?;
    shell::run(
        cargo("test --package keiki-interop --features installed --")
            .args(filters)
            .env("KEIKI", target.join("debug/keiki"))
            .env("PYMODBUS_PYTHON", python),
    )
}
