use std::io::{self, Write};
use std::path::PathBuf;

use keiki::DeviceFile;

use crate::failure::{Failure, Result};

/// Print a typed driver for a device file: the lib.rs of a no_std crate that needs only keiki-registers
#[derive(clap::Args)]
#[command(after_help = "Example:\n  keiki generate acme-em3.toml > src/lib.rs")]
pub(crate) struct Generate {
    /// The device's points
    #[arg(value_name = "DEVICE.toml")]
    file: PathBuf,
}

impl Generate {
    pub(super) fn run(self) -> Result {
        let file = DeviceFile::load(&self.file).map_err(Failure::usage)?;
        Ok(io::stdout().write_all(file.generate().as_bytes())?)
    }
}
