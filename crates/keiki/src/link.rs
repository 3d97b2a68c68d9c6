//! Links by description.

mod hook;
#[cfg(feature = "rtu")]
mod listener;
mod open;
mod spec;

#[cfg(feature = "rtu")]
pub use listener::Listener;
pub use open::Link;
pub use spec::{LinkSpec, Route};
