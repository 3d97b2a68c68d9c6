//! `keiki`: the drivers from a shell. It presents them, and knows nothing of any device itself.
//!
//! This library exists for the binary and for fuzz targets. It promises no stable API.
#![doc(hidden)]

mod arguments;
pub mod bus_file;
mod commands;
mod confirm;
mod duration;
mod failure;
mod link;
pub mod models;
mod outage;
mod output;
mod poll;
mod progress;
mod screen;
mod stop;
mod target;
mod trace;

use std::process::ExitCode;

use clap::{CommandFactory, Parser};

/// Read, configure and simulate Modbus instruments.
#[derive(Parser)]
#[command(
    name = "keiki",
    version,
    after_help = "\
Example:
  keiki read wms-pe6n-07 --sim

Exit status: 0 done, 1 the device or link failed, 2 the command or file is wrong and nothing was written."
)]
struct Keiki {
    #[command(subcommand)]
    command: commands::Command,
}

/// Runs the command line that the program was started with.
pub fn run() -> ExitCode {
    let arguments = arguments::narrowed(Keiki::command, std::env::args_os().collect());
    let result = Keiki::parse_from(arguments).command.run();
    stop::check_workers().and(result).map_or_else(failure::Failure::report, |()| ExitCode::SUCCESS)
}
