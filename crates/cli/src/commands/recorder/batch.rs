use keiki::endress_memograph::batch::{
    BatchCommand, BatchDetails, BatchError, BatchStatus, Preset, User,
};
use keiki::endress_memograph::{Batch as Number, Memograph, Wait};
use keiki::registers::codec::spelling::plain;
use keiki::{Link, Value};

use super::{Recorder, parse_numbered};
use crate::confirm::{Consent, end_dry_run};
use crate::failure::{Failure, Result};
use crate::output::Cell;

/// Describe, start and stop a recorder's batches
#[derive(clap::Args)]
#[command(after_help = "\
Example:
  keiki batch start memograph-m 2 --name 'Pale ale' --preset 1200 --tcp recorder.example:502

JSON, one object for each batch:
  {\"unit\":1,\"batch\":2,\"state\":\"running\",\"result\":\"ok\",\"status\":\"ok\"}

  state   stopped or running, as read after any command
  result  of the recorder's last batch command, to whichever batch: ok, data-missing, no-user,
          already-running, not-configured or controlled-by-input
  status  ok or dry-run
A code that has no name is a number. A command that fails prints no object.")]
pub(crate) struct Batch {
    #[command(subcommand)]
    action: Action,
}

#[derive(clap::Subcommand)]
enum Action {
    /// Show which batches are running, and the result of the last command
    #[command(after_help = "Example:\n  keiki batch status memograph-m --tcp recorder.example:502")]
    Status {
        #[command(flatten)]
        recorder: Recorder,

        /// The batches, from 1 to 4 [default: all]
        #[arg(value_name = "BATCH", value_parser = parse_batch, help_heading = None::<&str>)]
        batches: Vec<Number>,
    },

    /// Set the details of a batch that is not running
    #[command(
        after_help = "Example:\n  keiki batch set memograph-m 2 --number 0417 --tcp recorder.example:502"
    )]
    #[command(mut_group("Details", |details| details.required(true)))]
    Set {
        #[command(flatten)]
        order: Order,

        #[command(flatten)]
        details: Details,
    },

    /// Start a batch, after setting any details that are given
    #[command(
        after_help = "Example:\n  keiki batch start memograph-m 2 --name 'Pale ale' --tcp recorder.example:502"
    )]
    Start {
        #[command(flatten)]
        order: Order,

        #[command(flatten)]
        details: Details,

        #[command(flatten)]
        operator: Operator,
    },

    /// Stop a batch
    #[command(
        after_help = "Example:\n  keiki batch stop memograph-m 2 --user-id OP7 --user-name 'Night shift' --tcp recorder.example:502"
    )]
    Stop {
        #[command(flatten)]
        order: Order,

        #[command(flatten)]
        operator: Operator,
    },
}

/// What every command to one batch takes.
#[derive(clap::Args)]
struct Order {
    #[command(flatten)]
    consent: Consent,

    #[command(flatten)]
    recorder: Recorder,

    /// From 1 to 4
    #[arg(value_parser = parse_batch, help_heading = None::<&str>)]
    batch: Number,
}

#[derive(clap::Args)]
#[command(next_help_heading = "Details (texts are up to 30 ASCII characters, without `;`)")]
struct Details {
    /// The batch's identifier
    #[arg(long, value_name = "TEXT")]
    identifier: Option<String>,

    /// Its name
    #[arg(long, value_name = "TEXT")]
    name: Option<String>,

    /// Its batch number
    #[arg(long, value_name = "TEXT")]
    number: Option<String>,

    /// The count at which it stops, such as 12.345 or 2.5E9
    #[arg(long, value_name = "COUNT", allow_negative_numbers = true, value_parser = parse_preset)]
    preset: Option<Preset>,
}

#[derive(clap::Args)]
#[command(next_help_heading = "User (for a recorder with user administration)")]
struct Operator {
    /// Up to 8 ASCII characters
    #[arg(long, value_name = "ID", requires = "user_name")]
    user_id: Option<String>,

