#![doc = include_str!("../README.md")]
#![cfg_attr(docsrs, feature(doc_cfg))]
#![no_std]

#[cfg(feature = "std")]
extern crate std;

mod choice;
pub mod codec;
mod decimal;
mod declare;
mod device;
mod driver;
mod entry;
mod error;
#[cfg(feature = "files")]
pub mod file;
mod flags;
mod index;
mod map;
mod model;
mod model_string;
#[cfg(feature = "std")]
pub mod named;
mod options;
mod plan;
mod point;
pub mod power;
mod reading;
mod register;
mod sample;
#[doc(hidden)]
pub mod serde_support;
mod span;
mod text;
mod total;
pub mod units;
mod wink;
mod write;

pub use choice::{Choice, Coded, Listed};
pub use decimal::{Decimal, ParseDecimalError};
pub use device::Device;
pub use entry::Entry;
pub use error::{Error, ValueError};
pub use flags::{FlagName, FlagSet};
pub use index::{Index, IndexError, Labels};
pub use map::{Dialect, Map};
pub use modbus_core_traits::{self as bus, Fence, Table, Transport, UnitId, Wait};
pub use model::{Identity, Model};
pub use model_string::ModelString;
pub use options::{DeviceOption, OptionValue, Options};
pub use plan::{Plan, RequestCost, Selection};
pub use point::{Guarded, GuardedWrite, Input, Point, PointOf, Readable, Writable};
pub use reading::{Reading, Reason};
pub use register::{Access, Axis, Register, Role, Way};
pub use sample::{Sample, Value};
pub use span::Span;
pub use text::Text;
pub use total::Total;
pub use wink::Winking;

/// What every driver crate re-exports, so that its users need not depend on this one.
pub mod essentials {
    pub use crate::codec::OrCode;
    pub use crate::{
        Coded, Decimal, Error, Identity, IndexError, Options, Plan, Reading, Reason, RequestCost,
        Text, Total, Transport, UnitId, ValueError, Wait, bus, dec, units,
    };
}
