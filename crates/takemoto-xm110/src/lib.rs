#![doc = include_str!("../README.md")]
#![cfg_attr(docsrs, feature(doc_cfg))]
#![no_std]

#[cfg(feature = "std")]
extern crate std;

#[cfg(feature = "std")]
mod checklist;
mod codec;
#[cfg(feature = "defmt")]
mod defmt_support;
mod driver;
mod harmonic;
mod measurement;
mod model;
mod power_meter;
mod probe;
pub mod registers;
#[cfg(feature = "sim")]
pub mod sim;
mod variant;

pub use driver::Xm;
pub use harmonic::*;
pub use keiki_registers::essentials::*;
pub use keiki_registers::power;
pub use measurement::*;
pub use model::Xm110;
pub use probe::{Probe, Undecided};
pub use variant::{AddressBase, ByteOrder, Variant, WordOrder};

#[cfg(doc)]
#[doc = include_str!("../REGISTERS.md")]
pub mod reference {}
