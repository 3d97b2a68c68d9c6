//! The two floats, and reading them from text without rounding.

use core::fmt::{self, Write};
use core::str::FromStr;

use keiki_registers::codec::Raw;
use keiki_registers::{Text, Value, ValueError};

pub(crate) const NOT_FINITE: ValueError = ValueError::Other("it is NaN or infinite");

/// `f32` or `f64`: the forms in which the recorder gives every value.
pub trait Float: sealed::Layout {
    /// Reads a number such as `-12.5` or `1.2e-3`, if this float gives back every digit of it.
    ///
    /// ```
    /// use endress_memograph::Float;
    ///
    /// assert_eq!(f32::parse_exact("123.456"), Ok(123.456));
    /// assert!(f32::parse_exact("16777217").is_err());
    /// assert_eq!(f64::parse_exact("16777217"), Ok(16_777_217.0));
    /// ```
    fn parse_exact(text: &str) -> Result<Self, ValueError> {
        let text = text.trim();
        let typed: Digits = text.parse()?;
        let float: Self = text.parse().map_err(|_| ValueError::NotANumber)?;
        let shown = |printed: fmt::Arguments<'_>| Digits::of(printed) == Some(typed);
        let places = typed.count() - 1;
        if shown(format_args!("{float:e}")) || shown(format_args!("{float:.places$e}")) {
            Ok(float)
        } else {
            Err(ValueError::Other(Self::INEXACT))
        }
    }
}

pub(crate) mod sealed {
    use super::{FromStr, Raw, Value, fmt};

    pub trait Layout:
        Copy + Default + fmt::Display + fmt::LowerExp + FromStr + Into<f64> + Sync + 'static
    {
        /// Its registers, high word first.
        type Bare: Raw;
        /// The same after a status word.
        type WithStatus: Raw;
        const INEXACT: &'static str;

        fn from_words(words: &[u16]) -> Self;
        fn put(self, words: &mut [u16]);
        fn to_value(self) -> Value;
    }
}

macro_rules! floats {
    ($($float:ty: $words:literal, $variant:ident, $inexact:literal;)*) => {$(
        impl Float for $float {}

        impl sealed::Layout for $float {
            type Bare = [u16; $words];
            type WithStatus = [u16; $words + 1];
            const INEXACT: &'static str = $inexact;

            fn from_words(words: &[u16]) -> Self {
                Self::from_bits(words.iter().fold(0_u64, |bits, &word| bits << 16 | u64::from(word)) as _)
            }

            fn put(self, words: &mut [u16]) {
                for (word, bytes) in words.iter_mut().zip(self.to_be_bytes().chunks_exact(2)) {
                    *word = u16::from_be_bytes([bytes[0], bytes[1]]);
                }
            }

            fn to_value(self) -> Value {
                Value::$variant(self)
            }
        }
    )*};
}

floats! {
    f32: 2, Float32, "a 32-bit float cannot hold it: it keeps about 7 digits, from 1e-38 to 3e38";
    f64: 4, Float64, "a 64-bit float cannot hold it: it keeps about 15 digits, from 1e-308 to 1e308";
}

/// The size of a number as its significant digits and a power of ten, so that equal sizes are equal.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub(crate) struct Digits {
    /// It ends in 0 only if it is 0.
    pub(crate) significand: u128,
    pub(crate) exponent: i64,
}

impl Digits {
    pub(crate) fn of(printed: fmt::Arguments<'_>) -> Option<Self> {
        let mut text = Text::<48>::default();
        text.write_fmt(printed).ok()?;
        text.parse().ok()
    }

    pub(crate) fn count(self) -> usize {
        self.significand.checked_ilog10().unwrap_or(0) as usize + 1
    }
}

impl FromStr for Digits {
    type Err = ValueError;

    fn from_str(text: &str) -> Result<Self, ValueError> {
        let not_a_number =
            ValueError::Other("it is not a finite number, such as 12, -3.45 or 1.2e-3");
        let size = text.strip_prefix(['+', '-']).unwrap_or(text);
        let (number, power) = size.split_once(['e', 'E']).unwrap_or((size, "0"));
        let (whole, fraction) = number.split_once('.').unwrap_or((number, ""));
        let digits = || whole.bytes().chain(fraction.bytes());
        let count = digits().count();
        if count == 0 || !digits().all(|digit| digit.is_ascii_digit()) {
            return Err(not_a_number);
        }
        let power: i32 = power.parse().map_err(|_| not_a_number)?;
        let zeros = digits().rev().take_while(|&digit| digit == b'0').count();
        let significand = digits()
            .take(count - zeros)
            .try_fold(0_u128, |sum, digit| sum.checked_mul(10)?.checked_add((digit - b'0').into()))
            .ok_or(ValueError::Other("it has more digits than any float holds"))?;
        let exponent = i64::from(power) + zeros as i64 - fraction.len() as i64;
        Ok(Self { significand, exponent: if significand == 0 { 0 } else { exponent } })
    }
}
