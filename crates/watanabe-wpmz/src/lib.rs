#![doc = include_str!("../README.md")]
#![cfg_attr(docsrs, feature(doc_cfg))]
#![no_std]

#[cfg(feature = "std")]
extern crate std;

mod change;
#[cfg(feature = "std")]
mod checklist;
#[cfg(feature = "std")]
mod commission;
mod control;
#[cfg(feature = "defmt")]
mod defmt_support;
mod driver;
mod identity;
mod index;
mod measurement;
mod model;
mod readout;
pub mod registers;
mod rule;
pub mod setting;
#[cfg(feature = "sim")]
pub mod sim;
pub mod trace;
mod variant;

pub use change::{SettingError, SettingLock, Unlocked};
pub use control::*;
pub use driver::Wpmz;
pub use identity::*;
pub use index::{Alarm, Channel, Channels, Output, Pattern, Section, Source};
pub use keiki_registers::essentials::*;
pub use measurement::*;
pub use model::{Meter, Wpmz1, Wpmz3};
pub use readout::{DisplayUnit, Readout, Signal};
pub use rule::{LastRefusal, Rule};
pub use setting::{Mode, wpmz1, wpmz3};
pub use trace::{AlarmLog, Waveform};
pub use variant::{AbandonedChanges, InputType, Inputs};

#[cfg(doc)]
#[doc = include_str!("../REGISTERS.md")]
pub mod reference {}
