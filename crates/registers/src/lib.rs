#![doc = include_str!("../README.md")]
#![cfg_attr(docsrs, feature(doc_cfg))]
#![no_std]

#[cfg(feature = "alloc")]
extern crate alloc;
#[cfg(feature = "std")]
extern crate std;

// Each part imports only from those above it.
mod value;

mod declaration;

pub mod codec;

mod plan;

mod device;

#[cfg(feature = "defmt")]
mod defmt_support;

#[cfg(feature = "files")]
pub mod file;

#[cfg(feature = "std")]
pub mod named;

pub use declaration::{
    Access, Axis, DeviceOption, Dialect, Entry, Error, Guarded, GuardedWrite, Index, IndexError,
    Input, Labels, Map, OptionValue, Options, Point, PointOf, Readable, Register, Role, Span, Way,
    Writable,
};
pub use device::{
    AnyModel, Device, Driver, HasRegisters, Identity, Model, ModelString, ParseRegisterError, Plan,
    RegisterEnum, Selection,
};
pub use modbus_core_traits::{self as bus, Fence, Table, Transport, UnitId, Wait};
pub use plan::RequestCost;
#[doc(hidden)]
pub use value::serde_support;
pub use value::{
    Choice, Coded, Decimal, FlagName, FlagSet, Listed, ParseDecimalError, Reading, Reason, Sample,
    Text, Total, TotalAccumulator, TotalStep, Value, ValueError, Winking, units,
};

/// What every power meter has.
pub mod power {
    pub use crate::declaration::{Direction, Phase, Quadrant};
    pub use crate::device::{PowerMeter, SoleCircuit};
}

/// What the macros' expansions, and Keiki's own crates, call.
#[doc(hidden)]
pub mod macro_support {
    #[cfg(feature = "alloc")]
    pub use alloc::vec::Vec;

    pub use bitflags::bitflags;

    pub use crate::codec::form::Form;
    pub use crate::codec::long_text::TextForm;
    pub use crate::codec::meaning::{Sense, flag_value};
    pub use crate::codec::storage::{Floating, Kind, exact_float};
    #[cfg(feature = "std")]
    pub use crate::declaration::Encoder;
    pub use crate::declaration::{Decoder, sample};
    pub use crate::device::{Room, longest, parse, slots};
    pub use crate::plan::{Block, Lack, Slot};
    pub use crate::value::{Exact, display};
}

/// What every driver crate re-exports, so that its users need not depend on this one.
pub mod essentials {
    pub use crate::codec::OrCode;
    pub use crate::{
        Coded, Decimal, Driver, Error, Identity, IndexError, Options, Plan, Reading, Reason,
        RequestCost, Text, Total, TotalAccumulator, TotalStep, Transport, UnitId, ValueError, Wait,
        bus, dec, units,
    };
}
