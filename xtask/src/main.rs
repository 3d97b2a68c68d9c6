//! Keiki's own checks, run as `cargo xtask TASK`. A task is one file and one row of [`TASKS`].

mod bench;
mod features;
mod fuzz;
mod install;
mod interop;
mod lint;
mod no_std;
mod package;
mod reference;
mod semver;
mod shell;
mod soak;
mod workspace;

use std::env;
use std::process::ExitCode;

type Result<T = ()> = std::result::Result<T, Box<dyn std::error::Error>>;

struct Task {
    name: &'static str,
    about: &'static str,
    /// Takes the arguments after the task's name.
    run: fn(&[String]) -> Result,
}

const TASKS: &[Task] = &[
    Task { name: "lint", about: "Check formatting, and run clippy", run: lint::run },
    Task {
        name: "features",
        about: "Check each crate, or those named, under each feature set",
        run: features::run,
    },
    Task { name: "no-std", about: "Link without std and without an allocator", run: no_std::run },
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
    match (task.run)(&args.collect::<Vec<_>>()) {
        Ok(()) => ExitCode::SUCCESS,
        Err(error) => {
            eprintln!("xtask {name}: {error}");
            ExitCode::FAILURE
        }
    }
}
