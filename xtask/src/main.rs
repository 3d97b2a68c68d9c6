//! Keiki's own checks, run as `cargo xtask TASK`. A task is one file and one row of [`TASKS`],
//! and runs in the workspace's root.

mod bench;
mod broker;
mod emulate;
mod error;
mod features;
mod firmware;
mod fuzz;
mod imports;
mod install;
mod interop;
mod lint;
mod package;
mod reference;
mod semver;
mod shell;
mod soak;
mod targets;
mod toolchain;
mod unpack;
mod workspace;

use std::env;
use std::process::ExitCode;

use crate::error::Result;

struct Task {
    name: &'static str,
    about: &'static str,
    /// Takes the arguments after the task's name.
    run: fn(&[String]) -> Result,
}

const TASKS: &[Task] = &[
    Task { name: "lint", about: "Check imports and formatting, and run clippy", run: lint::run },
    Task {
        name: "features",
        about: "Check each crate, or those named, under each feature set",
        run: features::run,
    },
    Task {
        name: "firmware",
        about: "Build for microcontrollers, run Cortex-M images under QEMU, and check their size",
        run: firmware::run,
    },
    Task {
        name: "targets",
        about: "Check Windows, macOS, ARM Linux and Rust 1.85",
        run: targets::run,
    },
    Task {
        name: "emulate",
        about: "Run the command under Wine, and the tests on emulated ARM",
        run: emulate::run,
    },
    Task { name: "broker", about: "Test MQTT against Mosquitto", run: broker::run },
    Task { name: "interop", about: "Test against pymodbus and mbpoll", run: interop::run },
    Task {
        name: "fuzz",
        about: "Run each fuzz target, or those named [--seconds N]",
        run: fuzz::run,
    },
    Task {
        name: "bench",
        about: "Measure Keiki beside its peers, or only the benchmarks named",
        run: bench::run,
    },
    Task {
        name: "reference",
        about: "Write each driver's register reference, or with --check compare it",
        run: reference::run,
    },
    Task {
        name: "soak",
        about: "Run 10 million exchanges on a faulty simulated line",
        run: soak::run,
    },
    Task {
        name: "package",
        about: "Package every crate, and use them from outside",
        run: package::run,
    },
    Task {
        name: "semver",
        about: "Check that nothing of a given commit's API is broken",
        run: semver::run,
    },
];

fn main() -> ExitCode {
    let mut args = env::args().skip(1);
    let name = args.next().unwrap_or_default();
    let Some(task) = TASKS.iter().find(|task| task.name == name) else {
        eprintln!("Usage: cargo xtask TASK\n");
        TASKS.iter().for_each(|task| eprintln!("  {:10}{}", task.name, task.about));
        return ExitCode::from(2);
    };
    let entered = env::set_current_dir(workspace::root()).map_err(Into::into);
    match entered.and_then(|()| (task.run)(&args.collect::<Vec<_>>())) {
        Ok(()) => ExitCode::SUCCESS,
        Err(error) => {
            eprintln!("xtask {name}: {error}");
            ExitCode::FAILURE
        }
    }
}
