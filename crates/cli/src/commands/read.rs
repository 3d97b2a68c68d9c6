mod watch;

use std::sync::{Mutex, PoisonError};
use std::time::Duration;

use jiff::Timestamp;
use keiki_registers::named::{Survey, Surveyor};
use keiki_registers::{Device, Error, Wait};

use crate::duration;
use crate::failure::{Failure, Result, note};
use crate::link::Link;
use crate::models::{ForModel, Model, Supported};
use crate::outage::{self, Outage};
use crate::output::{Origin, SampleFormat, Samples};
use crate::target::Target;

/// Read points once, or watch them
#[derive(clap::Args)]
#[command(
    after_help = "Example:\n  keiki read wms-pe6n-07 ch1a.voltage.rs 'ch1a.energy.*' --serial /dev/ttyUSB0 --unit 3"
)]
pub(crate) struct Read {
    pub(super) model: Model,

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

    #[arg(skip)]
    memory: Mutex<Memory>,
}

/// What one pass leaves for the next.
#[derive(Default)]
struct Memory {
    surveyor: Surveyor,
    link: Outage,
    device: Outage,
    failure: Option<Error>,
}

impl ForModel for Read {
    type Output = Result;

    fn run<M: Supported>(self) -> Result {
        let survey = Survey::<M>::named(&self.points, self.target.spec().request_cost())?;
        if self.watch {
            return watch::run(self, survey);
        }
        let mut samples = Samples::new(self.format, false);
        let errors = self.pass(&survey, &mut self.target.open()?, &mut samples);
        let printed = samples.flush();
        match self.memory.into_inner().unwrap_or_else(PoisonError::into_inner).failure {
            Some(error @ Error::WrongModel { .. }) => Err(Failure::usage(error)),
            _ if errors.is_empty() => Ok(printed?),
            _ => Err(Failure::run(errors.join("\n"))),
        }
    }
}

impl Read {
    /// Reads every point into `samples`, and returns each different error.
    fn pass<M: Supported>(
        &self,
        survey: &Survey<M>,
        device: &mut Device<M, Link>,
        samples: &mut Samples,
    ) -> Vec<String> {
        let memory = &mut *self.memory.lock().unwrap_or_else(PoisonError::into_inner);
        let findings = memory
            .surveyor
            .read_counting(survey, device, Model::scanner(), |link| link.get_ref().counters())
            .wait();
        memory.failure = findings.failure();
        if self.watch {
            let name = format!("the {} at unit {}", self.model, self.target.unit);
            let link = (&mut memory.link, &self.target.spec().route);
            outage::report(link, (&mut memory.device, name), memory.failure);
        }
        if let Some(warning) = findings.warning() {
            note(format_args!("warning: {warning}"));
        }
        let origin = Origin {
            time: Timestamp::now(),
            device: None,
            model: M::MAP.name(),
            unit: self.target.unit,
        };
        let mut errors = Vec::new();
        for (&point, result) in survey.entries().iter().zip(findings.results()) {
            samples.push(origin, point, result.as_ref());
            errors.extend(
                result
                    .as_ref()
                    .err()
                    .map(ToString::to_string)
                    .filter(|error| !errors.contains(error)),
            );
        }
        errors
    }
}
