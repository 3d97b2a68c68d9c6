use core::fmt;
use core::time::Duration;

use modbus_wire::{Exception, UnitId};

use crate::{Call, LinkError};

/// What became of a request that failed.
#[derive(Clone, Copy, Debug, PartialEq, Eq, Hash)]
pub enum Outcome {
    /// It never reached the device.
    NotSent,
    /// The device turned it down.
    Refused,
    /// The device may or may not have acted on it.
    Unknown,
}

/// The two ways to put Modbus on a TCP connection.
#[derive(Clone, Copy, Debug, PartialEq, Eq, Hash)]
#[non_exhaustive]
pub enum Framing {
    /// An MBAP header before each message.
    ModbusTcp,
    /// The frames of a serial line, CRC included, as a serial device server passes them on.
    RtuOverTcp,
}

impl fmt::Display for Framing {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        f.pad(match self {
            Self::ModbusTcp => "Modbus TCP",
            Self::RtuOverTcp => "RTU over TCP",
        })
    }
}

/// Why a request failed.
#[derive(Clone, Copy, Debug, PartialEq, Eq, Hash)]
#[non_exhaustive]
pub enum Cause {
    /// The request breaks the rules of Modbus.
    BadRequest(modbus_wire::Error),
    /// The device or a gateway answered with an exception.
    Exception(Exception),
    /// No reply began within this time.
    Timeout(Duration),
    /// A reply came with a wrong CRC.
    Crc,
    /// A reply came undamaged, but is not an answer to the request.
    BadReply(modbus_wire::Error),
    /// A reply began and stopped before its end.
    CutShort,
    /// The line carried bytes that make no frame, or never fell silent.
    Noise,
    /// The request came back from the adapter, and the link is not set to expect that.
    OwnEcho,
    /// The link is set to expect an echo of the request, and it was missing or damaged.
    NoEcho,
    /// The request needs a reply, but is for the broadcast address.
    BroadcastRead,
    /// The port or connection failed.
    Link(LinkError),
    /// The peer seems to speak this framing, which is not the transport's.
    OtherFraming(Framing),
    /// A tokio transport was run with [`.wait()`](crate::Wait), where it needs `.await`.
    NeedsAwait,
    /// The caller's own thread holds the shared bus through another handle, so its turn would
    /// never come.
    BusHeld,
    /// The unit's address sends replies that this link did not ask for, and one could pass for the
    /// reply to this request. It ends by itself, 3 s after the last of them.
    Strays,
}

/// An exchange that failed: with which unit, why, and what became of the request.
///
/// ```
/// use modbus_core_traits::{Cause, Exception};
/// # use modbus_core_traits::{Client, UnitId, Wait};
/// # let link = keiki_sim::Script::new([("01 03 03 E8 00 01 04 7A", "01 83 02 C0 F1")]);
/// # let mut client = Client::new(link, UnitId::new(1)?);
///
/// let error = client.read_holding(1000, &mut [0]).wait().unwrap_err();
/// let verdict = match error.cause() {
///     Cause::Exception(Exception::IllegalAddress) => "no such register",
///     Cause::Link(_) => "the port or connection is down",
///     _ if error.is_timeout() => "the unit is silent",
///     _ => return Err(error.into()),
/// };
/// assert_eq!(verdict, "no such register");
/// # Ok::<(), Box<dyn std::error::Error>>(())
/// ```
#[derive(Clone, Copy, Debug, PartialEq, Eq, Hash)]
pub struct Error {
    cause: Cause,
    unit: UnitId,
    outcome: Outcome,
    is_write: bool,
    is_repeatable: bool,
    advice: Option<&'static str>,
    note: Option<&'static str>,
}

impl Error {
    /// `call` failed before any of it left.
    pub const fn not_sent(call: &Call<'_>, cause: Cause) -> Self {
        Self::new(call, Outcome::NotSent, cause)
    }

    /// `call` failed after some or all of it had left.
    pub const fn unknown(call: &Call<'_>, cause: Cause) -> Self {
        Self::new(call, Outcome::Unknown, cause)
    }

