//! The formats that a command can be asked for.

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

#[derive(Clone, Copy, Debug, PartialEq, Eq, clap::ValueEnum)]
pub(crate) enum PollFormat {
    /// Columns, for people
    Table,
    /// One object a line
    Json,
    /// A row for each result, with a header line
    Csv,
    /// CSV with a row for each cycle, in local time
    Excel,
    /// InfluxDB line protocol
    Influx,
}
