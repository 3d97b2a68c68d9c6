//! What turns a point's registers into a value, and back.
//!
//! The codecs here cover the usual forms. A driver implements [`Codec`] for any other, and gives it
//! a constant `NEW` and `const` builder methods for use in [`registers!`](crate::registers). That
//! trait has an example.

mod ascii;
mod bitset;
mod coded;
mod integer;
mod number;
mod number_or;
pub mod spelling;

pub use ascii::{Ascii, bytes_of};
pub use bitset::Bitset;
pub use coded::{Command, OneOf, Switch};
pub use integer::{Integer, Scale};
pub use number::{Counter, Measured, Number, Whole};
pub use number_or::{NumberOr, OrCode};

#[doc(hidden)]
pub use crate::declaration::Erased;
pub use crate::declaration::{Codec, Context, Encode, Format, Raw};
