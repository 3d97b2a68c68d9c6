//! The device: reading and writing one unit through a transport.

mod confirm;
mod driver;
mod enum_selection;
mod list;
mod model;
mod model_string;
mod outline;
mod plan;
mod power_meter;
mod register_enum;
mod selection;
mod typed;
mod unit;
mod write;

pub use driver::Driver;
pub use enum_selection::{Room, longest, slots};
#[cfg(feature = "std")]
pub(crate) use model::is_refusal;
pub use model::{AnyModel, Identity, Model};
pub use model_string::ModelString;
pub use plan::Plan;
pub use power_meter::{PowerMeter, SoleCircuit};
pub use register_enum::{HasRegisters, ParseRegisterError, RegisterEnum, parse};
pub use selection::Selection;
pub use typed::Device;
#[cfg(feature = "std")]
pub(crate) use unit::{Unit, fetch};
#[cfg(feature = "std")]
pub(crate) use write::Batch;
