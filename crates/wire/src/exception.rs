use core::fmt;

/// Why a device or gateway turned a request down.
#[derive(Clone, Copy, Debug, PartialEq, Eq, Hash)]
#[non_exhaustive]
#[doc(alias = "エラーコード")]
pub enum Exception {
    /// 01H: the device does not have the function.
    IllegalFunction,
    /// 02H: the device does not have one of the addresses.
    IllegalAddress,
    /// 03H: the quantity or a value is not allowed.
    IllegalValue,
    /// 04H: the device has failed.
    DeviceFailure,
    /// 05H: the device took the request and is still working on it.
    Acknowledge,
    /// 06H: the device did nothing, and can be asked again.
    Busy,
    /// 07H: the device cannot do what was asked.
    NegativeAcknowledge,
    /// 08H: the device found its memory damaged.
    MemoryParity,
    /// 0AH: the gateway has no route to the unit.
    GatewayPathUnavailable,
    /// 0BH: the gateway passed the request on and heard nothing.
    GatewayTargetSilent,
    /// A code that the Modbus specification does not list.
    #[non_exhaustive]
    Other(u8),
}

impl Exception {
    /// The exception with this code.
    pub const fn from_code(code: u8) -> Self {
        match code {
            0x01 => Self::IllegalFunction,
            0x02 => Self::IllegalAddress,
            0x03 => Self::IllegalValue,
            0x04 => Self::DeviceFailure,
            0x05 => Self::Acknowledge,
            0x06 => Self::Busy,
            0x07 => Self::NegativeAcknowledge,
            0x08 => Self::MemoryParity,
            0x0A => Self::GatewayPathUnavailable,
            0x0B => Self::GatewayTargetSilent,
            _ => Self::Other(code),
        }
    }

    /// The code on the wire.
    pub const fn code(self) -> u8 {
        match self {
            Self::IllegalFunction => 0x01,
            Self::IllegalAddress => 0x02,
            Self::IllegalValue => 0x03,
            Self::DeviceFailure => 0x04,
            Self::Acknowledge => 0x05,
            Self::Busy => 0x06,
            Self::NegativeAcknowledge => 0x07,
            Self::MemoryParity => 0x08,
            Self::GatewayPathUnavailable => 0x0A,
            Self::GatewayTargetSilent => 0x0B,
            Self::Other(code) => code,
        }
    }
}

impl fmt::Display for Exception {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        let name = match self {
            Self::IllegalFunction => "illegal function",
            Self::IllegalAddress => "illegal data address",
            Self::IllegalValue => "illegal data value",
            Self::DeviceFailure => "device failure: a hardware fault",
            Self::Acknowledge => "acknowledge",
            Self::Busy => "busy",
            Self::NegativeAcknowledge => "negative acknowledge",
            Self::MemoryParity => "memory parity error",
            Self::GatewayPathUnavailable => "gateway path unavailable",
            Self::GatewayTargetSilent => "gateway target failed to respond",
            Self::Other(_) => "not a standard code",
        };
        write!(f, "exception {:02X}H ({name})", self.code())
    }
}
