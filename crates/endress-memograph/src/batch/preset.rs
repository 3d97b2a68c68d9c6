//! The preset counter, which has eight characters for its number.

use core::fmt::{self, Write};
use core::str::FromStr;

use keiki_registers::macro_support::Exact;
use keiki_registers::{Decimal, Text, ValueError};

use crate::FieldError;

const ROOM: usize = 8;

/// The count at which a batch stops: a positive number that can be written exactly in 8 characters,
/// with an exponent if need be.
///
/// ```
/// use endress_memograph::{batch::Preset, dec};
///
/// assert_eq!(Preset::new(dec!(12.345))?.as_str(), "12.345");
/// assert_eq!(Preset::new(2_500_000_000_u32)?.as_str(), "2.5E9");
/// assert_eq!("1.23E-2".parse::<Preset>()?.as_str(), "0.0123");
/// assert!(Preset::new(123_456_789).is_err());
/// # Ok::<(), endress_memograph::FieldError>(())
/// ```
#[doc(alias = "プリセットカウンタ")]
#[derive(Clone, Copy, Debug, PartialEq, Eq, Hash)]
pub struct Preset(Text<ROOM>);

const fn unfit(problem: ValueError) -> FieldError {
    FieldError::new("preset counter", problem)
}

const TOO_LONG: FieldError =
    unfit(ValueError::Other("it cannot be written exactly in 8 characters"));

impl Preset {
    /// From a whole number, or from a decimal such as `dec!(12.5)`.
    pub fn new(count: impl Into<Decimal>) -> Result<Self, FieldError> {
        let mut text = Text::<24>::default();
        write!(text, "{}", count.into()).map_err(|_| TOO_LONG)?;
        text.parse()
    }

    /// The characters that are sent.
    pub fn as_str(&self) -> &str {
        &self.0
    }

    fn printed(number: fmt::Arguments<'_>) -> Option<Self> {
        let mut text = Text::default();
        text.write_fmt(number).ok().map(|()| Self(text))
    }
}

/// Takes a number of any length, with or without an exponent.
impl FromStr for Preset {
    type Err = FieldError;

    fn from_str(text: &str) -> Result<Self, FieldError> {
        let text = text.trim();
        let number: Exact = text.parse().map_err(unfit)?;
        if number.digits <= 0 {
            return Err(unfit(ValueError::Other("it must be greater than 0")));
        }
        // The manual gives no range, so this keeps to the narrower of the recorder's floats.
        if !text.parse().is_ok_and(f32::is_normal) {
            return Err(unfit(ValueError::Other("it must be from 1.2e-38 to 3.4e38")));
        }
        // An f64 prints these few digits back unchanged.
        let count: f64 = text.parse().ok().filter(|_| number.count() <= ROOM).ok_or(TOO_LONG)?;
        Self::printed(format_args!("{count}"))
            .or_else(|| Self::printed(format_args!("{count:E}")))
            .or_else(|| Self::printed(format_args!("{}E{}", number.digits, number.exponent)))
            .ok_or(TOO_LONG)
    }
}

impl fmt::Display for Preset {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        self.0.fmt(f)
    }
}

keiki_registers::__serde_as_text!([] Preset, |text| text.parse().ok());
