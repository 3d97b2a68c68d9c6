use core::fmt;
use core::marker::PhantomData;
use core::ops::RangeInclusive;

use super::number::Number;
use crate::declaration::{Codec, Context, Encode, Format};
use crate::value::units::Quantity;
use crate::value::{Choice, Decimal, Sample, Value, ValueError};

/// An amount, or one of the codes that its register keeps for meanings such as "off" or "forever".
#[derive(Clone, Copy, Debug, PartialEq, Eq, Hash)]
#[cfg_attr(
    feature = "serde",
    derive(serde::Serialize, serde::Deserialize),
    serde(rename_all = "kebab-case")
)]
pub enum OrCode<Q, C> {
    /// An amount.
    Amount(Q),
    /// A special code.
    Code(C),
}

impl<Q: fmt::Display, C: fmt::Display> fmt::Display for OrCode<Q, C> {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        match self {
            Self::Amount(amount) => amount.fmt(f),
            Self::Code(code) => code.fmt(f),
        }
    }
}

/// A [`Number`] in one register, except that the codes of `C` mean something else.
#[derive(Clone, Copy, Debug)]
pub struct NumberOr<Q, C>(Number<u16, Q>, PhantomData<C>);

impl<Q: Copy, C> NumberOr<Q, C> {
    /// As [`Number::NEW`].
    pub const NEW: Self = Self(Number::NEW, PhantomData);

    /// As [`Number::scale`].
    #[must_use]
    pub const fn scale(self, step: Decimal) -> Self {
        Self(self.0.scale(step), PhantomData)
    }

    /// As [`Number::range`].
    #[must_use]
    pub const fn range(self, range: RangeInclusive<i64>) -> Self {
        Self(self.0.range(range), PhantomData)
    }
}

impl<Q: Quantity, C: Choice> Codec for NumberOr<Q, C> {
    type Raw = [u16; 1];
    type Value = OrCode<Q, C>;

    fn decode(&self, raw: [u16; 1], context: Context) -> Result<Self::Value, ValueError> {
        match C::from_code(raw[0]) {
            Some(code) => Ok(OrCode::Code(code)),
            None => self.0.decode(raw, context).map(OrCode::Amount),
        }
    }

    fn show(&self, value: Self::Value) -> Sample {
        match value {
            OrCode::Amount(amount) => self.0.show(amount),
            OrCode::Code(code) => Sample::new(Value::Choice(code.listed())),
        }
    }

    fn format(&self) -> Format {
        self.0.format().with_choices(C::LISTED)
    }
}

impl<Q: Quantity, C: Choice> Encode for NumberOr<Q, C> {
    type Input = OrCode<Q, C>;

    fn encode(&self, input: Self::Input, context: Context) -> Result<[u16; 1], ValueError> {
        match input {
            OrCode::Amount(amount) => self.0.encode(amount, context),
            OrCode::Code(code) => Ok([code.listed().code()]),
        }
    }

    fn parse(&self, text: &str) -> Result<Self::Input, ValueError> {
        match C::from_name(text.trim()) {
            Some(code) => Ok(OrCode::Code(code)),
            None => self.0.parse(text).map(OrCode::Amount).map_err(|problem| match problem {
                ValueError::NotANumber => ValueError::NotANumberOr(C::LISTED),
                _ => problem,
            }),
        }
    }
}
