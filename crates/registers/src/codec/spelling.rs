//! Names, numbers and addresses as people type them.
//!
//! Writing by name gives a codec the [plain] form of a value that it has refused, unless the point
//! holds text. So a codec needs to read only ASCII.

mod address;

pub use self::address::{AddressError, TypedAddress, parse_table, parse_unsigned};
pub use crate::value::{narrow, plain};
