//! Room for the digits of any float, and for a result that is not yet known to fit a [`Decimal`].

use core::fmt::{self, Write};
use core::str::FromStr;

use super::decimal::Decimal;
use super::error::ValueError;
use super::text::Text;

/// `digits` × 10 to the power `exponent`. One that is parsed ends in 0 only if it is 0.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
#[expect(missing_docs, reason = "the type's doc names both")]
pub struct Exact {
    pub digits: i128,
    pub exponent: i32,
}

impl Exact {
    pub(crate) const fn whole(digits: i128) -> Self {
        Self { digits, exponent: 0 }
    }

    /// The number that is printed.
    pub(crate) fn of(printed: fmt::Arguments<'_>) -> Option<Self> {
        let mut text = Text::<48>::default();
        text.write_fmt(printed).ok()?;
        text.parse().ok()
    }

    /// How many digits it has.
    pub fn count(self) -> usize {
        self.digits.unsigned_abs().checked_ilog10().unwrap_or(0) as usize + 1
    }

    pub(crate) fn times(self, other: Self) -> Option<Self> {
        let exponent = self.exponent.checked_add(other.exponent)?;
        Some(Self { digits: self.digits.checked_mul(other.digits)?, exponent })
    }

    pub(crate) fn plus(self, other: Self) -> Option<Self> {
        if other.digits == 0 {
            return Some(self);
        }
        let exponent = self.exponent.min(other.exponent);
        Some(Self { digits: self.at(exponent)?.checked_add(other.at(exponent)?)?, exponent })
    }

    /// The quotient, if it comes to an end.
    pub(crate) fn over(self, other: Self) -> Option<Self> {
        let mut longer = self;
        while longer.digits.checked_rem(other.digits)? != 0 {
            longer = Self { digits: longer.digits.checked_mul(10)?, exponent: longer.exponent - 1 };
        }
        let exponent = longer.exponent - other.exponent;
        Some(Self { digits: longer.digits / other.digits, exponent })
    }

    /// The number in units of 10 to the power `exponent`, if it is a whole number of them.
    pub(crate) fn at(self, exponent: i32) -> Option<i128> {
        let Self { digits, exponent: own } = self.trimmed(exponent);
        match digits {
            0 => Some(0),
            _ => digits.checked_mul(10_i128.checked_pow((own - exponent).try_into().ok()?)?),
        }
    }

    /// The same number without trailing zeros, up to `exponent`.
    pub(crate) fn trimmed(mut self, exponent: i32) -> Self {
        while self.exponent < exponent && self.digits % 10 == 0 && self.digits != 0 {
            self = Self { digits: self.digits / 10, exponent: self.exponent + 1 };
        }
        self
    }

    /// The same number, with as many of its places as fit.
    pub fn to_decimal(self) -> Option<Decimal> {
        (self.exponent.clamp(-18, 0)..=0).find_map(|exponent| {
            Decimal::scaled(self.at(exponent)?.try_into().ok()?, exponent as i8)
        })
    }

    /// The nearest number that fits, unless its whole part is too large.
    pub(crate) fn nearest(self) -> Option<Decimal> {
        (self.exponent.clamp(-18, 0)..=0).find_map(|exponent| {
            let cut = (exponent - self.exponent).max(0).unsigned_abs();
            let digits = 10_i128
                .checked_pow(cut)
                .map_or(0, |step| self.digits / step + self.digits % step / (step / 2).max(1));
            let rounded = Self { digits, exponent: exponent.max(self.exponent) }.trimmed(0);
            let places = if digits == 0 { 0 } else { rounded.exponent.min(0) };
            Decimal::scaled(rounded.at(places)?.try_into().ok()?, places as i8)
        })
    }
}

impl From<Decimal> for Exact {
    fn from(number: Decimal) -> Self {
        Self { digits: number.digits().into(), exponent: -i32::from(number.places()) }
    }
}

impl FromStr for Exact {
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
        let size = digits()
            .take(count - zeros)
            .try_fold(0_i128, |sum, digit| sum.checked_mul(10)?.checked_add((digit - b'0').into()))
            .ok_or(ValueError::Other("it has more digits than any float holds"))?;
        // No float comes near this bound, and within it sums of exponents cannot overflow.
        let exponent = i64::from(power) + zeros as i64 - fraction.len() as i64;
        let exponent = if size == 0 { 0 } else { exponent.clamp(-99_999, 99_999) as i32 };
        Ok(Self { digits: if text.starts_with('-') { -size } else { size }, exponent })
    }
}

impl fmt::Display for Exact {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        write!(f, "{}e{}", self.digits, self.exponent)
    }
}
