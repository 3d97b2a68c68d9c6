use core::fmt;

use modbus_core_traits::{self as bus, UnitId};

use super::entry::Entry;
use crate::value::{Text, ValueError, display};

/// Why a driver call failed.
///
/// ```
/// use watanabe_wms::bus::Outcome;
/// use watanabe_wms::{units::WattHours, *};
///
/// fn advice(error: Error) -> &'static str {
///     match error {
///         Error::Rejected { .. } => "give another value",
///         Error::WrongModel { .. } => "check the unit's address",
///         Error::Bus(error) if error.is_timeout() => "check the line",
///         Error::Bus(error) if error.outcome() == Outcome::Unknown => "read before writing again",
///         _ => "report it",
///     }
/// }
///
/// let twin = sim::Twin::<Pe1n>::new();
/// let mut meter = Wms::<Pe1n>::new(twin.clone(), UnitId::new(1)?);
/// let preset = EnergyPreset(Circuit::CH1A, Direction::Imported);
/// assert_eq!(meter.write(preset, WattHours::new(-1)).wait().map_err(advice), Err("give another value"));
///
/// twin.edit(|memory| memory.state.hardware_fault = true);
/// let energy = meter.read(Energy(Circuit::CH1A, Direction::Imported)).wait();
/// assert_eq!(energy.map_err(advice), Err("check the line"));
/// # Ok::<(), Box<dyn std::error::Error>>(())
/// ```
#[derive(Clone, Copy, Debug, PartialEq, Eq, thiserror::Error)]
#[non_exhaustive]
pub enum Error {
    /// An exchange failed. Its [outcome](bus::Error::outcome) says whether a write took place.
    #[error(transparent)]
    Bus(#[from] bus::Error),
    /// A value cannot be written. Nothing was sent.
    #[error("cannot write {point}: {problem}")]
    Rejected {
        /// The point.
        point: Entry,
        /// What is wrong with the value.
        problem: ValueError,
    },
    /// The device answered, but its registers make no sense for this point.
    #[error("cannot read {point}: {problem}")]
    Undecodable {
        /// The point.
        point: Entry,
        /// What is wrong with the registers.
        problem: ValueError,
    },
    /// A register enum holds a point that a plain read cannot take. It was not asked for.
    #[error("cannot read {point}: it is write-only, or read through a procedure")]
    Unreadable {
        /// The point.
        point: Entry,
    },
    /// The device accepted a write, but reads back something else.
    #[error("the device accepted {point} but reads back another value")]
    NotKept {
        /// The point.
        point: Entry,
    },
    /// The unit is not the model that the driver is for.
    #[error(
        "unit {unit} {}, not {expected}; check the unit's address and the model",
        describe(found)
    )]
    WrongModel {
        /// The unit.
        unit: UnitId,
        /// The driver's model.
        expected: &'static str,
        /// What the unit calls itself, if it says.
        found: Option<Text>,
    },
}

fn describe(found: &Option<Text>) -> impl fmt::Display {
    display(move |f| match found {
        Some(name) => write!(f, "identifies as the model {name:?}"),
        None => f.write_str("answers like another model"),
    })
}

impl Error {
    /// The failed exchange, if that is what happened.
    pub const fn bus(&self) -> Option<bus::Error> {
        match self {
            Self::Bus(error) => Some(*error),
            _ => None,
        }
    }
}
