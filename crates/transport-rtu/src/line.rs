use core::time::Duration;

use modbus_core_traits::DEFAULT_TIMEOUT;

/// The parity bit of each character.
#[derive(Clone, Copy, Debug, Default, PartialEq, Eq, Hash)]
#[cfg_attr(
    feature = "serde",
    derive(serde::Serialize, serde::Deserialize),
    serde(rename_all = "kebab-case")
)]
pub enum Parity {
    /// No parity bit.
    #[default]
    None,
    /// Even parity.
    Even,
    /// Odd parity.
    Odd,
}

/// The stop bits of each character.
#[derive(Clone, Copy, Debug, Default, PartialEq, Eq, Hash)]
#[cfg_attr(
    feature = "serde",
    derive(serde::Serialize, serde::Deserialize),
    serde(rename_all = "kebab-case")
)]
pub enum StopBits {
    /// One.
    #[default]
    One,
    /// Two.
    Two,
}

/// A serial line's settings, and the times that follow from them.
///
/// ```
/// use modbus_transport_rtu::{Line, Parity};
///
/// let line = Line::new(9_600).with_parity(Parity::Even);
/// assert_eq!(line.silence().as_micros(), 4_010);
/// ```
#[derive(Clone, Copy, Debug, PartialEq, Eq, Hash)]
#[cfg_attr(
    feature = "serde",
    derive(serde::Serialize, serde::Deserialize),
    serde(default, deny_unknown_fields)
)]
#[must_use]
pub struct Line {
    timeout_micros: u32,
    #[cfg_attr(feature = "serde", serde(rename = "broadcast_pause_micros"))]
    turnaround_micros: u32,
    baud: u32,
    parity: Parity,
    stop_bits: StopBits,
    echo: bool,
    #[cfg_attr(feature = "serde", serde(rename = "kernel_rs485"))]
    rs485: bool,
}

impl Line {
    /// `baud` bit/s with eight data bits, no parity and one stop bit.
    pub const fn new(baud: u32) -> Self {
        Self {
            timeout_micros: micros(DEFAULT_TIMEOUT),
            turnaround_micros: 100_000,
            baud,
            parity: Parity::None,
            stop_bits: StopBits::One,
            echo: false,
            rs485: false,
        }
    }

    /// Sets the parity.
    pub const fn with_parity(self, parity: Parity) -> Self {
        Self { parity, ..self }
    }

    /// Sets the stop bits.
    pub const fn with_stop_bits(self, stop_bits: StopBits) -> Self {
        Self { stop_bits, ..self }
    }

    /// Sets how long a reply may take to begin, for calls that name no time of their own. It is
    /// 1.5 s at first, and at most 71 minutes.
    pub const fn with_timeout(self, timeout: Duration) -> Self {
        Self { timeout_micros: micros(timeout), ..self }
    }

    /// Sets the pause after a broadcast, in which the devices act on it. It is 100 ms at first.
    pub const fn with_broadcast_pause(self, pause: Duration) -> Self {
        Self { turnaround_micros: micros(pause), ..self }
    }

    /// Says that the adapter hands back all that is sent. The echo is then checked and dropped.
    ///
    /// It has to be a setting, because the echo of a 05H or 06H write equals its reply.
    pub const fn with_echo(self, echo: bool) -> Self {
        Self { echo, ..self }
    }

    /// Has the Linux kernel switch the line driver with RTS, as on-board UARTs need. USB adapters
    /// switch by themselves.
    pub const fn with_kernel_rs485(self, rs485: bool) -> Self {
        Self { rs485, ..self }
    }

    /// The speed in bit/s.
    pub const fn baud(&self) -> u32 {
        self.baud
    }

    /// The parity.
    pub const fn parity(&self) -> Parity {
        self.parity
    }

    /// The stop bits.
    pub const fn stop_bits(&self) -> StopBits {
        self.stop_bits
    }

    /// How long a reply may take to begin.
    pub const fn timeout(&self) -> Duration {
        Duration::from_micros(self.timeout_micros as u64)
    }

    /// The pause after a broadcast.
    pub const fn broadcast_pause(&self) -> Duration {
        Duration::from_micros(self.turnaround_micros as u64)
    }

    /// Whether the adapter echoes.
    pub const fn echo(&self) -> bool {
        self.echo
    }

    /// Whether the kernel switches the line driver.
    pub const fn kernel_rs485(&self) -> bool {
        self.rs485
    }

    /// How long `bytes` characters take on the line.
    pub const fn time_for(&self, bytes: usize) -> Duration {
        let bits = self.character_bits() as u64;
        let baud = if self.baud == 0 { 1 } else { self.baud as u64 };
        Duration::from_nanos((bytes as u64).saturating_mul(bits * 1_000_000_000).div_ceil(baud))
    }

    /// The least silence between frames: 3.5 characters, or 1.75 ms above 19,200 bit/s.
    pub const fn silence(&self) -> Duration {
        match self.fixed_silence() {
            Some(silence) => silence,
            None => Duration::from_nanos((self.time_for(7).as_nanos() as u64).div_ceil(2)),
        }
    }

    pub(crate) const fn fixed_silence(&self) -> Option<Duration> {
        if self.baud > 19_200 { Some(Duration::from_micros(1_750)) } else { None }
    }

    /// Rounded up, and worked out in 32 bits.
    pub(crate) const fn half_character_nanos(&self) -> u32 {
        let baud = if self.baud == 0 { 1 } else { self.baud };
        500_000_000_u32.div_ceil(baud).saturating_mul(self.character_bits())
    }

    const fn character_bits(&self) -> u32 {
        let parity = !matches!(self.parity, Parity::None) as u32;
        10 + parity + matches!(self.stop_bits, StopBits::Two) as u32
    }
}

/// 19,200 bit/s, no parity and one stop bit.
impl Default for Line {
    fn default() -> Self {
        Self::new(19_200)
    }
}

const fn micros(time: Duration) -> u32 {
    if time.as_micros() > u32::MAX as u128 { u32::MAX } else { time.as_micros() as u32 }
}
