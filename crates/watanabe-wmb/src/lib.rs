#![doc = include_str!("../README.md")]
#![cfg_attr(docsrs, feature(doc_cfg))]
#![no_std]

#[cfg(feature = "std")]
extern crate std;

mod analog_input;
mod analog_output;
mod channel;
#[cfg(feature = "std")]
mod checklist;
#[cfg(feature = "std")]
mod commission;
#[cfg(feature = "defmt")]
mod defmt_support;
mod digital_input;
mod driver;
mod identity;
mod model;
mod name;
pub mod registers;
mod relay;
#[cfg(feature = "sim")]
pub mod sim;
mod system;

pub use analog_input::*;
pub use analog_output::*;
pub use channel::{Channel, Pair};
pub use digital_input::*;
pub use driver::Wmb;
pub use identity::*;
pub use keiki_registers::Winking;
pub use keiki_registers::essentials::*;
pub use model::{
    Ai8, Ao4, Di16, Di16Extended, Dio8r, Dio8rExtended, HasAnalogInputs, HasDigitalInputs,
    HasRelays, Mai6, Module,
};
pub use name::Name;
pub use relay::*;
pub use system::*;

#[cfg(doc)]
#[doc = include_str!("../REGISTERS.md")]
pub mod reference {}
