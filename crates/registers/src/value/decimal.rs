use core::cmp::Ordering;
use core::fmt::{self, Alignment};
use core::hash::{Hash, Hasher};
use core::str::FromStr;

use super::layout::{display, pad_to, repeat, spare_width};

/// An exact decimal number: 64 bits of digits, and up to 18 of them after the point.
///
/// It prints with the places it was given, which show the instrument's resolution, and compares by
/// value, so `50.00` equals `50`. Arithmetic never rounds or wraps. Where the exact result does not
/// fit, `+`, `-` and `sum` panic, in a release build too, and the `checked_` forms return `None`.
///
/// ```
/// use keiki_registers::{Decimal, dec};
///
/// let volts = Decimal::from(21_981).checked_mul(dec!(0.01)).unwrap();
/// assert_eq!(volts.to_string(), "219.81");
/// assert_eq!(volts.to_f64(), 219.81);
/// assert_eq!(dec!(0.1) + dec!(0.2), dec!(0.3));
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

    /// The number with the other sign, if it fits.
    pub fn checked_neg(self) -> Option<Self> {
        Self::ZERO.checked_sub(self)
    }

    /// The product, if it fits.
    pub fn checked_mul(self, other: Self) -> Option<Self> {
        let places = Some(self.places + other.places).filter(|&places| places <= MAX_PLACES)?;
        Some(Self { digits: self.digits.checked_mul(other.digits)?, places })
    }

    /// The nearest number with at most `places`, and of two that are as near, the even one.
    fn rounded(self, places: usize) -> Self {
        let places = u8::try_from(places).map_or(self.places, |places| places.min(self.places));
        let step = ten_to(self.places - places);
        let (below, rest) = (self.digits.div_euclid(step), self.digits.rem_euclid(step));
        let goes_up = 2 * rest > step || (2 * rest == step && below % 2 != 0);
        Self { digits: below + i64::from(goes_up), places }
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

/// Width, sign and precision apply as they do to a float: a precision rounds to the nearest, a half
/// goes to the even digit, and zeros fill the places that the number lacks. Zero has no minus sign.
///
/// ```
/// use keiki_registers::dec;
///
/// assert_eq!(format!("{0} {0:.1} {0:.3} {0:>6.0}", dec!(219.86)), "219.86 219.9 219.860    220");
/// assert_eq!(format!("{:.1} {:.1} {:.1}", dec!(0.25), dec!(0.35), dec!(-0.04)), "0.2 0.4 0.0");
/// ```
impl fmt::Display for Decimal {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        let wanted = f.precision().unwrap_or(self.places.into());
        let Self { digits, places } = self.rounded(wanted);
        let (size, one) = (digits.unsigned_abs(), ten_to(places).unsigned_abs());
        let number = display(|f| {
            write!(f, "{}{}", size / one, if wanted > 0 { "." } else { "" })?;
            if places > 0 {
                write!(f, "{:01$}", size % one, places.into())?;
            }
            repeat(f, '0', wanted - usize::from(places))
        });
        let plus = if f.sign_plus() { "+" } else { "" };
        let sign = if digits < 0 { "-" } else { plus };
        if f.sign_aware_zero_pad() {
            let zeros = spare_width(f, format_args!("{sign}{number}"))?;
            write!(f, "{sign}{}{number}", display(|f| repeat(f, '0', zeros)))
        } else {
            pad_to(f, Alignment::Right, format_args!("{sign}{number}"))
        }
    }
}

impl fmt::Debug for Decimal {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        fmt::Display::fmt(self, f)
    }
}

crate::__serde_as_text!([] Decimal, |text| text.parse().ok());
crate::__operators!(Decimal);
