use core::marker::PhantomData;
use core::ops::RangeInclusive;

use crate::declaration::{Format, Raw};
use crate::value::{Decimal, ValueError};

/// An integer in one, two or four registers, high word first.
pub trait Integer: Copy + Send + Sync + 'static {
    /// Its registers.
    type Raw: Raw;
    /// The least and greatest value, as far as `i64` reaches.
    const LIMITS: (i64, i64);

    /// The integer in `raw`.
    fn from_words(raw: Self::Raw) -> Self;

    /// Its registers.
    fn to_words(self) -> Self::Raw;
}

macro_rules! integers {
    ($($integer:ty: $words:literal, $max:expr;)*) => {$(
        impl Integer for $integer {
            type Raw = [u16; $words];
            const LIMITS: (i64, i64) = (<$integer>::MIN as i64, $max as i64);

            #[inline]
            fn from_words(raw: Self::Raw) -> Self {
                raw.iter().fold(0_u64, |bits, &word| bits << 16 | u64::from(word)) as Self
            }

            fn to_words(self) -> Self::Raw {
                core::array::from_fn(|index| (self as u64 >> (16 * ($words - 1 - index))) as u16)
            }
        }
    )*};
}

integers! {
    u16: 1, u16::MAX;
    i16: 1, i16::MAX;
    u32: 2, u32::MAX;
    i32: 2, i32::MAX;
    u64: 4, i64::MAX;
    i64: 4, i64::MAX;
}

/// The step and range of a scaled integer `I`: the arithmetic behind every numeric codec.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub struct Scale<I> {
    step: Decimal,
    min: i64,
    max: i64,
    integer: PhantomData<I>,
}

impl<I: Integer + Into<i64> + TryFrom<i64>> Scale<I> {
    /// Steps of 1, over the whole range of `I`.
    pub const NEW: Self =
        Self { step: Decimal::ONE, min: I::LIMITS.0, max: I::LIMITS.1, integer: PhantomData };

    /// Sets what one count is worth.
    #[must_use]
    pub const fn step(self, step: Decimal) -> Self {
        Self { step, ..self }
    }

    /// Sets the range, in counts, as manuals give it.
    #[must_use]
    pub const fn range(self, range: RangeInclusive<i64>) -> Self {
        let (min, max) = (*range.start(), *range.end());
        assert!(
            I::LIMITS.0 <= min && min <= max && max <= I::LIMITS.1,
            "the range does not fit the integer"
        );
        Self { min, max, ..self }
    }

    /// Whether `counts` is in the range.
    pub const fn allows(&self, counts: i64) -> bool {
        self.min <= counts && counts <= self.max
    }

    /// What `counts` are worth, whether or not they are in the range.
    #[inline]
    pub fn value(&self, counts: i64) -> Result<Decimal, ValueError> {
        Decimal::whole(counts)
            .checked_mul(self.step)
            .ok_or(ValueError::Other("the number is too large to scale"))
    }

    /// The value after the greatest, where a counter shows 0 again.
    pub fn wraps_at(&self) -> Result<Decimal, ValueError> {
        self.value(self.max.saturating_add(1))
    }

    /// The integer for `value`, if it is in the range and a whole number of steps.
    pub fn integer(&self, value: Decimal) -> Result<I, ValueError> {
        // A limit that is too large to scale is checked in counts, below.
        let min = self.value(self.min).unwrap_or(Decimal::whole(i64::MIN));
        let max = self.value(self.max).unwrap_or(Decimal::whole(i64::MAX));
        let out_of_range = ValueError::OutOfRange { value, min, max };
        if value < min || value > max {
            return Err(out_of_range);
        }
        let counts =
            value.steps_of(self.step).ok_or(ValueError::TooPrecise { value, step: self.step })?;
        I::try_from(counts).ok().filter(|_| self.allows(counts)).ok_or(out_of_range)
    }

    /// The range and step, for a list of registers.
    pub fn format(&self, symbol: &'static str) -> Format {
        let ends = self.value(self.min).ok().zip(self.value(self.max).ok());
        Format { range: ends.map(|(min, max)| [min, max, self.step]), ..Format::in_unit(symbol) }
    }
}
