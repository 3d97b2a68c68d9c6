use keiki::Wait;
use keiki::registers::FlagSet;
use keiki::sim::{Simulate, Twin};
use keiki::watanabe_wpmz::{Meter, Source, Wpmz1, Wpmz3};

use super::{Panel, parse_choice};
use crate::failure::Result;
use crate::output::{Cell, Report};

/// Show a panel meter's displays with the units that are set for them
#[derive(clap::Args)]
#[command(after_help = "Example:\n  keiki display wpmz-3 a b --serial /dev/ttyUSB0")]
pub(crate) struct Display {
    #[command(flatten)]
    panel: Panel,

    /// a, b or calc
    #[arg(value_name = "DISPLAY", default_value = "a", value_parser = parse_choice::<Source>, help_heading = None)]
    sources: Vec<Source>,
}

impl Display {
    pub(crate) fn run(self) -> Result {
        if self.panel.is_wpmz3() { self.show::<Wpmz3>() } else { self.show::<Wpmz1>() }
    }

    fn show<M: Meter + Simulate>(&self) -> Result {
        let mut meter = self.panel.open(Twin::<M>::with_options)?;
        let columns = &["unit", "display", "value", "symbol", "status", "flags", "pattern"];
        let mut report = Report::new(self.panel.output.format, columns);
        for &source in &self.sources {
            let readout = meter.read_display(source).wait()?;
            let flags = FlagSet::new(readout.shown.flags());
            report.push([
                Cell::number(self.panel.target.unit),
                Cell::text(source),
                readout.shown.value().map_or(Cell::Null, Cell::from),
                Cell::text(readout.unit),
                Cell::text(readout.shown.reading().status()),
                Some(flags).filter(|flags| !flags.is_empty()).into(),
                Cell::text(readout.pattern),
            ]);
        }
        Ok(report.flush()?)
    }
}
