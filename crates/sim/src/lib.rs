#![doc = include_str!("../README.md")]

mod bus;
mod fault;
mod faults;
mod misbehave;
mod serial;
mod tcp;

pub use bus::{Answer, Bus, Respond};
pub use fault::{Fault, FaultRate, ParseFaultError};
pub use faults::Faults;
#[cfg(unix)]
pub use serial::{PtyServer, RtuTcpServer};
pub use serial::{SerialLine, SimLink, SimPort, Tally};
pub use tcp::TcpServer;
