#![doc = include_str!("../README.md")]
#![cfg_attr(docsrs, feature(doc_cfg))]
#![no_std]

#[cfg(feature = "std")]
extern crate std;

#[cfg(feature = "std")]
mod blocking;
#[cfg(feature = "embedded")]
pub mod embedded;
mod engine;
mod line;
mod link;
mod network;
#[cfg(feature = "std")]
mod os;
mod port;
#[cfg(feature = "tokio")]
mod tokio;
mod wiring;

#[cfg(feature = "std")]
pub use blocking::{BlockingPort, Rtu};
pub use line::{Line, Parity, StopBits};
pub use link::Link;
#[cfg(feature = "tokio")]
pub use modbus_core_traits::TaskBus;
#[cfg(feature = "std")]
pub use modbus_core_traits::ThreadBus;
pub use modbus_core_traits::{
    Buffer, Call, Cause, Client, Counters, Error as BusError, Exception, Fence, Framing, LinkError,
    LocalBus, LocalHandle, Observer, Outcome, Retry, SendTransport, Table, Trace, Traffic,
    Transport, UnitId, Wait, wire,
};
#[cfg(feature = "std")]
pub use os::{ListedPort, OpenError};
pub use port::{Port, SendPort};
#[cfg(feature = "tokio")]
pub use tokio::{TokioPort, TokioRtu};
pub use wiring::Rs485Wiring;
