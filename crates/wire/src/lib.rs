#![doc = include_str!("../README.md")]
#![cfg_attr(docsrs, feature(doc_cfg))]
#![no_std]

mod data;
#[doc(hidden)]
pub mod defmt_support;
mod diagnostic;
mod error;
mod exception;
mod function;
pub mod mbap;
mod pdu;
mod reply;
mod request;
pub mod rtu;
mod table;
mod unit;

pub use data::{Bits, Words};
pub use diagnostic::{Counter, Diagnostic};
pub use error::Error;
pub use exception::Exception;
pub use function::Function;
pub use pdu::MAX_PDU;
pub use reply::{EventCounter, EventLog, Reply};
pub use request::{ReplyLength, Request};
pub use table::Table;
pub use unit::UnitId;
