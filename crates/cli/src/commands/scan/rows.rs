//! Printing each unit as it is found.

use std::io::{self, Write};

use keiki::named::Found;
use keiki::spelling::parity_name;
use keiki::{Line, Model, StopBits, UnitId};

use crate::failure::note;
use crate::output::{Cell, Format, Report};

const COLUMNS: &[&str] = &["unit", "model", "baud", "parity"];
const NOT_RECOGNISED: &str = "not recognised";

/// A unit that answered, and the line settings at which it did.
pub(super) struct Sighting {
    pub(super) unit: UnitId,
    pub(super) line: Line,
    pub(super) model: Option<Model>,
    pub(super) found: Found,
}

pub(super) struct Rows {
    /// A table has none, since that would need all its rows to align them.
    report: Option<Report>,
    is_sweep: bool,
    has_header: bool,
}

impl Rows {
    pub(super) fn new(format: Format, is_sweep: bool) -> Self {
        let columns = if is_sweep { COLUMNS } else { &COLUMNS[..2] };
        let report = (format != Format::Table).then(|| Report::new(format, columns));
        Self { report, is_sweep, has_header: false }
    }

    pub(super) fn print(&mut self, sighting: &Sighting) -> io::Result<()> {
        let printed = self.print_row(sighting);
        if self.is_sweep && sighting.line.stop_bits() == StopBits::Two {
            note(format_args!("unit {} takes --stop-bits 2", sighting.unit));
        }
        remark(sighting);
        printed
    }

    fn print_row(&mut self, Sighting { unit, line, found, .. }: &Sighting) -> io::Result<()> {
        let (model, parity) = (found.model().map(|map| map.name()), parity_name(line.parity()));
        if let Some(report) = &mut self.report {
            let cells = [Cell::number(unit.get()), model.map_or(Cell::Null, Cell::text)];
            let settings = self.is_sweep.then(|| [Cell::number(line.baud()), Cell::text(parity)]);
            report.push(cells.into_iter().chain(settings.into_iter().flatten()));
            return report.flush();
        }
        if !std::mem::replace(&mut self.has_header, true) {
            self.print_line(["UNIT", "MODEL", "BAUD", "PARITY", "DESCRIPTION"])?;
        }
        let (unit, baud) = (unit.to_string(), line.baud().to_string());
        let description = found.model().map_or("", |map| map.description());
        self.print_line([&unit, model.unwrap_or(NOT_RECOGNISED), &baud, parity, description])
    }

    fn print_line(&self, [unit, model, baud, parity, description]: [&str; 5]) -> io::Result<()> {
        let width =
            Model::all().map(|model| model.name().len()).fold(NOT_RECOGNISED.len(), usize::max);
        let settings =
            if self.is_sweep { format!("{baud:>6}  {parity:6}  ") } else { String::new() };
        let line = format!("{unit:>4}  {model:width$}  {settings}{description}");
        writeln!(io::stdout(), "{}", line.trim_end())
    }
}

/// Says on standard error what a row has no room for.
fn remark(Sighting { unit, found, .. }: &Sighting) {
    if let Some(failure) = found.probe_failure() {
        note(format_args!("unit {unit}: not all of its options are known: {failure}"));
    }
    let options = found.model().into_iter().flat_map(|map| map.options()).filter_map(|option| {
        Some(format!(" --option {}={}", option.name(), found.options().choice(option)?.name()))
    });
    let options: String = options.collect();
    if !options.is_empty() {
        note(format_args!("unit {unit} takes{options}"));
    }
    let possible: Vec<_> = found.possible().iter().map(|map| map.name()).collect();
    match found.name() {
        _ if !possible.is_empty() => {
            note(format_args!(
                "unit {unit} is not recognised; it could be: {}",
                possible.join(", ")
            ));
        }
        Some(name) => note(format_args!("unit {unit} is not recognised; it calls itself {name:?}")),
        None => {}
    }
}
