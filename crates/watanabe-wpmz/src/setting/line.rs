//! The RS-485 and RS-232C ports.
//!
//! **Saving a new address, speed, parity or protocol cuts the link.** Save it last and on its own,
//! then connect again with the new settings.
//!
//! ```
//! use watanabe_wpmz::setting::line::{Baud, Rs485Baud};
//! use watanabe_wpmz::*;
//! # let link = sim::Twin::<Wpmz1>::new();
//! # let mut meter = Wpmz::<Wpmz1>::new(link.clone(), UnitId::new(1)?);
//!
//! meter.unlock().wait()?.write(Rs485Baud, Baud::B38400).wait()?.save().wait()?;
//!
//! // `link` is the port, opened again at 38,400 bit/s.
//! let mut meter = Wpmz::<Wpmz1>::new(link, UnitId::new(1)?);
//! assert_eq!(meter.read(Rs485Baud).wait()?, Baud::B38400);
//! # Ok::<(), Box<dyn std::error::Error>>(())
//! ```

use keiki_registers::codec::{OneOf, Whole};
use keiki_registers::{choices, registers};

use crate::Meter;

choices! {
    #![extras]
    /// Bits in a second.
    pub enum Baud { B9600 = 0 "9600bps", B19200 = 1 "19200bps", B38400 = 2 "38400bps" }

    /// The parity bit.
    pub enum Parity { None = 0 "none", Even = 1 "even", Odd = 2 "odd" }

    /// The data bits of the maker's own protocol.
    pub enum DataBits { Seven = 0 "seven", Eight = 1 "eight" }

    /// The stop bits of the maker's own protocol.
    pub enum StopBits { One = 0 "one", Two = 1 "two" }

    /// What ends a line of the maker's own protocol.
    pub enum Delimiter { Cr = 0 "cr", CrLf = 1 "crlf" }

    /// What the RS-232C port speaks. Only the front panel can bring it back to Modbus.
    pub enum Protocol {
        Modbus = 0 "modbus-rtu",
        Proprietary = 1 "proprietary",
        ProprietaryStream = 2 "proprietary-stream",
    }
}

registers! {
    macro rows<M: Meter>;

    /// The unit's address on RS-485.
    #[doc(alias = "スレーブアドレス")]
    Rs485Address "rs485.address" Holding 0x1CFC [r(w)] Line: Whole<u16> { range: 1..=31 };

    /// The speed of RS-485.
    #[doc(alias = "ボーレート")]
    Rs485Baud "rs485.baud" Holding 0x1CFD [r(w)] Line: OneOf<Baud> {};

    /// The parity of RS-485.
    Rs485Parity "rs485.parity" Holding 0x1CFE [r(w)] Line: OneOf<Parity> {};

    /// The speed of RS-232C.
    Rs232Baud "rs232c.baud" Holding 0x1D06 [r(w)] Line: OneOf<Baud> {};

    /// The parity of RS-232C.
    Rs232Parity "rs232c.parity" Holding 0x1D07 [r(w)] Line: OneOf<Parity> {};

    /// The data bits of RS-232C. Modbus ignores it.
    Rs232DataBits "rs232c.data-bits" Holding 0x1D08 [r(w)] Setting: OneOf<DataBits> {};

    /// The stop bits of RS-232C. Modbus ignores it.
    Rs232StopBits "rs232c.stop-bits" Holding 0x1D09 [r(w)] Setting: OneOf<StopBits> {};

    /// The delimiter of RS-232C. Modbus ignores it.
    Rs232Delimiter "rs232c.delimiter" Holding 0x1D0A [r(w)] Setting: OneOf<Delimiter> {};

    /// The protocol of RS-232C.
    #[doc(alias = "プロトコル")]
    Rs232Protocol "rs232c.protocol" Holding 0x1D0B [r(w)] Line: OneOf<Protocol> {};
}
