//! Each model's points as one enum, for a program that chooses them at run time.
//!
//! [`RegisterEnum`] says what such an enum can do, and has an example.

pub use keiki_registers::{HasRegisters, ParseRegisterError, RegisterEnum, Sample, Value};

use crate::{
    Pe1n, Pe6n00, Pe6n07, Wld, command, measurement, miswiring, model, rating, short, wld,
};

keiki_registers::register_enum! {
    /// Any point of a WLD.
    pub enum WldRegister for Wld {
        measurement::rows, wld::rows, model::rows, command::rows,
    }

    /// Any point of a WMS-PE1N.
    pub enum Pe1nRegister for Pe1n {
        measurement::rows, short::rows, model::rows, miswiring::rows, rating::rows, rating::pe1n_rows,
        command::rows, command::wms_rows,
    }

    /// Any point of a WMS-PE6N type 00.
    pub enum Pe6n00Register for Pe6n00 {
        measurement::rows, model::rows, miswiring::rows, rating::rows, rating::pe6n_rows, command::rows,
        command::pe6n_rows, command::wms_rows,
    }

    /// Any point of a WMS-PE6N type 07.
    pub enum Pe6n07Register for Pe6n07 {
        measurement::rows, short::rows, model::rows, miswiring::rows, rating::rows, rating::pe6n_rows,
        command::rows, command::pe6n_rows, command::type07_rows, command::wms_rows,
    }
}
