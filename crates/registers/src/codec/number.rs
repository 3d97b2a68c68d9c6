use core::marker::PhantomData;
use core::ops::RangeInclusive;

use super::integer::{Integer, Scale};
use crate::declaration::{Codec, Context, Encode, Format};
use crate::value::units::{self, Quantity};
use crate::value::{Decimal, Reading, Reason, Sample, Total, Value, ValueError};

/// A setting or output: the quantity `Q`, held as a scaled integer `I`.
///
/// A write is checked against the range. A read gives what the device holds, in range or not.
#[derive(Clone, Copy, Debug)]
pub struct Number<I, Q>(Scale<I>, PhantomData<Q>);

impl<I: Integer + Into<i64> + TryFrom<i64>, Q> Number<I, Q> {
    /// Steps of 1, over the whole range of `I`.
    pub const NEW: Self = Self(Scale::NEW, PhantomData);

    /// Sets what one count is worth.
    #[must_use]
    pub const fn scale(self, step: Decimal) -> Self {
        Self(self.0.step(step), PhantomData)
    }

    /// Sets the range, in counts.
    #[must_use]
    pub const fn range(self, range: RangeInclusive<i64>) -> Self {
        Self(self.0.range(range), PhantomData)
    }
}

impl<I: Integer + Into<i64> + TryFrom<i64>, Q: Quantity> Codec for Number<I, Q> {
    type Raw = I::Raw;
    type Value = Q;

    fn decode(&self, raw: I::Raw, _: Context) -> Result<Q, ValueError> {
        self.0.value(I::from_words(raw).into()).map(Q::from_decimal)
    }

    fn show(&self, value: Q) -> Sample {
        Sample::of(Reading::Ok(value))
    }

    fn format(&self) -> Format {
        self.0.format(Q::SYMBOL)
    }
}

impl<I: Integer + Into<i64> + TryFrom<i64>, Q: Quantity> Encode for Number<I, Q> {
    type Input = Q;

    fn encode(&self, input: Q, _: Context) -> Result<I::Raw, ValueError> {
        self.0.integer(input.to_decimal()).map(I::to_words)
    }

    fn parse(&self, text: &str) -> Result<Q, ValueError> {
        units::read(text)
    }
}

/// A whole number with no unit, which stays the plain integer `I`.
#[derive(Clone, Copy, Debug)]
pub struct Whole<I>(Scale<I>);

impl<I: Integer + Into<i64> + TryFrom<i64>> Whole<I> {
    /// The whole range of `I`.
    pub const NEW: Self = Self(Scale::NEW);

    /// Sets the range that a write is checked against.
    #[must_use]
    pub const fn range(self, range: RangeInclusive<i64>) -> Self {
        Self(self.0.range(range))
    }
}

impl<I: Integer + Into<i64> + TryFrom<i64>> Codec for Whole<I> {
    type Raw = I::Raw;
    type Value = I;

    fn decode(&self, raw: I::Raw, _: Context) -> Result<I, ValueError> {
        Ok(I::from_words(raw))
    }

    fn show(&self, value: I) -> Sample {
        Sample::new(Value::Number(Decimal::whole(value.into())))
    }

    fn format(&self) -> Format {
        self.0.format("")
    }
}

impl<I: Integer + Into<i64> + TryFrom<i64>> Encode for Whole<I> {
    type Input = I;

    fn encode(&self, input: I, _: Context) -> Result<I::Raw, ValueError> {
        self.0.integer(Decimal::whole(input.into())).map(I::to_words)
    }

    fn parse(&self, text: &str) -> Result<I, ValueError> {
        self.0.integer(text.trim().parse()?)
    }
}

/// A measurement: the quantity `Q`, held as a scaled integer `I`, read as a [`Reading`].
///
/// A number outside the range is [`Reason::OutOfRange`], never a value.
#[derive(Clone, Copy, Debug)]
pub struct Measured<I, Q> {
    scale: Scale<I>,
    not_measured: Option<I>,
    quantity: PhantomData<Q>,
}

/// A measurement that only grows, and returns to 0 past the top of its range. It is read as a
/// [`Total`], and is otherwise like [`Measured`].
#[derive(Clone, Copy, Debug)]
pub struct Counter<I, Q>(Measured<I, Q>);

impl<I: Integer + Into<i64> + TryFrom<i64>, Q: Copy> Measured<I, Q> {
    /// Steps of 1, over the whole range of `I`, with no code for "not measured".
    pub const NEW: Self = Self { scale: Scale::NEW, not_measured: None, quantity: PhantomData };

