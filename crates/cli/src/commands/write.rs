use keiki_registers::named::{Assignment, Change, warnings_by_role};
use keiki_registers::{Reading, UnitId, Wait};

use crate::confirm::Consent;
use crate::failure::{Result, note};
use crate::models::{ForModel, Model, Supported};
use crate::output::{Cell, FormatArg, Report};
use crate::progress::Bar;
use crate::target::{Target, borrowed, parse_pair};

/// Write points, through the device's own procedure
#[derive(clap::Args)]
#[command(
    after_help = "Example:\n  keiki write wms-pe1n ch1.input-current=5a ch1.primary-current=750a --serial /dev/ttyUSB0"
)]
pub(crate) struct Write {
    pub(super) model: Model,

    /// The points and their values, in any order. `keiki registers` lists ranges and choices
    #[arg(value_name = "POINT=VALUE", required = true, value_parser = parse_pair)]
    pairs: Vec<(String, String)>,

    #[command(flatten)]
    consent: Consent,

    #[command(flatten)]
    output: FormatArg,

    #[command(flatten)]
    target: Target,
}

impl ForModel for Write {
    type Output = Result;

    fn run<M: Supported>(self) -> Result {
        let change = Change::<M>::parse(borrowed(&self.pairs), self.target.options(M::MAP)?)?;
        let values = change.values().to_vec();
        let is_broadcast = self.target.spec().is_broadcast(self.target.unit);
        let status = if is_broadcast { self.broadcast(&change) } else { self.write(change) }?;
        if status.is_none() {
            note("dry run: nothing was written");
        }
        self.report(&values, status.unwrap_or("dry-run"))
    }
}

impl Write {
    fn write<M: Supported>(&self, change: Change<M>) -> Result<Option<&'static str>> {
        let mut device = self.target.open()?;
        let reviewed = change.review(&mut device).wait()?;
        if !self.consent.obtain(reviewed.warnings())? {
            return Ok(None);
        }
        let bar = Bar::new(self.target.spec().trace);
        reviewed.apply(&mut device, &mut |done, total| bar.show("writing", done, total)).wait()?;
        Ok(Some("ok"))
    }

    fn broadcast<M: Supported>(&self, change: &Change<M>) -> Result<Option<&'static str>> {
        change.check_plain()?;
        let mut warnings = warnings_by_role(change.values());
        warnings.push("a broadcast reaches every device on the line, whatever its model, and none confirms it".into());
        if !self.consent.obtain(&warnings)? {
            return Ok(None);
        }
        change.send_unchecked(&mut self.target.open_at(UnitId::BROADCAST)?).wait()?;
        Ok(Some("sent"))
    }

    fn report(&self, values: &[Assignment], status: &str) -> Result {
        let mut report =
            Report::new(self.output.format, &["unit", "point", "value", "symbol", "status"]);
        for assignment in values {
            let sample = assignment.sample().ok();
            let value = match sample.as_ref().map(|sample| sample.reading()) {
                Some(Reading::Ok(value) | Reading::Uncertain(value)) => value.into(),
                _ => Cell::Null,
            };
            let symbol = Cell::text(sample.map_or("", |sample| sample.symbol()));
            report.push([
                Cell::number(self.target.unit),
                Cell::text(assignment.entry()),
                value,
                symbol,
                Cell::text(status),
            ]);
        }
        Ok(report.flush()?)
    }
}
