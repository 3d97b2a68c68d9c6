use keiki_registers::Wait;

use crate::failure::{Failure, Result};
use crate::models::{ForModel, Model, Supported};
use crate::output::{Cell, FormatArg, Report};
use crate::target::Target;

/// Work out a device's options from its registers, where its manual leaves them open
#[derive(clap::Args)]
#[command(after_help = "Example:\n  keiki probe xm-110 --serial /dev/ttyUSB0 --baud 9600")]
pub(crate) struct Probe {
    pub(super) model: Model,

    #[command(flatten)]
    output: FormatArg,

    #[command(flatten)]
    target: Target,
}

impl ForModel for Probe {
    type Output = Result;

    fn run<M: Supported>(self) -> Result {
        let found = M::probe(&mut self.target.open()?).wait();
        let options = found
            .ok_or_else(|| Failure::usage(format!("{} has nothing to probe", M::MAP.name())))??;
        let mut report = Report::new(self.output.format, &["unit", "option", "value"]);
        for option in M::MAP.options() {
            let value =
                options.choice(option).map_or(Cell::Null, |choice| Cell::text(choice.name()));
            report.push([Cell::number(self.target.unit), Cell::text(option.name()), value]);
        }
        Ok(report.flush()?)
    }
}