    /// Up to 20 ASCII characters
    #[arg(long, value_name = "NAME", requires = "user_id")]
    user_name: Option<String>,
}

fn parse_batch(text: &str) -> std::result::Result<Number, String> {
    parse_numbered(text, "batch", Number::new)
}

fn parse_preset(text: &str) -> std::result::Result<Preset, String> {
    let number = plain(text).map_err(|problem| problem.to_string())?;
    number.parse::<Preset>().map_err(|error| error.to_string())
}

impl Batch {
    pub(crate) fn run(self) -> Result {
        match self.action {
            Action::Status { recorder, batches } => {
                let status = recorder.open()?.read_batches().wait()?;
                let batches = if batches.is_empty() { &Number::ALL[..] } else { &batches };
                print(&recorder, batches, status, "ok")
            }
            Action::Set { order, details } => {
                let first = details.first_command();
                let details = details.checked()?;
                order.run(first, |recorder, batch| {
                    recorder.describe_batch(batch, &details).wait()?;
                    Ok(recorder.read_batches().wait()?)
                })
            }
            Action::Start { order, details, operator } => {
                let (details, user) = (details.checked()?, operator.checked()?);
                order.run(BatchCommand::Start, |recorder, batch| {
                    recorder.describe_batch(batch, &details).wait()?;
                    recorder.start_batch(batch, user.as_ref()).wait()
                })
            }
            Action::Stop { order, operator } => {
                let user = operator.checked()?;
                order.run(BatchCommand::Stop, |recorder, batch| {
                    recorder.stop_batch(batch, user.as_ref()).wait()
                })
            }
        }
    }
}

impl Order {
    fn run(
        &self,
        command: BatchCommand,
        send: impl FnOnce(&mut Memograph<Link>, Number) -> std::result::Result<BatchStatus, BatchError>,
    ) -> Result {
        let mut recorder = self.recorder.open()?;
        if self.consent.obtain(&[])? {
            let after = send(&mut recorder, self.batch).map_err(Failure::run)?;
            return print(&self.recorder, &[self.batch], after, "ok");
        }
        let now = recorder.review_batch(self.batch, command).wait().map_err(Failure::run)?;
        end_dry_run(
            "whether the batch is set up for Modbus, has the details that it needs, and takes the user",
        );
        print(&self.recorder, &[self.batch], now, "dry-run")
    }
}

impl Details {
    fn first_command(&self) -> BatchCommand {
        match (&self.identifier, &self.name, &self.number) {
            (Some(_), ..) => BatchCommand::Identifier,
            (_, Some(_), _) => BatchCommand::Name,
            (.., Some(_)) => BatchCommand::Number,
            _ => BatchCommand::Preset,
        }
    }

    fn checked(&self) -> Result<BatchDetails> {
        let details = BatchDetails::new();
        let details =
            self.identifier.iter().try_fold(details, |all, it| all.with_identifier(it))?;
        let details = self.name.iter().try_fold(details, |all, it| all.with_name(it))?;
        let details = self.number.iter().try_fold(details, |all, it| all.with_number(it))?;
        Ok(self.preset.map_or(details, |preset| details.with_preset(preset)))
    }
}

impl Operator {
    fn checked(&self) -> Result<Option<User>> {
        let given = self.user_id.as_ref().zip(self.user_name.as_ref());
        Ok(given.map(|(id, name)| User::new(id, name)).transpose()?)
    }
}

fn print(recorder: &Recorder, batches: &[Number], read: BatchStatus, status: &str) -> Result {
    let row = |&batch: &Number| {
        [
            Cell::number(batch.number()),
            Cell::from(&Value::from(read.state(batch))),
            Cell::from(&Value::from(read.last_result())),
            Cell::text(status),
        ]
    };
    recorder.print(&["unit", "batch", "state", "result", "status"], batches.iter().map(row))
}
