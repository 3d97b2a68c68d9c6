//! All that says how a number is held, as a value. A [`Field`](super::Field) is its typed face, and a
//! device file makes one for each point.

mod writing;

use super::coded::Switch;
use super::endianness::Endianness;
use super::meaning::Sense;
use super::storage::Kind;
use crate::declaration::{Codec, Context, Decoder, Format};
use crate::value::{Decimal, Exact, FlagSet, Listed, Reading, Reason, Sample, Value, ValueError};

/// The furthest that another point may move the decimal point.
const MOST_PLACES: i64 = 18;

/// How a number is held.
#[derive(Clone, Copy, Debug)]
#[expect(missing_docs, reason = "each is the setting of `Field` that has its name")]
pub struct Form {
    /// For a part of a register, `bits` is its width.
    pub kind: Kind,
    pub sense: Sense,
    /// The number of the row's own registers.
    pub words: u16,
    pub picks: &'static [u8],
    pub order: Endianness,
    pub bit: u32,
    pub invalid: &'static [i128],
    pub range: Option<(i64, i64)>,
    pub scale: Decimal,
    /// The point with the power of ten, and 1 to multiply by that or -1 to divide.
    pub power: Option<(&'static dyn Decoder, i8)>,
    pub offset: Decimal,
    pub min: Option<Decimal>,
    pub max: Option<Decimal>,
    pub wraps_at: Option<Decimal>,
}

impl Form {
    /// The number as it stands, in the order of Modbus.
    pub const fn new(kind: Kind, sense: Sense) -> Self {
        Self {
            kind,
            sense,
            words: kind.words(),
            picks: &[],
            order: Endianness::Abcd,
            bit: 0,
            invalid: &[],
            range: None,
            scale: Decimal::ONE,
            power: None,
            offset: Decimal::ZERO,
            min: None,
            max: None,
            wraps_at: None,
        }
    }

    /// The value of the row's `words`. A float with more places than a [`Decimal`] is rounded to them,
    /// unless it is small and `may_float`.
    pub(super) fn read(
        &self,
        words: &[u16],
        context: Context,
        may_float: bool,
    ) -> Result<Reading<Value>, ValueError> {
        let bits = self.bits(words, context)?;
        let raw = match self.kind.float {
            Some(float) => (float.read)(bits),
            None => Some(Exact::whole(self.kind.integer(bits))),
        };
        let is_invalid = self.invalid.iter().any(|&code| self.kind.bits_of(code) == bits);
        let Some(raw) = raw.filter(|_| !is_invalid) else {
            return Ok(Reading::Invalid(Reason::NotMeasured));
        };
        let code = raw.at(0).and_then(|code| match self.kind.is_signed {
            true => i16::try_from(code).map(|code| code as u16).ok(),
            false => u16::try_from(code).ok(),
        });
        let listed = |codes: &[Listed]| codes.iter().copied().find(|it| Some(it.code()) == code);
        let unlisted = raw.at(0).and_then(|code| code.try_into().ok()).map(Value::Unlisted);
        let value = match self.sense {
            Sense::Flags(names) => Some(Value::Flags(FlagSet::listed(bits, names))),
            Sense::Switch if bits <= 1 => Some(Value::Switch(bits == 1)),
            Sense::Switch => unlisted,
            Sense::Choice(codes) => listed(codes).map(Value::Choice).or(unlisted),
            Sense::Number { codes, .. } => match (listed(codes), self.step(context)?) {
                (Some(choice), _) => Some(Value::Choice(choice)),
                (None, Ok(step)) => return Ok(self.number(raw, step, may_float)),
                (None, Err(reason)) => return Ok(Reading::Invalid(reason)),
            },
        };
        Ok(value.map_or(Reading::Invalid(Reason::OutOfRange), Reading::Ok))
    }

    fn bits(&self, words: &[u16], context: Context) -> Result<u64, ValueError> {
        let (mut picked, high) = ([0; 4], context.words());
        for (word, &pick) in picked.iter_mut().zip(self.picks) {
            let mut all = words.iter().chain(high.iter().filter(|_| context.has_words));
            *word =
                *all.nth(pick.into()).ok_or(ValueError::Other("its high words were not read"))?;
        }
        let words = if self.picks.is_empty() { words } else { &picked[..self.picks.len()] };
        Ok(self.kind.bits_of((self.order.join(words) >> self.bit).into()))
    }

