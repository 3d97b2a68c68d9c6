use std::fmt::Display;
use std::io;

use jiff::Timestamp;
use keiki_registers::{Entry, Reading, Sample};

use super::{Cell, Format, Report, influx, print};

#[derive(Clone, Copy, Debug, Default, PartialEq, Eq, clap::ValueEnum)]
pub(crate) enum SampleFormat {
    /// Columns, for people
    #[default]
    Table,
    /// One object a line
    Json,
    /// With a header line
    Csv,
    /// InfluxDB line protocol
    Influx,
}

/// Where and when some points were read.
#[derive(Clone, Copy)]
pub(crate) struct Origin<'a> {
    pub(crate) time: Timestamp,
    /// The name in a bus file.
    pub(crate) device: Option<&'a str>,
    pub(crate) model: &'static str,
    pub(crate) unit: u8,
}

/// One point's result, as every format has it.
pub(super) struct Fields {
    pub(super) value: Cell,
    pub(super) symbol: &'static str,
    pub(super) status: &'static str,
    pub(super) flags: Cell,
    pub(super) error: Cell,
}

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
        let fields = match result {
            Ok(sample) => Fields {
                value: match sample.reading() {
                    Reading::Ok(value) | Reading::Uncertain(value) => value.into(),
                    Reading::Invalid(_) => Cell::Null,
                },
                symbol: sample.symbol(),
                status: sample.reading().status(),
                flags: Some(sample.flags()).filter(|flags| !flags.is_empty()).into(),
                error: Cell::Absent,
            },
            Err(error) => Fields {
                value: Cell::Null,
                symbol: point.register().format().symbol,
                status: "error",
                flags: Cell::Absent,
                error: Cell::text(error),
            },
        };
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