    /// Sets what one count is worth.
    #[must_use]
    pub const fn scale(self, step: Decimal) -> Self {
        Self { scale: self.scale.step(step), ..self }
    }

    /// Sets the range, in counts.
    #[must_use]
    pub const fn range(self, range: RangeInclusive<i64>) -> Self {
        Self { scale: self.scale.range(range), ..self }
    }

    /// Sets the code that stands for [`Reason::NotMeasured`].
    #[must_use]
    pub const fn not_measured(self, code: I) -> Self {
        Self { not_measured: Some(code), ..self }
    }
}

impl<I: Integer + Into<i64> + TryFrom<i64>, Q: Quantity> Codec for Measured<I, Q> {
    type Raw = I::Raw;
    type Value = Reading<Q>;

    #[inline]
    fn decode(&self, raw: I::Raw, _: Context) -> Result<Reading<Q>, ValueError> {
        let counts = I::from_words(raw).into();
        Ok(if self.not_measured.map(Into::into) == Some(counts) {
            Reading::Invalid(Reason::NotMeasured)
        } else if self.scale.allows(counts) {
            Reading::Ok(Q::from_decimal(self.scale.value(counts)?))
        } else {
            Reading::Invalid(Reason::OutOfRange)
        })
    }

    fn show(&self, value: Reading<Q>) -> Sample {
        Sample::of(value)
    }

    fn format(&self) -> Format {
        self.scale.format(Q::SYMBOL)
    }
}

impl<I: Integer + Into<i64> + TryFrom<i64>, Q: Quantity> Encode for Measured<I, Q> {
    type Input = Reading<Q>;

    fn encode(&self, input: Reading<Q>, _: Context) -> Result<I::Raw, ValueError> {
        match (input, self.not_measured) {
            (Reading::Ok(value), code) => match self.scale.integer(value.to_decimal())? {
                counts if code.map(Into::into) == Some(counts.into()) => {
                    Err(ValueError::Other("the register keeps that number for \"not measured\""))
                }
                counts => Ok(counts.to_words()),
            },
            (Reading::Invalid(Reason::NotMeasured), Some(code)) => Ok(code.to_words()),
            _ => Err(ValueError::Other("the register has no code for that status")),
        }
    }

    fn parse(&self, text: &str) -> Result<Reading<Q>, ValueError> {
        units::read(text).map(Reading::Ok)
    }
}

impl<I: Integer + Into<i64> + TryFrom<i64>, Q: Copy> Counter<I, Q> {
    /// As [`Measured::NEW`].
    pub const NEW: Self = Self(Measured::NEW);

    /// As [`Measured::scale`].
    #[must_use]
    pub const fn scale(self, step: Decimal) -> Self {
        Self(self.0.scale(step))
    }

    /// As [`Measured::range`].
    #[must_use]
    pub const fn range(self, range: RangeInclusive<i64>) -> Self {
        Self(self.0.range(range))
    }

    /// As [`Measured::not_measured`].
    #[must_use]
    pub const fn not_measured(self, code: I) -> Self {
        Self(self.0.not_measured(code))
    }
}

impl<I: Integer + Into<i64> + TryFrom<i64>, Q: Quantity> Codec for Counter<I, Q> {
    type Raw = I::Raw;
    type Value = Reading<Total<Q>>;

    fn decode(&self, raw: I::Raw, context: Context) -> Result<Self::Value, ValueError> {
        let wraps_at = Q::from_decimal(self.0.scale.wraps_at()?);
        Ok(self.0.decode(raw, context)?.map(|amount| Total::new(amount, wraps_at)))
    }

    fn show(&self, value: Self::Value) -> Sample {
        Sample::of(value.map(Total::amount))
    }

    fn format(&self) -> Format {
        Format { is_total: true, wraps_at: self.0.scale.wraps_at().ok(), ..self.0.format() }
    }
}

impl<I: Integer + Into<i64> + TryFrom<i64>, Q: Quantity> Encode for Counter<I, Q> {
    type Input = Reading<Q>;

    fn encode(&self, input: Reading<Q>, context: Context) -> Result<I::Raw, ValueError> {
        self.0.encode(input, context)
    }

    fn parse(&self, text: &str) -> Result<Reading<Q>, ValueError> {
        self.0.parse(text)
    }
}
