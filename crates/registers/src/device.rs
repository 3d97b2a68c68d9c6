//! The device: reading and writing one unit through a transport.

mod confirm;
mod driver;
mod model;
mod model_string;
mod plan;
mod selection;
mod typed;
mod unit;
mod write;

#[cfg(feature = "std")]
pub(crate) use model::is_refusal;
pub use model::{AnyModel, Identity, Model};
pub use model_string::ModelString;
pub use plan::Plan;
pub use selection::Selection;
pub use typed::Device;
#[cfg(feature = "std")]
pub(crate) use unit::{Unit, fetch};
#[cfg(feature = "std")]
pub(crate) use write::Batch;
