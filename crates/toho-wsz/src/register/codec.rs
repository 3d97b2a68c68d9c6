//! The forms that only this converter has.

use core::fmt::Write;

use keiki_registers::codec::{Codec, Context, Encode, Format, Integer, Switch};
use keiki_registers::units::Count;
use keiki_registers::{
    Choice, Decimal, Index, Reading, Reason, Sample, Text, Total, Value, ValueError,
};

use crate::input::Analogue;
use crate::{Channel, InputType, Level, Signal, Version};

/// The codes that every measured type keeps. A thermistor's open wire takes the place of the second.
const STATUSES: [(i16, Reason); 3] =
    [(10_000, Reason::OverRange), (-10_000, Reason::UnderRange), (-20_000, Reason::NotConfigured)];

fn statuses(analogue: Option<Analogue>) -> impl Iterator<Item = (i16, Reason)> {
    let open_wire = analogue.and_then(|analogue| analogue.open_wire);
    open_wire.map(|code| (code, Reason::OpenWire)).into_iter().chain(STATUSES)
}

/// A channel's two registers, read as the input type beside them says.
#[derive(Clone, Copy, Debug)]
#[non_exhaustive]
pub struct ByInputType;

impl ByInputType {
    pub(super) const NEW: Self = Self;
}

impl Codec for ByInputType {
    type Raw = [u16; 2];
    type Value = Reading<Signal>;

    fn decode(&self, raw: [u16; 2], context: Context) -> Result<Self::Value, ValueError> {
        let input = InputType::of(context)?;
        Ok(match (idle(input, context, |_| true), input.analogue()) {
            (Some(reason), _) => Reading::Invalid(reason),
            (None, Some(analogue)) => measured(analogue, raw),
            (None, None) => {
                let (count, wraps_at) = (Count::new(u32::from_words(raw)), Count::new(1_i64 << 32));
                Reading::Ok(Signal::Pulses(Total::new(count, wraps_at)))
            }
        })
    }

    fn show(&self, reading: Self::Value) -> Sample {
        let parts = reading.map(Signal::number_and_symbol);
        Sample::new(parts.map(|(number, _)| Value::Number(number)))
            .with_symbol(parts.value().map_or("", |(_, symbol)| symbol))
    }

    fn format(&self) -> Format {
        Format::default()
    }
}

fn measured(analogue: Analogue, raw @ [high, low]: [u16; 2]) -> Reading<Signal> {
    // The high word stays 0 for negative values, so only the low word has the sign. One that merely
    // repeats the sign leaves no doubt about the value either.
    let counts = low as i16;
    if high != 0 && i32::from_words(raw) != counts.into() {
        return Reading::Invalid(Reason::OutOfRange);
    }
    match statuses(Some(analogue)).find(|&(code, _)| code == counts) {
        Some((_, reason)) => Reading::Invalid(reason),
        None => analogue.signal(counts).map_or(Reading::Invalid(Reason::OutOfRange), Reading::Ok),
    }
}

/// A simulated converter takes a number in the unit of its input type, or a status.
impl Encode for ByInputType {
    type Input = Reading<Decimal>;

    fn encode(&self, reading: Self::Input, context: Context) -> Result<[u16; 2], ValueError> {
        let input = InputType::of(context)?;
        let low_word = |counts: i16| [0, counts as u16];
        let raw = match reading {
            Reading::Ok(count) if input.is_pulse() => {
                count.to_i64().and_then(|count| u32::try_from(count).ok()).map(u32::to_words)
            }
            Reading::Ok(value) => input.analogue().and_then(|a| a.counts(value)).map(low_word),
            Reading::Invalid(reason) => statuses(input.analogue())
                .map(|(code, _)| low_word(code))
                .find(|&raw| self.decode(raw, context) == Ok(Reading::Invalid(reason))),
            Reading::Uncertain(_) => None,
        };
        raw.ok_or(ValueError::Other("the selected input type cannot give exactly that"))
    }

    fn parse(&self, text: &str) -> Result<Self::Input, ValueError> {
        Ok(Reading::Ok(text.trim().parse()?))
    }
}

/// A channel's bit, if the input type is one that it `applies` to.
fn bit(
    [word]: [u16; 1],
    context: Context,
    applies: fn(InputType) -> bool,
) -> Result<Reading<bool>, ValueError> {
    Ok(match idle(InputType::of(context)?, context, applies) {
        Some(reason) => Reading::Invalid(reason),
        None => Reading::Ok(word >> context.position() & 1 == 1),
    })
}

/// Why a channel's register means nothing with this input type.
fn idle(input: InputType, context: Context, applies: fn(InputType) -> bool) -> Option<Reason> {
    let is_used = Channel::at(context.position()).is_some_and(|channel| input.uses(channel));
    match input {
        InputType::Unused => Some(Reason::NotConfigured),
        _ if is_used && applies(input) => None,
        _ => Some(Reason::NotMeasured),
    }
}

/// A channel's bit of the pulse levels.
#[derive(Clone, Copy, Debug)]
#[non_exhaustive]
pub struct LevelBit;

impl LevelBit {
    pub(super) const NEW: Self = Self;
}

impl Codec for LevelBit {
    type Raw = [u16; 1];
    type Value = Reading<Level>;

    fn decode(&self, raw: [u16; 1], context: Context) -> Result<Self::Value, ValueError> {
        let is_low = bit(raw, context, InputType::is_pulse)?;
        Ok(is_low.map(|is_low| if is_low { Level::Low } else { Level::High }))
    }

    fn show(&self, reading: Self::Value) -> Sample {
        Sample::new(reading.map(|level| Value::Choice(level.listed())))
    }

    fn format(&self) -> Format {
        Format::default().with_choices(Level::LISTED)
    }
}

/// A channel's bit of the thermistor status.
#[derive(Clone, Copy, Debug)]
#[non_exhaustive]
pub struct ConnectionBit;

impl ConnectionBit {
    pub(super) const NEW: Self = Self;
}

impl Codec for ConnectionBit {
    type Raw = [u16; 1];
    type Value = Reading<bool>;

    fn decode(&self, raw: [u16; 1], context: Context) -> Result<Self::Value, ValueError> {
        bit(raw, context, |input| input == InputType::Thermistor)
    }

    fn show(&self, reading: Self::Value) -> Sample {
        Sample::new(reading.map(Value::Switch))
    }

    fn format(&self) -> Format {
        Switch::NEW.format()
    }
}

/// A [`Version`].
#[derive(Clone, Copy, Debug)]
#[non_exhaustive]
pub struct Hexadecimal;

impl Hexadecimal {
    pub(super) const NEW: Self = Self;
}

impl Codec for Hexadecimal {
    type Raw = [u16; 1];
    type Value = Version;

    fn decode(&self, [code]: [u16; 1], _: Context) -> Result<Version, ValueError> {
        Ok(Version(code))
    }

    fn show(&self, version: Version) -> Sample {
        let mut text = Text::default();
        // Four digits always fit.
        let _ = write!(text, "{version}");
        Sample::new(Value::Text(text))
    }

    fn format(&self) -> Format {
        Format::default()
    }
}
