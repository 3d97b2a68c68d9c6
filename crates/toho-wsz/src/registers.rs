//! The model's points as one enum, for a program that chooses them at run time.
//!
//! [`RegisterEnum`] says what such an enum can do, and has an example.

pub use keiki_registers::{HasRegisters, ParseRegisterError, RegisterEnum, Sample, Value};

use crate::{Z5038, register};

keiki_registers::register_enum! {
    /// Any point of a WS-Z5038.
    pub enum Z5038Register for Z5038 {
        register::rows,
    }
}
