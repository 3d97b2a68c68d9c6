//! Links by description.

mod open;
mod spec;

pub use open::Link;
pub use spec::{LinkSpec, Route};
