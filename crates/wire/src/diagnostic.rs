use num_derive::FromPrimitive;
use num_traits::FromPrimitive;

/// A sub-function of function 08H.
#[derive(Clone, Copy, Debug, PartialEq, Eq, Hash)]
#[non_exhaustive]
#[doc(alias = "診断サブコード")]
pub enum Diagnostic {
    /// 00H: the data comes back unchanged.
    Echo,
    /// 01H: restarts the serial port and ends listen-only mode. Data FF00H also clears the event log.
    Restart,
    /// 02H: reads the diagnostic register.
    Register,
    /// 04H: the device stops answering, starting with this request, until it is restarted.
    ListenOnly,
    /// 0AH: clears every counter and the diagnostic register.
    ClearCounters,
    /// 0BH to 12H: reads a counter.
    Count(Counter),
    /// 14H: clears the overrun counter.
    ClearOverruns,
    /// A sub-function with no name here.
    #[non_exhaustive]
    Other(u16),
}

/// A counter that a device keeps about its serial line.
#[derive(Clone, Copy, Debug, PartialEq, Eq, Hash, FromPrimitive)]
#[non_exhaustive]
#[repr(u16)]
pub enum Counter {
    /// Messages seen on the bus, whoever they were for.
    BusMessages = 0x0B,
    /// Messages with a bad CRC.
    CrcErrors = 0x0C,
    /// Exception replies sent.
    Exceptions = 0x0D,
    /// Messages for this device.
    Messages = 0x0E,
    /// Messages for this device that it did not answer.
    Unanswered = 0x0F,
    /// Negative acknowledgements sent.
    Naks = 0x10,
    /// "Busy" replies sent.
    Busy = 0x11,
    /// Messages lost because characters came too fast.
    Overruns = 0x12,
}

impl Diagnostic {
    /// The sub-function with this code.
    pub fn from_code(code: u16) -> Self {
        match code {
            0x00 => Self::Echo,
            0x01 => Self::Restart,
            0x02 => Self::Register,
            0x04 => Self::ListenOnly,
            0x0A => Self::ClearCounters,
            0x14 => Self::ClearOverruns,
            _ => Counter::from_u16(code).map_or(Self::Other(code), Self::Count),
        }
    }

    /// The code on the wire.
    pub const fn code(self) -> u16 {
        match self {
            Self::Echo => 0x00,
            Self::Restart => 0x01,
            Self::Register => 0x02,
            Self::ListenOnly => 0x04,
            Self::ClearCounters => 0x0A,
            Self::Count(counter) => counter as u16,
            Self::ClearOverruns => 0x14,
            Self::Other(code) => code,
        }
    }

    /// Whether the reply must repeat the request's data.
    pub(crate) const fn echoes_data(self) -> bool {
        matches!(self, Self::Echo | Self::Restart | Self::ClearCounters | Self::ClearOverruns)
    }
}
