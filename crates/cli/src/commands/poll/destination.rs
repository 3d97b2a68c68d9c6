//! Where a poll's rounds are written: standard output, or files.

use std::io;
use std::path::Path;
use std::sync::Arc;

use keiki::logging::{FileFormat, Files};
use keiki::rows::Sheet;
use keiki::{BusFile, Round};

use crate::failure::{Failure, Result, note};
use crate::output::{PollFormat, SampleFormat, Samples, print};

pub(super) enum Output {
    Rows(Samples),
    /// With the header that was last printed.
    Sheet(Sheet, Arc<str>),
    Files(Files),
}

impl Output {
    pub(super) fn new(
        file: &BusFile,
        pattern: Option<&str>,
        format: Option<PollFormat>,
    ) -> Result<Self> {
        let Some(pattern) = pattern else {
            let format = match format.unwrap_or(PollFormat::Table) {
                PollFormat::Table => SampleFormat::Table,
                PollFormat::Json => SampleFormat::Json,
                PollFormat::Csv => SampleFormat::Csv,
                PollFormat::Influx => SampleFormat::Influx,
                PollFormat::Excel => {
                    let sheet = Sheet::new(file).map_err(Failure::usage)?;
                    return Ok(Self::Sheet(sheet, Arc::default()));
                }
            };
            return Ok(Self::Rows(Samples::new(format, true)));
        };
        let ending = Path::new(pattern).extension().unwrap_or_default().to_ascii_lowercase();
        let format = match (format, ending.to_str()) {
            (_, Some("xls" | "xlsx")) => {
                return Err(Failure::usage(
                    "for Excel, end the name in .csv and give --format excel",
                ));
            }
            (Some(PollFormat::Table), _) => {
                return Err(Failure::usage("a file takes --format csv, excel, json or influx"));
            }
            (Some(PollFormat::Json), _) | (None, Some("json" | "jsonl" | "ndjson")) => {
                FileFormat::Json
            }
            (Some(PollFormat::Csv) | None, _) => FileFormat::Csv,
            (Some(PollFormat::Excel), _) => FileFormat::Excel,
            (Some(PollFormat::Influx), _) => FileFormat::Influx,
        };
        let tell = |news: &str| note(format_args!("keiki: {news}"));
        Files::new(file, pattern, format, tell).map(Self::Files).map_err(Failure::usage)
    }

    /// `None` is the end of the poll.
    pub(super) fn write(&mut self, round: Option<&Round>) -> io::Result<()> {
        match self {
            Self::Rows(samples) => round.map_or(Ok(()), |round| samples.print(round))?,
            Self::Files(files) => round.into_iter().for_each(|round| files.write(round)),
            Self::Sheet(sheet, printed) => {
                round.into_iter().for_each(|round| sheet.add(round));
                while let Some((_, row)) = sheet.take(round.is_none()) {
                    if printed != sheet.header() {
                        let mark: &[char] = if printed.is_empty() { &[] } else { &['\u{FEFF}'] };
                        print(sheet.header().trim_start_matches(mark).as_bytes())?;
                        printed.clone_from(sheet.header());
                    }
                    print(row.as_bytes())?;
                }
            }
        }
        Ok(())
    }
}
