//! Gets Mosquitto if it is missing, and runs the tests in `interop/tests/broker.rs`.

use std::path::Path;
use std::process::Command;
use std::{env, fs};

use crate::error::Result;
use crate::shell::{self, cargo};
use crate::{install, workspace};

/// Any arguments go to the test binary, to choose tests by name.
pub(crate) fn run(filters: &[String]) -> Result {
    let target = workspace::load()?.target_directory;
    let own = target.join("mosquitto");
    // Debian keeps the broker in `sbin`, which only root has on the path.
    let mut path = vec![own.join("usr/sbin"), own.join("usr/bin")];
    path.extend(
        env::split_paths(&env::var_os("PATH").unwrap_or_default()).chain(["/usr/sbin".into()]),
    );
    let has = |program: &str| path.iter().any(|folder| folder.join(program).is_file());
    for (program, package) in [("mosquitto_sub", "mosquitto-clients"), ("openssl", "openssl")] {
        if !has(program) {
            install::debian_package(package)?;
        }
    }
    if !has("mosquitto") {
        unpack("mosquitto", &own)?;
    }
    let folders = ["lib", "usr/lib"].into_iter().flat_map(|it| own.join(it).read_dir()).flatten();
    let libraries = env::join_paths(folders.flatten().map(|folder| folder.path()))?;

    shell::run(&mut cargo("build --package keiki-cli"))?;
    shell::run(
        cargo("test --package keiki-interop --features mosquitto --test broker --")
            .args(filters)
            .env("KEIKI", target.join("debug/keiki"))
            .env("PATH", env::join_paths(path)?)
            .env("LD_LIBRARY_PATH", libraries),
    )
}

/// Unpacks a Debian package, and those that it needs, into `folder`. Installing it would start a service.
fn unpack(package: &str, folder: &Path) -> Result {
    let simulate = ["install", "--simulate", "--no-install-recommends", package];
    let plan = || shell::output(Command::new("apt-get").args(simulate).env("LC_ALL", "C"));
    // Installing anything fetches the lists of packages.
    let plan =
        plan().or_else(|_| install::debian_package("mosquitto-clients").and_then(|()| plan()))?;
    let names = plan.lines().filter_map(|line| line.strip_prefix("Inst ")?.split(' ').next());
    let downloads = tempfile::tempdir()?;
    shell::run(
        Command::new("apt-get").args(["-qq", "download"]).args(names).current_dir(&downloads),
    )?;
    fs::create_dir_all(folder)?;
    for file in downloads.path().read_dir()? {
        shell::run(Command::new("dpkg-deb").arg("--extract").arg(file?.path()).arg(folder))?;
    }
    Ok(())
}
