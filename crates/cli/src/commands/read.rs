mod watch;

use std::time::Duration;

use jiff::Timestamp;
use keiki::named::{Findings, Survey};
use keiki::spelling::duration;
use keiki::{Error, Instrument, Link, Model, Wait};

use crate::failure::{Failure, Result, note};
use crate::model_parser::ModelParser;
use crate::output::{Origin, SampleFormat, Samples};
use crate::target::Target;

/// Read points once, or watch them
#[derive(clap::Args)]
#[command(
    after_help = "Example:\n  keiki read wms-pe6n-07 ch1a.voltage.rs 'ch1a.energy.*' --serial /dev/ttyUSB0 --unit 3"
)]
pub(crate) struct Read {
    /// A model, or a device file such as meter.toml
    #[arg(value_parser = ModelParser)]
    model: Model,

    /// The points. `*` matches any part of a name [default: the present measurements]
    #[arg(value_name = "POINT")]
    points: Vec<String>,

    /// Read again and again until Ctrl-C. On a terminal the table is refreshed in place
    #[arg(long, short)]
    watch: bool,

    /// The time from one read of --watch to the next
    #[arg(long, value_name = "TIME", default_value = "1s", value_parser = duration::parse, requires = "watch")]
    interval: Duration,

    /// How to print the results
    #[arg(long, value_enum, default_value_t, ignore_case = true, help_heading = "Output")]
    format: SampleFormat,

    #[command(flatten)]
    target: Target,
}

impl Read {
    pub(super) fn run(self) -> Result {
        let survey = Survey::of(self.model, &self.points, self.target.link.spec().request_cost())?;
        if self.watch {
            return watch::run(self, survey);
        }
        let mut samples = Samples::new(self.format, false);
        let findings = self.pass(&survey, &mut self.target.open(self.model)?.into(), &mut samples);
        let printed = samples.flush();
        let mut errors = Vec::new();
        for error in findings.results().iter().filter_map(|it| Some(it.err()?.to_string())) {
            errors.extend(Some(error).filter(|error| !errors.contains(error)));
        }
        match findings.failure() {
            Some(error @ Error::WrongModel { .. }) => Err(Failure::usage(error)),
            _ if errors.is_empty() => Ok(printed?),
            _ => Err(Failure::run(errors.join("\n"))),
        }
    }

    /// Reads every point into `samples`.
    fn pass(
        &self,
        survey: &Survey<Model>,
        instrument: &mut Instrument<Link>,
        samples: &mut Samples,
    ) -> Findings {
        let findings = instrument.run(survey).wait();
        if let Some(warning) = findings.warning() {
            note(format_args!("warning: {warning}"));
        }
        let (model, unit) = (self.model.name(), self.target.unit);
        let origin = Origin { time: Timestamp::now(), device: None, model, unit };
        for (&point, result) in survey.entries().iter().zip(findings.results()) {
            samples.push(origin, point, result.as_ref());
        }
        findings
    }
}
