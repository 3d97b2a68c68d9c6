use core::fmt;

use super::choice::Listed;
use super::decimal::{Decimal, ParseDecimalError};
use super::flags::FlagSet;
use super::layout::display;

/// What is wrong with a value. Values are never clamped, rounded or cut to fit.
#[derive(Clone, Copy, Debug, PartialEq, Eq, thiserror::Error)]
#[non_exhaustive]
pub enum ValueError {
    /// The number is outside the register's range.
    #[error("{value} is out of range: the range is {min} to {max}")]
    OutOfRange {
        /// The number given.
        value: Decimal,
        /// The least allowed.
        min: Decimal,
        /// The greatest allowed.
        max: Decimal,
    },
    /// The number falls between two that the register can hold.
    #[error("{value} {}: the register holds multiples of {step}", if value.places() > step.places() { "has too many decimals" } else { "falls between two steps" })]
    TooPrecise {
        /// The number given.
        value: Decimal,
        /// The register's resolution.
        step: Decimal,
    },
    /// The register holds a code that the manual does not list, and the point's type has no room for it.
    #[error("it holds the code {0}, which the manual does not list")]
    Unlisted(u16),
    /// The text is not a number.
    #[error("it is not a decimal number of up to 18 digits, such as 12 or -3.45")]
    NotANumber,
    /// The text is neither a number nor one of these names.
    #[error("it is not a number, or one of: {}", names(_0))]
    NotANumberOr(&'static [Listed]),
    /// The name is none of these choices.
    #[error("it is not one of the choices: {}", names(_0))]
    NoSuchChoice(&'static [Listed]),
    /// A name or bit is none of these flags.
    #[error("it must be `none`, or some of these flags joined by `+`: {0}")]
    NoSuchFlag(FlagSet),
    /// The text does not fit.
    #[error("it is longer than {max_bytes} bytes")]
    TooLong {
        /// The room for it.
        max_bytes: usize,
    },
    /// The value depends on this option, which is not stated, and which a probe could not tell.
    #[error(
        "it depends on the option `{0}`, which the unit's registers do not show yet; state that option"
    )]
    Unsettled(&'static str),
    /// Anything else, in the driver's own words.
    #[error("{0}")]
    Other(&'static str),
}

impl From<ParseDecimalError> for ValueError {
    fn from(_: ParseDecimalError) -> Self {
        Self::NotANumber
    }
}

fn names(choices: &[Listed]) -> impl fmt::Display {
    display(move |f| {
        choices.iter().enumerate().try_for_each(|(index, choice)| {
            write!(f, "{}{}", if index == 0 { "" } else { ", " }, choice.name())
        })
    })
}
