//! The model's points as one enum, for a program that chooses them at run time.
//!
//! [`RegisterEnum`] says what such an enum can do, and has an example.

pub use keiki_registers::{HasRegisters, ParseRegisterError, RegisterEnum, Sample, Value};

use crate::{Xm110, harmonic, measurement};

keiki_registers::register_enum! {
    /// Any point of an XM-110.
    pub enum Xm110Register for Xm110 {
        measurement::rows, harmonic::rows,
    }
}
