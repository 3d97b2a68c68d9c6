//! The soak from a shell.

use std::process::ExitCode;

use clap::Parser;
use keiki_soak::{Protection, soak};

/// Runs RTU exchanges on a faulty simulated line, and fails if any result is wrong.
#[derive(Parser)]
struct Arguments {
    /// How many calls to make.
    #[arg(long, default_value_t = 10_000_000)]
    exchanges: u64,
    /// The same seed gives the same run.
    #[arg(long, default_value_t = 1)]
    seed: u64,
    /// Take the late-reply protection out, to see the soak fail.
    #[arg(long)]
    unprotected: bool,
}

fn main() -> ExitCode {
    let Arguments { exchanges, seed, unprotected } = Arguments::parse();
    let report = soak(exchanges, seed, if unprotected { Protection::Off } else { Protection::On });
    print!("{report}");
    if report.passed() && report.memory_is_flat() {
        println!("passed");
        ExitCode::SUCCESS
    } else {
        println!("FAILED");
        ExitCode::FAILURE
    }
}
