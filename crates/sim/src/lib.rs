#![doc = include_str!("../README.md")]

mod bus;
mod tcp;

pub use bus::{Answer, Bus, Respond};
pub use tcp::TcpServer;
