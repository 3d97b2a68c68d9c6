//! Each model's points as one enum, for a program that chooses them at run time.
//!
//! [`RegisterEnum`] says what such an enum can do, and has an example. [`PulseTotal`](crate::PulseTotal) is
//! no variant: it is another way to read `PulseCount`, and has the same name.

pub use keiki_registers::{HasRegisters, ParseRegisterError, RegisterEnum, Sample, Value};

use crate::{
    Ai8, Ao4, Di16, Di16Extended, Dio8r, Dio8rExtended, Mai6, analog_input, analog_output,
    digital_input, identity, relay, system,
};

keiki_registers::register_enum! {
    /// Any point of a WMB-DI16.
    pub enum Di16Register for Di16 {
        digital_input::rows, system::rows, identity::rows,
    }

    /// Any point of a WMB-DI16 with a WMB-DI16A.
    pub enum Di16ExtendedRegister for Di16Extended {
        digital_input::rows, system::rows, identity::rows,
    }

    /// Any point of a WMB-DIO8R.
    pub enum Dio8rRegister for Dio8r {
        digital_input::rows, relay::rows, system::rows, identity::rows,
    }

    /// Any point of a WMB-DIO8R with a WMB-DIO8RA.
    pub enum Dio8rExtendedRegister for Dio8rExtended {
        digital_input::rows, relay::rows, system::rows, identity::rows,
    }

    /// Any point of a WMB-AI8.
    pub enum Ai8Register for Ai8 {
        analog_input::rows, system::rows, identity::rows,
    }

    /// Any point of a WMB-MAI6.
    pub enum Mai6Register for Mai6 {
        analog_input::rows, analog_input::rtd_rows, system::rows, identity::rows,
    }

    /// Any point of a WMB-AO4.
    pub enum Ao4Register for Ao4 {
        analog_output::rows, system::rows, identity::rows,
    }
}