    /// `call` was answered with an exception.
    pub const fn from_exception(call: &Call<'_>, exception: Exception) -> Self {
        let outcome = match exception {
            Exception::GatewayPathUnavailable => Outcome::NotSent,
            // In both cases the request may yet be, or have been, carried out.
            Exception::GatewayTargetSilent | Exception::Acknowledge => Outcome::Unknown,
            // It arises while acting, and some gateways give it for a reply that came damaged.
            Exception::DeviceFailure if call.has_effect() => Outcome::Unknown,
            _ => Outcome::Refused,
        };
        Self::new(call, outcome, Cause::Exception(exception))
    }

    const fn new(call: &Call<'_>, outcome: Outcome, cause: Cause) -> Self {
        let is_write = call.request().may_change_device();
        let is_repeatable = call.is_repeatable();
        Self {
            cause,
            unit: call.unit(),
            outcome,
            is_write,
            is_repeatable,
            advice: None,
            note: None,
        }
    }

    /// Says what to try, in place of the usual advice, when the transport knows better. For
    /// example, silence on a connection that has never answered may mean the other [`Framing`].
    #[must_use]
    pub const fn with_advice(self, advice: &'static str) -> Self {
        Self { advice: Some(advice), ..self }
    }

    /// Adds what a driver knows about its device, such as when it falls silent. It is shown before
    /// the advice.
    #[must_use]
    pub const fn with_note(self, note: &'static str) -> Self {
        Self { note: Some(note), ..self }
    }

    /// The unit that was addressed.
    pub const fn unit(&self) -> UnitId {
        self.unit
    }

    /// What became of the request.
    ///
    /// ```
    /// use modbus_core_traits::Outcome;
    /// # use modbus_core_traits::{Client, UnitId, Wait};
    /// # let link = keiki_sim::Bus::new();
    /// # let mut client = Client::new(link, UnitId::new(1)?);
    ///
    /// // No reply comes to this write.
    /// let error = client.write_coil(0, true).wait().unwrap_err();
    /// let next = match error.outcome() {
    ///     Outcome::NotSent => "send it again",
    ///     Outcome::Refused => "correct it",
    ///     Outcome::Unknown => "read the coil before anything else",
    /// };
    /// assert_eq!(next, "read the coil before anything else");
    /// # Ok::<(), Box<dyn std::error::Error>>(())
    /// ```
    pub const fn outcome(&self) -> Outcome {
        self.outcome
    }

    /// Why it failed.
    ///
    /// [`Error`] has an example.
    pub const fn cause(&self) -> Cause {
        self.cause
    }

    /// The exception, if the answer was one.
    ///
    /// ```
    /// # use modbus_core_traits::{Client, Exception, UnitId, Wait};
    /// # let link = keiki_sim::Script::new([("01 06 00 20 FF FF 89 B0", "01 86 03 02 61")]);
    /// # let mut client = Client::new(link, UnitId::new(1)?);
    /// let error = client.write_register(0x20, 65_535).wait().unwrap_err();
    /// assert_eq!(error.exception(), Some(Exception::IllegalValue));
    /// # Ok::<(), Box<dyn std::error::Error>>(())
    /// ```
    pub const fn exception(&self) -> Option<Exception> {
        match self.cause {
            Cause::Exception(exception) => Some(exception),
            _ => None,
        }
    }

    /// Whether the unit stayed silent, on this link or behind a gateway.
    ///
    /// ```
    /// # use modbus_core_traits::{Client, UnitId, Wait};
    /// # let link = keiki_sim::Bus::new();
    /// let error = Client::new(link, UnitId::new(7)?).read_input(0, &mut [0]).wait().unwrap_err();
    /// assert!(error.is_timeout());
    /// assert_eq!(
    ///     error.to_string(),
    ///     "unit 7 did not answer within 1500 ms; check its address, baud rate and parity",
    /// );
    /// # Ok::<(), Box<dyn std::error::Error>>(())
    /// ```
    pub const fn is_timeout(&self) -> bool {
        matches!(self.cause, Cause::Timeout(_) | Cause::Exception(Exception::GatewayTargetSilent))
    }
}

