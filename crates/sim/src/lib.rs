#![doc = include_str!("../README.md")]
#![cfg_attr(docsrs, feature(doc_cfg))]

mod audit;
mod bus;
mod fault;
mod faults;
pub mod fuzz;
mod misbehave;
mod network;
mod script;
mod serial;
mod tcp;
mod twin;

pub use audit::audit;
pub use bus::{Answer, Bus, Respond};
pub use fault::{Fault, FaultRate, ParseFaultError};
pub use faults::Faults;
pub use script::Script;
#[cfg(unix)]
pub use serial::PtyServer;
pub use serial::{RtuTcpServer, SerialLine, SimLink, SimPort, Tally};
pub use tcp::TcpServer;
pub use twin::{Memory, Refusal, Simulate, Twin};
