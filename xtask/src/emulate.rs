//! Runs the Windows build under Wine, and the libraries' tests on 32-bit ARM Linux under QEMU.

mod command;
mod wine;

use std::path::Path;
use std::process::Command;

use crate::error::Result;
use crate::targets::{self, ARM_LINUX, COMMAND, WINDOWS};
use crate::toolchain::Toolchain;
use crate::{install, shell};
use wine::Wine;

/// The crates that have code for Windows alone.
const FOR_WINDOWS: [&str; 5] =
    [COMMAND, "keiki-registers", "keiki-sim", "modbus-transport-rtu", "modbus-transport-tcp"];

/// A part of the name of each test that opens a pseudo-terminal, which QEMU 7.2 cannot set up.
const ON_A_TERMINAL: [&str; 4] = [
    "ports::terminals::",
    "tokio_link_says_that_a_port_has_no_rs485_mode",
    "paced_terminal_takes_the_lines_time",
    "_rtu_read_does_not_allocate",
];

/// Takes `windows` or `arm`, and then crates. What is left out means all.
pub(crate) fn run(args: &[String]) -> Result {
    match args.split_first() {
        Some((system, names)) if system == "windows" => windows(names),
        Some((system, names)) if system == "arm" => arm(names),
        _ => windows(args).and_then(|()| arm(args)),
    }
}

fn windows(names: &[String]) -> Result {
    let mut crates = targets::published(names)?;
    crates.retain(|name| !names.is_empty() || FOR_WINDOWS.contains(&name.as_str()));
    install::program("x86_64-w64-mingw32-gcc", "gcc-mingw-w64-x86-64-win32")?;
    let wine = Wine::start()?;
    if crates.iter().any(|name| name == COMMAND) {
        shell::run(cargo(WINDOWS, "build")?.arg(targets::flag(COMMAND)))?;
        shell::run(shell::cargo("build --quiet").arg(targets::flag(COMMAND)))?;
        command::check(&wine)?;
    }
    let mut cargo = cargo(WINDOWS, "test")?;
    cargo.envs(wine.variables()).env("CARGO_TARGET_X86_64_PC_WINDOWS_GNU_RUNNER", "wine");
    test(&mut cargo, &crates, &[])
}

fn arm(names: &[String]) -> Result {
    let crates = targets::published(names)?;
    let (linker, runner) = ("arm-linux-gnueabihf-gcc", "qemu-arm -L /usr/arm-linux-gnueabihf");
    install::program(linker, "gcc-arm-linux-gnueabihf")?;
    if !Path::new("/usr/arm-linux-gnueabihf/lib/libc.so").exists() {
        install::debian_package("libc6-dev-armhf-cross")?;
    }
    install::program("qemu-arm", "qemu-user")?;
    let mut cargo = cargo(ARM_LINUX, "test")?;
    cargo.env("CARGO_TARGET_ARMV7_UNKNOWN_LINUX_GNUEABIHF_LINKER", linker);
    cargo.env("CARGO_TARGET_ARMV7_UNKNOWN_LINUX_GNUEABIHF_RUNNER", runner);
    eprintln!("Skipping {}: qemu-user lacks the ioctl TCGETS2", ON_A_TERMINAL.join(", "));
    test(&mut cargo, &crates, &ON_A_TERMINAL)
}

fn cargo(target: &'static str, verb: &str) -> Result<Command> {
    let mut cargo = Toolchain::for_target(target)?.cargo(verb)?;
    cargo.arg("--quiet").env("CARGO_PROFILE_DEV_DEBUG", "0");
    Ok(cargo)
}

/// Tests the libraries among `crates`. Doctests and the command's tests start programs, which would
/// run outside the emulator.
fn test(cargo: &mut Command, crates: &[String], skipped: &[&str]) -> Result {
    let libraries = targets::library_flags(crates);
    if libraries.is_empty() {
        return Ok(());
    }
    cargo.args(libraries).args(["--tests", "--no-fail-fast", "--"]);
    shell::run(cargo.args(skipped.iter().flat_map(|name| ["--skip", name])))
}
