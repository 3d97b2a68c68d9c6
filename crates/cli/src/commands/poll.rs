use std::num::NonZeroU64;
use std::path::PathBuf;

use crate::bus_file::BusFile;
use crate::failure::{Failure, Result};
use crate::output::SampleFormat;
use crate::poll;

/// Read the devices of a bus file at a steady interval, until Ctrl-C
#[derive(clap::Args)]
#[command(after_help = "\
Example:
  keiki poll bus.toml --format csv > log.csv

where bus.toml is:
  interval = \"1s\"

  [[bus]]
  serial = \"/dev/ttyUSB0\"    # or tcp = \"host:502\", rtu_over_tcp = \"host:4001\", sim = true
  baud = 19200

  [[bus.device]]
  name = \"main-feeder\"
  model = \"wld\"
  unit = 1
  points = [\"power.active\", \"energy.*\"]")]
pub(crate) struct Poll {
    /// The links, and the devices on each
    #[arg(value_name = "BUS.toml")]
    file: PathBuf,

    /// End when each bus has read its most frequent devices this many times
    #[arg(long, value_name = "N")]
    cycles: Option<NonZeroU64>,

    /// How to print the results
    #[arg(long, value_enum, default_value_t, ignore_case = true)]
    format: SampleFormat,

    /// Show every frame on standard error
    #[arg(long)]
    trace: bool,
}

impl Poll {
    pub(super) fn run(self) -> Result {
        let mut file = BusFile::read(&self.file).map_err(Failure::usage)?;
        file.buses.iter_mut().for_each(|bus| bus.link.trace = self.trace);
        poll::run(file, self.cycles, self.format)
    }
}
