//! Describing, starting and stopping batches, on a recorder with the batch option. Manual BA01388R,
//! section 2.6.13.
//!
//! The recorder's result is checked after each command, and so is the state after a start or stop. A
//! command whose reply is lost is never repeated:
//! the error says so, and [`read_batches`](crate::Memograph::read_batches) shows what
//! happened.
//!
//! ```
//! use endress_memograph::batch::{BatchDetails, BatchState, User};
//! use endress_memograph::*;
//!
//! let mut recorder = Memograph::new(sim::Twin::<MemographM>::new(), UnitId::new(1)?);
//! let batch = Batch::of::<2>();
//!
//! // Whatever does not fit its field is refused here, before anything is sent.
//! let details = BatchDetails::new().with_name("Pale ale")?.with_preset("1200".parse()?);
//! let user = User::new("IDSPS", "RemoteX")?;
//!
//! recorder.describe_batch(batch, &details).wait()?;
//! let status = recorder.start_batch(batch, Some(&user)).wait()?;
//! assert_eq!(status.state(batch), BatchState::Running);
//! recorder.stop_batch(batch, Some(&user)).wait()?;
//! # Ok::<(), Box<dyn std::error::Error>>(())
//! ```

mod command;
mod details;
mod preset;
mod status;

pub use command::{BatchCommand, BatchError};
pub use details::{BatchDetails, User};
pub use preset::Preset;
pub use status::{BatchResult, BatchState, BatchStateOf, BatchStatus, LastBatchResult};
pub(crate) use status::{BatchWindow, rows};
