//! Each model's points as one enum, for a program that chooses them at run time.
//!
//! [`RegisterEnum`] says what such an enum can do, and has an example. Where two groups of settings have a
//! type of one name, the variants of `calc`, `multi` and `waveform` begin with the group: `CalcLimit`.

pub use keiki_registers::{HasRegisters, ParseRegisterError, RegisterEnum, Sample, Value};

use crate::setting::{alarm, calc, hold, input, line, log, multi, screen, system, waveform};
use crate::{Wpmz1, Wpmz3, change, control, identity, measurement, rule, trace, wpmz1, wpmz3};

keiki_registers::register_enum! {
    /// Any point of a WPMZ-1.
    pub enum Wpmz1Register for Wpmz1 {
        measurement::rows, identity::rows, control::rows, change::rows, rule::rows, input::rows,
        calc::rows, alarm::rows, line::rows, screen::rows, system::rows, log::rows, hold::rows,
        trace::alarm_rows, wpmz1::rows,
    }

    /// Any point of a WPMZ-3.
    pub enum Wpmz3Register for Wpmz3 {
        measurement::rows, identity::rows, control::rows, change::rows, rule::rows, input::rows,
        calc::rows, alarm::rows, line::rows, screen::rows, system::rows, log::rows, hold::rows,
        trace::alarm_rows, wpmz3::rows, measurement::cycle_rows, control::wpmz3_rows,
        screen::wpmz3_rows, log::wpmz3_rows, multi::rows, waveform::rows, trace::waveform_rows,
    }
}
