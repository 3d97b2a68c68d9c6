use core::cmp::Ordering;
use core::fmt::{self, Write};
use core::hash::{Hash, Hasher};
use core::str::FromStr;

use super::text::Text;

/// An exact decimal number: 64 bits of digits, and up to 18 of them after the point.
///
/// It prints with the places it was given, which show the instrument's resolution, and compares by
/// value, so `50.00` equals `50`. No operation rounds: one that cannot be exact returns `None`.
///
/// ```
/// use keiki_registers::{Decimal, dec};
///
/// let volts = Decimal::from(21_981).checked_mul(dec!(0.01)).unwrap();
/// assert_eq!(volts.to_string(), "219.81");
/// assert_eq!(volts.to_f64(), 219.81);
/// ```
#[derive(Clone, Copy, Default)]
pub struct Decimal {
    digits: i64,
    places: u8,
}

/// A [`Decimal`] from a literal, checked at compile time: `dec!(219.81)`.
#[macro_export]
macro_rules! dec {
    ($number:literal) => {
        const {
            match $crate::Decimal::parse(stringify!($number)) {
                Ok(decimal) => decimal,
                Err(_) => panic!("not an exact decimal number"),
            }
        }
    };
}

/// Text that is not a decimal number, or has more digits than a [`Decimal`] holds.
#[derive(Clone, Copy, Debug, PartialEq, Eq, Hash, thiserror::Error)]
#[error("not a decimal number of up to 18 digits, such as 12 or -3.45")]
#[non_exhaustive]
pub struct ParseDecimalError;

const MAX_PLACES: u8 = 18;

impl Decimal {
    /// Zero.
    pub const ZERO: Self = Self::whole(0);
    /// One.
    pub const ONE: Self = Self::whole(1);

    /// A whole number.
    pub const fn whole(number: i64) -> Self {
        Self { digits: number, places: 0 }
    }

    /// `digits` × 10 to the power `exponent`, if that fits.
    pub const fn scaled(digits: i64, exponent: i8) -> Option<Self> {
        let power = exponent.unsigned_abs();
        if power > MAX_PLACES {
            None
        } else if exponent <= 0 {
            Some(Self { digits, places: power })
        } else {
            match digits.checked_mul(ten_to(power)) {
                Some(number) => Some(Self::whole(number)),
                None => None,
            }
        }
    }

    /// Reads an optional sign, digits and an optional point. `_` may stand between digits.
    pub const fn parse(text: &str) -> Result<Self, ParseDecimalError> {
        let (sign, mut rest) = match text.as_bytes() {
            [b'-', rest @ ..] => (-1, rest),
            [b'+', rest @ ..] => (1, rest),
            rest => (1, rest),
        };
        let (mut digits, mut places) = (0_i128, 0);
        let (mut after_point, mut after_digit, mut any_digit) = (false, false, false);
        while let [byte, tail @ ..] = rest {
            match (*byte, tail) {
                (b'0'..=b'9', _) => {
                    digits = digits * 10 + sign * (*byte - b'0') as i128;
                    places += after_point as u8;
                    any_digit = true;
                }
                (b'.', _) if !after_point => after_point = true,
                (b'_', [b'0'..=b'9', ..]) if after_digit => {}
                _ => return Err(ParseDecimalError),
            }
            if digits > i64::MAX as i128 || digits < i64::MIN as i128 || places > MAX_PLACES {
                return Err(ParseDecimalError);
            }
            after_digit = byte.is_ascii_digit();
            rest = tail;
        }
        if any_digit { Ok(Self { digits: digits as i64, places }) } else { Err(ParseDecimalError) }
    }

    /// The number without its point: 21981 for 219.81.
    pub const fn digits(self) -> i64 {
        self.digits
    }

    /// How many digits follow the point: 2 for 219.81.
    pub const fn places(self) -> u8 {
        self.places
    }

    /// The nearest float, for up to 15 digits.
    pub fn to_f64(self) -> f64 {
        self.digits as f64 / ten_to(self.places) as f64
    }

    /// The number, if it is whole.
    pub fn to_i64(self) -> Option<i64> {
        self.steps_of(Self::ONE)
    }

    /// How many times `step` goes into the number, if it does so exactly.
    pub fn steps_of(self, step: Self) -> Option<i64> {
        let (number, step, _) = self.aligned(step);
        if number.checked_rem(step)? != 0 {
            return None;
        }
        i64::try_from(number / step).ok()
    }

    /// The sum, if it fits.
    pub fn checked_add(self, other: Self) -> Option<Self> {
        let (a, b, places) = self.aligned(other);
        Some(Self { digits: i64::try_from(a + b).ok()?, places })
    }

    /// The difference, if it fits.
    pub fn checked_sub(self, other: Self) -> Option<Self> {
        let (a, b, places) = self.aligned(other);
        Some(Self { digits: i64::try_from(a - b).ok()?, places })
    }

    /// The product, if it fits.
    pub fn checked_mul(self, other: Self) -> Option<Self> {
        let places = Some(self.places + other.places).filter(|&places| places <= MAX_PLACES)?;
        Some(Self { digits: self.digits.checked_mul(other.digits)?, places })
    }

    /// Both numbers' digits at the greater number of places.
    fn aligned(self, other: Self) -> (i128, i128, u8) {
        let places = self.places.max(other.places);
        let widen =
            |number: Self| i128::from(number.digits) * i128::from(ten_to(places - number.places));
        (widen(self), widen(other), places)
    }
}

const fn ten_to(power: u8) -> i64 {
    10_i64.pow(power as u32)
}

macro_rules! from_integers {
    ($($integer:ty),*) => {$(
        impl From<$integer> for Decimal {
            fn from(number: $integer) -> Self {
                Self::whole(number.into())
            }
        }
    )*};
}

from_integers!(u8, i8, u16, i16, u32, i32, i64);

impl FromStr for Decimal {
    type Err = ParseDecimalError;

    fn from_str(text: &str) -> Result<Self, ParseDecimalError> {
        Self::parse(text)
    }
}

impl Ord for Decimal {
    fn cmp(&self, other: &Self) -> Ordering {
        let (a, b, _) = self.aligned(*other);
        a.cmp(&b)
    }
}

impl PartialOrd for Decimal {
    fn partial_cmp(&self, other: &Self) -> Option<Ordering> {
        Some(self.cmp(other))
    }
}

impl PartialEq for Decimal {
    fn eq(&self, other: &Self) -> bool {
        self.cmp(other).is_eq()
    }
}

impl Eq for Decimal {}

impl Hash for Decimal {
    fn hash<H: Hasher>(&self, state: &mut H) {
        self.aligned(Self { digits: 0, places: MAX_PLACES }).0.hash(state);
    }
}

/// Width and sign flags apply. A precision does not, since it would round.
impl fmt::Display for Decimal {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        let (size, one) = (self.digits.unsigned_abs(), ten_to(self.places).unsigned_abs());
        let mut text = Text::<24>::default();
        write!(text, "{}", size / one)?;
        if self.places > 0 {
            write!(text, ".{:01$}", size % one, self.places.into())?;
        }
        f.pad_integral(self.digits >= 0, "", &text)
    }
}

impl fmt::Debug for Decimal {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        fmt::Display::fmt(self, f)
    }
}

crate::__serde_as_text!([] Decimal, |text| text.parse().ok());
