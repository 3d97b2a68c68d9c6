use keiki_registers::codec::spelling::narrow;
use keiki_registers::named::{Assignment, Change};
use keiki_registers::{Reading, UnitId, Wait};

use super::recorder::hint_at_procedure;
use crate::confirm::{Consent, end_dry_run, warn};
use crate::failure::{Result, note};
use crate::models::{ForModel, Model, Supported};
use crate::output::{Cell, FormatArg, Report};
use crate::progress::Bar;
use crate::target::{Target, borrowed, parse_pair};

/// Write points through the device's own procedure, and read them back
#[derive(clap::Args)]
#[command(
    after_help = "Example:\n  keiki write wms-pe1n ch1.input-current=5a ch1.primary-current=750a --serial /dev/ttyUSB0"
)]
pub(crate) struct Write {
    pub(super) model: Model,

    /// The points and their values, in any order. `keiki registers` lists ranges and choices
    #[arg(value_name = "POINT=VALUE", required = true, value_parser = parse_assignment)]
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

impl ForModel for Write {
    type Output = Result;

    fn run<M: Supported>(self) -> Result {
        let change = Change::<M>::parse(borrowed(&self.pairs), self.target.options(M::MAP)?);
        let change = change.map_err(hint_at_procedure)?;
        let values = change.values().to_vec();
        warn(values.iter().filter_map(Assignment::remark));
        let is_broadcast = self.target.spec().is_broadcast(self.target.unit);
        let status = if is_broadcast { self.broadcast(&change) } else { self.write(change) }?;
        if status.is_none() {
            end_dry_run(if is_broadcast { UNREAD } else { UNTRIED });
        }
        self.report(&values, status.unwrap_or("dry-run"))
    }
}

impl Write {
    fn write<M: Supported>(&self, change: Change<M>) -> Result<Option<&'static str>> {
        let mut device = self.target.open()?;
        let reviewed = change.review(&mut device).wait()?;
        if !self.consent.obtain_for(reviewed.values(), reviewed.warnings())? {
            return Ok(None);
        }
        let new_address = reviewed.values().iter().find_map(M::new_address);
        let mut progress = Bar::new(self.target.spec().trace).follow("writing");
        reviewed.apply(&mut device, &mut progress).wait()?;
        drop(progress);
        tell_of_move(&self.target, new_address);
        Ok(Some("ok"))
    }

    fn broadcast<M: Supported>(&self, change: &Change<M>) -> Result<Option<&'static str>> {
        let mut warnings = change.review_broadcast()?;
        warnings.push(BROADCAST.into());
        if !self.consent.obtain_for(change.values(), &warnings)? {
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

/// Reads `NAME=VALUE`, whose name and sign may be full-width. The value may be text, so it stays as it is.
pub(super) fn parse_assignment(text: &str) -> std::result::Result<(String, String), String> {
    match text.split_once(|letter| narrow(letter) == '=') {
        Some((name, value)) => Ok((name.trim().chars().map(narrow).collect(), value.into())),
        None => parse_pair(text),
    }
}

pub(super) fn tell_of_move(target: &Target, new_address: Option<UnitId>) {
    if let Some(unit) = new_address.filter(|unit| unit.get() != target.unit) {
        note(format_args!("the device has a new address; once that is in use, give --unit {unit}"));
    }
}
