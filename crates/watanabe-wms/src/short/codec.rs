use keiki_registers::codec::{Codec, Context, Counter, Encode, Format, Measured, Number};
use keiki_registers::units::Quantity;
use keiki_registers::{Reading, Reason, Sample, ValueError, dec};

use super::RatedPower;

const UNSTATED: ValueError =
    ValueError::Other("its scale depends on the option `rated-power`, which is not stated");

/// One codec for each [`RatedPower`], and what a value is while neither has been stated.
#[derive(Debug)]
pub struct Short<C: Codec> {
    low: C,
    high: C,
    unstated: fn() -> Result<C::Value, ValueError>,
}

impl<Q: Quantity> Short<Measured<i32, Q>> {
    pub(super) const NEW: Self = Self {
        low: Measured::NEW.scale(dec!(0.01)).range(-96_450_600..=96_450_600).not_measured(i32::MIN),
        high: Measured::NEW
            .scale(dec!(10))
            .range(-199_584_000..=199_584_000)
            .not_measured(i32::MIN),
        unstated: || Ok(Reading::Invalid(Reason::ScaleUnknown)),
    };
}

impl<Q: Quantity> Short<Counter<i32, Q>> {
    pub(super) const NEW: Self = Self {
        low: Counter::NEW.scale(dec!(10)).range(0..=999_999_999).not_measured(i32::MIN),
        high: Counter::NEW.scale(dec!(1000)).range(0..=999_999_999).not_measured(i32::MIN),
        unstated: || Ok(Reading::Invalid(Reason::ScaleUnknown)),
    };
}

impl<Q: Quantity> Short<Number<u32, Q>> {
    pub(super) const NEW: Self = Self {
        low: Number::NEW.scale(dec!(10)).range(0..=999_999_999),
        high: Number::NEW.scale(dec!(1000)).range(0..=999_999_999),
        unstated: || Err(UNSTATED),
    };
}

impl<C: Codec> Short<C> {
    fn stated(&self, context: Context) -> Option<&C> {
        RatedPower::of(context.position(), context.options()).map(|rated_power| match rated_power {
            RatedPower::Low => &self.low,
            RatedPower::High => &self.high,
        })
    }
}

impl<C: Codec> Codec for Short<C> {
    type Raw = C::Raw;
    type Value = C::Value;

    fn decode(&self, raw: C::Raw, context: Context) -> Result<C::Value, ValueError> {
        self.stated(context).map_or_else(self.unstated, |codec| codec.decode(raw, context))
    }

    fn show(&self, value: C::Value) -> Sample {
        self.low.show(value)
    }

    fn format(&self) -> Format {
        Format::in_unit(self.low.format().symbol)
    }
}

impl<C: Encode> Encode for Short<C> {
    type Input = C::Input;

    fn encode(&self, input: C::Input, context: Context) -> Result<C::Raw, ValueError> {
        self.stated(context).ok_or(UNSTATED)?.encode(input, context)
    }

    fn parse(&self, text: &str) -> Result<C::Input, ValueError> {
        self.low.parse(text)
    }
}
