#![doc = include_str!("../README.md")]
#![cfg_attr(docsrs, feature(doc_cfg))]
#![no_std]

#[cfg(feature = "std")]
extern crate std;

mod branch;
#[cfg(feature = "std")]
mod checklist;
mod circuit;
mod command;
#[cfg(feature = "std")]
mod commission;
#[cfg(feature = "defmt")]
mod defmt_support;
mod driver;
mod measurement;
mod miswiring;
mod model;
mod power_meter;
pub mod rating;
pub mod registers;
mod short;
#[cfg(feature = "sim")]
pub mod sim;
mod wld;

pub use circuit::{Channel, Channels, Circuit, Circuits, System};
pub use command::*;
pub use driver::Wms;
pub use keiki_registers::Winking;
pub use keiki_registers::essentials::*;
pub use keiki_registers::power;
pub use measurement::*;
pub use miswiring::*;
pub use model::{HasShortForms, Meter, ModelName, Pe1n, Pe6n00, Pe6n07, Rated, SixChannel, Wld};
pub use rating::{
    Branches, InputCurrent, InputVoltage, PrimaryCurrent, PrimaryVoltage, Ratings, Wiring,
};
pub use short::*;
pub use wld::*;

#[cfg(doc)]
#[doc = include_str!("../REGISTERS.md")]
pub mod reference {}
