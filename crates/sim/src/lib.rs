#![doc = include_str!("../README.md")]

mod bus;
mod fault;
mod faults;
mod tcp;

pub use bus::{Answer, Bus, Respond};
pub use fault::{Fault, FaultRate, ParseFaultError};
pub use faults::Faults;
pub use tcp::TcpServer;
