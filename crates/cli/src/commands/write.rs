use keiki::named::{Assignment, Change};
use keiki::{Model, Reading, UnitId, Wait};

use super::recorder::hint_at_procedure;
use crate::confirm::{Consent, end_dry_run, warn};
use crate::failure::{Result, note};
use crate::model_parser::ModelParser;
use crate::output::{Cell, FormatArg, Report};
use crate::progress::Bar;
use crate::target::{Target, borrowed, parse_pair};

/// Write points through the device's own procedure, and read them back
#[derive(clap::Args)]
#[command(
    after_help = "Example:\n  keiki write wms-pe1n ch1.input-current=5a ch1.primary-current=750a --serial /dev/ttyUSB0"
)]
pub(crate) struct Write {
    /// A model, or a device file such as meter.toml
    #[arg(value_parser = ModelParser)]
    model: Model,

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

pub(super) const UNTRIED: &str = "whether the device accepts and keeps the values";

const UNREAD: &str = "any device's model or present state, which a broadcast cannot read";

const BROADCAST: &str = "a broadcast reaches every device on the line, whatever its model, and none \
    confirms it; it may do nothing, since the manuals do not mention broadcasts";

impl Write {
    pub(super) fn run(self) -> Result {
        let change =
            Change::of(self.model, borrowed(&self.pairs), self.target.options(self.model)?);
        let change = change.map_err(hint_at_procedure)?;
        let values = change.values().to_vec();
        warn(values.iter().filter_map(Assignment::remark));
        let is_broadcast = self.target.link.is_broadcast(self.target.unit);
        let status = if is_broadcast { self.broadcast(&change) } else { self.write(change) }?;
        if status.is_none() {
            end_dry_run(if is_broadcast { UNREAD } else { UNTRIED });
        }
        self.report(&values, status.unwrap_or("dry-run"))
    }

    fn write(&self, change: Change<Model>) -> Result<Option<&'static str>> {
        let mut device = self.target.open(self.model)?;
        let reviewed = change.review(&mut device).wait()?;
        if !self.consent.obtain_for(reviewed.values(), reviewed.warnings())? {
            return Ok(None);
        }
        let new_address = reviewed.new_address();
        let mut progress = Bar::new(self.target.link.trace).follow("writing");
        reviewed.apply(&mut device, &mut progress).wait()?;
        drop(progress);
        tell_of_move(&self.target, new_address);
        Ok(Some("ok"))
    }

    fn broadcast(&self, change: &Change<Model>) -> Result<Option<&'static str>> {
        let mut warnings = change.review_broadcast()?;
        warnings.push(BROADCAST.into());
        if !self.consent.obtain_for(change.values(), &warnings)? {
            return Ok(None);
        }
        change.send_unchecked(&mut self.target.open_at(self.model, UnitId::BROADCAST)?).wait()?;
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

pub(super) fn tell_of_move(target: &Target, new_address: Option<UnitId>) {
    if let Some(unit) = new_address.filter(|unit| unit.get() != target.unit) {
        note(format_args!("the device has a new address; once that is in use, give --unit {unit}"));
    }
}
