use num_derive::FromPrimitive;
use num_traits::FromPrimitive;

/// Set in the function code of an exception reply.
pub(crate) const EXCEPTION_BIT: u8 = 0x80;

/// The function codes that have a typed form.
#[derive(Clone, Copy, Debug, PartialEq, Eq, Hash, FromPrimitive)]
#[non_exhaustive]
#[repr(u8)]
pub enum Function {
    /// 01H.
    ReadCoils = 0x01,
    /// 02H.
    ReadDiscreteInputs = 0x02,
    /// 03H.
    ReadHoldingRegisters = 0x03,
    /// 04H.
    ReadInputRegisters = 0x04,
    /// 05H.
    WriteCoil = 0x05,
    /// 06H.
    WriteRegister = 0x06,
    /// 08H.
    Diagnostic = 0x08,
    /// 0BH.
    EventCounter = 0x0B,
    /// 0CH.
    EventLog = 0x0C,
    /// 0FH.
    WriteCoils = 0x0F,
    /// 10H.
    WriteRegisters = 0x10,
    /// 11H.
    ServerId = 0x11,
}

impl Function {
    /// The function with this code, if it has a typed form.
    #[inline]
    pub fn from_code(code: u8) -> Option<Self> {
        Self::from_u8(code)
    }

    /// The code on the wire.
    pub const fn code(self) -> u8 {
        self as u8
    }
}
