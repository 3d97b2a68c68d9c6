//! Gets Mosquitto if it is missing, and runs the tests in `interop/tests/broker.rs`.

use std::env;

use crate::error::Result;
use crate::shell::{self, cargo};
use crate::{install, unpack, workspace};

/// Any arguments go to the test binary, to choose tests by name.
pub(crate) fn run(filters: &[String]) -> Result {
    let target = workspace::load()?.target_directory;
    // Debian keeps the broker in `sbin`, which only root has on the path.
    let mut path = Vec::from_iter(env::split_paths(&env::var_os("PATH").unwrap_or_default()));
    path.push("/usr/sbin".into());
    let has = |program: &str| path.iter().any(|folder| folder.join(program).is_file());
    for (program, package) in [("mosquitto_sub", "mosquitto-clients"), ("openssl", "openssl")] {
        if !has(program) {
            install::debian_package(package)?;
        }
    }
    let mut libraries = Vec::new();
    if !has("mosquitto") {
        // Installing it would start a service.
        let own = unpack::unpacked("mosquitto")?;
        path.splice(..0, [own.join("usr/sbin"), own.join("usr/bin")]);
        libraries.extend(unpack::libraries(&own));
    }

    shell::run(&mut cargo("build --package keiki-cli"))?;
    shell::run(
        cargo("test --package keiki-interop --features mosquitto --test broker --")
            .args(filters)
            .env("KEIKI", target.join("debug/keiki"))
            .env("PATH", env::join_paths(path)?)
            .env("LD_LIBRARY_PATH", env::join_paths(libraries)?),
    )
}
