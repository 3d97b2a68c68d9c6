use std::fmt::Display;
use std::io;

use keiki::rows::{COLUMNS, Origin, Row, push_influx};
use keiki::{Entry, Round, Sample};

use super::format::{Format, SampleFormat};
use super::pipe::print;
use super::report::Report;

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
        self.push_row(Row::new(origin, point, result));
    }

    /// Writes a round to standard output.
    pub(crate) fn print(&mut self, round: &Round) -> io::Result<()> {
        round.visits().iter().flat_map(Row::all_of).for_each(|row| self.push_row(row));
        self.flush()
    }

    fn push_row(&mut self, row: Row<'_>) {
        match self {
            Self::Influx(lines) => push_influx(lines, &row),
            Self::Rows { report, skipped_columns } => {
                report.push(row.cells().into_iter().skip(*skipped_columns));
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
