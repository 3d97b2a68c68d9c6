//! Where a [`Poller`](crate::Poller)'s rounds can go: into files, and to an MQTT broker.
//!
//! A destination is made from the poller's bus file, is given each round, and flushes when it is
//! dropped. No failure ends it. It tells its `notify` function, in a line for people, when something
//! goes wrong and when that is over. The project's `docs/logging.md` has the formats and topics.

mod appender;
mod files;
#[cfg(feature = "mqtt")]
mod mqtt;

pub use files::{FileFormat, Files};
#[cfg(feature = "mqtt")]
pub use mqtt::Publisher;
