//! Exact numbers that carry their unit, so that watts cannot be passed for vars.
//!
//! ```
//! use keiki_registers::{dec, units::Volts};
//!
//! let volts = Volts::new(dec!(219.81));
//! assert_eq!(volts.to_string(), "219.81 V");
//! assert_eq!("219.81 V".parse(), Ok(volts));
//! assert_eq!(volts.checked_add(Volts::new(dec!(0.19))), Some(Volts::new(220)));
//! assert_eq!(volts.checked_sub(Volts::new(220)), Some(Volts::new(dec!(-0.19))));
//! assert_eq!("6.6kV".parse(), Ok(Volts::new(6600)));
//! assert!("219.81 A".parse::<Volts>().is_err());
//! ```
//!
//! Arithmetic is exact. Where a result does not fit in 18 digits, `+`, `-` and `sum` panic, in a
//! release build too, and the `checked_` forms return `None`. Only printing with a precision rounds,
//! as it does for a [`Decimal`]. A width takes in the unit, and aligns left unless told otherwise. The
//! flag `+` applies, and `0` does not.
//!
//! ```
//! use keiki_registers::{dec, units::Watts};
//!
//! const STANDBY: Watts = Watts::from_decimal(dec!(12.5));
//!
//! let mut load: Watts = [Watts::new(dec!(1200.26)), Watts::new(300)].iter().sum();
//! load -= STANDBY;
//! assert_eq!(format!("{load}|{load:>10.1}|{load:+}"), "1487.76 W|  1487.8 W|+1487.76 W");
//! assert_eq!(load.to_kilowatts(), dec!(1.48776));
//! assert_eq!(f64::from(load), 1487.76);
//! ```
//!
//! Units do not mix:
//!
//! ```compile_fail,E0308
//! use keiki_registers::units::{Volts, Watts};
//!
//! let _ = Watts::new(1) + Volts::new(1);
//! ```

mod amount;

use core::fmt;

pub(crate) use self::amount::Amount;
use super::decimal::{Decimal, ParseDecimalError};
use super::error::ValueError;
use super::layout::pad;
use super::text::plain;
use crate::dec;

/// An exact number in one unit. [`quantities!`](crate::quantities) declares more.
pub trait Quantity: Copy + fmt::Debug + fmt::Display + Ord + Send + Sync + 'static {
    /// The unit's symbol, which is empty for a plain number.
    const SYMBOL: &'static str;

    /// So many of the unit.
    fn from_decimal(number: Decimal) -> Self;

    /// The number without its unit.
    fn to_decimal(self) -> Decimal;
}

/// A number with no unit.
impl Quantity for Decimal {
    const SYMBOL: &'static str = "";

    fn from_decimal(number: Decimal) -> Self {
        number
    }

    fn to_decimal(self) -> Decimal {
        self
    }
}

#[doc(hidden)]
pub fn show(f: &mut fmt::Formatter<'_>, number: &dyn fmt::Display, symbol: &str) -> fmt::Result {
    let space = if symbol.is_empty() { "" } else { " " };
    match (f.precision(), f.sign_plus()) {
        (Some(places), true) => pad(f, format_args!("{number:+.places$}{space}{symbol}")),
        (Some(places), false) => pad(f, format_args!("{number:.places$}{space}{symbol}")),
        (None, true) => pad(f, format_args!("{number:+}{space}{symbol}")),
        (None, false) => pad(f, format_args!("{number}{space}{symbol}")),
    }
}

/// Shows `text` whole, whatever the precision.
#[doc(hidden)]
pub fn show_text(f: &mut fmt::Formatter<'_>, text: &str) -> fmt::Result {
    pad(f, format_args!("{text}"))
}

#[doc(hidden)]
pub fn parse<Q: Quantity>(text: &str) -> Result<Q, ParseDecimalError> {
    read(text).or_else(|_| read(&plain(text)?)).map_err(|_| ParseDecimalError)
}

/// Reads a number that is bare, or has a unit that converts exactly.
pub(crate) fn read<Q: Quantity>(text: &str) -> Result<Q, ValueError> {
    read_in(Q::SYMBOL, text).map(Q::from_decimal)
}

/// As [`read`], for the unit with this `symbol`.
pub(crate) fn read_in(symbol: &str, text: &str) -> Result<Decimal, ValueError> {
    let text = text.trim();
    // A symbol may end in a digit, as `m3` does, so the text is first tried whole.
    let bare = || text.strip_suffix(symbol).unwrap_or(text).trim_end().parse();
    if let Ok(number) = text.parse().or_else(|_| bare()) {
        return Ok(number);
    }
    let amount = Amount::parse(text).filter(|amount| amount.has_known_unit());
    let number = amount.ok_or(ValueError::NotANumber)?.to(symbol);
    let other_unit = ValueError::Other("its unit does not convert exactly to that of the point");
    number.ok_or(other_unit)
}

