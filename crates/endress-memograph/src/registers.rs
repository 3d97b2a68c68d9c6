//! The model's points as one enum, for a program that chooses them at run time.
//!
//! [`RegisterEnum`] says what such an enum can do, and has an example.

pub use keiki_registers::{HasRegisters, ParseRegisterError, RegisterEnum, Sample, Value};

use crate::{MemographM, batch, event, limit, measurement, switching};

keiki_registers::register_enum! {
    /// Any point of a Memograph M.
    pub enum MemographMRegister for MemographM {
        measurement::rows, switching::rows, event::rows, batch::rows, limit::rows,
    }
}
