//! Sending batch commands, and checking each result.

use core::fmt;

use keiki_registers::bus::Outcome;
use keiki_registers::{Coded, Device, Error, Point, Transport, choices};

use super::status::BatchWindow;
use super::{BatchDetails, BatchResult, BatchStatus, User};
use crate::{Batch, FieldError, Memograph, MemographM, field};

choices! {
    /// What a batch is told to do.
    pub enum BatchCommand {
        /// Start.
        Start = 1 "start",
        /// Stop.
        Stop = 2 "stop",
        /// Take its identifier.
        Identifier = 3 "identifier",
        /// Take its name.
        Name = 4 "name",
        /// Take its number.
        Number = 5 "number",
        /// Take its preset counter.
        Preset = 6 "preset",
    }
}

/// Why a batch command was not carried out, or may not have been.
#[derive(Clone, Copy, Debug, PartialEq, Eq, thiserror::Error)]
#[non_exhaustive]
pub enum BatchError {
    /// A text or number does not fit its field.
    #[error(transparent)]
    Field(#[from] FieldError),
    /// The command never reached the recorder, or was answered with an exception.
    #[error(transparent)]
    Device(#[from] Error),
    /// The recorder turned the command down.
    #[error("the recorder would not {}: {}", action(*command, *batch), in_words(*result))]
    #[non_exhaustive]
    Refused {
        /// The batch.
        batch: Batch,
        /// The command.
        command: BatchCommand,
        /// The recorder's answer.
        result: Coded<BatchResult>,
    },
    /// The command was sent, and its result is unknown. It was not repeated.
    #[error(
        "the command to {} may or may not have been carried out; read the batch status to see: {error}",
        action(*command, *batch)
    )]
    #[non_exhaustive]
    Unconfirmed {
        /// The batch.
        batch: Batch,
        /// The command.
        command: BatchCommand,
        /// The exchange that failed.
        error: Error,
    },
}

fn action(command: BatchCommand, batch: Batch) -> impl fmt::Display {
    fmt::from_fn(move |f| match command {
        BatchCommand::Start | BatchCommand::Stop => write!(f, "{command} batch {}", batch.number()),
        _ => write!(f, "set the {command} of batch {}", batch.number()),
    })
}

fn in_words(result: Coded<BatchResult>) -> impl fmt::Display {
    fmt::from_fn(move |f| {
        let words = match result.listed() {
            Some(BatchResult::Ok) => "it reports no fault",
            Some(BatchResult::DataMissing) => {
                "required data is missing; give the details that its set-up asks for"
            }
            Some(BatchResult::NoUser) => {
                "no responsible user is logged in; give a user's ID and name"
            }
            Some(BatchResult::AlreadyRunning) => "the batch is already running; stop it first",
            Some(BatchResult::NotConfigured) => "the batch is not set up on the recorder",
            Some(BatchResult::ControlledByInput) => "a control input starts and stops the batch",
            None => "its answer is not a known one",
        };
        write!(f, "{words} (result {})", result.code())
    })
}

async fn run<T: Transport>(
    device: &mut Device<MemographM, T>,
    batch: Batch,
    command: BatchCommand,
    text: &str,
) -> Result<BatchStatus, BatchError> {
    let unconfirmed = |error| BatchError::Unconfirmed { batch, command, error };
    let head = [command as u8, batch.number()];
    field::send(device, BatchWindow.entry(), Some(head), text).await.map_err(
        |error| match error.bus().map(|bus| bus.outcome()) {
            Some(Outcome::Unknown) => unconfirmed(error),
            _ => error.into(),
        },
    )?;
    let status = BatchStatus::read(device).await.map_err(unconfirmed)?;
    match status.last_result() {
        Coded::Listed(BatchResult::Ok) => Ok(status),
        result => Err(BatchError::Refused { batch, command, result }),
    }
}

impl<T: Transport> Memograph<T> {
    /// Reads the state of every batch, and the result of the last command.
    pub async fn read_batches(&mut self) -> Result<BatchStatus, Error> {
        BatchStatus::read(&mut self.device).await
    }

    /// Sends the details of a batch that is not running: identifier, name, number, then preset
    /// counter. If one fails, those before it stay set.
    pub async fn describe_batch(
        &mut self,
        batch: Batch,
        details: &BatchDetails,
    ) -> Result<(), BatchError> {
        let mut device = self.device.hold();
        for (command, text) in details.commands() {
            if let Some(text) = text {
                run(&mut device, batch, command, text).await?;
            }
        }
        Ok(())
    }

    /// Starts a batch, and returns the status just afterwards. A recorder with user administration
    /// needs the `user`.
    #[doc(alias = "バッチ開始")]
    pub async fn start_batch(
        &mut self,
        batch: Batch,
        user: Option<&User>,
    ) -> Result<BatchStatus, BatchError> {
        let user = user.map_or("", |user| &user.0);
        run(&mut self.device.hold(), batch, BatchCommand::Start, user).await
    }

    /// Stops a batch, and returns the status just afterwards. A recorder with user administration
    /// needs the `user`.
    #[doc(alias = "バッチ停止")]
    pub async fn stop_batch(
        &mut self,
        batch: Batch,
        user: Option<&User>,
    ) -> Result<BatchStatus, BatchError> {
        let user = user.map_or("", |user| &user.0);
        run(&mut self.device.hold(), batch, BatchCommand::Stop, user).await
    }
}
