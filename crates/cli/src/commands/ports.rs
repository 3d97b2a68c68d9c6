use keiki::rtu::ListedPort;

use crate::failure::{Failure, Result, note};
use crate::output::{Cell, Format, FormatArg, Report};

/// List the serial ports. Give either name of one to --serial
#[derive(clap::Args)]
#[command(after_help = "Example:\n  keiki ports --format json")]
pub(crate) struct Ports {
    #[command(flatten)]
    output: FormatArg,
}

impl Ports {
    pub(super) fn run(self) -> Result {
        let ports = ListedPort::all()
            .map_err(|error| Failure::run(format!("cannot list the serial ports: {error}")))?;
        if ports.is_empty() {
            note(
                "no serial port was found; check that the adapter is plugged in and has its driver",
            );
            if self.output.format == Format::Table {
                return Ok(());
            }
        }
        let mut report = Report::new(self.output.format, &["port", "stable"]);
        for port in ports {
            let stable = port.stable_path().map_or(Cell::Null, |path| Cell::text(path.display()));
            report.push([Cell::text(port.path().display()), stable]);
        }
        Ok(report.flush()?)
    }
}