    /// What one count is worth, or why that is not known.
    fn step(&self, context: Context) -> Result<Result<Exact, Reason>, ValueError> {
        let scale = Exact::from(self.scale);
        let Some((point, sign)) = self.power else { return Ok(Ok(scale)) };
        let words = context.words();
        let Some(words) = words.get(..point.words()).filter(|_| context.has_words) else {
            return Ok(Err(Reason::ScaleUnknown));
        };
        Ok(point.sample(words, context)?.reading().value().and_then(|power| {
            let Value::Number(power) = power else { return Err(Reason::OutOfRange) };
            let power = power.to_i64().filter(|power| (-MOST_PLACES..=MOST_PLACES).contains(power));
            let exponent =
                scale.exponent + power.ok_or(Reason::OutOfRange)? as i32 * i32::from(sign);
            // Thousands in tenths are hundreds, with no place after the point.
            Ok(Exact { exponent, ..scale }.trimmed(scale.exponent))
        }))
    }

    fn number(&self, raw: Exact, step: Exact, may_float: bool) -> Reading<Value> {
        let value = || {
            let (least, most) = self.counts();
            (self.kind.float.is_some() || (least..=most).contains(&raw.digits)).then_some(())?;
            let (product, offset) = (raw.times(step)?, self.offset.into());
            let sum = product.plus(offset);
            let (number, float) = match (sum.and_then(Exact::to_decimal), self.kind.float) {
                (Some(number), _) => (number, None),
                (None, None) => return None,
                (None, Some(float)) => {
                    let sum = sum.or_else(|| Exact::from(product.nearest()?).plus(offset))?;
                    // From 0.01 up, 18 places hold more digits than a float does.
                    let is_small = sum.count() as i32 + sum.exponent < -1;
                    (
                        sum.nearest()?,
                        (may_float && is_small).then(|| (float.nearest)(sum)).flatten(),
                    )
                }
            };
            self.allows(number).then(|| float.unwrap_or(Value::Number(number)))
        };
        value().map_or(Reading::Invalid(Reason::OutOfRange), Reading::Ok)
    }

    fn allows(&self, number: Decimal) -> bool {
        self.min.is_none_or(|min| min <= number) && self.max.is_none_or(|max| number <= max)
    }

    /// The least and greatest integer that is a value.
    fn counts(&self) -> (i128, i128) {
        self.range.map_or(self.kind.limits(), |(least, most)| (least.into(), most.into()))
    }

    /// The least and greatest value, as far as the `step` is known.
    fn ends(&self, step: Option<Exact>) -> (Decimal, Decimal) {
        let (lowest, highest) = (Decimal::whole(i64::MIN), Decimal::whole(i64::MAX));
        let end = |counts, step: Exact| {
            let value = Exact::whole(counts).times(step).and_then(|it| it.plus(self.offset.into()));
            let is_low = (counts < 0) != (step.digits < 0);
            value.and_then(Exact::to_decimal).unwrap_or(if is_low { lowest } else { highest })
        };
        let (one, other) = match (step.filter(|_| self.kind.float.is_none()), self.counts()) {
            (Some(step), (least, most)) => (end(least, step), end(most, step)),
            (None, _) => (lowest, highest),
        };
        (
            one.min(other).max(self.min.unwrap_or(lowest)),
            one.max(other).min(self.max.unwrap_or(highest)),
        )
    }

    pub(super) fn show(&self, reading: Reading<Value>) -> Sample {
        let is_code = matches!(reading, Reading::Ok(Value::Choice(_)));
        match self.sense {
            Sense::Number { symbol, .. } if !is_code => Sample::new(reading).with_symbol(symbol),
            _ => Sample::new(reading),
        }
    }

    fn named(names: &'static &'static [Listed]) -> FlagSet {
        FlagSet::listed(names.iter().fold(0, |bits, name| bits | 1 << name.code()), names)
    }
}

impl Decoder for Form {
    fn words(&self) -> usize {
        self.words.into()
    }

    fn sample(&self, words: &[u16], context: Context) -> Result<Sample, ValueError> {
        if words.len() != self.words() {
            return Err(ValueError::Other("wrong number of registers"));
        }
        self.read(words, context, true).map(|reading| self.show(reading))
    }

    fn describe(&self) -> Format {
        match self.sense {
            Sense::Switch => Switch::NEW.format(),
            Sense::Choice(codes) => Format::default().with_choices(codes),
            Sense::Flags(names) => Format { flags: Some(Self::named(names)), ..Format::default() },
            Sense::Number { symbol, codes, is_total } => {
                let step =
                    (self.power.is_none() && self.kind.float.is_none()).then_some(self.scale);
                let (min, max) = self.ends(step.map(Exact::from));
                let size = step.and_then(|step| step.checked_neg().map(|other| other.max(step)));
                let is_known = step.or(self.min).or(self.max).is_some();
                let range = is_known.then_some([min, max, size.unwrap_or_default()]);
                Format {
                    range,
                    is_total,
                    wraps_at: self.wraps_at,
                    ..Format::in_unit(symbol).with_choices(codes)
                }
            }
        }
    }
}
