#![doc = include_str!("../README.md")]
#![cfg_attr(docsrs, feature(doc_cfg))]
#![no_std]

#[cfg(feature = "std")]
extern crate std;

mod channel;
#[cfg(feature = "std")]
mod checklist;
#[cfg(feature = "defmt")]
mod defmt_support;
mod driver;
mod input;
mod model;
mod register;
pub mod registers;
mod signal;
#[cfg(feature = "sim")]
pub mod sim;
mod snapshot;
mod version;

pub use channel::{Channel, Counts};
pub use driver::Wsz;
pub use input::InputType;
pub use keiki_registers::essentials::*;
pub use model::{START_UP, Z5038};
pub use register::*;
pub use signal::{Level, Signal};
pub use snapshot::Snapshot;
pub use version::Version;

#[cfg(doc)]
#[doc = include_str!("../REGISTERS.md")]
pub mod reference {}
