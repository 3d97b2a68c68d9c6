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

mod amount;

use core::fmt;

pub(crate) use self::amount::Amount;
use super::decimal::{Decimal, ParseDecimalError};
use super::error::ValueError;
use super::text::plain;

/// An exact number in one unit. [`quantities!`](crate::quantities) declares more.
pub trait Quantity: Copy + fmt::Debug + fmt::Display + Ord + Send + Sync + 'static {
    /// The unit's symbol, which is empty for a plain number.
    const SYMBOL: &'static str;

    /// So many of the unit.
    fn from_decimal(number: Decimal) -> Self;

    /// The number without its unit.
    fn to_decimal(self) -> Decimal;
}

#[doc(hidden)]
pub fn show(f: &mut fmt::Formatter<'_>, number: &dyn fmt::Display, symbol: &str) -> fmt::Result {
    let space = if symbol.is_empty() { "" } else { " " };
    crate::value::text::pad(f, format_args!("{number}{space}{symbol}"))
}

#[doc(hidden)]
pub fn parse<Q: Quantity>(text: &str) -> Result<Q, ParseDecimalError> {
    read(text).or_else(|_| read(&plain(text)?)).map_err(|_| ParseDecimalError)
}

/// Reads a number that is bare, or has a unit that converts exactly.
pub(crate) fn read<Q: Quantity>(text: &str) -> Result<Q, ValueError> {
    let text = text.trim();
    if let Ok(number) = text.strip_suffix(Q::SYMBOL).unwrap_or(text).trim_end().parse() {
        return Ok(Q::from_decimal(number));
    }
    let amount = Amount::parse(text).filter(|amount| amount.has_known_unit());
    let number = amount.ok_or(ValueError::NotANumber)?.to(Q::SYMBOL);
    let other_unit = ValueError::Other("its unit does not convert exactly to that of the point");
    number.map(Q::from_decimal).ok_or(other_unit)
}

/// Declares units: `quantities! { /** Pressure. */ Pascals = "Pa"; }`.
#[macro_export]
macro_rules! quantities {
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
