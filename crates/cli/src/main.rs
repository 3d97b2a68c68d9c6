//! The `keiki` command: arguments, prompts and output. The crate `keiki` does the work.

mod arguments;
mod commands;
mod confirm;
mod failure;
mod link;
mod model_parser;
mod outage;
mod output;
mod placement;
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

fn main() -> ExitCode {
    let arguments = arguments::narrowed(Keiki::command, std::env::args_os().collect());
    let result =
        Keiki::parse_from(arguments).command.run().and_then(|()| trace::check_recordings());
    stop::check_workers().and(result).map_or_else(failure::Failure::report, |()| ExitCode::SUCCESS)
}
