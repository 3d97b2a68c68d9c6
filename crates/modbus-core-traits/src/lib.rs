#![doc = include_str!("../README.md")]
#![cfg_attr(docsrs, feature(doc_cfg))]
#![no_std]

#[cfg(feature = "std")]
extern crate std;

mod call;
mod client;
#[cfg(feature = "defmt")]
mod defmt_support;
mod error;
#[cfg(feature = "tracing")]
mod events;
mod held;
mod link;
#[doc(hidden)]
pub mod network;
mod observe;
mod retry;
mod send;
mod share;
mod trace;
mod transport;
mod wait;

pub use call::{Call, DEFAULT_TIMEOUT, Fence};
pub use client::Client;
pub use error::{Cause, Error, Framing, Outcome};
pub use held::Held;
pub use link::LinkError;
pub use modbus_wire::{self as wire, Exception, Table, UnitId};
pub use observe::{Counters, Observer, Traffic};
pub use retry::Retry;
pub use send::{SendTransport, Spawnable, SpawnableMut};
#[cfg(feature = "tokio")]
pub use share::TaskBus;
#[cfg(feature = "std")]
pub use share::ThreadBus;
pub use share::{LocalBus, LocalHandle};
pub use trace::Trace;
pub use transport::{Buffer, Transport};
pub use wait::Wait;
#[cfg(feature = "std")]
pub use wait::is_waiting;
