use keiki::named::check::{Row, Verdict};
use keiki::{Instrument, Model, Wait};

use crate::failure::{Failure, Result, note};
use crate::model_parser::ModelParser;
use crate::output::{Cell, Format, FormatArg, Report, print};
use crate::progress::Bar;
use crate::target::Target;

/// Find out whether a real unit agrees with its driver, only by reading
///
/// It checks the model, reads every point, and tests the values against their ranges and against each
/// other: extremes, power and totals. Each test states its tolerance. Then it lists what the manual
/// leaves open, and what this unit settles.
///
/// The exit status is 0 if the unit agrees, and 1 if it does not, is another model or does not answer.
#[derive(clap::Args)]
#[command(
    after_help = "Example:\n  keiki check wms-pe6n-07 --serial /dev/ttyUSB0 --unit 3 --record unit.rec"
)]
pub(crate) struct Check {
    /// A model, or a device file such as meter.toml
    #[arg(value_parser = ModelParser)]
    model: Model,

    #[command(flatten)]
    output: FormatArg,

    #[command(flatten)]
    target: Target,
}

impl Check {
    pub(super) fn run(self) -> Result {
        let mut instrument = Instrument::from(self.target.open(self.model)?);
        let bar = Bar::new(self.target.link.trace);
        let report = instrument.check(&mut |done, total| bar.show("reading", done, total)).wait();
        drop(bar);
        let report = report.map_err(Failure::run)?;
        let printed = self.print(&report.rows);

        let (unit, model) = (self.target.unit, self.model);
        let failed = report.rows.iter().filter(|row| row.verdict == Verdict::Failed);
        let mut tests: Vec<_> = failed.map(|row| row.test).collect();
        tests.dedup();
        let advice = match tests[..] {
            [] => {
                note(format_args!(
                    "unit {unit} agrees with the driver of {model}{}",
                    proviso(&report.rows)
                ));
                return printed;
            }
            ["model"] => "check the unit's address and the model".into(),
            _ => format!("it failed in: {}", tests.join(", ")),
        };
        Err(Failure::run(format!(
            "unit {unit} does not agree with the driver of {model}; {advice}"
        )))
    }

    fn print(&self, rows: &[Row]) -> Result {
        let is_table = self.output.format == Format::Table;
        // A question and its answer are too long to stand side by side.
        let (questions, rows): (Vec<_>, Vec<_>) =
            rows.iter().partition(|row| is_table && row.test == "question");
        let columns = &["unit", "test", "result", "subject", "detail"];
        let mut report = Report::new(self.output.format, columns);
        for row in rows {
            report.push([
                if is_table { Cell::Absent } else { Cell::number(self.target.unit) },
                Cell::text(row.test),
                Cell::text(row.verdict),
                if row.subject.is_empty() { Cell::Null } else { Cell::text(&row.subject) },
                Cell::text(&row.detail),
            ]);
        }
        report.flush()?;
        if !questions.is_empty() {
            print(b"\nWHAT THE MANUAL LEAVES OPEN\n")?;
        }
        for Row { verdict, subject, detail, .. } in questions {
            print(format!("{verdict:9}{subject}\n{:11}{detail}\n", "").as_bytes())?;
        }
        Ok(())
    }
}

/// A wrong scale may show only in the test of power, so a pass without it says less.
fn proviso(rows: &[Row]) -> &'static str {
    let power = rows.iter().filter(|row| row.test == "power");
    match power.map(|row| row.verdict).position(|verdict| verdict == Verdict::Skipped) {
        None => "",
        Some(0) => ", but its power could not be tested",
        Some(_) => ", but the power of some circuits could not be tested",
    }
}
