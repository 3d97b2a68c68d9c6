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
    /// The port or connection failed.
    Link(LinkError),
}

/// An exchange that failed: with which unit, why, and what became of the request.
#[derive(Clone, Copy, Debug, PartialEq, Eq, Hash)]
pub struct Error {
    cause: Cause,
    unit: UnitId,
    outcome: Outcome,
    is_write: bool,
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
            _ => Outcome::Refused,
        };
        Self::new(call, outcome, Cause::Exception(exception))
    }

    const fn new(call: &Call<'_>, outcome: Outcome, cause: Cause) -> Self {
        Self { cause, unit: call.unit(), outcome, is_write: call.request().may_change_device() }
    }

    /// The unit that was addressed.
    pub const fn unit(&self) -> UnitId {
        self.unit
    }

    /// What became of the request.
    pub const fn outcome(&self) -> Outcome {
        self.outcome
    }

    /// Why it failed.
    pub const fn cause(&self) -> Cause {
        self.cause
    }

    /// The exception, if the answer was one.
    pub const fn exception(&self) -> Option<Exception> {
        match self.cause {
            Cause::Exception(exception) => Some(exception),
            _ => None,
        }
    }

    /// Whether the unit stayed silent, on this link or behind a gateway.
    pub const fn is_timeout(&self) -> bool {
        matches!(self.cause, Cause::Timeout(_) | Cause::Exception(Exception::GatewayTargetSilent))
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
                "the gateway works, but unit {unit} is unreachable behind it: {exception}; \
                 check the unit's address and the gateway's serial settings"
            ),
            Cause::Exception(
                exception @ (Exception::IllegalFunction | Exception::IllegalAddress),
            ) => write!(
                f,
                "unit {unit} refused the request with {exception}; check that it is the model you named"
            ),
            Cause::Exception(exception) => write!(f, "unit {unit} answered with {exception}"),
            Cause::Timeout(waited) => write!(
                f,
                "unit {unit} did not answer within {} ms; check its address, baud rate and parity",
                waited.as_millis()
            ),
            Cause::Crc => write!(
                f,
                "the reply from unit {unit} had a CRC error; check the wiring, termination and parity"
            ),
            Cause::BadReply(error) => {
                write!(f, "the reply from unit {unit} does not answer the request: {error}")
            }
            Cause::Link(error) => write!(f, "the link to unit {unit} failed: {error}"),
        }?;
        match self.outcome {
            Outcome::NotSent if self.is_write => f.write_str(" (the write was not sent)"),
            Outcome::Unknown if self.is_write => f.write_str(
                " (outcome unknown: the write may have been carried out, and was not repeated)",
            ),
            _ => Ok(()),
        }
    }
}

impl core::error::Error for Error {}
