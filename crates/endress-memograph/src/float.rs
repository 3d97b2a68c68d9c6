//! The two floats, and reading them from text without rounding.

use core::fmt;
use core::str::FromStr;

use keiki_registers::codec::{Endianness, Raw};
use keiki_registers::macro_support::exact_float;
use keiki_registers::{Value, ValueError};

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
        exact_float(text)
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

        fn from_words(words: &[u16]) -> Self;
        fn put(self, words: &mut [u16]);
        fn to_value(self) -> Value;
    }
}

macro_rules! floats {
    ($($float:ty: $words:literal, $variant:ident;)*) => {$(
        impl Float for $float {}

        impl sealed::Layout for $float {
            type Bare = [u16; $words];
            type WithStatus = [u16; $words + 1];

            fn from_words(words: &[u16]) -> Self {
                Self::from_bits(Endianness::Abcd.join(words) as _)
            }

            fn put(self, words: &mut [u16]) {
                Endianness::Abcd.split(self.to_bits().into(), &mut words[..$words]);
            }

            fn to_value(self) -> Value {
                Value::$variant(self)
            }
        }
    )*};
}

floats! {
    f32: 2, Float32;
    f64: 4, Float64;
}
