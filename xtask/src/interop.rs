//! Installs pymodbus and mbpoll if they are missing, and runs the tests in `interop/`.

use std::fs;
use std::path::{Path, PathBuf};
use std::process::Command;

use crate::shell::{self, cargo, command};
use crate::{Result, workspace};

const REQUIREMENTS: &str = "interop/pymodbus/requirements.txt";

/// Any arguments go to the test binary, to choose tests by name.
pub(crate) fn run(filters: &[String]) -> Result {
    let target = workspace::load()?.target_directory;
    let python = install_pymodbus(&target.join("interop/venv"))?;
    if !shell::works(command("mbpoll").arg("-V")) {
        apt_install("mbpoll")?;
    }
    shell::run(&mut cargo("build --package keiki-cli"))?;
    shell::run(
        cargo("test --package keiki-interop --features installed --")
            .args(filters)
            .env("KEIKI", target.join("debug/keiki"))
            .env("PYMODBUS_PYTHON", python),
    )
}

/// Returns the Python of a virtual environment that meets the requirements.
fn install_pymodbus(venv: &Path) -> Result<PathBuf> {
    let (python, installed) = (venv.join("bin/python"), venv.join("requirements.txt"));
    let wanted = fs::read(workspace::root().join(REQUIREMENTS))?;
    if fs::read(&installed).is_ok_and(|installed| installed == wanted)
        && shell::works(command(&python).args(["-I", "-c", "import pymodbus, serial"]))
    {
        return Ok(python);
    }
    // Debian keeps what a virtual environment needs in a package of its own.
    if !shell::works(command("python3").args(["-c", "import ensurepip, venv"])) {
        apt_install("python3-venv")?;
    }
    shell::run(command("python3").args(["-m", "venv", "--clear"]).arg(venv))?;
    let pip = ["-m", "pip", "install", "--quiet", "--disable-pip-version-check", "-r"];
    shell::run(command(&python).args(pip).arg(REQUIREMENTS))?;
    fs::write(installed, wanted)?;
    Ok(python)
}

fn apt_install(package: &str) -> Result {
    if !shell::works(command("apt-get").arg("--version")) {
        return Err(format!("{package} is missing, and so is apt-get; install it by hand").into());
    }
    let is_root = shell::output(command("id").arg("-u"))?.trim() == "0";
    let apt_get = || -> Command {
        let mut apt_get = command(if is_root { "env" } else { "sudo" });
        apt_get.args((!is_root).then_some("env"));
        apt_get.args(["DEBIAN_FRONTEND=noninteractive", "apt-get", "-qq"]);
        apt_get.args(["-o", "DPkg::Lock::Timeout=120"]);
        apt_get
    };
    // One unreachable source fails the update, yet need not be the one with the package.
    if let Err(error) = shell::run(apt_get().arg("update")) {
        eprintln!("{error}; trying to install all the same");
    }
    shell::run(apt_get().args(["install", "--yes", "--no-install-recommends", package]))
}
