use jiff::Timestamp;
use keiki_registers::Wait;
use keiki_registers::named::Survey;

use crate::failure::{Failure, Result};
use crate::models::{ForModel, Model, Supported};
use crate::output::{Origin, SampleFormat, Samples};
use crate::target::Target;

/// Read points once
#[derive(clap::Args)]
#[command(
    after_help = "Example:\n  keiki read wms-pe6n-07 ch1a.voltage.rs 'ch1a.energy.*' --serial /dev/ttyUSB0 --unit 3"
)]
pub(crate) struct Read {
    pub(super) model: Model,

    /// The points. `*` matches any part of a name [default: the present measurements]
    #[arg(value_name = "POINT")]
    points: Vec<String>,

    /// How to print the results
    #[arg(long, value_enum, default_value_t, ignore_case = true, help_heading = "Output")]
    format: SampleFormat,

    #[command(flatten)]
    target: Target,
}

impl ForModel for Read {
    type Output = Result;

    fn run<M: Supported>(self) -> Result {
        let survey = Survey::<M>::named(&self.points, self.target.spec().request_cost())?;
        let results = survey.run(&mut self.target.open()?).wait();

        let origin = Origin {
            time: Timestamp::now(),
            device: None,
            model: M::MAP.name(),
            unit: self.target.unit,
        };
        let mut samples = Samples::new(self.format, false);
        let mut errors = Vec::new();
        for (&point, result) in survey.entries().iter().zip(&results) {
            samples.push(origin, point, result.as_ref());
            errors.extend(
                result
                    .as_ref()
                    .err()
                    .map(ToString::to_string)
                    .filter(|error| !errors.contains(error)),
            );
        }
        let printed = samples.flush();
        if errors.is_empty() { Ok(printed?) } else { Err(Failure::run(errors.join("\n"))) }
    }
}
