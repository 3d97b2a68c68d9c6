//! Results on standard output. Scripts rely on every field and column here.

mod cell;
mod influx;
mod pipe;
mod report;
mod samples;
mod spreadsheet;

pub(crate) use cell::Cell;
pub(crate) use pipe::print;
pub(crate) use report::Report;
pub(crate) use samples::{Origin, SampleFormat, Samples};

#[derive(Clone, Copy, Debug, Default, PartialEq, Eq, clap::ValueEnum)]
pub(crate) enum Format {
    /// Columns, for people
    #[default]
    Table,
    /// One object a line
    Json,
    /// With a header line
    Csv,
}

#[derive(Clone, Copy, clap::Args)]
pub(crate) struct FormatArg {
    /// How to print the results
    #[arg(long, value_enum, default_value_t, ignore_case = true, help_heading = "Output")]
    pub(crate) format: Format,
}
