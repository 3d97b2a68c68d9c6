#![doc = include_str!("../README.md")]
#![cfg_attr(docsrs, feature(doc_cfg))]
#![no_std]

#[cfg(feature = "std")]
extern crate std;

// Each part imports only from those above it.
mod value;

mod declaration;

pub mod codec;

mod plan;

mod device;

#[cfg(feature = "files")]
pub mod file;

#[cfg(feature = "std")]
pub mod named;

pub use declaration::{
    Access, Axis, DeviceOption, Dialect, Entry, Error, Guarded, GuardedWrite, Index, IndexError,
    Input, Labels, Map, OptionValue, Options, Point, PointOf, Readable, Register, Role, Span, Way,
    Writable, power,
};
pub use device::{AnyModel, Device, Identity, Model, ModelString, Plan, Selection};
pub use modbus_core_traits::{self as bus, Fence, Table, Transport, UnitId, Wait};
pub use plan::RequestCost;
#[doc(hidden)]
pub use value::serde_support;
pub use value::{
    Choice, Coded, Decimal, FlagName, FlagSet, Listed, ParseDecimalError, Reading, Reason, Sample,
    Text, Total, Value, ValueError, Winking, units,
};

/// What every driver crate re-exports, so that its users need not depend on this one.
pub mod essentials {
    pub use crate::codec::OrCode;
    pub use crate::{
        Coded, Decimal, Error, Identity, IndexError, Options, Plan, Reading, Reason, RequestCost,
        Text, Total, Transport, UnitId, ValueError, Wait, bus, dec, units,
    };
}
