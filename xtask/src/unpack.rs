//! Debian packages that are unpacked into `target`, where installing them could remove others.
//! It needs no root, and changes nothing else on the machine.

use std::path::{Path, PathBuf};
use std::process::Command;
use std::{env, fs};

use crate::error::Result;
use crate::{shell, workspace};

/// A command for `program`: the machine's own if it has one, or else the one in `package`.
pub(crate) fn program(package: &str, program: &str) -> Result<Command> {
    if shell::works(Command::new(program).arg("--version")) {
        return Ok(Command::new(program));
    }
    let folder = unpacked(package)?;
    let mut command = Command::new(folder.join("usr/bin").join(program));
    command.env("LD_LIBRARY_PATH", env::join_paths(libraries(&folder))?);
    Ok(command)
}

/// Where an [`unpacked`] package keeps its shared libraries.
pub(crate) fn libraries(folder: &Path) -> [PathBuf; 2] {
    ["usr/lib", "lib"].map(|lib| folder.join(lib).join(format!("{}-linux-gnu", env::consts::ARCH)))
}

/// The folder with the files of `package`, and of those that it needs and the machine lacks.
pub(crate) fn unpacked(package: &str) -> Result<PathBuf> {
    let parent = workspace::load()?.target_directory.join("debian");
    let folder = parent.join(package);
    if folder.is_dir() {
        return Ok(folder);
    }
    if !shell::works(Command::new("apt-get").arg("--version")) {
        return Err(format!("{package} is missing, and so is apt-get; install it by hand").into());
    }
    eprintln!("Unpacking Debian's {package}, and what it needs, in {}", folder.display());
    fs::create_dir_all(&parent)?;
    let scratch = tempfile::tempdir_in(&parent)?;
    let files = scratch.path().join("files");
    for archive in download(package, scratch.path())? {
        shell::output(Command::new("dpkg").arg("--extract").arg(archive).arg(&files))?;
    }
    // Last, so that a run which is cut short leaves no half of a package.
    fs::rename(files, &folder)?;
    Ok(folder)
}

/// Keeps apt's lists in `scratch` too, since a new machine has none.
fn download(package: &str, scratch: &Path) -> Result<Vec<PathBuf>> {
    let (lists, archives) = (scratch.join("lists"), scratch.join("archives"));
    fs::create_dir_all(lists.join("partial"))?;
    fs::create_dir_all(archives.join("partial"))?;
    let apt_get = |args: &str| {
        let mut apt_get = Command::new("apt-get");
        apt_get.arg(format!("-oDir::State::Lists={}", lists.display()));
        apt_get.arg(format!("-oDir::Cache={}", scratch.display()));
        shell::output(apt_get.args(["-qq", "-oDebug::NoLocking=1"]).args(args.split(' ')))
    };
    // One unreachable source fails the update, yet need not be the one with the package.
    if let Err(error) = apt_get("update") {
        eprintln!("{error}; trying to download all the same");
    }
    apt_get(&format!("install --download-only --reinstall --no-install-recommends {package}"))?;
    let paths = fs::read_dir(archives)?.flatten().map(|entry| entry.path());
    Ok(paths.filter(|path| path.extension().is_some_and(|it| it == "deb")).collect())
}