/// Declares units.
///
/// A first line `#![extras]` adds the operators, `Sum`, `Into<f64>`, `ZERO`, `checked_neg`, a
/// `const` `from_decimal`, and under the feature `defmt`, `defmt::Format`.
///
/// ```
/// keiki_registers::quantities! {
///     #![extras]
///     /// Pressure.
///     Pascals = "Pa";
/// }
/// assert_eq!((Pascals::new(5) - Pascals::new(7)).to_string(), "-2 Pa");
/// ```
#[macro_export]
macro_rules! quantities {
    (#![extras] $($(#[$attribute:meta])* $name:ident = $symbol:literal;)*) => {$(
        $crate::quantities! { $(#[$attribute])* $name = $symbol; }

        impl $name {
            /// Zero.
            pub const ZERO: Self = Self($crate::Decimal::ZERO);

            /// As [`new`](Self::new), for a constant: `from_decimal(dec!(12.5))`.
            pub const fn from_decimal(number: $crate::Decimal) -> Self {
                Self(number)
            }

            /// The amount with the other sign, unless it has too many digits.
            pub fn checked_neg(self) -> Option<Self> {
                self.0.checked_neg().map(Self)
            }
        }

        $crate::__operators!($name);
        $crate::bus::wire::__defmt!(Display: $name);
    )*};
    ($($(#[$attribute:meta])* $name:ident = $symbol:literal;)*) => {$(
        $(#[$attribute])*
        #[derive(Clone, Copy, Debug, Default, PartialEq, Eq, PartialOrd, Ord, Hash)]
        pub struct $name($crate::Decimal);

        impl $name {
            /// From a whole number, or from a decimal such as `dec!(12.5)`.
            pub fn new(number: impl Into<$crate::Decimal>) -> Self {
                Self(number.into())
            }

            /// The exact number.
            pub const fn to_decimal(self) -> $crate::Decimal {
                self.0
            }

            /// The nearest float.
            pub fn to_f64(self) -> f64 {
                self.0.to_f64()
            }

            /// The exact sum, unless it has too many digits.
            pub fn checked_add(self, other: Self) -> Option<Self> {
                self.0.checked_add(other.0).map(Self)
            }

            /// The exact difference, unless it has too many digits.
            pub fn checked_sub(self, other: Self) -> Option<Self> {
                self.0.checked_sub(other.0).map(Self)
            }
        }

        impl $crate::units::Quantity for $name {
            const SYMBOL: &'static str = $symbol;

            fn from_decimal(number: $crate::Decimal) -> Self {
                Self(number)
            }

            fn to_decimal(self) -> $crate::Decimal {
                self.0
            }
        }

        impl ::core::fmt::Display for $name {
            fn fmt(&self, f: &mut ::core::fmt::Formatter<'_>) -> ::core::fmt::Result {
                $crate::units::show(f, &self.0, $symbol)
            }
        }

        /// The unit's symbol may follow the number, or that of a multiple, as in `6.6 kV`.
        impl ::core::str::FromStr for $name {
            type Err = $crate::ParseDecimalError;

            fn from_str(text: &str) -> Result<Self, Self::Err> {
                $crate::units::parse(text)
            }
        }

        $crate::__serde_as_text!([] $name, |text| text.parse().ok());
    )*};
}

quantities! {
    #![extras]
    /// Voltage.
    Volts = "V";
    /// Current.
    Amperes = "A";
    /// The current of a process signal.
    Milliamperes = "mA";
    /// Active power.
    Watts = "W";
    /// Reactive power.
    Vars = "var";
    /// Active energy.
    WattHours = "Wh";
    /// Reactive energy.
    VarHours = "varh";
    /// Frequency.
    Hertz = "Hz";
    /// Temperature.
    Celsius = "°C";
    /// Hundredths of a span or of a whole.
    Percent = "%";
    /// A plain ratio or factor, where 1 is the whole.
    Ratio = "";
    /// A number of pulses or events.
    Count = "";
    /// Time in minutes.
    Minutes = "min";
    /// Time in seconds.
    Seconds = "s";
    /// Time in milliseconds.
    Milliseconds = "ms";
}

macro_rules! thousands {
    ($($name:ident $method:ident $symbol:literal,)*) => {$(
        impl $name {
            #[doc = concat!("The exact number of ", $symbol, ".")]
            ///
            /// # Panics
            ///
            /// If the amount has more than 15 places, which no instrument sends. The checked form is
            /// `to_decimal().checked_mul(dec!(0.001))`.
            #[track_caller]
            pub fn $method(self) -> Decimal {
                self.0.checked_mul(dec!(0.001)).expect("the exact result has too many places")
            }
        }
    )*};
}

thousands! {
    Watts to_kilowatts "kW",
    Vars to_kilovars "kvar",
    WattHours to_kilowatt_hours "kWh",
    VarHours to_kilovar_hours "kvarh",
}
