use core::fmt;

use super::choice::{Choice, Coded, Listed};
use super::decimal::Decimal;
use super::flags::FlagSet;
use super::layout::{display, pad};
use super::reading::{Reading, without_minus_zero};
use super::text::Text;
use super::units::{Quantity, show, show_text};

/// Any point's value, for code that does not know the point's type.
#[derive(Clone, Copy, Debug, PartialEq)]
#[non_exhaustive]
pub enum Value {
    /// An exact number.
    Number(Decimal),
    /// A finite number that the device sent as a 32-bit float.
    Float32(f32),
    /// A finite number that the device sent as a 64-bit float.
    Float64(f64),
    /// On or off.
    Switch(bool),
    /// A code that the manual lists.
    Choice(Listed),
    /// A code that the manual does not list.
    Unlisted(u16),
    /// A word of flags.
    Flags(FlagSet),
    /// Text. 96 bytes hold any 32 bytes of Shift-JIS as UTF-8.
    Text(Text<96>),
}

impl Value {
    /// The nearest float, if the value is a number of any kind.
    ///
    /// ```
    /// use keiki_registers::{Value, dec};
    ///
    /// let values = [Value::Number(dec!(219.81)), Value::Float32(1.5), Value::Unlisted(7)];
    /// assert_eq!(values.map(Value::to_f64), [Some(219.81), Some(1.5), None]);
    /// ```
    pub fn to_f64(self) -> Option<f64> {
        match self {
            Self::Number(number) => Some(number.to_f64()),
            Self::Float32(number) => Some(number.into()),
            Self::Float64(number) => Some(number),
            _ => None,
        }
    }
}

impl<C: Choice> From<Coded<C>> for Value {
    fn from(coded: Coded<C>) -> Self {
        match coded {
            Coded::Listed(choice) => Self::Choice(choice.listed()),
            Coded::Unlisted(code) => Self::Unlisted(code),
        }
    }
}

/// For a value that can be written, this is text that writing by name accepts.
///
/// A precision rounds a number as for a [`Decimal`], and leaves anything else whole.
impl fmt::Display for Value {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        match self {
            Self::Number(number) => number.fmt(f),
            Self::Float32(number) => without_minus_zero(f, number),
            Self::Float64(number) => without_minus_zero(f, number),
            Self::Switch(on) => show_text(f, if *on { "on" } else { "off" }),
            Self::Choice(choice) => show_text(f, choice.name()),
            Self::Unlisted(code) => pad(f, format_args!("unlisted code {code}")),
            Self::Flags(flags) => pad(f, format_args!("{flags}")),
            Self::Text(text) => show_text(f, text),
        }
    }
}

/// Any point's reading with its unit, for code that does not know the point's type.
#[derive(Clone, Copy, Debug, PartialEq)]
pub struct Sample {
    reading: Reading<Value>,
    symbol: &'static str,
    flags: FlagSet,
}

impl Sample {
    /// A reading with no unit and no flags.
    pub fn new(reading: impl Into<Reading<Value>>) -> Self {
        Self { reading: reading.into(), symbol: "", flags: FlagSet::EMPTY }
    }

    /// A reading of a quantity, with its unit.
    pub fn of<Q: Quantity>(reading: Reading<Q>) -> Self {
        Self::new(reading.map(|quantity| Value::Number(quantity.to_decimal())))
            .with_symbol(Q::SYMBOL)
    }

    /// Gives the unit.
    #[must_use]
    pub const fn with_symbol(self, symbol: &'static str) -> Self {
        Self { symbol, ..self }
    }

    /// Gives what the status word says besides whether the value is valid.
    #[must_use]
    pub const fn with_flags(self, flags: FlagSet) -> Self {
        Self { flags, ..self }
    }

    /// The value, or why there is none.
    pub const fn reading(&self) -> &Reading<Value> {
        &self.reading
    }

    /// The unit's symbol, or nothing.
    pub const fn symbol(&self) -> &'static str {
        self.symbol
    }

    /// What the status word says besides whether the value is valid, such as holds or limits.
    pub const fn flags(&self) -> FlagSet {
        self.flags
    }
}

impl fmt::Display for Sample {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        let symbol = self.symbol;
        self.reading.map(|value| display(move |f| show(f, &value, symbol))).fmt(f)
    }
}
