use keiki::{Instrument, Model, Wait};

use crate::failure::{Failure, Result, note};
use crate::model_parser::ModelParser;
use crate::output::{Cell, FormatArg, Report};
use crate::target::Target;

/// Work out a device's options from its registers, where its manual leaves them open
///
/// It only reads, and never guesses: an option that it cannot tell has no value. `read` and `poll` do
/// the same by themselves for each option that is not stated.
#[derive(clap::Args)]
#[command(after_help = "Example:\n  keiki probe xm-110 --serial /dev/ttyUSB0 --baud 9600")]
pub(crate) struct Probe {
    /// A model, or a device file such as meter.toml
    #[arg(value_parser = ModelParser)]
    model: Model,

    #[command(flatten)]
    output: FormatArg,

    #[command(flatten)]
    target: Target,
}

impl Probe {
    pub(super) fn run(self) -> Result {
        let found = Instrument::from(self.target.open(self.model)?).probe().wait();
        let options = found
            .ok_or_else(|| Failure::usage(format!("{} has nothing to probe", self.model)))??;
        let mut report = Report::new(self.output.format, &["unit", "option", "value"]);
        let (mut flags, mut open) = (String::new(), Vec::new());
        for option in self.model.map().options() {
            let choice = options.choice(option).map(|choice| choice.name());
            match choice {
                Some(choice) => flags += &format!(" --option {}={choice}", option.name()),
                None => open.push(option.name()),
            }
            let value = choice.map_or(Cell::Null, Cell::text);
            report.push([Cell::number(self.target.unit), Cell::text(option.name()), value]);
        }
        report.flush()?;
        if !flags.is_empty() {
            note(format_args!("to read this device, add:{flags}"));
        }
        if !open.is_empty() {
            note(format_args!(
                "cannot tell {}: the registers make sense either way. Probe again once the device \
                 has measured and counted more, or compare a reading with its display",
                open.join(", ")
            ));
        }
        Ok(())
    }
}
