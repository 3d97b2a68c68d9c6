//! What turns a point's registers into a value, and back.
//!
//! | The registers hold | Codec |
//! | --- | --- |
//! | A scaled integer | [`Measured`], [`Counter`], [`Number`], [`NumberOr`], [`Whole`] |
//! | A float, another order, an offset, several bits, several invalid codes, or a scale from another register | [`Field`] |
//! | A code, or on and off | [`OneOf`], [`Command`], [`Switch`], [`OneBit`] |
//! | Flags | [`Bitset`] |
//! | Text | [`Ascii`], [`LongText`] |
//!
//! A driver implements [`Codec`] for any other form, and gives it a constant `NEW` and `const` builder
//! methods for use in [`registers!`](crate::registers). That trait has an example.

mod ascii;
mod bitset;
mod coded;
mod endianness;
mod field;
pub(crate) mod form;
mod integer;
pub(crate) mod long_text;
pub(crate) mod meaning;
mod number;
mod number_or;
mod one_bit;
pub mod spelling;
pub(crate) mod storage;

pub use ascii::{Ascii, bytes_of};
pub use bitset::Bitset;
pub use coded::{Command, OneOf, Switch};
pub use endianness::Endianness;
pub use field::Field;
pub use integer::{Integer, Scale};
pub use long_text::LongText;
pub use meaning::FieldValue;
pub use number::{Counter, Measured, Number, Whole};
pub use number_or::{NumberOr, OrCode};
pub use one_bit::OneBit;
pub use storage::{Apart, Storage};

#[doc(hidden)]
pub use crate::declaration::Erased;
pub use crate::declaration::{Codec, Context, Encode, Format, Raw};
