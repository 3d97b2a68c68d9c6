//! Sending batch commands, and checking each result.

use core::fmt;

use keiki_registers::bus::Outcome;
use keiki_registers::macro_support::display;
use keiki_registers::{Coded, Device, Error, Point, Transport, choices};

use super::status::BatchWindow;
use super::{BatchDetails, BatchResult, BatchState, BatchStatus, LastBatchResult, User};
use crate::{Batch, FieldError, Memograph, MemographM, field};

choices! {
    #![extras]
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
    /// The recorder reports no fault, but the batch's state has not followed within 1 s.
    #[error(
        "the recorder reports no fault in the command to {}, but the batch is {state}; see its event list",
        action(*command, *batch)
    )]
    #[non_exhaustive]
    NotFollowed {
        /// The batch.
        batch: Batch,
        /// The command.
        command: BatchCommand,
        /// The batch's state.
        state: Coded<BatchState>,
    },
}

fn action(command: BatchCommand, batch: Batch) -> impl fmt::Display {
    display(move |f| match command {
        BatchCommand::Start | BatchCommand::Stop => write!(f, "{command} batch {}", batch.number()),
        _ => write!(f, "set the {command} of batch {}", batch.number()),
    })
}

fn in_words(result: Coded<BatchResult>) -> impl fmt::Display {
    display(move |f| {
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

/// Sends a command, and reads its result.
///
/// Until the recorder has acted, it shows the result of an earlier command. So the status counts once it
/// differs from the one `before`, or has had 1 s to. With none before, any that reports no fault counts.
async fn run<T: Transport>(
    device: &mut Device<MemographM, T>,
    batch: Batch,
    command: BatchCommand,
    text: &str,
    before: Option<BatchStatus>,
) -> Result<BatchStatus, BatchError> {
    let unconfirmed = |error| BatchError::Unconfirmed { batch, command, error };
    let head = [command as u8, batch.number()];
    field::send(device, BatchWindow.entry(), Some(head), text).await.map_err(
        |error| match error.bus().map(|bus| bus.outcome()) {
            Some(Outcome::Unknown) => unconfirmed(error),
            _ => error.into(),
        },
    )?;
    let verdict = |status: BatchStatus| match (status.last_result(), command, status.state(batch)) {
        (Coded::Listed(BatchResult::Ok), BatchCommand::Start, state)
            if state != BatchState::Running =>
        {
            Err(BatchError::NotFollowed { batch, command, state })
        }
        (Coded::Listed(BatchResult::Ok), BatchCommand::Stop, state)
            if state != BatchState::Stopped =>
        {
            Err(BatchError::NotFollowed { batch, command, state })
        }
        (Coded::Listed(BatchResult::Ok), ..) => Ok(status),
        (result, ..) => Err(BatchError::Refused { batch, command, result }),
    };
    let own = |status: BatchStatus| (status.last_result(), status.state(batch));
    let is_final = |words: &[u16]| {
        let status = BatchStatus::from_words(words);
        match verdict(status) {
            Ok(_) => before.map(own) != Some(own(status)),
            Err(BatchError::Refused { result, .. }) => {
                before.is_some_and(|it| it.last_result() != result)
            }
            Err(_) => false,
        }
    };
    let mut words = [0; 3];
    let read = device.read_until(LastBatchResult.entry().span(), &mut words, is_final).await;
    read.map_err(unconfirmed)?;
    verdict(BatchStatus::from_words(&words))
}

/// Starts or stops a batch.
async fn switch<T: Transport>(
    device: &mut Device<MemographM, T>,
    batch: Batch,
    command: BatchCommand,
    user: Option<&User>,
) -> Result<BatchStatus, BatchError> {
    let before = BatchStatus::read(device).await?;
    run(device, batch, command, user.map_or("", |user| &user.0), Some(before)).await
}

impl<T: Transport> Memograph<T> {
    /// Reads the state of every batch, and the result of the last command.
    ///
    /// ```
    /// use endress_memograph::batch::BatchState;
    /// use endress_memograph::*;
    /// # let mut recorder = Memograph::new(sim::Twin::<MemographM>::new(), UnitId::new(1)?);
    ///
    /// let status = recorder.read_batches().wait()?;
    /// assert_eq!(status.state(Batch::of::<1>()), BatchState::Stopped);
    /// # Ok::<(), Box<dyn std::error::Error>>(())
    /// ```
    pub async fn read_batches(&mut self) -> Result<BatchStatus, Error> {
        BatchStatus::read(&mut self.device).await
    }

    /// Reads the status, and fails as `command` would if the batch's state rules it out. Whether the
    /// batch is set up, has its details and takes the user, only the recorder can tell.
    ///
    /// ```
    /// use endress_memograph::batch::{BatchCommand, BatchError, BatchResult};
    /// use endress_memograph::*;
    /// # let mut recorder = Memograph::new(sim::Twin::<MemographM>::new(), UnitId::new(1)?);
    ///
    /// let batch = Batch::of::<1>();
    /// recorder.start_batch(batch, None).wait()?;
    /// match recorder.review_batch(batch, BatchCommand::Start).wait() {
    ///     Err(BatchError::Refused { result, .. }) => assert_eq!(result, BatchResult::AlreadyRunning),
    ///     other => panic!("{other:?}"),
    /// }
    /// # Ok::<(), Box<dyn std::error::Error>>(())
    /// ```
    pub async fn review_batch(
        &mut self,
        batch: Batch,
        command: BatchCommand,
    ) -> Result<BatchStatus, BatchError> {
        let status = self.read_batches().await?;
        if command != BatchCommand::Stop && status.state(batch) == BatchState::Running {
            let result = BatchResult::AlreadyRunning.into();
            return Err(BatchError::Refused { batch, command, result });
        }
        Ok(status)
    }

    /// Sends the details of a batch that is not running: identifier, name, number, then preset
    /// counter. If one fails, those before it stay set.
    ///
    /// Nothing shows that a detail was taken, so it watches for a late refusal for 1 s after the last.
    ///
    /// ```
    /// use endress_memograph::batch::{BatchDetails, Preset};
    /// use endress_memograph::*;
    /// # let twin = sim::Twin::<MemographM>::new();
    /// # let mut recorder = Memograph::new(twin.clone(), UnitId::new(1)?);
    ///
    /// let batch = Batch::of::<1>();
    /// let details = BatchDetails::new().with_name("Pale ale")?.with_preset(Preset::new(1200)?);
    /// recorder.describe_batch(batch, &details).wait()?;
    /// assert_eq!(twin.edit(|memory| memory.state.batches[&batch].name.clone()), "Pale ale");
    /// # Ok::<(), Box<dyn std::error::Error>>(())
    /// ```
    pub async fn describe_batch(
        &mut self,
        batch: Batch,
        details: &BatchDetails,
    ) -> Result<(), BatchError> {
        let mut device = self.device.hold();
        let commands = details.commands();
        let last = commands.iter().rposition(|(_, text)| text.is_some());
        for (index, (command, text)) in commands.into_iter().enumerate() {
            let Some(text) = text else { continue };
            let before = match Some(index) == last {
                true => Some(BatchStatus::read(&mut device).await?),
                false => None,
            };
            run(&mut device, batch, command, text, before).await?;
        }
        Ok(())
    }

    /// Starts a batch, and returns the status once it runs. A recorder with user administration
    /// needs the `user`.
    ///
    /// ```
    /// use endress_memograph::batch::{BatchState, User};
    /// use endress_memograph::*;
    /// # let mut recorder = Memograph::new(sim::Twin::<MemographM>::new(), UnitId::new(1)?);
    ///
    /// let (batch, user) = (Batch::of::<1>(), User::new("op1", "Night shift")?);
    /// let status = recorder.start_batch(batch, Some(&user)).wait()?;
    /// assert_eq!(status.state(batch), BatchState::Running);
    ///
    /// let status = recorder.stop_batch(batch, Some(&user)).wait()?;
    /// assert_eq!(status.state(batch), BatchState::Stopped);
    /// # Ok::<(), Box<dyn std::error::Error>>(())
    /// ```
    #[doc(alias = "バッチ開始")]
    pub async fn start_batch(
        &mut self,
        batch: Batch,
        user: Option<&User>,
    ) -> Result<BatchStatus, BatchError> {
        switch(&mut self.device.hold(), batch, BatchCommand::Start, user).await
    }

    /// Stops a batch, and returns the status once it has. A recorder with user administration
    /// needs the `user`.
    ///
    /// [`start_batch`](Self::start_batch) has an example.
    #[doc(alias = "バッチ停止")]
    pub async fn stop_batch(
        &mut self,
        batch: Batch,
        user: Option<&User>,
    ) -> Result<BatchStatus, BatchError> {
        switch(&mut self.device.hold(), batch, BatchCommand::Stop, user).await
    }
}
