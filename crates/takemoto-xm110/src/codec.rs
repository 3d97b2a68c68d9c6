//! Values whose scale is in another register, and the other forms that only this meter has.

use core::marker::PhantomData;
use core::ops::RangeInclusive;

use keiki_registers::codec::{
    Codec, Context, Counter, Encode, Format, Integer, Measured, Switch, Whole,
};
use keiki_registers::units::Quantity;
use keiki_registers::{Decimal, Reading, Sample, Total, ValueError};

use crate::variant::{Variant, WordOrder};

/// The meter counts power and energy in kW, kvar, kWh and kvarh.
pub(crate) const KILO: i8 = 3;

const EXPONENTS: RangeInclusive<i64> = -3..=3;

const BAD_SCALE: ValueError = ValueError::Other(
    "the scale is outside -3 to 3; the option `byte-order` or `address-base` may be wrong, which a probe finds out",
);

const BAD_ENERGY: ValueError = ValueError::Other(
    "it counts more than 999,999; the option `word-order` or `byte-order` may be wrong, which a probe finds out",
);

pub(crate) fn exponent(word: u16) -> Result<i8, ValueError> {
    let exponent = i8::try_from(word as i16).ok();
    exponent.filter(|&exponent| EXPONENTS.contains(&exponent.into())).ok_or(BAD_SCALE)
}

/// What one count is worth, given the scale register that came with it.
fn step(context: Context, prefix: i8) -> Result<Decimal, ValueError> {
    Decimal::scaled(1, exponent(context.words()[0])? + prefix).ok_or(BAD_SCALE)
}

/// A scale register.
#[derive(Clone, Copy, Debug)]
pub struct Exponent(Whole<i16>);

impl Exponent {
    pub(crate) const NEW: Self = Self(Whole::NEW.range(EXPONENTS));
}

impl Codec for Exponent {
    type Raw = [u16; 1];
    type Value = i8;

    fn decode(&self, [word]: [u16; 1], _: Context) -> Result<i8, ValueError> {
        exponent(word)
    }

    fn show(&self, exponent: i8) -> Sample {
        self.0.show(exponent.into())
    }

    fn format(&self) -> Format {
        self.0.format()
    }
}

impl Encode for Exponent {
    type Input = i8;

    fn encode(&self, exponent: i8, context: Context) -> Result<[u16; 1], ValueError> {
        self.0.encode(exponent.into(), context)
    }

    fn parse(&self, text: &str) -> Result<i8, ValueError> {
        exponent(self.0.parse(text)? as u16)
    }
}

/// A [`Measured`] whose step comes from a scale register.
#[derive(Clone, Copy, Debug)]
pub struct Scaled<I, Q> {
    counts: Measured<I, Q>,
    prefix: i8,
}

impl<I: Integer + Into<i64> + TryFrom<i64>, Q: Quantity> Scaled<I, Q> {
    pub(crate) const NEW: Self = Self { counts: Measured::NEW, prefix: 0 };

    pub(crate) const fn range(self, range: RangeInclusive<i64>) -> Self {
        Self { counts: self.counts.range(range), ..self }
    }

    /// Sets the power of ten from the manual's unit to `Q`.
    pub(crate) const fn prefix(self, prefix: i8) -> Self {
        Self { prefix, ..self }
    }

    fn at(&self, context: Context) -> Result<Measured<I, Q>, ValueError> {
        Ok(self.counts.scale(step(context, self.prefix)?))
    }
}

impl<I: Integer + Into<i64> + TryFrom<i64>, Q: Quantity> Codec for Scaled<I, Q> {
    type Raw = I::Raw;
    type Value = Reading<Q>;

    fn decode(&self, raw: I::Raw, context: Context) -> Result<Reading<Q>, ValueError> {
        self.at(context)?.decode(raw, context)
    }

    fn show(&self, reading: Reading<Q>) -> Sample {
        Sample::of(reading)
    }

    fn format(&self) -> Format {
        Format::in_unit(Q::SYMBOL)
    }
}

impl<I: Integer + Into<i64> + TryFrom<i64>, Q: Quantity> Encode for Scaled<I, Q> {
    type Input = Reading<Q>;

    fn encode(&self, reading: Reading<Q>, context: Context) -> Result<I::Raw, ValueError> {
        self.at(context)?.encode(reading, context)
    }

    fn parse(&self, text: &str) -> Result<Reading<Q>, ValueError> {
        self.counts.parse(text)
    }
}

/// A six-digit [`Counter`] in the stated word order, whose step comes from a scale register.
#[derive(Clone, Copy, Debug)]
pub struct ScaledEnergy<Q>(PhantomData<Q>);

impl<Q: Quantity> ScaledEnergy<Q> {
    pub(crate) const NEW: Self = Self(PhantomData);

    const COUNTS: Counter<u32, Q> = Counter::NEW.range(0..=999_999);
}

/// Converts to or from high word first.
fn ordered([first, second]: [u16; 2], context: Context) -> [u16; 2] {
    match Variant::from(context.options()).word_order() {
        WordOrder::HighFirst => [first, second],
        WordOrder::LowFirst => [second, first],
    }
}

impl<Q: Quantity> Codec for ScaledEnergy<Q> {
    type Raw = [u16; 2];
    type Value = Reading<Total<Q>>;

    fn decode(&self, raw: [u16; 2], context: Context) -> Result<Self::Value, ValueError> {
        let counter = Self::COUNTS.scale(step(context, KILO)?);
        Some(counter.decode(ordered(raw, context), context)?)
            .filter(Reading::is_ok)
            .ok_or(BAD_ENERGY)
    }

    fn show(&self, reading: Self::Value) -> Sample {
        Self::COUNTS.show(reading)
    }

    fn format(&self) -> Format {
        Format::in_unit(Q::SYMBOL)
    }
}

impl<Q: Quantity> Encode for ScaledEnergy<Q> {
    type Input = Reading<Q>;

    fn encode(&self, reading: Reading<Q>, context: Context) -> Result<[u16; 2], ValueError> {
        let counter = Self::COUNTS.scale(step(context, KILO)?);
        Ok(ordered(counter.encode(reading, context)?, context))
    }

    fn parse(&self, text: &str) -> Result<Reading<Q>, ValueError> {
        Self::COUNTS.parse(text)
    }
}

/// A contact's bit.
#[derive(Clone, Copy, Debug)]
#[non_exhaustive]
pub struct ContactBit;

impl ContactBit {
    pub(crate) const NEW: Self = Self;

    /// DI1 is bit 3.
    pub(crate) const fn mask(position: u8) -> u16 {
        1 << (3 + position)
    }
}

impl Codec for ContactBit {
    type Raw = [u16; 1];
    type Value = bool;

    fn decode(&self, [word]: [u16; 1], context: Context) -> Result<bool, ValueError> {
        Ok(word & Self::mask(context.position()) != 0)
    }

    fn show(&self, on: bool) -> Sample {
        Switch::NEW.show(on)
    }

    fn format(&self) -> Format {
        Switch::NEW.format()
    }
}