impl Cause {
    const fn advice(self) -> Option<&'static str> {
        Some(match self {
            Self::Exception(Exception::GatewayPathUnavailable | Exception::GatewayTargetSilent) => {
                "check the unit's address and the gateway's serial settings"
            }
            Self::Exception(Exception::IllegalFunction | Exception::IllegalAddress) => {
                "check that it is the model you named"
            }
            Self::Timeout(_) => "check its address, baud rate and parity",
            Self::Crc | Self::CutShort => "check the wiring, termination and parity",
            Self::Noise => "check the baud rate, parity and biasing, and look for a second master",
            Self::OwnEcho => "switch the `echo` setting on",
            Self::NoEcho => "switch the `echo` setting off, or look for a second master",
            Self::BroadcastRead => "name one unit, from 1 to 247",
            Self::OtherFraming(_) => "use that framing, or change the peer's mode",
            Self::NeedsAwait => "use `.await`, or a blocking transport",
            Self::Strays => {
                "either a second master is using the line or its serial server, or two units have \
                 this address"
            }
            Self::BusHeld => "finish or drop that procedure first",
            _ => return None,
        })
    }
}

impl fmt::Display for Error {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        let unit = self.unit;
        match self.cause {
            Cause::BadRequest(error) => {
                write!(f, "the request for unit {unit} is not valid: {error}")
            }
            Cause::Exception(
                exception @ (Exception::GatewayPathUnavailable | Exception::GatewayTargetSilent),
            ) => write!(
                f,
                "the gateway works, but unit {unit} is unreachable behind it: {exception}"
            ),
            Cause::Exception(
                exception @ (Exception::IllegalFunction | Exception::IllegalAddress),
            ) => write!(f, "unit {unit} refused the request with {exception}"),
            Cause::Exception(exception) => write!(f, "unit {unit} answered with {exception}"),
            Cause::Timeout(waited) => {
                // Printing a `u128` is 1.5 KB of firmware.
                let millis = u64::try_from(waited.as_millis()).unwrap_or(u64::MAX);
                write!(f, "unit {unit} did not answer within {millis} ms")
            }
            Cause::Crc => write!(f, "the reply from unit {unit} had a CRC error"),
            Cause::BadReply(error) => {
                write!(f, "the reply from unit {unit} does not answer the request: {error}")
            }
            Cause::CutShort => write!(f, "the reply from unit {unit} stopped before its end"),
            Cause::Noise => write!(f, "the line to unit {unit} carried noise in place of a reply"),
            Cause::OwnEcho => write!(f, "the adapter echoed the request for unit {unit}"),
            Cause::NoEcho => {
                write!(f, "the echo of the request for unit {unit} was missing or damaged")
            }
            Cause::BroadcastRead => {
                write!(f, "unit {unit} is the broadcast address, which cannot be read")
            }
            Cause::Link(error) => write!(f, "the link to unit {unit} failed: {error}"),
            Cause::OtherFraming(framing) => {
                write!(f, "the peer that serves unit {unit} seems to speak {framing}")
            }
            Cause::BusHeld => {
                write!(f, "the bus to unit {unit} is held by a procedure on this same thread")
            }
            Cause::Strays => {
                write!(
                    f,
                    "unit {unit} sends replies that were not asked for, so its own cannot be told"
                )
            }
            Cause::NeedsAwait => {
                write!(f, "the tokio transport to unit {unit} was run with `.wait()`")
            }
        }?;
        for remark in [self.note, self.advice.or(self.cause.advice())].into_iter().flatten() {
            write!(f, "; {remark}")?;
        }
        match self.outcome {
            Outcome::NotSent if self.is_write => f.write_str(" (the write was not sent)"),
            Outcome::Unknown if self.is_write && self.is_repeatable => {
                f.write_str(" (outcome unknown: the write may have been carried out)")
            }
            Outcome::Unknown if self.is_write => f.write_str(
                " (outcome unknown: the write may have been carried out, and was not repeated)",
            ),
            _ => Ok(()),
        }
    }
}

impl core::error::Error for Error {}
