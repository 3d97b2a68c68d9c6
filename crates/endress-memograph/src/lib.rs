#![doc = include_str!("../README.md")]
#![cfg_attr(docsrs, feature(doc_cfg))]
#![no_std]

#[cfg(feature = "std")]
extern crate std;

pub mod batch;
mod channel;
#[cfg(feature = "std")]
mod checklist;
#[cfg(feature = "std")]
mod commission;
#[cfg(feature = "defmt")]
mod defmt_support;
mod driver;
mod event;
mod field;
mod float;
pub mod limit;
mod measurement;
mod model;
mod process_value;
pub mod registers;
#[cfg(feature = "sim")]
pub mod sim;
mod status;
mod switching;

pub use channel::{Batch, Digital, Digitals, Limit, Maths, Relay, Universal};
pub use driver::Memograph;
pub use field::FieldError;
pub use float::Float;
pub use keiki_registers::essentials::*;
pub use measurement::*;
pub use model::MemographM;
pub use process_value::ProcessValue;
pub use status::{Status, Violations};
pub use switching::{DigitalState, DigitalStates, MathsState, RelayState, SetRelay};

#[cfg(doc)]
#[doc = include_str!("../REGISTERS.md")]
pub mod reference {}
