//! Installing the other programs that tasks need.

use std::fs;
use std::path::{Path, PathBuf};
use std::process::Command;

use crate::error::Result;
use crate::{shell, workspace};

const REQUIREMENTS: &str = "interop/pymodbus/requirements.txt";

/// Returns the Python of a virtual environment in `target` that meets the requirements.
pub(crate) fn pymodbus(target: &Path) -> Result<PathBuf> {
    let venv = target.join("pymodbus");
    let (python, installed) = (venv.join("bin/python"), venv.join("requirements.txt"));
    let wanted = fs::read(workspace::root().join(REQUIREMENTS))?;
    if fs::read(&installed).is_ok_and(|installed| installed == wanted)
        && shell::works(Command::new(&python).args(["-I", "-c", "import pymodbus, serial"]))
    {
        return Ok(python);
    }
    // Debian keeps what a virtual environment needs in a package of its own.
    if !shell::works(Command::new("python3").args(["-c", "import ensurepip, venv"])) {
        debian_package("python3-venv")?;
    }
    shell::run(Command::new("python3").args(["-m", "venv", "--clear"]).arg(venv))?;
    let pip = ["-m", "pip", "install", "--quiet", "--disable-pip-version-check", "-r"];
    shell::run(Command::new(&python).args(pip).arg(REQUIREMENTS))?;
    fs::write(installed, wanted)?;
    Ok(python)
}

/// Installs Debian's `package`, unless its `program` is there.
pub(crate) fn program(program: &str, package: &str) -> Result {
    let is_there = shell::works(Command::new(program).arg("--version"));
    if is_there { Ok(()) } else { debian_package(package) }
}

/// It fails rather than remove another package.
pub(crate) fn debian_package(package: &str) -> Result {
    if !shell::works(Command::new("apt-get").arg("--version")) {
        return Err(format!("{package} is missing, and so is apt-get; install it by hand").into());
    }
    eprintln!("Installing {package} with apt-get");
    let is_root = shell::output(Command::new("id").arg("-u"))?.trim() == "0";
    let apt_get = || -> Command {
        let mut apt_get = Command::new(if is_root { "env" } else { "sudo" });
        apt_get.args((!is_root).then_some("env"));
        apt_get.args(["DEBIAN_FRONTEND=noninteractive", "apt-get", "-qq"]);
        apt_get.args(["-o", "DPkg::Lock::Timeout=120"]);
        apt_get
    };
    // One unreachable source fails the update, yet need not be the one with the package.
    if let Err(error) = shell::run(apt_get().arg("update")) {
        eprintln!("{error}; trying to install all the same");
    }
    shell::run(apt_get().args([
        "install",
        "--yes",
        "--no-remove",
        "--no-install-recommends",
        package,
    ]))
}
