//! The procedures of a data recorder: limits, batches and events.

mod batch;
mod event;
mod limit;

pub(super) use batch::Batch;
pub(super) use event::Event;
use keiki::Wait;
use keiki::endress_memograph::{FieldError, IndexError, Memograph, MemographM};
use keiki::named::NameError;
use keiki::registers::Model as _;
use keiki::registers::codec::spelling::narrow;
use keiki::sim::Twin;
pub(super) use limit::Limit;

use keiki::{Link, Model};

use crate::failure::{Failure, Result};
use crate::output::{Cell, FormatArg, Report};
use crate::target::Target;

/// The recorder that a command is for, and how to print its results.
#[derive(clap::Args)]
struct Recorder {
    /// memograph-m
    #[arg(value_name = "MODEL", value_parser = parse_model)]
    _model: Model,

    #[command(flatten)]
    output: FormatArg,

    #[command(flatten)]
    target: Target,
}

impl Recorder {
    /// Checks the model too: even reading limits writes a register.
    fn open(&self) -> Result<Memograph<Link>> {
        let mut recorder = Memograph::from(self.target.open_typed(Twin::with_options)?);
        recorder.verify_model().wait()?;
        Ok(recorder)
    }

    /// Prints `rows`, each after the unit's number.
    fn print<const N: usize>(
        &self,
        columns: &'static [&'static str],
        rows: impl IntoIterator<Item = [Cell; N]>,
    ) -> Result {
        let mut report = Report::new(self.output.format, columns);
        for row in rows {
            report.push([Cell::number(self.target.unit)].into_iter().chain(row));
        }
        Ok(report.flush()?)
    }
}

/// Limits and batches are not points, and have commands of their own.
pub(super) fn hint_at_procedure(error: NameError) -> Failure {
    let (model, name) = match &error {
        NameError::NoSuchPoint { model, name, .. } if *model == MemographM::MAP.name() => {
            (model, name)
        }
        _ => return error.into(),
    };
    let hint = match name.to_ascii_lowercase() {
        name if name.starts_with("limit") => format!("`keiki limit set {model} {name}=NUMBER`"),
        name if name.starts_with("batch") => "`keiki batch set`, `start` or `stop`".into(),
        _ => return error.into(),
    };
    Failure::usage(format_args!("{model} has no point {name:?}; use {hint}"))
}

fn parse_model(name: &str) -> std::result::Result<Model, String> {
    let (model, recorder) =
        (name.parse::<Model>().map_err(|error| error.to_string())?, MemographM::MAP.name());
    if model.name() == recorder {
        Ok(model)
    } else {
        Err(format!("{model} has no limits, batches or events to reach this way; {recorder} has"))
    }
}

/// Reads `2`, or the label `batch2` if `what` is `batch`.
pub(super) fn parse_numbered<I>(
    text: &str,
    what: &str,
    new: fn(u8) -> std::result::Result<I, IndexError>,
) -> std::result::Result<I, String> {
    let label = text.trim().chars().map(narrow).collect::<String>().to_ascii_lowercase();
    let number = label.strip_prefix(what).unwrap_or(&label).parse();
    new(number.map_err(|_| format!("{text:?} is not the number of a {what}"))?)
        .map_err(|error| error.to_string())
}

impl From<FieldError> for Failure {
    fn from(error: FieldError) -> Self {
        Self::usage(error)
    }
}
