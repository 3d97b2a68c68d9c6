#![doc = include_str!("../README.md")]
#![cfg_attr(docsrs, feature(doc_cfg))]
#![no_std]

#[cfg(feature = "std")]
extern crate std;

#[cfg(feature = "std")]
mod blocking;
#[cfg(feature = "std")]
mod link;
#[cfg(feature = "std")]
mod peer;
pub mod session;
mod settings;
#[cfg(feature = "tokio")]
mod tokio;

#[cfg(feature = "std")]
pub use blocking::Tcp;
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
pub use peer::ConnectError;
pub use settings::Settings;
#[cfg(feature = "tokio")]
pub use tokio::TokioTcp;
