//! The scale registers, and the energy, whose word order is an option.

use core::marker::PhantomData;
use core::ops::RangeInclusive;

use keiki_registers::codec::{Codec, Context, Counter, Encode, Field, Format, Whole};
use keiki_registers::units::Quantity;
use keiki_registers::{Decimal, Reading, Sample, Total, ValueError};

use crate::variant::{Variant, WordOrder};

/// The meter counts power and energy in kW, kvar, kWh and kvarh.
pub(crate) const KILO: Decimal = Decimal::whole(1000);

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

/// How many watt-hours or var-hours one count is, given the scale register that came with it.
fn step(context: Context) -> Result<Decimal, ValueError> {
    Decimal::scaled(1, exponent(context.words()[0])? + 3).ok_or(BAD_SCALE)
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

/// A measurement whose step comes from a scale register.
pub(crate) type Scaled<I, Q> = Field<I, Q, Reading<Q>>;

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
        let counter = Self::COUNTS.scale(step(context)?);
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
        let counter = Self::COUNTS.scale(step(context)?);
        Ok(ordered(counter.encode(reading, context)?, context))
    }

    fn parse(&self, text: &str) -> Result<Reading<Q>, ValueError> {
        Self::COUNTS.parse(text)
    }
}
