//! Values: exact numbers, units, readings, totals, choices, flags and text. They know of no register.

mod accumulator;
mod choice;
mod decimal;
mod error;
mod exact;
mod flags;
mod layout;
mod operators;
mod reading;
mod sample;
#[doc(hidden)]
pub mod serde_support;
#[cfg(feature = "std")]
mod suggest;
mod text;
mod total;
pub mod units;
mod wink;

pub use accumulator::{TotalAccumulator, TotalStep};
pub(crate) use choice::parse_choice;
pub use choice::{Choice, Coded, Listed};
pub use decimal::{Decimal, ParseDecimalError};
pub use error::ValueError;
pub use exact::Exact;
pub use flags::{FlagName, FlagSet};
pub use layout::display;
pub(crate) use layout::pad;
pub use reading::{Reading, Reason};
pub use sample::{Sample, Value};
#[cfg(feature = "std")]
pub use suggest::suggest;
pub use text::{Text, narrow, plain};
pub use total::Total;
pub use wink::Winking;
