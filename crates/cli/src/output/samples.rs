use std::fmt::Display;
use std::io;

use keiki::{Entry, Sample};

use super::cell::Cell;
use super::fields::{Fields, Origin};
use super::format::{Format, SampleFormat};
use super::influx;
use super::pipe::print;
use super::report::Report;

const COLUMNS: &[&str] =
    &["time", "device", "unit", "point", "value", "symbol", "status", "flags", "error"];

/// The results of `read` and `poll`.
pub(crate) enum Samples {
    Rows { report: Report, skipped_columns: usize },
    Influx(String),
}

impl Samples {
    /// A poll's rows begin with the time and the device.
    pub(crate) fn new(format: SampleFormat, is_poll: bool) -> Self {
        let format = match format {
            SampleFormat::Table => Format::Table,
            SampleFormat::Json => Format::Json,
            SampleFormat::Csv => Format::Csv,
            SampleFormat::Influx => return Self::Influx(String::new()),
        };
        let skipped_columns = if is_poll { 0 } else { 2 };
        Self::Rows { report: Report::new(format, &COLUMNS[skipped_columns..]), skipped_columns }
    }

    pub(crate) fn push(
        &mut self,
        origin: Origin<'_>,
        point: Entry,
        result: Result<&Sample, impl Display>,
    ) {
        let fields = Fields::new(point, result);
        match self {
            Self::Influx(lines) => influx::push(lines, origin, point, &fields),
            Self::Rows { report, skipped_columns } => {
                let Fields { value, symbol, status, flags, error } = fields;
                let stamp = [
                    Cell::text(format_args!("{:.3}", origin.time)),
                    origin.device.map(|name| Cell::Label(name.into())).into(),
                ];
                let rest = [
                    Cell::number(origin.unit),
                    Cell::text(point),
                    value,
                    Cell::text(symbol),
                    Cell::text(status),
                ];
                report.push(
                    stamp.into_iter().skip(*skipped_columns).chain(rest).chain([flags, error]),
                );
            }
        }
    }

    /// Takes the results so far as text.
    pub(crate) fn take(&mut self) -> io::Result<Vec<u8>> {
        match self {
            Self::Rows { report, .. } => report.take(),
            Self::Influx(lines) => Ok(std::mem::take(lines).into_bytes()),
        }
    }

    /// Writes the results so far to standard output.
    pub(crate) fn flush(&mut self) -> io::Result<()> {
        print(&self.take()?)
    }
}
